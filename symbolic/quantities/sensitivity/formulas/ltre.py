"""The contributions of parameters and of entries to the differences in λ between environments."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from symbolic.algebra.tidy import gathered
from symbolic.algebra.workspace import differentiate
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.models.graph import Link
from symbolic.notation.types import Entries, Expression, Matrix
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import Eigensystem
from symbolic.quantities.sensitivity.facts import Pair, listed_parameters
from symbolic.quantities.stochasticity.formulas.growth import first_order_gains
from symbolic.quantities.stochasticity.formulas.matrices import environment_entries, expectation

Values = Mapping[sympy.Symbol, Expression]


@once
def values_in(study: Study, place: int) -> dict[sympy.Symbol, Expression]:
    """Every parameter in one environment. One that is not set there stands for itself."""
    own = study.model.environments.members[place].values
    return {symbol: study.model.expand(own.get(symbol, symbol)) for symbol in listed_parameters(study.model)}


@once
def changes(study: Study, pair: Pair) -> dict[sympy.Symbol, Expression]:
    """The differences that are not 0, in the order of the parameters."""
    before, after = (values_in(study, place) for place in pair)
    return {
        symbol: study.workspace.tidy(after[symbol] - value)
        for symbol, value in before.items()
        if after[symbol] != value
    }


def midpoint(study: Study, pair: Pair) -> Values:
    """Each parameter halfway between its values in two environments."""
    before, after = (values_in(study, place) for place in pair)
    return {symbol: (value + after[symbol]) / 2 for symbol, value in before.items()}


def swapped(study: Study, pair: Pair, parameter: sympy.Symbol) -> Values:
    """The reference environment's values, with one parameter taken from the other."""
    return values_in(study, pair.reference) | {parameter: values_in(study, pair.other)[parameter]}


def _rates(study: Study) -> Entries:
    return {link: study.model.expand(entry) for link, entry in study.model.entries().items()}


def entries_at(study: Study, values: Values) -> Entries:
    """The entries of the matrix that are not 0 at some values."""
    entries = {link: rate.xreplace(values) for link, rate in _rates(study).items()}
    return {link: entry for link, entry in entries.items() if entry != 0}


def middle_entries(study: Study, pair: Pair) -> Entries:
    """The entries of the mean of two environments' matrices."""
    before, after = (environment_entries(study)[place] for place in pair)
    return {link: (before.get(link, 0) + after.get(link, 0)) / 2 for link in sorted({*before, *after})}


def _by_parameter(study: Study, found: Values) -> sympy.Tuple:
    return sympy.Tuple(*(found.get(symbol, sympy.S.Zero) for symbol in listed_parameters(study.model)))


def parameter_contributions(study: Study, pair: Pair, middle: Eigensystem) -> sympy.Tuple:
    """Each parameter's change, times the sensitivity of λ to it at the midpoint."""
    rates, values, parts = _rates(study), midpoint(study, pair), {}
    for symbol, change in changes(study, pair).items():
        slopes = {
            link: differentiate(rate, symbol).xreplace(values) for link, rate in rates.items() if rate.has(symbol)
        }
        parts[symbol] = sympy.Mul(change, gathered(middle.weighted(slopes)), 1 / middle.product)
    return _by_parameter(study, parts)


def exact_effects(study: Study, pair: Pair, reference: Eigensystem, *moved: Eigensystem) -> sympy.Tuple:
    """The change in λ when each parameter alone takes its other value."""
    before = study.workspace.define(f"lambda_ref{pair.reference + 1}", reference.value, above=3)
    effects = zip(changes(study, pair), moved, strict=True)
    return _by_parameter(study, {symbol: system.value - before for symbol, system in effects})


def _times_sensitivities(study: Study, factors: Mapping[Link, Expression], system: Eigensystem) -> Matrix:
    entries = {link: sympy.Mul(factor, system.weight(link), 1 / system.product) for link, factor in factors.items()}
    return sympy.ImmutableMatrix(sympy.SparseMatrix(len(study.model.stages), len(study.model.stages), entries))


def entry_contributions(study: Study, pair: Pair, middle: Eigensystem) -> Matrix:
    """Each entry's change, times the sensitivity of λ to it in the mean matrix."""
    before, after = (environment_entries(study)[place] for place in pair)
    return _times_sensitivities(
        study, {link: after.get(link, 0) - before.get(link, 0) for link in middle.entries}, middle
    )


def variance_contributions(study: Study, mean: Eigensystem) -> Matrix:
    """s_ij times the covariance of a_ij with the first-order change of λ."""
    gains, matrices, covariances = first_order_gains(study, mean), environment_entries(study), {}
    for link, middle in mean.entries.items():
        pairs = zip(matrices, gains, strict=True)
        covariances[link] = expectation(study, [(matrix.get(link, 0) - middle) * gain for matrix, gain in pairs])
    return _times_sensitivities(study, covariances, mean)
