"""The cases that a model offers for reading a statement: its equilibria, nullclines, maxima and thresholds."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple, TypeVar

import sympy

from symbolic.claims.judging.solving import factors_of, solutions
from symbolic.claims.points import Case, Choice, Point
from symbolic.claims.subject import Subject, determinant, slope
from symbolic.errors import Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.length import size
from symbolic.notation.types import Expression, Scalar
from symbolic.numerics.equilibria import find_equilibria

Item = TypeVar("Item")


class Bearing(Enum):
    """What a condition has to do with stability."""

    NONE = auto()
    NEEDED = auto()
    DECIDES = auto()


class Margin(NamedTuple):
    """Something that is positive where `words` hold, negative where `opposite` does, and 0 where `boundary` does."""

    value: Expression
    words: str
    opposite: str
    boundary: str = ""
    bearing: Bearing = Bearing.NONE


def _stability(value: Expression) -> Margin:
    return Margin(value, "it is stable", "it is unstable", bearing=Bearing.DECIDES)


def _below(value: Expression, name: str, bound: int, bearing: Bearing = Bearing.NEEDED) -> Margin:
    return Margin(bound - value, f"{name} is below {bound}", f"{name} is above {bound}", f"{name} is {bound}", bearing)


def _above(value: Expression, name: str, bound: int, bearing: Bearing = Bearing.NEEDED) -> Margin:
    return Margin(value - bound, f"{name} is above {bound}", f"{name} is below {bound}", f"{name} is {bound}", bearing)


def as_far_as_possible(items: Callable[..., Iterator[Item]]) -> Callable[..., list[Item]]:
    """The items up to the first that is too large or cannot be solved for."""

    @functools.wraps(items)
    def listed(*arguments: object) -> list[Item]:
        found: list[Item] = []
        with contextlib.suppress(Undefined):
            for item in items(*arguments):
                found.append(item)  # noqa: PERF402
        return found

    return listed


class Cases:
    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.anywhere = Case()
        self.parameters = [one.symbol for one in subject.model.parameters]
        self._thresholds: dict[sympy.Symbol | None, list[Case]] = {}

    def text(self, expression: Expression) -> str:
        return self.subject.study.notation.plain(tidied(expression)) if size(expression) < 40 else "…"

    def _state(self, case: Case) -> str:
        own = [one for one in self.subject.variables if one not in self.subject.model.lags]
        known = [f"{one} = {self.text(case.bindings[one])}" for one in own[:6] if one in case.bindings]
        if not case.choices and len(own) <= 6 and len(text := ", ".join(known)) <= 70 and "…" not in text:
            return text
        absent = [one.name for one in own if case.bindings.get(one) == 0]
        return f"with {' = '.join(absent)} = 0" if absent else "with nothing absent"

    @functools.cached_property
    def stocked(self) -> list[Case]:
        """The spawning stock made of the stages, and the recruits made by the law."""
        subject = self.subject
        if subject.stock is None:
            return []
        cases = [Case("with the model's spawning stock", {subject.stock: subject.spawners})]
        if subject.recruits not in (None, subject.stock):
            cases.append(Case("on the recruitment curve", {subject.recruits: subject.law}))
        return cases

    @functools.cached_property
    def equilibria(self) -> list[Case]:
        """Those with more variables present come first."""
        subject = self.subject
        if subject.is_linear:
            return []
        try:
            found = solutions(subject.changes, [subject.variables[::-1]], self.anywhere)
        except Undefined:
            found = [Case(choices=(Choice(subject.variables, self._searched),))]
        found = list({(tuple(sorted(map(str, one.bindings.items()))), one.choices): one for one in found}.values())
        found.sort(key=lambda case: list(case.bindings.values()).count(0))
        for other in self.stocked:
            found = [case.joined(other) for case in found]
        return [
            named(case, "at an equilibrium" if case.choices else f"at the equilibrium {self._state(case)}")
            for case in found
        ]

    def _searched(self, point: Point) -> Sequence[Sequence[Scalar]]:
        return find_equilibria(self.subject.space.site(point), dynamics_of(self.subject.model))[::-1]

    @functools.cached_property
    @as_far_as_possible
    def nullclines(self) -> Iterator[Case]:
        subject = self.subject
        if 1 < len(subject.variables) < 9:
            for variable, change in zip(subject.variables, subject.changes, strict=True):
                for case in solutions([change], [subject.variables], self.anywhere):
                    yield named(case, f"where {variable} does not change")

    @functools.cached_property
    @as_far_as_possible
    def peaks(self) -> Iterator[Case]:
        subject = self.subject
        curves = []
        if subject.stock is not None:
            curves = [
                (subject.law, subject.stock, "recruitment"),
                (subject.law - subject.stock, subject.stock, "the surplus"),
            ]
        elif len(subject.variables) <= 1:
            curves = [
                (subject.changes[0], subject.variables[0], "growth"),
                (subject.rules[0], subject.variables[0], "the map"),
            ]
            if harvest := subject.model.harvest:
                curves.append(
                    (subject.changes[0] + subject.model.expand(harvest.catch), subject.variables[0], "the surplus")
                )
        for curve, variable, words in curves[:1] + curves[2:] if subject.is_flow else curves:
            for case in solutions([slope(curve, variable)], [[variable]], self.anywhere):
                case = functools.reduce(Case.joined, self.stocked[1:], case)
                yield named(case, f"where {words} has slope 0")

    @functools.cached_property
    @as_far_as_possible
    def optima(self) -> Iterator[Case]:
        harvest = self.subject.model.harvest
        if harvest and harvest.control:
            for rest in self.equilibria:
                if not rest.choices:
                    catch = self.subject.model.expand(harvest.catch).xreplace(rest.bindings)
                    if catch != 0:
                        for case in solutions([slope(catch, harvest.control)], [[harvest.control]], rest):
                            yield named(case, "at the maximum sustainable yield")

    @functools.cached_property
    @as_far_as_possible
    def cycles(self) -> Iterator[Case]:
        subject = self.subject
        if subject.is_flow or len(subject.variables) > 1 or subject.is_linear or size(subject.rules[0]) > 12:
            return
        if subject.rules[0].is_rational_function():
            twice = (subject.after(subject.variables[0], 2) - subject.variables[0]) / subject.changes[0]
            for case in solutions([twice], [subject.variables], self.anywhere):
                yield named(case, "on the cycle of period 2")

    @functools.cached_property
    def spectrum(self) -> Case:
        return Case("for an eigenvalue", choices=(self.subject.spectrum(self.subject.jacobian),))

    @functools.cached_property
    def modes(self) -> list[Case]:
        """The stages of a linear model along an eigenvector."""
        subject = self.subject
        if not subject.is_linear:
            return []
        vector = subject.eigenvector(subject.eigenvalue) * subject.scales[0]
        along = Case("along its eigenvector", dict(zip(subject.variables, vector, strict=True)))
        return [self.spectrum.joined(along)]

    @functools.cached_property
    @as_far_as_possible
    def margins(self) -> Iterator[Margin]:
        """What authors set conditions on, at an equilibrium or for a linear model."""
        subject, one = self.subject, sympy.S.One
        jacobian, count, leading = subject.jacobian, len(subject.variables), subject.root(0)
        if subject.is_linear:
            yield Margin(leading - 1, "the population grows", "the population declines", "λ = 1")
        else:
            yield from (_above(variable, variable.name, 0, Bearing.NONE) for variable in subject.variables[:8])
            leading = leading if count > 1 else jacobian[0]
            yield _stability(
                -sympy.re(leading, evaluate=False) if subject.is_flow else 1 - sympy.Abs(leading, evaluate=False)
            )
        if count <= 8 and not subject.is_linear:
            for place in range(count):
                entry = jacobian[place, place]
                name = "the slope" if count == 1 else f"entry {place + 1} of the Jacobian's diagonal"
                yield _below(entry, name, 0, Bearing.NEEDED if subject.is_flow else Bearing.NONE)
                if not subject.is_flow:
                    yield from (_below(entry, name, 1), _above(entry, name, -1))
                    for low, high, bearing in ((-1, 1, Bearing.NEEDED), (0, 1, Bearing.NONE), (-1, 0, Bearing.NONE)):
                        words = [f"{name} {verb} between {low} and {high}" for verb in ("lies", "does not lie")]
                        yield Margin((entry - low) * (high - entry), words[0], words[1], "", bearing)
        if count == 1:
            return
        if subject.is_flow:
            yield _below(jacobian.trace(), "the trace", 0)
            yield (_below if count % 2 else _above)(determinant(jacobian), "the determinant", 0)
        else:
            yield _above(subject.polynomial(one), "det(I − J)", 0)._replace(boundary="an eigenvalue is 1")
            yield _above((-1) ** count * subject.polynomial(-one), "det(I + J)", 0)._replace(
                boundary="an eigenvalue is -1"
            )
            yield _below(determinant(jacobian), "the determinant", 1)
        if count == 2:
            yield _above(jacobian.trace() ** 2 - 4 * determinant(jacobian), "the discriminant", 0, Bearing.NONE)

    @functools.cached_property
    def cycle_margins(self) -> list[Margin]:
        variable = self.subject.variables[0]
        multiplier = slope(self.subject.after(variable, 2), variable)
        return [
            _stability(1 - multiplier**2),
            _below(multiplier, "its multiplier", 1),
            _above(multiplier, "its multiplier", -1),
        ]

    def thresholds(self, wanted: sympy.Symbol | None = None) -> list[Case]:
        """Where a margin is 0, or where two equilibria meet. If possible, solved for the `wanted` parameter."""
        if wanted not in self._thresholds:
            self._thresholds[wanted] = [
                named(case, words)
                for factor, (rest, words) in self._edges.items()
                for case in self._solved(factor, rest, wanted)
            ]
        return self._thresholds[wanted]

    @functools.cached_property
    def _edges(self) -> dict[Expression, tuple[Case, str]]:
        rests = [self.anywhere] if self.subject.is_linear else self.equilibria[:6]
        pairs = [(rest, margin) for rest in rests for margin in self.margins]
        pairs += [(cycle, margin) for cycle in self.cycles[:1] for margin in self.cycle_margins]
        found: dict[Expression, tuple[Case, str]] = {}
        for rest, margin in pairs:
            for factor, words in self._boundaries(rest, margin):
                if -factor not in found:
                    found.setdefault(factor, (rest, words))
        return found

    @as_far_as_possible
    def _boundaries(self, rest: Case, margin: Margin) -> Iterator[tuple[Expression, str]]:
        value = margin.value.xreplace(rest.bindings)
        if rest.choices or not margin.boundary or value.has(sympy.zoo, sympy.nan) or size(value) > 300:
            return
        for power in sorted(value.atoms(sympy.Pow), key=str):
            if power.exp == sympy.S.Half and margin.value in self.subject.variables:
                yield from ((one, "where two equilibria meet") for one in factors_of(power.base) or ())
        for factor in factors_of(sympy.expand(value) if size(value) < 80 and value.has(sympy.S.Half) else value) or ():
            if factor.free_symbols <= self.subject.parameters:
                yield factor, f"where {margin.boundary} {rest.words}".strip()

    @as_far_as_possible
    def _solved(self, factor: Expression, rest: Case, wanted: sympy.Symbol | None) -> Iterator[Case]:
        if not factor.is_Symbol:
            ranks = [[wanted] if wanted else [], self.parameters]
            yield from (case.joined(rest) for case in solutions([factor], ranks, self.anywhere))


def named(case: Case, words: str) -> Case:
    return replace(case, words=words, memory={})


def tidied(expression: Expression) -> Expression:
    """As one factored quotient, if that is shorter."""
    if expression.is_Matrix:
        return expression.applyfunc(tidied)
    if size(expression) > 150 or expression.is_Atom:
        return expression
    return min(expression, sympy.factor(expression), key=size)
