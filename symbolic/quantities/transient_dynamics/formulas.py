"""Projections, transient indices and Birkhoff's contraction as formulas."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from symbolic.algebra.elimination import apply, as_vector, dot
from symbolic.algebra.ergodic_sets import Ergodicity, ergodicity
from symbolic.algebra.tidy import gathered
from symbolic.engine.scopes import fixed_matrix
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.models.graph import Link, transposed
from symbolic.notation.types import Entries, Expression, Matrix
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Eigensystem
from symbolic.quantities.shared.facts import Extreme, followed_cycle
from symbolic.quantities.shared.formulas import each_short, plainly_short
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics
from symbolic.quantities.stochasticity.formulas.growth import extreme_of, needed_extreme
from symbolic.quantities.stochasticity.formulas.matrices import season_entries

_MOST_LINES = 1_500  # Stages times steps, each of which takes a named line.
_LARGEST_INVERSE = 5  # The cofactors of a larger matrix are too long to read.
_MOST_TERMS = 1_500  # Steps times transitions.
_MOST_CROSS_RATIOS = 600  # Stages times the exponent, each of which takes a named line.


@once
def start_of(study: Study) -> list[Expression]:
    """The initial numbers, or symbols for them."""
    if study.model.initial:
        return list(map(sympy.Rational, study.model.initial))
    letter = study.workspace.letter("n", "x", "N")
    return [study.workspace.symbol(f"{letter}_{place + 1}_0") for place in range(len(study.model.variables))]


def matrices_in_turn(study: Study) -> list[Entries]:
    """The matrices that act in turn: those of the seasons, or the one constant matrix."""
    return list(season_entries(study)) if followed_cycle(study.model) else [study.model.entries()]


def _inverse(study: Study) -> Entries:
    matrix = study.model.matrix
    if matrix.rows > _LARGEST_INVERSE:
        raise TooLarge("the inverse of the matrix is long")
    divisor, cofactors = matrix.det(method="berkowitz"), matrix.adjugate(method="berkowitz").todok()
    return {link: study.workspace.tidy(entry / divisor) for link, entry in cofactors.items()}


def _mapped(study: Study, state: list[Expression], step: int) -> list[Expression]:
    model, swaps = study.model, dict(zip(study.model.variables, state, strict=True))
    if cycle := followed_cycle(model):
        season = model.environments.members[cycle[(step - 1) % len(cycle)]]
        swaps |= {symbol: model.expand(value) for symbol, value in season.values.items()}
    state = [rule.xreplace(swaps) for rule in dynamics(study).rules]
    if step > 3 and any(entry.is_number and (not entry.is_Rational or entry.q > 10**300) for entry in state):
        raise TooLarge("the exact numbers grow too long")
    return state


def projected(study: Study, steps: int) -> list[Expression]:
    """The numbers after some steps from the start.

    Short entries are written out, and longer ones named n_{i,t}.
    """
    workspace, state = study.workspace, start_of(study)
    if abs(steps) * len(state) > _MOST_LINES:
        raise TooLarge("it would take a line for each stage and step")
    letter, sign = workspace.letter("n", "x", "N"), "m" if steps < 0 else ""
    matrices = [] if fixed_matrix(study.model) else [_inverse(study)] if steps < 0 else matrices_in_turn(study)
    for step in range(1, abs(steps) + 1):
        if matrices:
            state = list(as_vector(apply(matrices[(step - 1) % len(matrices)], dict(enumerate(state))), len(state)))
        else:
            state = _mapped(study, state, step)
        state = [
            workspace.define(f"{letter}_{place}_{sign}{step}", entry, above=10) for place, entry in enumerate(state, 1)
        ]
    return state


def limit(study: Study, system: Eigensystem) -> sympy.Tuple:
    """The limit of n(t)/λ^t."""
    workspace, size = study.workspace, len(study.model.stages)
    worth = dot(system.left, dict(enumerate(start_of(study))))
    scale = 0 if worth == 0 else workspace.define(workspace.letter("c", "C"), worth / system.product)
    return as_vector({stage: scale * entry for stage, entry in system.right.items()}, size)


def proportions(study: Study, system: Eigensystem) -> sympy.Tuple:
    """The right eigenvector, scaled to sum 1."""
    shares = as_vector({stage: entry / system.total for stage, entry in system.right.items()}, len(study.model.stages))
    return each_short(study, shares)


def constituent(study: Study, eigenvalues: sympy.Tuple | None, mode: int) -> Matrix | None:
    """Sylvester's formula, for up to three stages."""
    size = len(study.model.stages)
    if eigenvalues is None or size > 3 or mode >= len(set(eigenvalues)):
        return None
    different = enumerate(dict.fromkeys(eigenvalues), 1)
    named, product = [study.workspace.define(f"lambda_{number}", root) for number, root in different], sympy.eye(size)
    for other in named[:mode] + named[mode + 1 :]:
        product = product * (study.model.matrix - other * sympy.eye(size)) / (named[mode] - other)
    return sympy.ImmutableMatrix(product.applyfunc(study.workspace.tidy))


