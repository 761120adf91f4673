"""Ages from stages, against a cohort that is followed step by step."""

import numpy as np
import pytest
import sympy
from helpers import checked, is_exactly, same, written_out
from life_cycles import BIRD, floats, life_cycle, random_matrices

import symbolic
from symbolic import LifeCycle


def followed(survival, start, steps=900):
    rows = [np.eye(len(survival))[start]]
    for _ in range(steps):
        rows.append(survival @ rows[-1])
    return np.array(rows)


def offspring_variance(survival, births, start):
    """The moments of the offspring so far are carried along with the cohort."""
    rates, (alive, first) = births.sum(axis=0), np.eye(len(survival))[start] * np.array([[1], [0]])
    mean = square = 0
    for _ in range(900):
        mean, square = mean + rates @ alive, square + 2 * rates @ first + (rates + rates**2) @ alive
        alive, first = survival @ alive, survival @ (first + rates * alive)
    return square - mean**2


def agrees_with_a_cohort(survival, births, start):
    analysis, option = symbolic.analyze(life_cycle(survival, births)), f"start={start + 1}"
    rows, rates, ages = followed(survival, start), births.sum(axis=0), np.arange(1, 902)
    alive = rows.sum(axis=1)
    for age in (0, 1, 4):
        assert floats(analysis[f"survivorship({age}, {option})"]) == pytest.approx(alive[age])
        fecundity = analysis[f"fecundity({age}, {option})"]
        assert floats(fecundity) == pytest.approx(rates @ rows[age] / alive[age]) if alive[age] else fecundity.reason
    for name in ("survivorship", "fecundity"):
        assert analysis[f"{name}({option})"].check.status in ("agrees", "undefined")
    variance = (2 * ages - 1) @ alive - alive.sum() ** 2
    assert floats(analysis["life_expectancy_variance"])[start] == pytest.approx(variance, abs=1e-9)
    maturing = followed(survival * (rates == 0), start) @ (rates > 0)
    assert floats(analysis[f"maturity_probability({option})"]) == pytest.approx(maturing.sum())
    if maturing.any():
        assert floats(analysis[f"age_at_maturity({option})"]) == pytest.approx(ages @ maturing / maturing.sum())
    else:
        assert "no breeding stage can be reached" in analysis[f"age_at_maturity({option})"].reason
    expected = offspring_variance(survival, births, start)
    assert floats(analysis[f"offspring_variance({option})"]) == pytest.approx(expected, abs=1e-9)
    return analysis


@pytest.mark.parametrize("seed", range(16))
def test_random_life_cycles(seed):
    survival, births, _ = random_matrices(seed)
    agrees_with_a_cohort(survival, births, seed % len(survival) if seed % 3 == 0 else 0)


def test_a_matrix_too_dense_for_formulas_still_has_two_routes():
    survival = np.random.default_rng(1).integers(1, 70, (14, 14)) / 1000
    births = np.zeros_like(survival)
    births[0, -1] = 3
    agrees_with_a_cohort(survival, births, 0)


def test_the_birds_formulas_are_those_worked_by_hand():
    analysis, (s_J, g, s_A, x) = symbolic.analyze(LifeCycle(**BIRD)), sympy.symbols("s_J g s_A x")
    stay = s_J * (1 - g)
    assert same(written_out(analysis["maturity_probability"]), s_J * g / (1 - stay))
    assert same(written_out(analysis["age_at_maturity"]), 1 + 1 / (1 - stay))
    assert analysis["life_expectancy_variance"].formula[1] == s_A / (1 - s_A) ** 2
    assert analysis["survivorship(start=adult)"].formula == s_A**x
    assert same(analysis["survivorship"].formula, stay**x + s_J * g * (s_A**x - stay**x) / (s_A - stay))
    assert len(analysis["survivorship"].hypotheses) == 1


def test_a_formula_in_the_age_says_from_which_age_it_holds():
    model = LifeCycle(survival={"a -> b": "p", "b -> c": "q", "c -> c": "s"}, reproduction={"c -> a": "f"})
    result, (p, q, s, x) = symbolic.analyze(model)["survivorship"], sympy.symbols("p q s x")
    assert result.formula == p * q * s ** (x - 2) and result.hypotheses == ["x ≥ 2"]


def test_a_stage_whose_fecundity_is_0_does_not_breed():
    model = LifeCycle(
        survival={"a -> b": 0.5, "b -> c": 0.4}, reproduction={"b -> a": "m", "c -> a": 9}, parameters={"m": 0}
    )
    result = symbolic.analyze(model)["maturity_probability"]
    assert is_exactly(checked(result), "1/5") and result.hypotheses == ["m > 0"]


def test_an_immortal_stage_matters_only_where_it_is_counted():
    analysis = symbolic.analyze(LifeCycle(survival=[[0, 0], [0.5, 1]], reproduction=[[2, 0], [0, 0]]))
    assert 'no one dies in stage "2"' in analysis["life_expectancy_variance"].reason
    assert is_exactly(checked(analysis["offspring_variance"]), 2)


def test_the_start_is_named_and_checked():
    analysis = symbolic.analyze(LifeCycle(**BIRD))
    assert '"juvenile"' in analysis["survivorship(2)"].note
    with pytest.raises(symbolic.InputError, match='Did you mean "adult"'):
        analysis["survivorship(2, start=adlt)"]


def test_claims_and_sensitivities_know_these_quantities():
    model = LifeCycle(**BIRD)
    claims = ["maturity_probability = s_J*g/(1 - s_J*(1 - g))", "age_at_maturity = 1/(1 - s_J*(1 - g))"]
    assert [symbolic.check(model, claim)[0].verdict for claim in claims] == ["proved", "wrong"]
    assert is_exactly(checked(symbolic.analyze(model)["sensitivity(g, of=age_at_maturity)"]), "-50/49")
