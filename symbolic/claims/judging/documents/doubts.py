"""Why an equality fails: an earlier error, one slip, or just different values."""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence

import sympy

from symbolic.claims.diagnosis.edits import Edit, edits
from symbolic.claims.judging.documents.cases import tidied
from symbolic.claims.judging.documents.comparing import Fit, pairs_of
from symbolic.claims.judging.documents.equality import Equality, leaves
from symbolic.claims.judging.documents.memory import Error, Formula, Memory
from symbolic.claims.judging.documents.motion import moves_with_the_model
from symbolic.claims.points import Case, is_close
from symbolic.claims.reading.hints import Hint
from symbolic.claims.reading.lookup import Meaning, Use
from symbolic.claims.reading.matrices import is_square
from symbolic.claims.reading.names import Definition
from symbolic.claims.verdicts import Finding, Ruling
from symbolic.errors import InputError, Undefined
from symbolic.notation.length import size
from symbolic.notation.printing import number_text
from symbolic.notation.tree import Form, Name

_MOST_EDITS, _REPAIR_WORK = 900, 400_000


def repair(
    memory: Memory,
    sides: Sequence[Formula],
    places: Sequence[int],
    test: Callable[[list[Formula]], object],
    *,
    is_thorough: bool,
) -> tuple[list[Formula], Edit] | None:
    """The sides with the first small change, to one of those at `places`, that passes the test."""
    names = memory.likely_names(sides)
    numbers = [
        number_text(one) for one in sorted(memory.comparer.given) if one.is_Rational and one > 0 and 10**6 % one.q == 0
    ][:10]
    streams = [
        zip(itertools.repeat(place), edits(*sides[place], names, numbers, is_thorough=is_thorough), strict=False)
        for place in places
    ]
    space, end = memory.subject.space, memory.subject.space.allowance - _REPAIR_WORK
    for place, edit in itertools.islice(filter(None, itertools.chain(*itertools.zip_longest(*streams))), _MOST_EDITS):
        if space.allowance < end:
            break
        with contextlib.suppress(InputError, Undefined):
            changed = [*sides[:place], memory.formula(edit.text), *sides[place + 1 :]]
            if test(changed):
                return changed, edit
    return None


