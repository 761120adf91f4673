"""Sensitivities and elasticities to parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.entries import Vector, whole_kind
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Estimate, Formula, Function
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Request
from symbolic.engine.result import Kind, Result
from symbolic.engine.scopes import by_proportions, fixed_matrix, linear, nonlinear, split
from symbolic.engine.study import Study, derived_of
from symbolic.errors import InputError, Undefined
from symbolic.notation.layout import LAMBDA
from symbolic.notation.length import size
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.numerics import differences, growth
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block, Heading
from symbolic.prose.text import Math, math
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import dominant_growth, require_in_matrix
from symbolic.quantities.sensitivity import numeric
from symbolic.quantities.sensitivity.both_routes.derivatives import (
    Everywhere,
    is_set_by_environments,
    slope_by_eigenvectors,
)
from symbolic.quantities.sensitivity.facts import ByEigenvectors, ByEquation, ByLogarithms, Differentiated
from symbolic.quantities.sensitivity.formulas import derivatives as formulas
from symbolic.quantities.sensitivity.formulas.derivatives import GROWTH, is_eigenvalue
from symbolic.quantities.sensitivity.formulas.gradient import all_slopes, gradient, parameters_of
from symbolic.quantities.sensitivity.text import derivatives as text
from symbolic.quantities.shared.formulas import Attempt
from symbolic.quantities.shared.phrases import fits

_MOST_DIFFERENCES = 24  # Past this many parameters, a gradient is checked in one sweep.
_STEPS = Trait.FOLLOWS_STEPS


def subject_of(study: Study, of: Request | None) -> tuple[Request, Kind]:
    """The number that `of` names, or else the model's usual one, with its kind."""
    model = study.model
    if of is None and (nonlinear(model) or not by_proportions(model)):
        of = GROWTH
    elif of is None and model.recruitment:
        of = Request("recruitment")
    elif of is None and len(model.variables) == 1:
        of = Request("equilibrium")
    elif of is None:
        raise InputError(f"say what to differentiate, as in of=equilibrium({model.labels[0]}).")
    result, kind = derived_of(study, of)
    sample = result.expression if result.expression is not None else result.value
    is_number = isinstance(sample, sympy.Expr | mp.mpf | None) and not getattr(sample, "is_Matrix", False)
    if not is_number or kind.is_exact or isinstance(whole_kind(result), Estimate | Function):
        raise InputError(f"of= needs a quantity that is one number and varies smoothly, which {of} is not.")
    return of, kind


def _numeric_slope(study: Study, of: Request, *parameters: sympy.Symbol) -> Callable[[Site], Real]:
    result, kind = derived_of(study, of)
    if not (study.follows_environments(of) or not by_proportions(study.model)):
        for parameter in parameters:
            require_in_matrix(study, parameter)
    unknowns = set() if result.expression is None else study.workspace.inputs(result.expression)
    uses_growth = LAMBDA in unknowns and LAMBDA in study.workspace.unknowns and not linear(study.model)

    def defined(site: Site) -> Real:
        with site.precision():
            value = kind.numeric(site)
        if value is None:
            raise Undefined(kind.reason(site) if kind.reason else f"{of} has no value")
        return value

    def slope(site: Site) -> Real:
        defined(site)
        kind.require_smooth(site)
        if uses_growth:
            growth.dominant(site).require_simple()
        return numeric.derivative(defined, site, parameters)

    return slope


def _has_chain_rule(study: Study, of: Request, attempt: Attempt) -> bool:
    return is_eigenvalue(study, of) and attempt.short is None and not study.model.has_steps


def _everywhere(
    study: Study, of: Request, label: Math, parameters: tuple[sympy.Symbol, ...], *, is_relative: bool
) -> Formula:
    slopes = Everywhere(study, of, [parameters], is_relative=is_relative)
    return Formula(
        label,
        formula=lambda: (found := slopes.formulas()) and found[0],
        numeric=lambda site: slopes.by_differences(site)[0],
        steps=lambda result: text.slope_everywhere(result, slopes.kind.label, parameters, is_relative=is_relative),
        hypotheses=slopes.kind.hypotheses,
        note=slopes.note,
        needs=(str(of),),
        solve=None if slopes.derived is None else lambda site: slopes.solved(site)[0],
    )


