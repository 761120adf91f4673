"""The derivations of the demographic topics introduce their symbols, and mark what they print."""

import pytest
from life_cycles import BIRD, life_cycle, random_matrices
from proofreading import findings

from symbolic import LifeCycle

TOPICS = ["ages", "sources", "comparison", "transients"]
SITES = {
    "dry": {"values": {"s_J": 0.35, "f": 0.9}},
    "wet": {"values": {"g": 0.5, "f": 2}},
    "flood": {"values": {"f": 1}},
}


def test_the_bird_at_three_sites():
    assert findings(LifeCycle(**BIRD, environments=SITES), topics=TOPICS) == []


def test_the_bird_with_no_values():
    assert findings(LifeCycle(**BIRD | {"parameters": {}}, environments=SITES), topics=TOPICS) == []


@pytest.mark.parametrize("seed", [0, 4, 7])
def test_awkward_life_cycles(seed):
    assert findings(life_cycle(*random_matrices(seed)), topics=TOPICS) == []
