"""The life-table estimate and the bounds on λ, against values found by hand."""

from helpers import checked, is_exactly

import symbolic


def test_life_table_estimates():
    analysis = symbolic.analyze(symbolic.leslie([0.5], [1, 4]))  # R0 = 3, λ = 2, cohort time 5/3.
    assert is_exactly(checked(analysis["intrinsic_rate"]), "log(2)")
    assert is_exactly(checked(analysis["intrinsic_rate_estimate"]), "3*log(3)/5")
    assert is_exactly(checked(analysis["lambda_bounds"]), ["sqrt(3)", 3])
