"""Two sides of an equals sign, and the search for a reading under which they are equal."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Sequence

import sympy

from symbolic.claims.judging.documents.comparing import Fit, Match, pairs_of
from symbolic.claims.judging.documents.memory import Formula, Line, Memory, Premise
from symbolic.claims.judging.documents.motion import moves_with_the_model
from symbolic.claims.points import Case
from symbolic.claims.reading.lookup import Meaning, Use
from symbolic.claims.reading.versions import Version, read_versions
from symbolic.claims.verdicts import Finding, Ruling
from symbolic.errors import InputError, Undefined
from symbolic.notation.tree import Form, Node


def leaves(tree: Node) -> int:
    return sum(node.form in (Form.NAME, Form.NUMBER) for node in tree.walk())


class Equality:
    """`meant` stands in for the left side, where that is only the author's name for something."""

    def __init__(
        self,
        memory: Memory,
        line: Line,
        sides: Sequence[Formula],
        *,
        is_in_chain: bool = False,
        is_approximate: bool = False,
        meant: Meaning | None = None,
    ) -> None:
        self.memory, self.subject, self.comparer = memory, memory.subject, memory.comparer
        self.line, self.sides, self.meant, self.is_approximate = line, list(sides), meant, is_approximate
        self.versions = self.read(self.sides)
        self.version = self.versions[0]
        self.left, self.right = self.version.first
        self.match: Match | None = None
        self.mended: Version | None = None
        plain = [self.subject.plain(side.value) for side in (self.left, self.right)]
        self.lone = plain[0] if plain[0].is_Symbol and plain[0] not in self.subject.space.rules else None
        self.is_at_rest = self.left.value.free_symbols <= {*self.subject.stars.values()} and bool(self.left.typed)
        is_bare = sides[1].tree.form is Form.NAME and not plain[1].is_Matrix and Use.WORK not in self.right.use
        self.is_posable = (
            (plain[1] in (0, 1, -1) and leaves(sides[1].tree) == 1)
            or is_bare
            or bool(plain[1].is_Matrix and plain[1].is_zero_matrix)
        )
        is_named = self.lone == self.subject.eigenvalue or (self.is_at_rest and (self.lone or plain[0].is_Matrix))
        is_arithmetic = not self.version.inputs - self.subject.decimals.keys() and leaves(sides[0].tree) > 1
        is_rearranged = (
            sides[0].tree.form in (Form.SUM, Form.SERIES)
            and Use.RULE not in self.left.use
            and bool(self.left.typed or self.subject.eigenvalue in self.left.value.free_symbols)
        )
        self.is_headed = (Use.WORK in self.left.use and not is_rearranged) or bool(is_named) or meant is not None
        self.is_claim = is_arithmetic or (not self.is_posable and (self.is_headed or is_in_chain and not self.lone))
        self.is_claim = self.is_claim or (bool(is_named) and is_bare and plain[1] in self.subject.parameters)

    def read(self, sides: Sequence[Formula], most: int = 24) -> list[Version]:
        trees = [side.tree for side in sides[self.meant is not None :]]
        versions = read_versions(self.memory.names, trees, most=most)
        if self.meant is not None:
            versions = [one.with_left(self.meant) for one in versions]
        fitting, failure = [], InputError("")
        for version in map(self._spread, versions):
            try:
                pairs_of(version.first)
                fitting.append(version)
            except InputError as error:
                failure = error
        if not fitting:
            raise failure
        return fitting

    def _spread(self, version: Version) -> Version:
        """λ = (a, b) gives each of two values."""
        left, right = version.first
        if not (
            self.subject.plain(left.value) == self.subject.eigenvalue
            and right.value.is_Matrix
            and 1 in right.value.shape
        ):
            return version
        lists = [instance[1] for branch in version.branches for instance in branch]
        return Version(
            self.subject, tuple(((left, one._replace(value=entry)),) for one in lists for entry in one.value)
        )

    def _with_values(self, cases: Sequence[Case]) -> list[Case]:
        parameters = self.subject.parameters
        left, right = (side.typed & parameters for side in (self.left, self.right))
        wanted = {self.lone} & parameters
        is_numeric = not right or not (left or self.is_claim)
        if not self.is_claim and not self.lone and (self.is_posable or self.version.typed - parameters):
            is_numeric = not left and not right
        free = right if self.is_claim else wanted if is_numeric else left | right
        is_setting = self._is_setting and not (
            self.line.is_step or self.is_approximate or len(self.line.chain.links) > 1
        )
        pins = [] if is_setting else self.memory.pins(free, self.line.number, is_numeric=is_numeric)
        return [*cases, *(case.joined(pin) for pin in pins for case in cases)]

    @functools.cached_property
    def _of_model(self) -> list[Case]:
        found = self.memory.of_model(self.version, self._wanted, is_equation=not self.is_claim)
        unknowns = self.version.unknowns - {self.subject.time}
        if (
            len(unknowns) == 1
            and not self.is_claim
            and not self.lone
            and not self.version.inputs & {*self.subject.states}
        ):
            with contextlib.suppress(Undefined):  # The author's own letter for an eigenvalue.
                alias = Case("", {next(iter(unknowns)): self.subject.eigenvalue})
                found += [
                    rest.joined(self.memory.cases.spectrum).joined(alias)
                    for rest in self.memory.equilibria() or found[:1]
                ]
        return found

    @property
    def _is_setting(self) -> bool:
        return self.lone in self.subject.parameters and not self.right.value.free_symbols - self.subject.decimals.keys()

    @property
    def _wanted(self) -> sympy.Symbol | None:
        return self.lone if self.lone in self.subject.parameters else None

    def _steps(self, depth: int = 6) -> list[Case]:
        found = [case for case in self.memory.steps(self.line, self._wanted, depth) if self._bears_on(case)]
        of_parameters = [case for case in found if case.bound <= self.subject.parameters][:4]
        others = [other for other in self._of_model[1:9] if other.bound.isdisjoint(self.subject.parameters)]
        return found + [case.joined(other) for case in of_parameters for other in others]

    def _bears_on(self, case: Case) -> bool:
        """Two equations in the parameters are two separate questions, whose common solutions prove nothing."""
        bound = case.bound & self.version.inputs
        if self._is_setting and any(one.lone == self.lone and one.is_posed for one in self.memory.premises[-6:]):
            return False  # A value that is set again has not been derived.
        return bool(bound) and (len(bound) == 1 or bound.isdisjoint(self.subject.parameters))

    def _is_fair(self, case: Case, version: Version) -> bool:
        """An equation holds for no good reason where one of its own variables is 0, or both of its sides are."""
        left, right = version.first
        is_plain = not (self.is_claim or self.lone or self.is_posable or Use.WORK in left.use or left.value.is_Matrix)
        if is_plain and case.bound and left.value != 0 and self.comparer.vanishes(left.value, case):
            return False
        if is_plain and self._is_far_fetched(case):
            return False
        states = {*self.subject.states, *self.subject.stars.values()}
        if (
            self.lone in self.subject.states
            or (self.is_at_rest and left.value.is_Matrix)
            or left.value.is_Matrix
            and left.value.free_symbols >= {*left.value}
        ):
            typed = right.typed
        else:
            typed = right.typed if self.is_claim or (Use.WORK in left.use and not self.is_posable) else version.typed
        if self.lone in self.subject.states and typed & states and self.comparer.vanishes(self.lone, case):
            return False  # A curve with a wrong factor still meets the axis in the right place.
        if self.is_claim and not right.typed and not right.value.is_Matrix:
            typed = right.value.free_symbols
        return not any(
            self.comparer.vanishes(one, case) for one in typed & states if self.subject.plain(one) in case.bound
        )

    def _is_far_fetched(self, case: Case) -> bool:
        """A threshold at a negative value of a parameter is not what a long equation is about."""
        is_negative = any(case.bindings.get(one, one).is_negative for one in self.subject.parameters)
        is_long = all(leaves(side.tree) > 2 for side in self.sides)
        return is_negative and is_long and case in self.memory.cases.thresholds(self._wanted)

    def _is_strong(self, case: Case, version: Version) -> bool:
        """Whether the case leaves free all that a claim is written for."""
        left, right = version.first
        if not self.is_claim or case in self.memory.cases.stocked or case in self.memory.modes():
            return True
        needed = right.typed if self.is_headed else right.typed & left.typed
        if Use.RULE in left.use:
            needed = frozenset(map(self.subject.plain, needed))
        return case.bound.isdisjoint(needed)

    def _search(
        self, versions: Sequence[Version], cases: Sequence[Case], *, is_strong: bool = True, least: Fit = Fit.ROUNDED
    ) -> Match | None:
        for version in versions:
            fitting = [case for case in cases if self._is_strong(case, version) == is_strong]
            if match := self.comparer.search([version], fitting, least, self._is_fair):
                return match
        return None

    @functools.cached_property
    def _cases(self) -> list[Case]:
        return self._with_values([*self._of_model, *self._steps()])

    def holds(self) -> Finding | None:
        """A pass under a reading that leaves no doubt."""
        self.match = self._search(self.versions, self._with_values(self._of_model)) or self._search(
            self.versions, self._cases
        )
        if self.match is None and not self.line.chain.joint.is_arrow:
            self.match = self._but_for_an_end()
        if self.match is not None:
            return self._passed(self.match)
        if any(moves_with_the_model(self.memory, version) for version in self.versions[:2]):
            return Finding(Ruling.AGREES, "It holds along the model's solutions.")
        return None

    def _but_for_an_end(self) -> Match | None:
        """The first or last value of an index often has a formula of its own."""
        if len(self.version.branches[0]) < 3:
            return None
        cuts = (slice(1, None), slice(-1))
        versions = [
            Version(self.subject, tuple(branch[cut] for branch in one.branches))
            for one in self.versions
            for cut in cuts
        ]
        match = self._search(versions, self._of_model)
        return match and match._replace(
            case=Case(f"{match.case.words} for all but one end of the index's range".strip(), match.case.bindings)
        )

    def _passed(self, match: Match) -> Finding:
        words = match.case.words or ("at any state" if match.version.inputs & {*self.subject.states} else "")
        note = f"It holds {words}." if words else ""
        if Use.RULE in self.left.use and not match.case.bound:
            note = "It is the model's rule."
        if match.fit is Fit.ROUNDED:
            note += " Its decimals are right to their last digit."
        return Finding(Ruling.PROVED if self.comparer.is_proved(match) else Ruling.AGREES, note.strip())

    def premise(self, version: Version, *, is_posed: bool = False) -> list[Premise]:
        if len(version.branches[0]) > 1:
            return []
        gaps = [self.subject.plain(left - right) for left, right in pairs_of(version.first)]
        lones = [self.subject.plain(left) for left, _ in pairs_of(version.first)]
        if len(version.branches) == 2 and len(gaps) == 1:
            gaps[0] *= self.subject.plain(
                sympy.Add(*(left - right for left, right in pairs_of(version.branches[1][0])))
            )
        return [
            Premise(gap, self.line, lone if lone.is_Symbol and lone not in self.subject.space.rules else None, is_posed)
            for gap, lone in zip(gaps[:4], lones, strict=False)
            if gap.free_symbols
        ]
