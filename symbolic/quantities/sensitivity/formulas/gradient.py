"""The derivatives of the growth rate by all the parameters together, in the form that shares most among them."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

import sympy

from symbolic.algebra.products import divisors_in
from symbolic.engine.request import Request
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Singular, TooLarge
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import length
from symbolic.notation.types import Expression
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import (
    dominant_growth,
    entry_slopes,
    growth_slope,
    only_in_environments,
    scalar_product,
)
from symbolic.quantities.life_history.formulas import generations
from symbolic.quantities.life_history.formulas.generations import growth_root
from symbolic.quantities.sensitivity.facts import ByEigenvectors, ByEquation, ByFormula, ByLogarithms, Route
from symbolic.quantities.sensitivity.formulas.derivatives import (
    GROWTH,
    differentiated,
    is_eigenvalue,
    relative_slope,
    slope,
)
from symbolic.quantities.shared.formulas import Short, joined, shortener, with_divisors

_MOST_PARAMETERS = 30  # With more, the derivatives share their intermediates, and none is shortened by itself.
_LONGEST_RATE = 70  # The route by logarithms is worth it only if the generation time is this short.
_LONGEST_SHARE = 32  # And only if each parameter's share is this short.
_WORTH_A_NAME = 7  # A shorter factor is as quick to read as a name and its definition.


class Gradient(NamedTuple):
    """The sensitivities and elasticities of λ, and the way in which they were derived."""

    route: Route
    sensitivities: Short
    elasticities: Short


def parameters_of(study: Study, of: Request = GROWTH) -> list[sympy.Symbol]:
    """The parameters by which a number can be differentiated."""
    follows = study.follows_environments(of)
    return [one.symbol for one in study.model.parameters if follows or not only_in_environments(study, one.symbol)]


def _shares(
    study: Study, product: Expression, symbols: Sequence[sympy.Symbol]
) -> tuple[list[Short], list[Expression], dict[Expression, Expression]]:
    """∂ ln G/∂ ln p for each parameter, shortened and as it came, and the name of a long factor that they share."""
    tools, root, workspace = shortener(study), growth_root(study), study.workspace
    plain = [tools.quotient(symbol * root.logarithmic_slope(product, symbol)) for symbol in symbols]
    longest = max(generations.bases_of(product), key=length)
    name, best = sympy.Dummy(), {}
    for share in dict.fromkeys(plain):
        named = share.xreplace({longest: name}) if length(longest) >= _WORTH_A_NAME else share
        found = tools.shortest(share, nonzero=tools.workspace.divisors(share)) if length(share) > 2 else None
        is_better = found is not None and found.cost < workspace.length(named)
        best[share] = with_divisors(study, found.expression, found.divisors) if found and is_better else Short(named)
    is_shared = sum(best[share].expression.has(name) for share in plain) > 1
    body = workspace.define(workspace.letter("Q", "Z"), longest) if is_shared else longest
    shares = [best[share]._replace(expression=best[share].expression.xreplace({name: body})) for share in plain]
    return shares, [share.xreplace({longest: body}) for share in plain], {longest: body}


def _guarded(study: Study, expression: Expression, divisors: Sequence[Expression]) -> Short | None:
    """With the parameters that it divides by among its divisors. None if one of them is 0 at the model's values."""
    found = list(divisors)
    for divisor in divisors_in(expression):
        if LAMBDA not in study.workspace.inputs(divisor):
            if (risk := shortener(study).assessed(1 / divisor, ())) is None:
                return None
            found += risk.divisors
    return with_divisors(study, expression, found)


