"""A condition is dropped only by proof."""

import itertools
import random

import flint
import pytest
import sympy

import symbolic
from symbolic.algebra.cylindrical_decomposition import is_empty
from symbolic.algebra.inequalities import all_positive
from symbolic.algebra.regions import is_impossible
from symbolic.algebra.simplifier import Simplifier
from symbolic.engine.study import Study

a, b, c = sympy.symbols("a b c")


@pytest.fixture
def simplify():
    study = Study(symbolic.Flow({"x": "a*b*c - x"}, parameters={"c": {"range": [0, 1]}}))
    return Simplifier(study.workspace, study.model)


@pytest.mark.parametrize(
    ("margins", "conditions"),
    [
        ([1 - a, 1 - b, 1 - a * b], [a < 1, b < 1]),
        ([(1 - a) / (1 - a * b), (1 - b) / (1 - a * b)], [(1 - a) * (1 - b) > 0]),
        ([a - 1, 1 - a * c + a], [a > 1]),
        ([a - 1, a - 1 - a * sympy.log(a)], None),
        ([5 + 2 * a - a**2], [a < 1 + sympy.sqrt(6)]),
        ([a**2 - a * b + b**2], []),
    ],
)
def test_what_is_left_of_some_conditions(simplify, margins, conditions):
    assert all_positive(margins, simplify) == conditions


def test_a_region_too_thin_for_sampling_is_not_called_empty(simplify):
    thin = sympy.Rational(1, 10**30)
    assert not is_impossible([a**2 - 2 * b**2, 2 * b**2 + thin * b**2 - a**2, b - 7], simplify)
    assert is_impossible([a**2 - 2 * b**2, 2 * b**2 - thin * b**2 - a**2, b - 7], simplify)


@pytest.mark.parametrize("seed", range(4))
def test_polynomials_that_are_positive_at_a_known_point_are_never_refuted(seed):
    """Each is turned and shifted so that it is only just positive there."""
    chance, context = random.Random(seed), flint.fmpq_mpoly_ctx.get(("x", 3), "lex")
    powers = [one for one in itertools.product(range(3), repeat=3) if 0 < sum(one) <= 2]
    for _ in range(15):
        point = [flint.fmpq(chance.randint(1, 40), 9) for _ in range(3)]
        shapes = [
            context.from_dict({one: chance.choice((-3, -1, 1, 2)) for one in chance.sample(powers, 2)})
            for _ in range(2)
        ]
        narrow = [turn * (shape - shape(*point)) + flint.fmpq(1, 10**6) for shape in shapes for turn in (1, -1)]
        assert not is_empty(narrow)
        assert is_empty([*narrow[:2], shapes[0] - shapes[0](*point) - 1])