@quantity("sensitivity", "parameter", "parameter?", of="quantity", traits=_STEPS)
def sensitivity(study: Study, p: sympy.Symbol, q: sympy.Symbol | None = None, of: Request | None = None) -> Formula:
    """∂λ/∂p, by the chain rule through every entry in which p occurs; with q, the second derivative.

    `of` names another number to differentiate in place of λ.
    """
    of, kind = subject_of(study, of)
    parameters = (p,) if q is None else (p, q)
    if is_set_by_environments(study, of, parameters):
        return _everywhere(study, of, text.label(kind.label, *parameters), parameters, is_relative=False)
    slope, attempt = (
        _numeric_slope(study, of, *parameters),
        Attempt(study, lambda: formulas.slope(study, of, *parameters)),
    )
    return Formula(
        text.label(kind.label, *parameters),
        formula=attempt.formula,
        numeric=slope,
        steps=lambda result: text.one_slope(
            result, kind.label, parameters, _equation(study, of, p, result), is_relative=False
        ),
        hypotheses=(*kind.hypotheses, *attempt.hypotheses),
        needs=(str(of),),
        solve=partial(slope_by_eigenvectors, study, p) if q is None and _has_chain_rule(study, of, attempt) else None,
        witness=_working(study, of, p),
    )


@quantity("elasticity", "parameter", of="quantity", traits=_STEPS)
def elasticity(study: Study, p: sympy.Symbol, of: Request | None = None) -> Formula:
    """(p/λ) ∂λ/∂p: the relative change of λ, or of another number, per relative change of p."""
    of, kind = subject_of(study, of)
    label = math(r"\frac{#}{#}\,#", p, kind.label, text.label(kind.label, p))
    if is_set_by_environments(study, of, [p]):
        return _everywhere(study, of, math("e_{#}(#)", p, kind.label), (p,), is_relative=True)
    slope, attempt = _numeric_slope(study, of, p), Attempt(study, lambda: formulas.relative_slope(study, of, p))

    def solve(site: Site) -> Real:
        return numeric.relative(site, p, slope_by_eigenvectors(study, p, site), kind.numeric(site))

    return Formula(
        label,
        formula=attempt.formula,
        numeric=lambda site: numeric.relative(site, p, slope(site), kind.numeric(site)),
        steps=lambda result: text.one_slope(
            result, kind.label, (p,), _equation(study, of, p, result), is_relative=True
        ),
        hypotheses=(*kind.hypotheses, *attempt.hypotheses),
        needs=(str(of),),
        solve=solve if _has_chain_rule(study, of, attempt) else None,
        witness=_working(study, of, p),
    )


def _equation(study: Study, of: Request, parameter: sympy.Symbol, result: Result) -> Differentiated | None:
    is_closed = result.shown is not None and not study.workspace.has_intermediates(result.shown)
    return formulas.differentiated(study, parameter) if is_eigenvalue(study, of) and is_closed else None


def _working(study: Study, of: Request, parameter: sympy.Symbol) -> Callable[[Site, Value], Pairs] | None:
    """The equation and its derivative, which the steps print, hold at the numerical λ and its numerical slope."""
    if (
        not is_eigenvalue(study, of)
        or not dominant_growth(study).is_written
        or not (way := formulas.differentiated(study, parameter))
    ):
        return None

    def witness(site: Site, _: Value) -> Pairs:
        left, right, steepness, push = study.evaluate(sympy.Tuple(*way), site)
        return [left, steepness * numeric.derivative(growth.growth_rate, site, [parameter])], [right, push]

    return witness


