"""A face's equations reduced to the fewest unknowns, and the closed forms that they then have."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeAlias

import sympy

from symbolic.algebra.faces import OnFace
from symbolic.algebra.feedback import Feedback, with_feedback, with_named_sums
from symbolic.algebra.reduction import Reduced, Reducer
from symbolic.algebra.regions import range_of
from symbolic.algebra.ring import Polynomial, Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.systems import LONGEST_VALUE, solved_case, substituted_back, vanishes_with
from symbolic.algebra.tidy import factored_polynomial
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.notation.length import size
from symbolic.notation.types import Expression
from symbolic.quantities.equilibria.facts import Family
from symbolic.quantities.solutions_and_cycles.formulas.rules import simplifier

State: TypeAlias = dict[sympy.Symbol, Expression]
_LONGEST_SOLVED = 16  # Terms of an equation that is solved in radicals or by undoing its functions.
_LONGEST_PRINTED = 150  # Terms of a reduced equation.


@dataclass(frozen=True, eq=False)
class Reduction:
    """One case of a face's equations. `reducer` has its feedback numbers, and the names that it gives to sums."""

    study: Study
    face: OnFace
    feedback: Feedback
    reducer: Reducer
    case: Reduced
    is_tried: bool = True  # Otherwise the case holds the face's own equations.

    @cached_property
    def simplify(self) -> Simplifier:
        """A simplifier that takes the feedback numbers and the named sums to be positive."""
        return simplifier(self.study).assuming([*self.feedback.numbers, *self.reducer.sums])

    @cached_property
    def presumed(self) -> list[Expression]:
        """What must be positive for the variables to be, whatever the root: a survival below 1, say."""
        return [one for one in map(self.expression, self.case.positive) if not one.has(*self.case.open)]

    @property
    def is_family(self) -> bool:
        """Whether too few equations remain, so that the equilibria are not isolated."""
        return len(self.case.remaining) < len(self.case.open)

    @property
    def terms(self) -> int:
        """The most terms in any of its equations or steps."""
        sides = (side for step in self.case.steps for side in (step.above, step.below))
        return max(map(len, (*self.case.remaining, *sides)), default=0)

    def expression(self, polynomial: Polynomial) -> Expression:
        """One of its polynomials as a product of factors."""
        return factored_polynomial(self.case.ring, polynomial, self.study.workspace.typical_sign)

    def formulas(self) -> State:
        """Each eliminated unknown in those before it."""
        return {step.unknown: step.formula(self.study.workspace.typical_sign) for step in reversed(self.case.steps)}

    def _with_absent(self, values: State) -> State:
        absent = (one for one in self.study.model.variables if one not in self.face.present)
        return {**dict.fromkeys(absent, sympy.S.Zero), **values}

    def family(self) -> Family:
        """The family of states that it leaves."""
        state = self._with_absent(substituted_back(self.case, {}, self.simplify))
        return Family(state, self.case.open, tuple(map(self.expression, self.case.remaining)))

    def closed_forms(self) -> list[State] | None:
        """The states that solve this case, or None if they have no short closed form."""
        is_long = self.terms > LONGEST_VALUE or sum(map(len, self.case.remaining)) > _LONGEST_SOLVED
        if not self.is_tried or self.reducer.sums or is_long:
            return None
        try:
            solutions = solved_case(self.case, self.simplify)
        except TooLarge:
            return None
        values = [sympy.Tuple(*one.values.values()) for one in solutions]
        is_nested = self.feedback.numbers or any(one.has(sympy.log) for one in values)
        is_unwieldy = is_nested and self.case.open and any(size(one) > LONGEST_VALUE for one in values)
        if is_unwieldy or any(one.open for one in solutions):
            return None  # A paper gives the equation, and does not write its root into each variable.
        return [self._with_absent(one.values) for one in solutions]

    def shorter_formulas(self, state: State) -> State:
        """For the variables whose closed form is long, the steps that give them far more briefly."""
        formulas = {} if self.feedback.numbers else self.formulas()
        margin = 2 if self.case.open else 14  # A root is better not written twice.
        longest = {one: margin + size(formula) * (1 if self.case.open else 2) for one, formula in formulas.items()}
        return {one: formula for one, formula in formulas.items() if size(state[one]) > longest[one]}

    def with_names(self) -> Reduction:
        """The same case with names for its sums of rates, where it is long without them."""
        if self.reducer.sums or not self.case.steps or (self.terms <= _LONGEST_SOLVED and len(self.face.present) < 4):
            return self
        with contextlib.suppress(TooLarge):
            for named in _cases(self.study, self.face, self.feedback, is_named=True):
                if _shape(named.case) == _shape(self.case) and named.terms <= _LONGEST_PRINTED:
                    return named
        return self if self.terms <= _LONGEST_PRINTED else _unreduced(self.study, self.face)


