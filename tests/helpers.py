"""Shared by the tests: comparison with printed figures, and random life cycles."""

import random
from decimal import Decimal

import mpmath
import sympy

import symbolic


def rounds_to(value, printed):
    """Whether a value, or each of a list, is within half a unit of the last digit of its printed form."""
    if isinstance(printed, list | tuple):
        return len(value) == len(printed) and all(map(rounds_to, value, printed))
    with mpmath.workdps(80):
        unit = mpmath.mpf(10) ** Decimal(printed).as_tuple().exponent
        return bool(abs(value - mpmath.mpf(printed)) <= unit * 0.5000001)


def checked(result):
    """The value of a result whose two routes agreed."""
    assert result.check.status == "agrees", (result.name, result.check, result.reason)
    return result.value


def is_exactly(value, expected):
    if isinstance(expected, list | tuple):
        return len(value) == len(expected) and all(map(is_exactly, value, expected))
    with mpmath.workdps(60):
        number = mpmath.mpmathify(sympy.N(sympy.sympify(expected), 60))
        return bool(abs(value - number) <= abs(number) * mpmath.mpf(10) ** -44)


def written_out(result):
    formula = result.formula
    for symbol, body in reversed(result.definitions):
        formula = formula.xreplace({symbol: body})
    return formula


def same(first, second):
    difference = sympy.Matrix([first - second])
    return all(sympy.simplify(entry) == 0 for entry in difference)


def random_life_cycle(seed, largest=6):
    """A chain with random stasis, skips, shrinkage and births, so that some are reducible or periodic."""
    chance = random.Random(seed)
    size = chance.randint(2, largest)
    links = {(stage, stage + 1) for stage in range(size - 1)}
    links |= {(chance.randrange(size), chance.randrange(size)) for _ in range(chance.randint(0, size))}
    births = {(chance.randrange(1, size), chance.choice((0, 0, 0, 1))) for _ in range(chance.randint(1, 3))}
    parameters, parts = {}, {"survival": {}, "reproduction": {}}
    for kind, letter, edges in (("survival", "s", links), ("reproduction", "f", births)):
        for number, (source, target) in enumerate(sorted(edges), 1):
            leaving = sum(link[0] == source for link in links)
            value = round(chance.uniform(0.1, 0.9) / leaving if letter == "s" else chance.uniform(0.5, 9), 3)
            parameters[f"{letter}_{number}"] = {"value": value, **({"range": [0, 1]} if letter == "s" else {})}
            parts[kind][f"n{source} -> n{target}"] = f"{letter}_{number}" + "*q" * (chance.random() < 0.25)
    if any("q" in rate for part in parts.values() for rate in part.values()):
        parameters["q"] = {"value": 0.9, "range": [0, 1]}
    return symbolic.LifeCycle(**parts, stages=[f"n{stage}" for stage in range(size)], parameters=parameters)
