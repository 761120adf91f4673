"""The benchmarks' models. Every rate is symbolic."""

import re

import symbolic
from symbolic.readers.examples import example_folders


def charr_by_age():
    """The charr with a survival rate for each stage and age."""
    charr = symbolic.load("arctic-charr")
    edges = [
        (charr.stages[source], charr.stages[target], re.sub(r"s_[A-Z]", f"s_{source}", str(rate)), kind)
        for source, target, rate, kind in charr.edges
    ]
    return symbolic.LifeCycle.from_edges(edges, stages=charr.stages)


def lefkovitch(size):
    stages = range(1, size + 1)
    survival = {(f"n{i}", f"n{i}"): f"P_{i}" for i in stages} | {(f"n{i}", f"n{i + 1}"): f"G_{i}" for i in stages[:-1]}
    values = {f"P_{i}": f"0.{200 + i % 97}" for i in stages} | {f"G_{i}": 0.6 for i in stages[:-1]}
    births = {(f"n{i}", "n1"): f"f_{i}" for i in stages[1:]}
    return symbolic.LifeCycle(
        survival=survival, reproduction=births, parameters=values | dict.fromkeys(births.values(), 2)
    )


POLYNOMIAL_MODELS = {
    "salmon": lambda: symbolic.load(example_folders()["atlantic-salmon"]),
    "charr": lambda: symbolic.load("arctic-charr"),
    "charr by age": charr_by_age,
    "Leslie 100": lambda: symbolic.leslie([f"s_{age}" for age in range(1, 100)], [f"f_{age}" for age in range(1, 101)]),
    "Lefkovitch 12": lambda: lefkovitch(12),
    "dense 7": lambda: symbolic.LifeCycle(transitions=[[f"a_{i}_{j}" for j in range(7)] for i in range(7)]),
}