def _shape(case: Reduced) -> list[tuple[sympy.Symbol, list[int]]]:
    return [
        (unknown, sorted(one.degrees()[case.ring.generators.index(unknown)] for one in case.remaining))
        for unknown in case.open
    ]


def _cases(
    study: Study, face: OnFace, feedback: Feedback, special: list[Expression] | None = None, *, is_named: bool = False
) -> list[Reduction]:
    simplify, equations = simplifier(study).assuming(feedback.numbers), list(feedback.changes.values())
    names: dict[Expression, sympy.Symbol] = {}
    if is_named:
        unknowns = [*face.present, *feedback.numbers]
        equations = with_named_sums(
            equations, unknowns, simplify.sign, lambda one: names.setdefault(one, sympy.Dummy())
        )

    def note(ring: Ring, equation: Polynomial, unknowns: Sequence[sympy.Symbol]) -> None:
        if (
            special is not None
            and len(equation) <= 2 * _LONGEST_SOLVED
            and not _has_signed_part(ring, equation, unknowns)
        ):
            special.extend(vanishes_with(ring.expression(equation), unknowns, simplify))

    def _has_signed_part(ring: Ring, equation: Polynomial, unknowns: Sequence[sympy.Symbol]) -> bool:
        parts = [equation]
        for place in (place for place, one in enumerate(ring.generators) if one.has(*unknowns)):
            parts = [part for whole in parts for part in ring.coefficients(whole, place).values()]
        return any(reducer.sign(ring, part) for part in parts)

    sums, late = {name: body for body, name in names.items()}, study.model.infected
    reducer = Reducer(partial(range_of, simplify=simplify.assuming(sums)), feedback.numbers, sums, note, late)
    return [Reduction(study, face, feedback, reducer, case) for case in reducer.cases(equations, face.present)]


def _unreduced(study: Study, face: OnFace) -> Reduction:
    """The face's own equations, which are solved only at values."""
    reducer = Reducer(partial(range_of, simplify=simplifier(study)))
    case = reducer.start(face.changes.values(), face.present)
    return Reduction(study, face, Feedback(face.changes, {}), reducer, case, is_tried=False)


def _ways(study: Study, face: OnFace) -> Iterator[Feedback]:
    """A feedback number comes first where several variables are divided by their sum, as in a force of infection."""
    plain, present = Feedback(face.changes, {}), set(face.present)
    powers = sympy.Tuple(*face.changes.values()).atoms(sympy.Pow)
    is_shared = len(present) > 2 and any(one.exp == -1 and len(one.free_symbols & present) > 1 for one in powers)
    if not is_shared:
        yield plain
    if (fed := with_feedback(face.changes, face.present, simplifier(study).sign)).numbers:
        yield fed
    if is_shared:
        yield plain


def reductions(study: Study, face: OnFace, special: list[Expression], *, is_wanted: bool = True) -> list[Reduction]:
    """The cases of a face's equations with the fewest unknowns left. Unless that `is_wanted`, they stay as they are.

    `special` gains the formulas in the parameters at whose zeros there may be further solutions.
    """
    best: list[Reduction] | None = None
    if is_wanted:
        for feedback in _ways(study, face):
            for is_named in (False, True):
                try:
                    noted: list[Expression] = []
                    found = _cases(study, face, feedback, None if is_named else noted, is_named=is_named)
                except TooLarge:
                    continue
                is_usable = not (feedback.numbers and any(one.is_family for one in found))
                if is_usable and (best is None or _most_open(found) < _most_open(best)):
                    best, own_special = found, noted
                break
            if best is not None and _most_open(best) <= 1:
                break
    if best is None or any(one.reducer.sums and one.terms > _LONGEST_PRINTED for one in best):
        return [_unreduced(study, face)]
    if (
        _most_open(best) > 1
        and not any(one.is_family for one in best)
        and any(one.terms > _LONGEST_SOLVED for one in best)
    ):
        return [_unreduced(study, face)]
    special += own_special
    return best


def _most_open(found: Sequence[Reduction]) -> int:
    return max((len(one.case.open) for one in found), default=0)
