"""Published matrices, against the output of popbio, popdemo, Rage and matpopmod."""

import json

import numpy as np
import pytest
from helpers import checked

import symbolic

NAMES = {"stable_stage": "stable_distribution", "sensitivity": "sensitivity_matrix", "elasticity": "elasticity_matrix",
         "generation_time_mean_age_of_parents": "generation_time"}  # fmt: skip
FIELDS = ("lambda", "reproductive_value", "damping_ratio", "irreducible", "primitive", "R0", "generation_time_R0",
          "generation_time_cohort", "life_expectancy", *NAMES)  # fmt: skip


def assert_close(value, expected, what):
    value, expected = np.array(value, dtype=float), np.array(expected, dtype=float)
    assert np.abs(value - expected).max() <= 1e-10 * np.abs(expected).max(), what


@pytest.mark.filterwarnings("ignore::symbolic.ModelWarning")
@pytest.mark.parametrize("number", range(24))
def test_published_matrix(shared, number):
    content = json.loads((shared / "data" / "published.json").read_text())
    assert len(content) == 24
    record = content[number]
    whole = symbolic.analyze(symbolic.LifeCycle.from_matrix(record.get("A_exact") or record["A"]))
    split = record.get("U") and symbolic.analyze(symbolic.LifeCycle.from_matrix(record["U"], record["F"]))
    for field in FIELDS:
        expected = record["reference"].get(field)
        analysis = split if field.startswith(("R0", "generation", "life")) else whole
        if expected is not None:
            assert_close(checked(analysis[NAMES.get(field, field)]), expected, field)
        elif analysis:
            assert analysis[NAMES.get(field, field)].check.holds
    seconds = record["reference"].get("second_derivatives") or []
    largest = max((np.abs(np.array(second["d2"], dtype=float)).max() for second in seconds), default=0)
    for second in seconds:
        expected = np.array(second["d2"], dtype=float)
        for row, column in np.argwhere(np.array(record["A"], dtype=float))[:: 1 + len(expected) // 4]:
            value = checked(whole.sensitivity(f"a_{row + 1}_{column + 1}", f"a_{second['k']}_{second['l']}"))
            assert abs(value - expected[row, column]) <= 1e-10 * largest
