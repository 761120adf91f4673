"""The verdict on a claimed inequality, or on a claimed condition such as that for stability."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import mpmath
import sympy

from symbolic.algebra.inequalities import margin_of, where_positive
from symbolic.claims.claim import Finding
from symbolic.claims.proof import written_out
from symbolic.claims.scope import Reading, Scope
from symbolic.claims.trials import far_sites, trials
from symbolic.errors import InputError, Undefined
from symbolic.notation.evaluation import evaluate, exact, is_real
from symbolic.notation.printing import number_text
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.sampling import describe
from symbolic.numerics.site import Site
from symbolic.quantities.boundaries import moved_to, turning_points
from symbolic.quantities.checking import formula_value
from symbolic.quantities.result import Result
from symbolic.quantities.solutions import simplifier

Test = Callable[[Site], bool]


def judge_inequality(scope: Scope, result: Result, sign: str, reading: Reading) -> Finding:
    """QUANTITY > formula. With a parameter in it, or no values in the model, it must hold throughout the ranges."""
    study, bound = scope.study, reading.exact
    if not isinstance(bound, sympy.Expr) or bound.is_Matrix or isinstance(result.value, list | bool):
        raise InputError("an inequality compares one number with another.")
    first, second = sympy.Dummy(), sympy.Dummy()
    relation = sympy.Rel(first, second, sign, evaluate=False)
    is_general = study.given is None or bool(scope.parameters_in(bound) - set(study.pinned))
    if result.derived and result.derived.simulate:
        if (
            is_general
            or result.value is None
            or abs(result.value - scope.value(bound, study.reference)) <= 3 * (result.interval or 0)
        ):
            return Finding("undecided", "The simulation cannot settle it.")
        return Finding(
            "agrees"
            if evaluate(relation, {first: result.value, second: scope.value(bound, study.reference)})
            else "wrong"
        )
    found = list(trials(scope, result, study.sites(), 8 if is_general else 1))
    found = (
        found + list(trials(scope, result, far_sites(scope), 40))
        if is_general
        else [one for one in found if one.site is study.given]
    )
    if not found or found[0].fixed or len(found[0].expected) != 1:
        return Finding("undecided", f"There is no single value to compare: {result.reason}.")
    for trial in found:
        with trial.site.precision():
            value, limit = trial.expected[0], scope.value(bound, trial.site)
            if not (is_real(value) and is_real(limit)):
                return Finding("undecided", "A number that is not real cannot be compared.")
            is_tie = shared_digits(mpmath.mpf(value), limit, 45) == 45
            if not ("=" in sign if is_tie else evaluate(relation, {first: value, second: limit})):
                return Finding(
                    "wrong", f"At {trial.where(scope)} it is {number_text(value)}, against {number_text(limit)}."
                )
    difference = (
        None
        if result.shown is None or not isinstance(result.shown, sympy.Expr)
        else (result.shown - bound) * (1 if ">" in sign else -1)
    )
    values = {symbol: study.model.values[symbol] for symbol in (study.pinned if is_general else study.model.values)}
    margin = None if difference is None else written_out(scope, difference, values)
    if (
        isinstance(result.value, int)
        and not is_general
        or margin is not None
        and simplifier(study).sign(margin) in (1, *[0] * ("=" in sign))
    ):
        return Finding("proved")
    if is_general:
        return Finding(
            "undecided", f"It holds at {len(found)} points, but no proof was found for the whole of the ranges."
        )
    return Finding("agrees", f"At the model's values it is {number_text(found[0].expected[0])}.")


def _beside(scope: Scope, site: Site, test: Test, halvings: int) -> Iterator[Site]:
    """Sites just to either side of the places at which a test changes its answer."""
    study = scope.study
    for parameter in [one.symbol for one in study.model.parameters if one.symbol not in study.pinned][:10]:
        for ends in itertools.islice(turning_points(study, site, parameter, test, 1e-3), 2):
            near, far = map(Fraction, ends)
            try:
                answer = test(moved_to(study, site, parameter, near, is_scouting=True))
                for _ in range(halvings):
                    middle = (near + far) / 2
                    near, far = (
                        (middle, far)
                        if test(moved_to(study, site, parameter, middle, is_scouting=True)) == answer
                        else (near, middle)
                    )
                yield from (
                    moved_to(study, site, parameter, value, is_scouting=True)
                    for value in (2 * near - far, 2 * far - near)
                )
            except Undefined:
                continue


def _on_the_edge(scope: Scope, site: Site, condition: Any) -> Iterator[Site | None]:
    """For each ≤ or ≥ of a claim, a site at which it is an equality; None where none is found."""
    for relation in (one for one in condition.atoms(sympy.Rel) if one.rel_op in ("<=", ">=")):
        margin, found = scope.study.model.expand(margin_of(relation)), None
        for symbol in sorted(margin.free_symbols & site.values.keys(), key=str):
            slope = margin.diff(symbol)
            value = None if slope.has(symbol) else exact(-margin.xreplace({symbol: 0}) / slope, site.values)
            if value is not None and scope.study.model.parameter(symbol.name).allows(value):
                found = site.with_values({symbol: value}, is_near=False)
        yield found


def judge_condition(scope: Scope, result: Result, reading: Reading) -> Finding:
    """The two conditions must agree at points far apart, and on both sides of each one's boundaries."""
    study, derived = scope.study, result.derived
    if not isinstance(reading.exact, sympy.logic.boolalg.Boolean) or reading.exact.is_Symbol:
        raise InputError(f"{result.name} is true or false, or a condition such as a > 1.")
    assert derived
    is_explicit = result.shown is not None and not result.shown.is_Atom and not study.workspace.implicits(result.shown)
    exists = study.result(result.request._replace(name="exists")).shown if result.request.name == "stable" else None

    def truth(site: Site) -> bool:
        with site.precision():
            if not is_explicit:
                return bool(derived.numeric(site))
            if exists is not None and not formula_value(study.workspace, exists, site):
                raise Undefined("there is no equilibrium to be stable")
            return bool(formula_value(study.workspace, result.shown, site))

    def answers(site: Site, leeway: int = 0) -> set[bool]:
        """What the claim says, with its decimals as typed or moved by half a unit."""
        long = list(reading.decimals.items())[:4]
        shifts = itertools.product((-leeway, leeway), repeat=len(long))
        typed = {symbol: decimal.value for symbol, decimal in reading.decimals.items()}
        variants = {
            reading.pattern.xreplace(
                typed
                | {symbol: decimal.value + shift * decimal.unit / 2 for (symbol, decimal), shift in zip(long, choice)}
            )
            for choice in shifts
        }
        return {bool(scope.value(variant, site)) for variant in variants}

    sites = [*itertools.islice(study.sites(), 12), *itertools.islice(far_sites(scope), 60 if is_explicit else 12)]
    for start in sites[: 3 if is_explicit else 1]:
        sites += _beside(scope, start, lambda site: answers(site).pop(), 125 if is_explicit else 20)
        sites += _beside(scope, start, truth, 125 if is_explicit else 20)
    tried, is_rounded = 0, False
    for site in sites:
        try:
            right, own = truth(site), answers(site)
            if right not in own and right not in answers(site, 1):
                return Finding(
                    "wrong",
                    f"At {describe(site.values)} it is {str(not right).lower()}, but the right answer is"
                    f" {str(right).lower()}.",
                )
        except Undefined:
            continue
        tried, is_rounded = tried + 1, is_rounded or right not in own
    if tried < 3:
        return Finding("undecided", f"There are too few points at which to compare: {result.reason}.")
    for edge in _on_the_edge(scope, sites[0], reading.exact):
        try:
            if edge is None:
                raise Undefined("no point on the boundary was found")
            with edge.precision():
                if bool(derived.numeric(edge)) not in answers(edge):
                    return Finding(
                        "wrong",
                        f"It is wrong on its boundary, as at {describe(edge.values)}: the inequality must be strict.",
                    )
        except Undefined as reason:
            return Finding(
                "undecided",
                f"It is right away from its boundary, but on it {reason}. A strict inequality would be decided.",
            )
    if _same_inequalities(scope, reading.exact, result.shown):
        return Finding("proved")
    where = " wherever the equilibrium exists" * (result.request.name == "stable")
    return Finding(
        "agrees",
        f"The same at {tried} points{where}, on both sides of each boundary."
        + " Its numbers are rounded." * is_rounded,
    )


def _same_inequalities(scope: Scope, claim: Any, right: Any) -> bool:
    def normal(condition: Any) -> set[Any] | None:
        parts = sympy.And.make_args(condition)
        margins = [written_out(scope, margin_of(part), {}) if hasattr(part, "gts") else None for part in parts]
        if None in margins:
            return None
        reduced = [where_positive(margin, simplifier(scope.study)) for margin in margins]
        return {sympy.expand(margin_of(one)) if one.is_Relational else one for one in reduced}

    return right is not None and normal(claim) is not None and normal(claim) == normal(right)
