"""The charr and the cod, against values worked out separately with mpmath."""

import pytest
import sympy
from helpers import checked, rounds_to, same

import symbolic

CHARR_GROWTH = "1.462921212111722351723255482628116391466"


def test_charr_growth_and_structure(charr):
    assert (len(charr.model.stages), len(charr.model.edges)) == (53, 94)
    assert rounds_to(checked(charr["lambda"]), CHARR_GROWTH)
    assert rounds_to(checked(charr["R0"]), "58.2297710192")
    assert checked(charr["primitivity_index"]) == 33
    assert checked(charr["charpoly"])[0] == 1


@pytest.mark.parametrize(
    ("arguments", "printed"),
    {
        "s_J": "1.11375035077", "s_I": "0.605624199137", "s_M": "0.320208555696", "s_R": "0.00838548639432",
        "s_P": "0.0144125547402", "alpha": "0.179547924167", "beta": "0.121198686744", "gamma": "0.00687056721997",
        "f": "3.98404411188e-5", "s_I, α": "-0.051292496791", "s_M, beta": "-0.0678557859628",
        "s_P, gamma": "0.0243492510486",
    }.items(),
)  # fmt: skip
def test_charr_first_and_second_derivatives(charr, arguments, printed):
    assert rounds_to(checked(charr[f"sensitivity({arguments})"]), printed)


def test_charr_fecundity_threshold_is_fecundity_over_R0(charr):
    assert rounds_to(checked(charr["threshold(f)"]), f"{3500 / 58.2297710192:.8f}")
    assert charr["threshold(s_J)"].formula is not None


def test_the_printed_growth_rate_needs_a_fecundity_near_one_half():
    assert rounds_to(symbolic.analyze(symbolic.load("arctic-charr").with_values(f=0.504))["lambda"].value, "0.66")


def test_old_stages_make_the_charr_reducible_and_leave_lambda_unchanged():
    analysis = symbolic.analyze("arctic-charr-old-stages")
    assert checked(analysis["irreducible"]) is False
    assert len(checked(analysis["components"])) == 14
    assert rounds_to(checked(analysis["lambda"]), CHARR_GROWTH)
    assert checked(analysis["sensitivity(s_O)"]) == 0


def test_stay_and_advance_rates_from_a_stage_duration():
    p, d = sympy.symbols("p d")
    model = symbolic.lefkovitch(["p", "q"], ["d", None], [0, "f"])
    stay, advance = model.expand(model.matrix[0, 0]), model.expand(model.matrix[1, 0])
    assert same(stay, p * (1 - p ** (d - 1)) / (1 - p**d))
    assert same(advance, p**d * (1 - p) / (1 - p**d))
    assert same(stay + advance, p)
    assert symbolic.analyze(model)["sensitivity(d)"].check.status == "agrees"


def test_cod_is_reducible_and_grows_until_it_is_fished():
    cod = symbolic.load("cod")
    analysis = symbolic.analyze(cod)
    assert checked(analysis["components"]) == [["age0to2", "age2to4", "age4to6", "age6to8"], ["age8up"]]
    assert rounds_to(checked(analysis["lambda"]), "1.0253602307")
    fished = symbolic.analyze(cod.with_values(f_3=1.8, s_2=0.29, s_3=0.19))
    assert rounds_to(checked(fished["lambda"]), "0.9940563067")


def test_rats():
    analysis = symbolic.analyze(symbolic.LifeCycle.from_matrix([[0.6, 2.4, 0.4], [0.5, 0, 0], [0, 0.6, 0]]))
    assert rounds_to(checked(analysis["lambda"]), "1.47114020668")
    shares = [1, 0.5 / 1.47114020668, 0.3 / 1.47114020668**2]
    assert rounds_to(checked(analysis["stable_distribution"]), [f"{share / sum(shares):.9f}" for share in shares])