def _by_logarithms(study: Study, symbols: Sequence[sympy.Symbol]) -> Gradient | None:
    workspace, tools, product = study.workspace, shortener(study), generations.discounted_offspring(study)
    is_generation_time = product is not None
    if product is None:
        product = tools.quotient(dominant_growth(study).product)
        if not generations.is_regular(study, product):
            return None
    rate = generations.parents_mean_age(study) if is_generation_time else generations.decay_rate(study, product)
    if workspace.has_intermediates(rate.expression) or length(rate.expression) > _LONGEST_RATE:
        return None
    shares, plain, names = _shares(study, product, symbols)
    if max((length(share.expression) for share in shares), default=0) > _LONGEST_SHARE:
        return None
    if is_generation_time:
        name = generations.named_generation_time(study)
    else:
        name = workspace.define(workspace.letter("tau", "Theta"), rate.expression)
    slopes: list[Short] = []
    ratios: list[Short] = []
    for symbol, share, raw in zip(symbols, shares, plain, strict=True):
        ratio, divisors = share.expression / name, (*share.divisors, *rate.divisors)
        if length(raw) > 2 and length(cancelled := tools.quotient(raw / name)) < length(ratio) - 1:
            ratio, divisors = cancelled, ()
        for found, scale in ((ratios, 1), (slopes, LAMBDA / symbol)):
            short = _guarded(study, scale * ratio, divisors) or _guarded(study, scale * raw / name, rate.divisors)
            if short is None:
                return None
            found.append(short)
    again = any(share.expression.free_symbols != raw.free_symbols for share, raw in zip(shares, plain, strict=True))
    route = ByLogarithms(product.xreplace(names), name, is_generation_time, again)
    return Gradient(route, joined(study, slopes), joined(study, ratios))


def _one_by_one(study: Study, symbols: Sequence[sympy.Symbol]) -> Route | None:
    """The route, where each derivative is best taken on its own."""
    leading = dominant_growth(study)
    if growth_root(study).polynomial is None or not symbols:
        return None
    if leading.formula != LAMBDA and not _has_radical(leading.formula) and not leading.has_chains:
        return ByFormula()
    way = differentiated(study, symbols[0]) if generations.discounted_offspring(study) is None else None
    return ByEquation(way.left, way.right) if way else None


@once
def gradient(study: Study) -> Gradient:
    """The derivatives of λ by every parameter, by the first route that gives short formulas."""
    symbols = parameters_of(study)
    dominant_growth(study).define_root()
    if len(symbols) <= _MOST_PARAMETERS:
        if (way := _one_by_one(study, symbols)) is not None:
            vectors = ([find(study, GROWTH, symbol) for symbol in symbols] for find in (slope, relative_slope))
            return Gradient(way, *(joined(study, list(filter(None, entries))) for entries in vectors))
        with contextlib.suppress(TooLarge, Singular):
            if found := _by_logarithms(study, symbols):
                return found
    slopes = [growth_slope(study, symbol) for symbol in symbols]
    ratios = (symbol * own / LAMBDA for symbol, own in zip(symbols, slopes, strict=True))
    route = ByEigenvectors(scalar_product(study), [one for one in symbols if len(entry_slopes(study, one)) > 1])
    return Gradient(route, Short(sympy.Tuple(*slopes)), Short(sympy.Tuple(*ratios)))


def _has_radical(expression: Expression) -> bool:
    return any(power.exp.is_Rational and not power.exp.is_Integer for power in expression.atoms(sympy.Pow))


def all_slopes(study: Study, of: Request, *, is_relative: bool) -> Short | None:
    """The derivatives or elasticities of a number by every parameter; None if it has no formula.

    Each in its own shortest form, unless they are many, or shorter together with the names that they share.
    """
    if is_eigenvalue(study, of):
        return gradient(study).elasticities if is_relative else gradient(study).sensitivities
    workspace, symbols, whole = study.workspace, parameters_of(study, of), study.result(of).expression
    if whole is None:
        return None
    short = None
    if len(symbols) <= _MOST_PARAMETERS:
        find = relative_slope if is_relative else slope
        short = joined(study, list(filter(None, (find(study, of, symbol) for symbol in symbols))))
        if not workspace.has_intermediates(whole) and not workspace.implicits(whole):
            return short
    slopes = (workspace.derivative(whole, symbol) * (symbol / whole if is_relative else 1) for symbol in symbols)
    forms = filter(None, (short, Short(sympy.Tuple(*slopes))))
    return min(forms, key=lambda form: workspace.length(form.expression))