def bound(study: Study, steps: int, extreme: Extreme, system: Eigensystem) -> Expression:
    """The least or greatest column sum of (A/λ)^steps."""
    workspace, stages = study.workspace, range(len(study.model.stages))
    if steps > 1 and steps * len(system.entries) > _MOST_TERMS:
        raise TooLarge("it would take a line for each stage and step")
    sums, backward = dict.fromkeys(stages, sympy.S.One), transposed(dict(system.entries))
    letter = workspace.letter("gamma", "Gamma")
    for step in range(1, steps + 1):
        moved = {stage: one if step > 1 else workspace.tidy(one) for stage, one in apply(backward, sums).items()}
        sums = {
            stage: one if step == steps else workspace.define(f"{letter}_{stage + 1}_{step}", one, above=8)
            for stage, one in moved.items()
        }
    return needed_extreme(study, [sums.get(stage, sympy.S.Zero) for stage in stages], extreme) / system.rate**steps


def inertia_bound(study: Study, extreme: Extreme, system: Eigensystem) -> Expression:
    """The least or greatest v_j, where w sums to 1 and v·w = 1."""
    values = [system.worth(stage) for stage in range(len(study.model.stages))]
    common = system.total if all(value == 0 or system.total in sympy.Mul.make_args(value) for value in values) else 1
    return (
        needed_extreme(study, each_short(study, [value / common for value in values]), extreme)
        * common
        / system.product
    )


def initial_shares(study: Study) -> dict[int, Expression]:
    """Each stage's share of the initial population."""
    initial = study.model.initial
    return {stage: sympy.Rational(number / sum(initial)) for stage, number in enumerate(initial)}


def inertia(study: Study, system: Eigensystem) -> Expression:
    """The inertia of the initial population."""
    worth = sympy.Add(*(share * system.worth(stage) for stage, share in initial_shares(study).items()))
    return plainly_short(study, gathered(worth) / system.product)


def keyfitz_delta(study: Study, system: Eigensystem) -> Expression:
    """Keyfitz's distance from the initial shares to the stable distribution.

    With two stages, one has too much exactly what the other lacks.
    """
    shares, total = initial_shares(study), system.total
    stable = [system.right.get(stage, sympy.S.Zero) / total for stage in shares]
    if len(shares) == 2:
        stable = list(each_short(study, stable))
        if empty := [stage for stage, own in shares.items() if own == 0]:
            return stable[empty[0]]
        gaps = [shares[stage] - share for stage, share in enumerate(stable)]
        return sympy.Abs(min(gaps, key=study.workspace.length), evaluate=False)
    pairs = [(own, share) for own, share in zip(shares.values(), stable, strict=True) if own != share]
    gaps = [own + share if 0 in (own, share) else sympy.Abs(own - share, evaluate=False) for own, share in pairs]
    return sympy.Mul(sympy.S.Half, sympy.Add(*gaps), evaluate=not gaps)


def hilbert_distance(first: Sequence[Expression], second: Sequence[Expression]) -> Expression:
    """The logarithm of the greatest ratio of two vectors' entries over the least."""
    ratios = [one / other for one, other in zip(first, second, strict=True) if one != 0 or other != 0]
    return sympy.log(extreme_of(ratios, Extreme.GREATEST) / extreme_of(ratios, Extreme.LEAST)) if ratios else sympy.nan


@once
def _column(study: Study, column: int, exponent: int) -> dict[int, Expression]:
    workspace, entries, vector = study.workspace, study.model.entries(), {column: sympy.S.One}
    if exponent * len(study.model.stages) > _MOST_CROSS_RATIOS:
        raise TooLarge("the entries of the power are long")
    letter = workspace.letter("b", "P")
    for step in range(1, exponent + 1):
        vector = {
            row: workspace.define(f"{letter}_{row + 1}_{column + 1}_{step}", entry, above=10)
            for row, entry in apply(entries, vector).items()
        }
    return vector


def cross_ratio(study: Study, exponent: int, rows: tuple[int, int], columns: tuple[int, int]) -> Expression:
    """The cross ratio of two rows and two columns of a power of the matrix."""
    (first, second), (top, bottom) = (_column(study, column, exponent) for column in columns), rows
    ratio = first[top] * second[bottom] / (first[bottom] * second[top])
    return ratio if study.workspace.has_intermediates(ratio) else study.workspace.tidy(ratio)


def contraction(study: Study, exponent: int, ratio: Expression, *, is_least: bool) -> Expression:
    """Birkhoff's coefficient, from a cross ratio.

    With two stages the least ratio is this one or its reciprocal, which gives the opposite sign.
    """
    root = sympy.sqrt(study.workspace.define(f"{study.workspace.letter('varphi', 'psi')}_{exponent}", ratio))
    return (1 - root if is_least else sympy.Abs(1 - root, evaluate=False)) / (1 + root)


@once
def ergodicity_of(study: Study, patterns: tuple[tuple[Link, ...], ...]) -> Ergodicity:
    """Whether matrices with these patterns form an ergodic set, with the evidence."""
    return ergodicity(len(study.model.stages), patterns)
