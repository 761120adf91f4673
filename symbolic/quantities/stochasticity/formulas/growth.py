"""Bounds on the stochastic growth rate, its small-noise approximation, its variance, and the risk of a fall."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy

from symbolic.algebra.elimination import apply, dot, solve_balance
from symbolic.algebra.workspace import differentiate
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.models.graph import Link, transposed
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Eigensystem
from symbolic.quantities.shared.facts import Extreme
from symbolic.quantities.stochasticity.formulas.matrices import (
    chain_entries,
    column_sums,
    environment_entries,
    expectation,
    share_symbols,
)

LARGEST_JOINT = 40  # Stages times environments.
_MOST_COMPARED = 6  # Each pair of values takes a proof of a sign.


def extreme_of(values: Iterable[Expression], extreme: Extreme) -> Expression:
    """The least or greatest of some formulas.

    sympy is kept from comparing symbols, which is slow and decides nothing.
    """
    different = list(dict.fromkeys(values))
    pick = sympy.Min if extreme is Extreme.LEAST else sympy.Max
    numbers = [value for value in different if value.is_Rational]
    kept = [value for value in different if not value.is_Rational or value == pick(*numbers)]
    return pick(*kept, evaluate=False) if len(kept) > 1 else kept[0]


def needed_extreme(study: Study, values: Sequence[Expression], extreme: Extreme) -> Expression:
    """The least or greatest of formulas that are not negative, without those that are proved never to be it."""
    kept, sign = list(dict.fromkeys(values)), 1 if extreme is Extreme.GREATEST else -1
    if 0 in kept and len(kept) > 1:
        kept = [one for one in kept if one != 0] if extreme is Extreme.GREATEST else [sympy.S.Zero]
    plain = [one for one in kept if not study.workspace.implicits(one) and not study.workspace.has_intermediates(one)]
    if len(kept) <= _MOST_COMPARED:
        for value in plain:
            if any(other != value and other in kept and study.signs.of(other - value) == sign for other in plain):
                kept.remove(value)
    return extreme_of(kept, extreme)


def column_bound(study: Study, extreme: Extreme) -> Expression:
    """The mean logarithm of the least or greatest column sum."""
    sums = [column_sums(study, entries) for entries in environment_entries(study)]
    return expectation(study, [sympy.log(needed_extreme(study, own, extreme)) for own in sums])


def mean_logarithm(study: Study, *systems: Eigensystem) -> Expression:
    """The mean of ln λ over the environments."""
    return expectation(study, [sympy.log(system.value) for system in systems])


def first_order_gains(study: Study, mean: Eigensystem) -> list[Expression]:
    """δ_e = v·(A_e − Ā) w/v·w: how far each environment moves λ from that of the mean matrix, to first order."""
    workspace, gains = study.workspace, []
    for place, entries in enumerate(environment_entries(study), 1):
        changes = {link: entries.get(link, 0) - entry for link, entry in mean.entries.items()}
        gain = mean.weighted(changes) / mean.product
        gains.append(workspace.define(f"{workspace.letter('delta', 'd')}_{place}", gain))
    return gains


def noise_variance(study: Study, mean: Eigensystem) -> Expression:
    """τ²."""
    squares = [gain**2 for gain in first_order_gains(study, mean)]
    return study.workspace.define(study.workspace.letter("V", "Q") + "_env", expectation(study, squares))


class Lags(NamedTuple):
    """κ = weights·y, where y = entries y + source is the displacement of the stages on entering each environment."""

    entries: dict[Link, Expression]
    source: dict[int, Expression]
    weights: dict[int, Expression]


def has_lags(study: Study) -> bool:
    """Whether the order of the environments bears on the small-noise approximation."""
    return not study.model.environments.independent and len(study.model.stages) > 1


def lags(study: Study, mean: Eigensystem) -> Lags:
    """The linear system that gives κ.

    Taking π from each row of P changes nothing, as the displacements have mean 0, but makes the system regular.
    """
    size, shares, found = len(study.model.stages), share_symbols(study), Lags({}, {}, {})
    gains = first_order_gains(study, mean)
    for now, matrix in enumerate(environment_entries(study)):
        image = apply(matrix, mean.right)
        for row, worth in apply(transposed(matrix), mean.left).items():
            found.weights[now * size + row] = worth / mean.product
        for then, chance in enumerate(study.model.environments.chain[now]):
            if chance != shares[then]:
                for (row, column), entry in mean.entries.items():
                    found.entries[then * size + row, now * size + column] = (chance - shares[then]) * entry / mean.rate
            for row, entry in mean.right.items():
                kick = chance * shares[now] * (image.get(row, 0) - (mean.rate + gains[now]) * entry)
                found.source[then * size + row] = found.source.get(then * size + row, 0) + kick
    return found


def small_noise(study: Study, mean: Eigensystem) -> Expression:
    """Tuljapurkar's approximation to ln λ_s."""
    workspace = study.workspace
    if has_lags(study) and len(study.model.stages) * len(study.model.environments.members) > LARGEST_JOINT:
        raise TooLarge("the autocorrelation term needs a large linear system")
    formula = sympy.log(mean.rate) - noise_variance(study, mean) / (2 * mean.rate**2)
    if not has_lags(study):
        return formula
    entries, source, weights = lags(study, mean)
    displaced = solve_balance(workspace, entries, 1, source, workspace.letter("y", "z"), "_env").values
    return formula + workspace.define(workspace.letter("kappa", "K"), dot(weights, displaced)) / mean.rate**2


def scalar_variance(study: Study, *systems: Eigensystem) -> Expression:
    """σ² where the matrices are multiples of one another, so that ln N is a sum along the chain."""
    workspace = study.workspace
    mean = workspace.define(workspace.letter("a", "A") + "_env", mean_logarithm(study, *systems))
    gaps = [
        workspace.define(f"{workspace.letter('epsilon', 'g')}_{place}", sympy.log(system.value) - mean)
        for place, system in enumerate(systems, 1)
    ]
    if study.model.environments.independent:
        return expectation(study, [gap**2 for gap in gaps])
    letter = workspace.letter("h", "k")
    ahead = solve_balance(workspace, chain_entries(study), 1, dict(enumerate(gaps)), letter, without=(0,)).values
    return expectation(study, [gap * (2 * ahead.get(place, 0) - gap) for place, gap in enumerate(gaps)])


def first_passage(rate: Expression, variance: Expression, distance: Expression, horizon: int | None) -> Expression:
    """The chance that a Brownian motion with this drift and variance falls by `distance`, by a time or ever."""
    eventual = sympy.exp(-2 * rate * distance / variance)
    if horizon is None:
        return sympy.Min(1, eventual, evaluate=False)
    direct, reflected = ((distance + sign * rate * horizon) / sympy.sqrt(2 * variance * horizon) for sign in (1, -1))
    return (sympy.erfc(direct) + eventual * sympy.erfc(reflected)) / 2


def relative_slopes(study: Study, parameter: sympy.Symbol) -> list[Expression]:
    """p ∂r/∂p for the rate r of each edge."""
    return [parameter * differentiate(rate, parameter) for rate in study.model.rates]