def _every_slope(study: Study, of: Request | None, *, is_relative: bool) -> tuple[Request, Kind, dict[str, object]]:
    """The subject, and the fields that the vectors of sensitivities and of elasticities have in common."""
    of, kind = subject_of(study, of)
    symbols = parameters_of(study, of)
    names = [symbol.name for symbol in symbols]
    if is_set_by_environments(study, of, symbols):
        found = Everywhere(study, of, [(symbol,) for symbol in symbols], is_relative=is_relative)
        solve = None if found.derived is None else found.solved
        routes = {"formula": found.formulas, "numeric": found.by_differences, "solve": solve, "note": found.note}
        return of, kind, {**routes, "hypotheses": kind.hypotheses, "index_names": names, "alone": None}
    is_swept = is_eigenvalue(study, of) and len(symbols) > _MOST_DIFFERENCES and not study.model.has_steps
    slopes = [] if is_swept else [_numeric_slope(study, of, symbol) for symbol in symbols]
    attempt = Attempt(study, lambda: all_slopes(study, of, is_relative=is_relative))

    def values(site: Site) -> list[Real]:
        found = [*map(differences.growth_gradient(site).get, symbols)] if is_swept else [one(site) for one in slopes]
        whole = kind.numeric(site)
        pairs = zip(symbols, found, strict=True)
        return [numeric.relative(site, symbol, slope, whole) for symbol, slope in pairs] if is_relative else found

    def witness(site: Site, own: Value) -> Pairs:
        if is_swept:
            return numeric.gradient_identity(site, symbols, own, is_relative=is_relative)
        if attempt.short is None:
            slopes = [slope_by_eigenvectors(study, symbol, site) for symbol in symbols]
            pairs = zip(symbols, slopes, strict=True)
            return own, [numeric.relative(site, *pair, kind.numeric(site)) for pair in pairs] if is_relative else slopes
        route = gradient(study).route
        if isinstance(route, ByLogarithms):
            return [study.evaluate(route.product, site)], [mp.mpf(1)]
        left, right = study.evaluate(sympy.Tuple(*route), site) if isinstance(route, ByEquation) else (0, 0)
        return [left], [right]

    def alone(place: int) -> tuple[Expression, tuple[Hypothesis, ...]]:
        short = (formulas.relative_slope if is_relative else formulas.slope)(study, of, symbols[place])
        assert short
        return short.expression, (*kind.hypotheses, *short.hypotheses)

    fields = {
        "formula": attempt.formula,
        "numeric": values,
        "hypotheses": (*kind.hypotheses, *attempt.hypotheses),
        "witness": witness if is_eigenvalue(study, of) and (attempt.short or not study.model.has_steps) else None,
        "index_names": names,
        "alone": alone,
    }
    return of, kind, fields


def _featured(name: str) -> Callable[[Study], list[str]]:
    def requests(study: Study) -> list[str]:
        if fixed_matrix(study.model) or not parameters_of(study) or not dominant_growth(study).looped:
            return []
        if name == "sensitivities" or split(study.model) or len(study.model.parameters) > 16:
            return [name]
        offspring, workspace = study.result("R0"), study.workspace
        is_short = fits(offspring, 48) and offspring.shown != 0 and not workspace.implicits(offspring.shown)
        return [name, f"{name}(of=R0)"] if is_short and not workspace.has_intermediates(offspring.shown) else [name]

    return requests


@quantity("sensitivities", of="quantity", featured=_featured("sensitivities"), traits=_STEPS)
def sensitivities(study: Study, of: Request | None = None) -> Formula:
    """The sensitivity to every parameter, as one vector whose entries share their definitions."""
    of, kind, fields = _every_slope(study, of, is_relative=False)
    label = text.label(kind.label, text.any_parameter(study))
    if not is_eigenvalue(study, of):
        return Vector(label, needs=(str(of),), **fields)  # type: ignore[arg-type]
    route = gradient(study).route if Attempt(study, lambda: gradient(study).sensitivities).short else None
    if isinstance(route, ByEigenvectors | None):
        needs: tuple[str, ...] = (
            ("reproductive_value",) if study.model.has_steps else ("stable_distribution", "reproductive_value")
        )
    else:
        needs = ("generation_time",) if isinstance(route, ByLogarithms) and route.is_generation_time else ("lambda",)
    steps = partial(text.sensitivities, symbols=parameters_of(study), route=route)
    return Vector(label, steps=steps, needs=needs, **fields)  # type: ignore[arg-type]


