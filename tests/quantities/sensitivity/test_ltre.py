"""Life table response experiments."""

import json

import numpy as np
import pytest
from helpers import checked, is_exactly
from life_cycles import BIRD, floats, has_simple_root, radius, random_matrices, slope

import symbolic
from symbolic import LifeCycle
from symbolic.numerics.agreement import flat


@pytest.mark.parametrize("seed", range(1, 13))
def test_random_sites(seed):
    survival, births, _ = random_matrices(seed)
    chance, size = np.random.default_rng(seed), len(survival)
    sites = [np.round((survival + births) * chance.choice([0, 0.5, 1, 1, 1, 1.3], (size, size)), 4) for _ in range(2)]
    sites = [survival + births, *sites]
    environments = {name: {"transitions": site.tolist()} for name, site in zip("abc", sites, strict=True)}
    analysis = symbolic.analyze(LifeCycle(environments=environments))
    middle, mean, change = (sites[0] + sites[2]) / 2, np.mean(sites, axis=0), sites[2] - sites[0]
    cells, places = np.eye(size * size).reshape(-1, size, size), tuple(np.nonzero(sites[0]))
    exact = np.reshape([radius(sites[0] + cell * change) - radius(sites[0]) for cell in cells], (size, size))
    assert sorted(floats(analysis["ltre_exact(a, c)"])) == pytest.approx(sorted(exact[places]), abs=1e-5)
    if not has_simple_root(middle):
        assert analysis["ltre(a, c)"].reason and analysis["ltre_matrix(a, c)"].reason
        return
    parts = np.reshape([slope(middle, cell * change) for cell in cells], (size, size))
    assert floats(analysis["ltre_matrix(a, c)"]) == pytest.approx(parts, abs=1e-6)
    assert sorted(floats(analysis["ltre(a, c)"])) == pytest.approx(sorted(parts[places]), abs=1e-6)
    slopes = np.array([slope(mean, cell) for cell in cells])
    covariances = np.atleast_2d(np.cov(np.reshape(sites, (3, -1)).T, bias=True))
    assert floats(analysis["ltre_variance"]).ravel() == pytest.approx(slopes * (covariances @ slopes), abs=1e-6)


def test_what_the_first_order_leaves_is_said():
    environments = {"low": {"values": {"f": 2}}, "high": {"values": {"f": 16}}}
    model = LifeCycle(transitions=[[0, "f"], [0.5, 0]], environments=environments)
    result = symbolic.analyze(model)["ltre"]  # λ goes from 1 to √8, and its slope at f = 9 is 1/√72.
    assert is_exactly(checked(result), ["14/sqrt(72)"])
    assert "1.82843" in result.note and "unexplained 0.179 (9.8%)" in result.note
    assert "leaves unexplained" in " ".join(str(symbolic.derive(model)).split())


def test_environments_with_no_order_have_no_stochastic_growth():
    analysis = symbolic.analyze(LifeCycle(**BIRD, environments={"a": {"values": {"g": 0.2}}, "b": {}, "c": {}}))
    assert "no order" in analysis["log_lambda_s"].reason
    assert checked(analysis["ltre(b, c)"]) == [0, 0, 0, 0]
    with pytest.raises(symbolic.InputError, match=r"as in ltre\(a, b\)"):
        analysis["ltre"]


@pytest.mark.parametrize(
    "record", ["two_stage", "killer_whale", "periodic_salmon", "slow_approach", "exactltre_example"]
)
def test_the_values_of_the_peers(shared, model_file, record):
    (found,) = (one for one in json.loads((shared / "data" / "demography.json").read_text()) if one["id"] == record)
    analysis = symbolic.analyze(model_file(found["model"]))
    for wanted in found["results"]:
        expected = np.array(flat(wanted["value"]), dtype=float)
        assert floats(analysis[wanted["request"]]).ravel() == pytest.approx(expected, rel=1e-9), wanted["request"]


def test_a_hypothesis_about_the_midpoint_needs_no_symbol_of_its_own():
    model = LifeCycle(
        transitions=[[0, "f", 0], [0.5, 0.6, 0], [0, 0.2, "q"]],
        parameters={"q": 0.5},
        environments={"a": {"values": {"f": 1}}, "b": {"values": {"f": 2}}},
    )
    assert symbolic.analyze(model)["ltre"].hypotheses == ["λ > q at the midpoint"]
