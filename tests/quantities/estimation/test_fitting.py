import json

import numpy as np
import pytest

import symbolic


def stable_by_numpy(model):
    values, vectors = np.linalg.eig(np.array(model.matrix.xreplace(dict(model.values)), dtype=float))
    vector = vectors[:, values.real.argmax()].real
    return vector / vector.sum()


def by_age(model, ages):
    shares = stable_by_numpy(model)
    return {
        age: sum(share for stage, share in zip(model.stages, shares, strict=True) if stage.endswith(f"[{age}]"))
        for age in ages
    }


def test_known_parameters_are_recovered_from_generated_data(run, model_file):
    truth = symbolic.load("cod").with_values(s_1=0.4, s_3=0.5, s_5=0.3)
    rows = "".join(
        f"{stage};{1000 * share:.12f}\n".replace(".", ",")
        for stage, share in zip(truth.stages, stable_by_numpy(truth), strict=True)
    )
    code, output, _ = run(
        "fit", "cod", model_file("stage;count\n" + rows, "data.csv"), "--parameters", "s_1,s_3,s_5", "--format", "json"
    )
    assert code == 0 and json.loads(output)["values"] == pytest.approx({"s_1": 0.4, "s_3": 0.5, "s_5": 0.3}, rel=1e-8)


def test_on_the_charrs_old_ages_f_and_s_J_enter_only_together():
    charr = symbolic.load("arctic-charr")
    with pytest.warns(symbolic.ModelWarning, match="no stage of age 21"):
        fit = symbolic.fit(
            charr, by_age(charr.with_values(f=2000, s_M=0.6), range(13, 22)), ["f", "s_J", "s_M"], starts=3
        )
    assert fit.identifiability[0] == "f and s_J enter only together, as f*s_J^5, and cannot be told apart."
    assert fit.held == ("s_J",) and fit.values == pytest.approx({"f": 2000, "s_M": 0.6}, rel=1e-5)


def test_weights_pull_the_fit_and_ranges_hold_it():
    model = symbolic.leslie([0.5, 0.5], [0, 2, 2])
    data = {"age1": 60, "age2": 20, "age3": 20}
    plain, weighted = (
        symbolic.fit(model, data, "s_1", weights=weights) for weights in (None, {"age1": 1, "age2": 1000, "age3": 1})
    )
    assert abs(weighted.fitted["age2"] - 0.2) < abs(plain.fitted["age2"] - 0.2)
    assert symbolic.fit(model, {"age2": 1, "age3": 9}, "s_2").values["s_2"] == pytest.approx(1)


def test_a_model_with_observations_has_a_section_on_the_fit():
    model = symbolic.leslie([0.5], [1, 4], observed={"counts": {"age1": 80, "age2": 20}, "fit": ["s_1"]}).with_values(
        s_1=0.9
    )
    assert float(symbolic.analyze(model)["estimates"].value[0]) == pytest.approx(0.5)  # λ = 2 and w_2 = 1/4.
    assert "least squares" in str(symbolic.derive(model, only="fitting"))


@pytest.mark.parametrize(
    ("data", "message"), [("egg,3\nage2to4,2", 'no stage or age is called "egg"'), ("age0to2,3\nage2to4,NA", "cell B2")]
)
def test_bad_observations(run, model_file, data, message):
    code, _, errors = run("fit", "cod", model_file(data, "data.csv"))
    assert code == 2 and message in errors


def test_a_search_that_stops_short_fails_its_check(monkeypatch):
    from scipy import optimize

    search = optimize.least_squares
    monkeypatch.setattr(optimize, "least_squares", lambda *given, **named: search(*given, **named | {"max_nfev": 1}))
    model = symbolic.leslie([0.9], [1, 4], observed={"counts": {"age1": 80, "age2": 20}, "fit": ["s_1"]})
    with pytest.warns(symbolic.ModelWarning, match="stopped short"):
        assert symbolic.analyze(model)["estimates"].check.status == "failed"
