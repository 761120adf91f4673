"""What a derivation asserts of small random life cycles, awkward ones too, against brute force in numpy."""

import itertools
import math
import random
import re

import numpy as np
import pytest

import symbolic


def draw(seed):
    """Any pattern at all, so that many are reducible, some periodic, and some have no loop or a rate of 0."""
    chance = random.Random(seed)
    size = chance.randint(1, 4)
    links = [(source, target) for source in range(size) for target in range(size)]
    if seed % 4 == 0:
        survival, births = [(stage, stage + 1) for stage in range(size - 1)], [(size - 1, 0)]
    else:
        survival, births = (
            chance.sample(links, chance.randint(0, size + 1) % (len(links) + 1)),
            chance.choices(links, k=2),
        )
    parts, parameters, matrices = {}, {}, []
    for kind, letter, edges, top in (("survival", "s", survival, 0.95 / size), ("reproduction", "f", births, 3)):
        parts[kind], matrix = {}, np.zeros((size, size))
        for number, (source, target) in enumerate(dict.fromkeys(edges), 1):
            matrix[target, source] = 0 if chance.random() < 0.08 else round(chance.uniform(0.2, 1) * top, 3)
            parameters[f"{letter}_{number}"] = float(matrix[target, source])
            parts[kind][f"n{source} -> n{target}"] = f"{letter}_{number}"
        matrices.append(matrix)
    return symbolic.LifeCycle(**parts, stages=[f"n{stage}" for stage in range(size)], parameters=parameters), *matrices


def radius(matrix):
    """By squaring, which a defective matrix does not upset."""
    level = 0
    for step in range(60):
        if not (scale := matrix.max()):
            return 0
        level, matrix = level + math.log(scale) / 2**step, (matrix / scale) @ (matrix / scale)
    return math.exp(level)


def growth_with(model, name, value):
    matrix = model.matrix.xreplace({**model.values, model.parameter(name).symbol: value})
    return radius(np.array(matrix, dtype=float))


@pytest.mark.parametrize("seed", range(16))
def test_the_facts_of_a_random_life_cycle(seed):
    model, survival, births = draw(seed)
    matrix, size, analysis = survival + births, len(survival), symbolic.analyze(model)
    derivation = symbolic.derive(model, only=["structure", "growth", "life-history", "perturbation"])
    text = " ".join(str(derivation).split())
    assert [result.name for result in derivation.results if not result.check.holds] == []

    reach = np.linalg.matrix_power(np.eye(size) + matrix, size) > 0
    powers = [np.linalg.matrix_power(matrix, exponent) > 0 for exponent in range(1, 13)]
    is_irreducible, is_primitive = bool(reach.all() and matrix.any()), bool(powers[-1].all())
    assert (analysis["irreducible"].value, analysis["primitive"].value) == (is_irreducible, is_primitive)
    assert len(analysis["components"].value) == len({tuple(row) for row in reach & reach.T})
    assert "approaches it from any start" not in text or is_primitive
    if is_irreducible:
        period = math.gcd(*(exponent for exponent, power in enumerate(powers, 1) if power[0, 0]))
        assert analysis["period"].value == period
        assert ("as a geometric mean" in text) == (period > 1)
    orders = (order for count in range(1, size + 1) for order in itertools.permutations(range(size), count))
    loops = [order for order in orders if order[0] == min(order) and matrix[order, np.roll(order, 1)].all()]
    assert analysis["loop_count"].value == len(loops)

    rate = radius(matrix)
    assert float(analysis["lambda"].value) == pytest.approx(rate)
    if rate:
        verb, percent = re.search(r"(grows|shrinks) by ([\d.]+)% per step", text).groups()
        assert float(percent) * (1 if verb == "grows" else -1) == pytest.approx(100 * (rate - 1), rel=0.006)
    else:
        assert "dies out" in text
    for name, side in (("stable_distribution", matrix), ("reproductive_value", matrix.T)):
        if (vector := analysis[name].value) is not None:
            assert side @ np.array(vector, dtype=float) == pytest.approx(rate * np.array(vector, dtype=float))
    offspring = radius(births @ np.linalg.inv(np.eye(size) - survival))
    assert float(analysis["R0"].value) == pytest.approx(offspring)
    if (time := analysis["generation_time_R0"].value) is not None:
        assert rate ** float(time) == pytest.approx(offspring) and time >= 1 - 1e-9

    slowing = re.search(r"Raising (.*?) raises λ with diminishing returns", text)
    for name in re.findall(r"[sf]_\d", slowing[1]) if slowing else ():
        low, middle, high = (
            growth_with(model, name, float(model.parameter(name).value) + step / 1e4) for step in range(3)
        )
        assert 0 < high - middle < middle - low
    for parameter in model.parameters:
        threshold = analysis.threshold(parameter.name).value
        if threshold is not None:
            assert growth_with(model, parameter.name, float(threshold)) == pytest.approx(1)
        elif rate:
            assert f"{parameter.name}^* =" not in text
            assert all((growth_with(model, parameter.name, value) > 1) == (rate > 1) for value in (0, 0.5, 1e6))