class Doubt(Equality):
    """An equality that holds under no reading."""

    def _targets(self) -> list[Case]:
        """The readings that the author may have aimed at."""
        if self.is_claim:
            return self._with_values([*self._of_model, *self._steps(2)])[:60]
        line, subject, count = self.line, self.subject, sum(leaves(side.tree) for side in self.sides)
        targets, recent = [], [one for one in self.memory.premises[-3:] if line.number - one.line.number <= 3]
        is_number = self.lone is not None and not self.right.value.free_symbols - subject.decimals.keys()
        own = {subject.plain(one) for one in self.version.inputs} - subject.decimals.keys()
        before = {symbol for premise in recent for symbol in premise.gap.free_symbols}
        is_worked = any(
            premise.lone is None or premise.line.chain.links[1:] or size(premise.gap) > 3
            for premise in recent[-1 if is_number else -3 :]
        )
        if is_number and not (
            is_worked
            and (line.chain.joint.is_arrow or line.piece.is_display)
            and self.lone in before
            and not line.is_supposed
        ):
            return []
        if recent and is_worked and len(own - before) <= (count > 4) and not (line.is_supposed and count < 5):
            targets += self._steps(3)
        if count > 5 and all(leaves(side.tree) > 1 for side in self.sides) and not self.lone:
            targets.append(self.memory.cases.anywhere)
        is_about_model = own & {*subject.states, subject.eigenvalue} and not self.version.unknowns and not is_number
        is_placed = line.piece.is_display or Hint.EQUILIBRIUM in line.hints or count > 4
        if is_about_model and is_placed and count > 2 and not (line.is_supposed and count < 6):
            targets += self._of_model
        elif own <= subject.parameters | subject.space.rules.keys() and own - subject.parameters and count > 4:
            targets += self._of_model[:1]
        return (
            self._with_values(targets)[:40] if self.version.inputs & subject.decimals.keys() or is_number else targets
        )

    def slip(self) -> Finding | None:
        targets = self._targets()
        is_solution = self.subject.time in self.version.inputs or self.version.clock in self.version.inputs
        is_vague = Use.PLACEHOLDER in self.right.use or any(
            "(" in one.name.removesuffix("(t_0)") for one in self.version.unknowns
        )
        if is_vague or not (targets or is_solution):
            return None
        is_fixed = (
            self.meant is not None
            or leaves(self.sides[0].tree) == 1
            or (self.is_headed and self.is_claim and leaves(self.sides[0].tree) < 5)
        )
        is_constant = (
            leaves(self.sides[1].tree) == 1
            and self.is_posable
            and not self.is_claim
            and not self.line.chain.joint.is_arrow
        )
        places = [place for place, is_kept in ((1, is_constant), (0, is_fixed)) if not is_kept]
        typed = self._unstarred(self.sides)
        awaited = set() if self.is_claim else self._awaited(self.sides)
        if any(map(self.memory.names.own, awaited)):
            return None  # A general form, one of whose letters only happens to be the model's too.

        def test(sides: list[Formula]) -> bool:
            versions = self.read(sides, min(len(self.versions), 3))
            left, right = versions[0].first
            is_empty = sides[0].text.replace(" ", "") == sides[1].text.replace(" ", "") or (
                not self.is_claim and leaves(sides[1].tree) > 1 and right.value == 0
            )
            is_empty = is_empty or (left.value == right.value and left.value.is_Atom and not self.is_claim)
            if (
                is_empty
                or versions[0].unknowns
                - self.version.unknowns
                - {one for case in targets for one in case.bound}
                - self._recent_symbols
            ):
                return False
            if self._unstarred(sides) == typed or (awaited and awaited - self._awaited(sides)):
                return False
            if self.lone in right.value.free_symbols - self.right.value.free_symbols:
                return False
            if (right.use & ~self.right.use) & (Use.GUESS | Use.RULE) or self.version.unknowns - versions[
                0
            ].unknowns - {self.subject.time}:
                return False
            if (
                self.version.inputs & self.subject.decimals.keys()
                and versions[0].typed - self.version.typed
                and not self.right.typed
            ):
                return False  # With values put in for names, rounding would let almost any number be reached.
            is_rounded = bool(self.right.typed) and bool(self.version.inputs & self.subject.decimals.keys())
            self.match = self._search(
                versions, targets, least=Fit.ROUNDED if is_rounded or leaves(self.sides[0].tree) > 2 else Fit.EXACT
            )
            is_right = self.match is not None or (is_solution and moves_with_the_model(self.memory, versions[0]))
            self.mended = (self.match.version if self.match else versions[0]) if is_right else None
            return is_right

        found = repair(
            self.memory, self.sides, places, test, is_thorough=self.is_claim and Use.RULE not in self.left.use
        )
        match, self.match = self.match, None
        if found is None:
            return None
        reading = f" It then holds {match.case.words}." if match and match.case.words else ""
        note = f"Likely slip: {found[1].words}.{reading}"
        return Finding(Ruling.WRONG, note, expected=" = ".join(side.text for side in found[0]))

    def _unstarred(self, sides: Sequence[Formula]) -> list[object]:
        """What is typed, but for which variables carry a star. Authors are loose about that, so it is no slip."""
        names = self.memory.names
        return [
            (names.at_rest(node.name) or names.variable(node.name) or node.name)
            if node.form is Form.NAME
            else (node.form, node.text, len(node.parts))
            for side in sides
            for node in side.tree.walk()
        ]

    def _awaited(self, sides: Sequence[Formula]) -> set[Name]:
        """The names that the text is about to define, which were therefore not typed by mistake."""
        names = self.memory.names
        typed = {node.name for side in sides for node in side.tree.walk() if node.form is Form.NAME}
        new = {one for one in typed if not (one in names.definitions or names.at_rest(one) or names.customary(one))}
        found = {one for one in new if not names.variable(one) and names.elsewhere(one)}
        return found if not all(map(names.own, found)) else set()

    @property
    def _recent_symbols(self) -> set[sympy.Symbol]:
        return {
            symbol for premise in self.memory.premises[-3:] if not self.is_claim for symbol in premise.gap.free_symbols
        }

    @functools.cached_property
    def _nearest(self) -> Case | None:
        """The reading that the author most likely meant: the one in which most entries agree, or else the first."""
        scores = {}
        is_open = (
            not (self.right.typed & {*self.subject.states})
            and self.subject.space.inputs(self.left.value)
            & {*self.subject.states, self.subject.eigenvalue} - self.left.typed - self.right.value.free_symbols
        )
        cases = self._of_model[1:] if (is_open or self.is_at_rest) and len(self._of_model) > 1 else self._of_model[:1]
        if self.lone == self.subject.eigenvalue:
            cases = [
                case
                for case in cases
                if self.lone in case.bound and (self.subject.is_linear or case.bound - {self.lone})
            ]
        is_numeric = (
            not self.right.typed
            and self.version.inputs & self.subject.parameters
            or self.lone == self.subject.eigenvalue
            and not self.right.typed
        )
        valued = self._with_values(cases[:4])[len(cases[:4]) :] if is_numeric else []
        for case in [one for one in valued if self.subject.parameters <= one.bound] or cases:
            for point in self.subject.space.points(case, 0)[:1]:
                with contextlib.suppress(Undefined):
                    scores[case] = sum(is_close(*map(point.value, pair)) for pair in pairs_of(self.version.first))
        return max(scores, key=scores.__getitem__, default=None)

    def _differences(self) -> Iterator[tuple[int, str]]:
        if (case := self._nearest) is None:
            return
        for point in self.subject.space.points(case, 0)[:1]:
            shown = (
                (self.version.inputs | (self.subject.parameters if self.lone else set()))
                - case.bound
                - self.subject.space.rules.keys()
            )
            at = ", ".join(f"{one} = {number_text(point[one], 4)}" for one in sorted(shown, key=str)[:8])
            where = ", ".join(filter(None, (case.words, f"{'for' if case.words else 'at'} {at}" if at else "")))
            for place, pair in enumerate(pairs_of(self.version.first), 1):
                left, right = map(point.value, pair)
                if not is_close(left, right):
                    yield (
                        place,
                        f"{where[:1].upper()}{where[1:]}{', ' if where else ''}%s"
                        f" {number_text(left)} and {number_text(right)}.",
                    )

    def _contrast(self) -> str:
        with contextlib.suppress(Undefined):
            for place, text in self._differences():
                words = f"entry {place} of the two sides is" if self.right.value.is_Matrix else "the two sides are"
                return text.replace("%s", words if not text.startswith("%s") else words.capitalize())
        return ""

    def _expected(self) -> str | None:
        if (case := self._nearest) is None:
            return None
        value = self.subject.plain(self.left.value).xreplace(case.bindings)
        if value.has(sympy.zoo, sympy.nan) or sum(map(size, value if value.is_Matrix else [value])) > 150:
            return None
        if value.free_symbols & {*self.subject.space.rules, *case.bound} or (
            self.right.value.free_symbols & self.subject.decimals.keys() and not value.free_symbols
        ):
            with contextlib.suppress(Undefined, IndexError):
                if self.subject.parameters <= case.bound or not value.free_symbols:
                    return (
                        f"{self.sides[0].text} ="
                        f" {number_text(self.subject.space.points(case, 0)[0].value(self.left.value))}"
                    )
            return None
        return f"{self.sides[0].text} = {self.subject.study.notation.latex(tidied(value))}"

    def carried(self) -> Finding | None:
        for error in self.memory.errors[:-4:-1]:
            with contextlib.suppress(InputError, Undefined):
                if self._rests_on(error):
                    return Finding(
                        Ruling.WRONG,
                        f"It carries forward the error at {error.line.place}.",
                        expected=self._expected() if self.is_claim else None,
                    )
        return None

    def _rests_on(self, error: Error) -> bool:
        memory, subject, versions = self.memory, self.subject, self.versions
        if not self.is_claim and self.lone is not None and leaves(self.sides[1].tree) == 1:
            return False
        cases = list(memory.solved(error.premise, memory.cases.anywhere, self._wanted)) if error.premise else []
        if is_square(error.value) and subject.eigenvalue in self.version.inputs:
            spectrum = Case(choices=(subject.spectrum(error.value),))
            cases += [rest.joined(spectrum) for rest in (memory.cases.anywhere, *memory.equilibria())]
        if self._search(versions, self._with_values(cases)):
            return True
        if self.left.value == error.meant and self.is_claim:
            return bool(
                self._search(
                    [one.with_left(Meaning(error.value)) for one in versions], self._with_values(self._of_model)
                )
            )
        if error.name is None or self.meant is not None:
            return False
        saved = dict(memory.names.definitions)
        memory.names.definitions[error.name] = saved.get(error.name, Definition(None, ""))._replace(value=error.value)
        try:
            return bool(self._search(self.read(self.sides), self._with_values(self._of_model)))
        finally:
            memory.names.definitions = saved