def _is_plain(result: Result) -> bool:
    """One short fraction, which needs no more hypotheses than λ does."""
    if not fits(result, 8) or result.provisos != dominant_growth(result.study).hypotheses:
        return False
    return not any(power.exp.is_negative for side in sympy.fraction(result.shown) for power in side.atoms(sympy.Pow))


def _closed(study: Study, result: Result) -> dict[sympy.Symbol, Result] | None:
    """For each group of equal elasticities, its formula with no named part, where all of those are very short."""
    route = gradient(study).route
    if isinstance(route, ByEigenvectors):
        return None
    if (
        not isinstance(route, ByLogarithms)
        or not 2 < size(study.workspace.intermediates.get(route.rate, route.rate)) <= 6
    ):
        return {}
    firsts = [group[0] for formula, group in text.groups(parameters_of(study), result.shown).items() if formula != 0]
    results = {symbol: study.result(Request("elasticity", (symbol,))) for symbol in firsts[:4]}
    return {symbol: one for symbol, one in results.items() if _is_plain(one)}


@quantity("elasticities", of="quantity", featured=_featured("elasticities"), traits=_STEPS)
def elasticities(study: Study, of: Request | None = None) -> Formula:
    """The elasticity to every parameter, as one vector whose entries share their definitions."""
    of, kind, fields = _every_slope(study, of, is_relative=True)

    def steps(result: Result) -> Iterator[Block]:
        slopes = study.result(Request("sensitivities", options=result.request.options))
        if is_eigenvalue(study, of):
            closed = None if result.shown is None else _closed(study, result)
        else:
            closed = {} if fits(result, 600) and not study.workspace.has_intermediates(result.shown) else None
        if (headline := study.quantity(of).headline) and (result.shown is not None or result.value is not None):
            yield Heading(f"Elasticity of the {headline[0].lower()}{headline[1:]}", f"elasticity-of-{of.name}")
        yield from text.elasticities(result, kind.label, parameters_of(study, of), slopes, closed)

    needs = ("sensitivities",) if is_eigenvalue(study, of) else (str(of),)
    return Vector(math("e"), steps=steps, needs=needs, **fields)  # type: ignore[arg-type]


def _featured_curvature(study: Study) -> list[str]:
    is_small = bool(study.given) and 0 < len(study.model.parameters) <= 12 and len(study.model.variables) <= 12
    if not is_small or fixed_matrix(study.model):
        return []
    return ["curvatures"] if parameters_of(study) and dominant_growth(study).is_written else []


@quantity("curvatures", scope=linear, title="Second derivatives", featured=_featured_curvature, traits=_STEPS)
def curvatures(study: Study) -> Formula:
    """∂²λ/∂p² for every parameter, as one vector."""
    symbols, leading, theta = parameters_of(study), dominant_growth(study), text.any_parameter(study)
    seconds = [_numeric_slope(study, GROWTH, symbol, symbol) for symbol in symbols]

    def alone(place: int) -> tuple[Expression, tuple[Hypothesis, ...]]:
        short = formulas.slope(study, GROWTH, symbols[place], symbols[place])
        assert short
        return short.expression, (*leading.hypotheses, *short.hypotheses)

    return Vector(
        text.label(LAMBDA, theta, theta),
        formula=lambda: sympy.Tuple(*(formulas.curvature(study, symbol) for symbol in symbols)),
        numeric=lambda site: [second(site) for second in seconds],
        steps=lambda result: text.curvatures(result, symbols, study.result("sensitivities")),
        hypotheses=leading.hypotheses,
        needs=("sensitivities",),
        index_names=[symbol.name for symbol in symbols],
        alone=alone,
    )
