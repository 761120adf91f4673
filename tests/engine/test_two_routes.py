"""The two routes agree on random life cycles, and the check notices when they do not."""

import numpy as np
import pytest
import sympy
from helpers import checked, random_life_cycle, same, written_out

import symbolic
from symbolic.quantities.asymptotic_growth.formulas import dominant_root as leading

REQUESTS = (
    "matrix", "irreducible", "primitive", "period", "primitivity_index", "components", "power(3)", "rank", "loops",
    "charpoly", "renewal_equation", "lambda", "eigenvalues", "damping_ratio", "stable_distribution",
    "reproductive_value", "fundamental_matrix", "R0", "life_expectancy", "generation_time", "generation_time_R0",
    "generation_time_cohort", "sensitivities", "elasticities", "sensitivity(s_1, f_1)", "elasticity(s_1, of=R0)",
    "sensitivity(f_1, of=generation_time)", "sensitivity(s_1, of=stable_distribution[1])", "sensitivity_matrix",
    "elasticity_matrix", "threshold(f_1)", "threshold(s_1)",
)  # fmt: skip
ALWAYS_DEFINED = ("matrix", "irreducible", "primitive", "components", "power(3)", "rank", "charpoly", "lambda", "R0")


@pytest.mark.parametrize("seed", range(30))
def test_the_routes_agree_on_a_random_life_cycle(seed):
    model = random_life_cycle(seed)
    analysis = symbolic.analyze(model)
    for request in REQUESTS:
        result = analysis[request]
        assert result.check.holds, (request, result.check)
        assert (result.value is None) == bool(result.reason), request
        assert request not in ALWAYS_DEFINED or result.check.status == "agrees", (request, result.reason)
    matrix = np.array(model.matrix.xreplace(dict(model.values)), dtype=float)
    assert float(checked(analysis["lambda"])) == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max(), rel=1e-7)
    lam = sympy.Symbol("lambda")
    assert sympy.expand(analysis["charpoly"].formula - model.matrix.charpoly(lam).as_expr()) == 0


@pytest.mark.parametrize("request_text", ["charpoly", "R0", "sensitivity(p_4)"])
def test_a_slip_in_the_thirtieth_digit_fails_the_check(request_text):
    result = symbolic.analyze("atlantic-salmon")[request_text]
    result.expression *= 1 + sympy.Rational(1, 10**30)
    assert result.check.status == "failed"


def test_a_formula_that_is_right_only_at_the_models_values_fails():
    result = symbolic.analyze("atlantic-salmon")["R0"]
    result.expression = result.expression.xreplace({sympy.Symbol("p_6"): sympy.Symbol("p_6'")})  # Both are 0.1.
    assert result.check.status == "failed" and "p_6 = " in result.check.detail


def test_a_wrong_step_in_the_algebra_is_shown_and_exits_1(run, monkeypatch):
    right = leading.eigenvector

    def wrong(*arguments):
        vector = right(*arguments)
        return vector._replace(renewal=2 * vector.renewal)

    monkeypatch.setattr(leading, "eigenvector", wrong)
    code, output, errors = run("show", "atlantic-salmon", "lambda")
    assert code == 1 and "FAILED" in output and "lambda" in errors
    code, output, _ = run("derive", "atlantic-salmon", "--only", "growth")
    assert code == 1 and "Do not rely on" in " ".join(output.split())


def test_a_model_without_values_is_checked_at_seeded_points():
    model = symbolic.LifeCycle(
        survival={"juvenile -> adult": "s_J", "adult -> adult": "s_A"}, reproduction={"adult -> juvenile": "f"}
    )
    result = symbolic.analyze(model).sensitivity("f")
    s_J, s_A, lam = sympy.symbols("s_J s_A lambda")
    assert (result.check.status, result.check.points, result.value) == ("agrees", 3, None)
    assert "no value is given for f" in result.reason
    assert same(written_out(result).subs(sympy.Symbol("f"), lam * (lam - s_A) / s_J), s_J / (2 * lam - s_A))
