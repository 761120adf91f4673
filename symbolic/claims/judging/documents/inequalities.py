"""The verdict on an inequality in a document: true throughout, a step from an earlier one, or a model's condition."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy

from symbolic.claims.judging.documents.cases import Bearing, Margin
from symbolic.claims.judging.documents.doubts import repair
from symbolic.claims.judging.documents.equality import leaves
from symbolic.claims.judging.documents.memory import Formula, Line, Memory
from symbolic.claims.judging.documents.regions import Answer, Clause, Region, Spot, Survey
from symbolic.claims.points import Case
from symbolic.claims.reading.hints import Hint
from symbolic.claims.reading.lookup import Meaning, Use
from symbolic.claims.reading.matrices import scalar
from symbolic.claims.reading.versions import Version, read_versions
from symbolic.claims.subject import INFINITY, slope
from symbolic.claims.verdicts import Finding, Ruling
from symbolic.notation.length import size
from symbolic.notation.statements import Joint, Link
from symbolic.notation.tree import Form
from symbolic.notation.types import Expression

_TURNED = {Link.LESS: Link.GREATER, Link.GREATER: Link.LESS, Link.AT_MOST: Link.AT_LEAST, Link.AT_LEAST: Link.AT_MOST}


class Stated(NamedTuple):
    region: Region
    line: Line
    sides: Sequence[Formula]
    is_wrong: bool = False


class Known(NamedTuple):
    """A condition of the model's. `stability` says whether it speaks for or against that."""

    case: Case
    answer: Answer
    words: str
    stability: bool | None
    margin: Margin


class Inequalities:
    def __init__(self, memory: Memory) -> None:
        self.memory, self.subject, self.cases = memory, memory.subject, memory.cases
        self.survey = Survey(self.subject)
        self.stated: list[Stated] = []
        self._regions: dict[tuple[Clause, ...], Region] = {}

    def region(self, *clauses: Clause) -> Region:
        return self._regions.setdefault(clauses, Region(clauses))

    def _read(self, sides: Sequence[Formula], links: Sequence[Link]) -> tuple[Version, Region]:
        version = read_versions(self.memory.names, [side.tree for side in sides], most=1)[0]
        clauses = []
        for instance in (instance for branch in version.branches for instance in branch):
            values = [scalar(meaning.value) for meaning in instance]
            for left, link, right in zip(values, links, values[1:], strict=False):
                if link.is_order and not (left - right).has(INFINITY, -INFINITY):
                    margin = left - right if link in (Link.GREATER, Link.AT_LEAST) else right - left
                    clauses.append(Clause(margin, link in (Link.LESS, Link.GREATER)))
        return version, self.region(*clauses)

    def judge(self, line: Line, sides: Sequence[Formula], links: Sequence[Link]) -> Finding:
        version, region = self._read(sides, links)
        finding = self._judged(line, version, region, sides, links)
        if version.inputs - self.subject.decimals.keys():
            self.stated.append(Stated(region, line, sides, finding.verdict is Ruling.WRONG))
        return finding

    def _judged(
        self, line: Line, version: Version, region: Region, sides: Sequence[Formula], links: Sequence[Link]
    ) -> Finding:
        subject, survey, anywhere = self.subject, self.survey, self.cases.anywhere
        symbols = version.inputs - subject.decimals.keys()
        if carried := self._carried(line, version):
            return carried
        if not symbols - subject.space.rules.keys():
            return self._of_numbers(line, version, region)
        earlier = [one for one in self.stated[-8:] if line.number - one.line.number <= 20][::-1]
        is_plain = all(leaves(side.tree) == 1 for side in sides) and Use.WORK not in version.use
        if version.unknowns and not any(
            version.unknowns <= subject.unknowns(*(clause.margin for clause in one.region.clauses)) for one in earlier
        ):
            return Finding(
                Ruling.SKIPPED,
                "It is a condition on"
                f" {', '.join(sorted(map(str, version.unknowns))[:3])}, which the model does not have.",
            )
        answers = {survey.truth(region.clauses, anywhere, spot) for spot in survey.spots(region, anywhere)} - {None}
        if answers == {True}:
            if is_plain:
                return Finding(Ruling.SKIPPED, "It states a range, or poses a condition.")
            return Finding(Ruling.AGREES, "It holds at every point that was tried, across the parameters' ranges.")
        previous = earlier[0] if earlier and self._comes_from(line, earlier[0]) else None
        step = self._step(region, earlier, is_plain=is_plain)
        known = [] if version.unknowns or answers == {False} else self._of_model(region, version, line)
        is_doubted = line.chain.joint.is_arrow or not known
        if step is None and previous and (wrong := self._wrong_step(line, region, previous, sides, links, is_doubted)):
            return wrong
        if answers == {False} and step is None:
            return Finding(Ruling.SKIPPED, "It is a condition that holds nowhere in the parameters' ranges.")
        if step and (step[0].is_wrong or not known):
            if step[0].is_wrong:
                return Finding(Ruling.WRONG, f"It carries forward the error at {step[0].line.place}.")
            return Finding(Ruling.AGREES, f"It is the same as {step[1]} on {step[0].line.where}{_at(step[2])}.")
        wanted = self._stability_hinted(line)
        fitting = [one for one in known if wanted is None or one.stability in (wanted, None)]
        if fitting or step:
            best = next((one for one in fitting or known if one.stability == wanted), (fitting or known)[0])
            return Finding(Ruling.AGREES, f"It is the condition that {best.words}{_at(best.case)}.")
        if known:
            return Finding(
                Ruling.UNDECIDED,
                f"It is the condition that {known[0].words}{_at(known[0].case)}, but the"
                " words beside it suggest the opposite.",
            )
        return self._wrong_condition(line, version, region, sides, links) or Finding(
            Ruling.SKIPPED, "It is a condition that is posed."
        )

    def _stability_hinted(self, line: Line) -> bool | None:
        hinted = line.hints & (Hint.STABLE | Hint.UNSTABLE)
        return (
            {Hint.STABLE: True, Hint.UNSTABLE: False}.get(hinted)
            if Hint.CYCLE not in line.hints and Hint.NEGATED not in line.hints
            else None
        )

    def _of_numbers(self, line: Line, version: Version, region: Region) -> Finding:
        truth = self.survey.truth(region.clauses, self.cases.anywhere, Spot(0))
        if truth and not line.is_supposed:
            return Finding(Ruling.AGREES)
        if truth is None or line.is_supposed or Use.WORK in version.use or len(line.chain.links) <= 1:
            return Finding(Ruling.SKIPPED, "It supposes a case.")
        if self.survey.truth(
            [clause._replace(is_strict=False) for clause in region.clauses], self.cases.anywhere, Spot(0)
        ):
            return Finding(Ruling.UNDECIDED, "The two numbers are equal.")
        return Finding(Ruling.WRONG, "The numbers are the other way round.")

    def _carried(self, line: Line, version: Version) -> Finding | None:
        def bare(value: Expression) -> Expression:
            return value.args[0] if isinstance(value, sympy.Abs) else value

        for error in self.memory.errors[-3:]:
            wrong = bare(error.value)
            if (not wrong.is_Matrix and size(wrong) > 2 and line.number - error.line.number <= 12) and (
                any(bare(meaning.value) in (wrong, -wrong) for meaning in version.meanings)
            ):
                return Finding(Ruling.WRONG, f"It carries forward the error at {error.line.place}.")
        return None

    def _comes_from(self, line: Line, earlier: Stated) -> bool:
        is_displayed = line.piece.is_display and earlier.line.piece.is_display and len(line.piece.before) < 120
        is_next = line.chain.joint is Joint.START and is_displayed
        return line.number - earlier.line.number == 1 and (line.is_step or is_next)

    def _places(self, *regions: Region) -> list[Case]:
        inputs = self.subject.space.inputs(*(clause.margin for region in regions for clause in region.clauses))
        rests = self.memory.equilibria()[:6] if inputs & {*self.subject.states} else []
        found = [self.cases.anywhere, *rests]
        return found + [case.joined(self.cases.spectrum) for case in found if self.subject.eigenvalue in inputs]

    def _answers(self, stated: Stated, case: Case) -> Iterator[tuple[Answer, str]]:
        clauses = stated.region.clauses
        parts = [(clauses, "the condition")] + [
            ((one,), "a part of the condition") for one in clauses if len(clauses) > 1
        ]
        for clause in clauses:  # |u| < c is two conditions.
            for bars in sorted(clause.margin.atoms(sympy.Abs), key=str)[:1]:
                parts += [
                    ((Clause(clause.margin.xreplace({bars: sign * bars.args[0]})),), "a part of the condition")
                    for sign in (1, -1)
                ]
        for part, words in parts:
            yield functools.partial(self.survey.truth, part, case), words
        if case.bound:  # An equilibrium that is not real meets no condition.
            yield lambda spot: bool(self.survey.truth(clauses, case, spot)), "the condition"

    def _step(
        self, region: Region, earlier: Sequence[Stated], *, is_plain: bool = False
    ) -> tuple[Stated, str, Case] | None:
        for stated in earlier:
            if stated.region is region and not stated.is_wrong:
                continue
            for case in self._places(region, stated.region):
                for answer, words in self._answers(stated, case):
                    if self.survey.is_same(region, case, answer):
                        return stated, words, case
        for stated in earlier[:1]:  # Where an earlier condition fixes the sign of a factor.
            for given, case in ((one, case) for one in earlier[1:5] for case in self._places(stated.region)):

                def within(spot: Spot) -> bool | None:
                    is_given = self.survey.truth(given.region.clauses, case, spot)
                    return self.survey.truth(stated.region.clauses, case, spot) if is_given else None

                if stated.region is not region and self.survey.is_same(region, case, within):
                    return stated, f"the condition, given {given.line.where},", case
        return None

    def _mended(
        self,
        sides: Sequence[Formula],
        links: Sequence[Link],
        aims: Sequence[tuple[Case, Answer, Sequence[Spot]]],
        *,
        may_turn: bool,
        may_edit: bool = True,
    ) -> tuple[str, str] | None:
        """The inequality after one change that makes it one of the aims, and the slip."""

        def test(changed: Sequence[Formula], signs: Sequence[Link] = links) -> bool:
            region = self._read(changed, signs)[1]
            for case, answer, spots in aims:
                pairs = ((self.survey.truth(region.clauses, case, spot), answer(spot)) for spot in spots)
                if all(None in pair or pair[0] == pair[1] for pair in pairs) and self.survey.is_same(
                    region, case, answer
                ):
                    return True
            return False

        def written(changed: Sequence[Formula], signs: Sequence[Link]) -> str:
            return " ".join(f"{side.text} {sign}" for side, sign in zip(changed, (*signs, ""), strict=True)).strip()

        turned = [_TURNED.get(link, link) for link in links]
        if may_turn and test(sides, turned):
            return written(sides, turned), "the inequality points the wrong way"
        found = repair(self.memory, sides, range(len(sides)), test, is_thorough=False) if may_edit else None
        return found and (written(found[0], links), found[1].words)

    def _wrong_step(
        self,
        line: Line,
        region: Region,
        previous: Stated,
        sides: Sequence[Formula],
        links: Sequence[Link],
        is_doubted: bool,
    ) -> Finding | None:
        own, before = (
            {symbol for clause in one.clauses for symbol in clause.margin.free_symbols}
            for one in (region, previous.region)
        )
        is_other_case = {side.text for side in sides} == {side.text for side in previous.sides}
        is_headed = any(link.is_equality for link in line.chain.links)
        was_plain = all(side.tree.form in (Form.NAME, Form.NUMBER) for side in previous.sides)
        was_plain = was_plain and before <= self.subject.parameters
        if (
            is_other_case
            or is_headed
            or was_plain
            or previous.is_wrong
            or len(own - before - self.subject.parameters) > 0
        ):
            return None
        aims = [
            (case, answer, self.survey.spots(previous.region, case))
            for case in self._places(previous.region)[:3]
            for answer, _ in self._answers(previous, case)
        ]
        mended = self._mended(sides, links, aims, may_turn=True, may_edit=is_doubted)
        if mended is None:
            return None
        note = f"It is not the same as the condition on {previous.line.where}."
        return Finding(Ruling.WRONG, f"{note} Likely slip: {mended[1]}.", expected=mended[0])

    def _known(self, version: Version) -> Iterator[Known]:
        subject, cases = self.subject, self.cases
        is_of_state = bool(version.inputs & {*subject.states})
        if is_of_state:
            for variable, change in list(zip(subject.variables, subject.changes, strict=True))[:4]:
                yield from self._variants(cases.anywhere, Margin(change, f"{variable} grows", f"{variable} declines"))
            curve, by = (
                (subject.law, subject.stock) if subject.stock is not None else (subject.rules[0], subject.variables[0])
            )
            yield from self._variants(cases.anywhere, Margin(slope(curve, by), "the curve rises", "the curve falls"))
        rests = (
            [cases.anywhere] if subject.is_linear or version.typed & {*subject.states} else self.memory.equilibria()[:8]
        )
        for margin in sorted(cases.margins, key=lambda margin: margin.bearing is not Bearing.DECIDES):
            for rest in rests:
                yield from self._variants(rest, margin)
        if not is_of_state:
            for cycle in cases.cycles[:1]:
                for margin in cases.cycle_margins:
                    yield from (one._replace(stability=None) for one in self._variants(cycle, margin))

    def _variants(self, case: Case, margin: Margin) -> Iterator[Known]:
        def holds(spot: Spot) -> bool | None:
            return self.survey.truth([Clause(margin.value)], case, spot)

        def if_it_exists(answer: Answer, otherwise: bool | None, spot: Spot) -> bool | None:
            return answer(spot) if self.survey.exists(case, spot) else otherwise

        is_value = margin.value in self.subject.variables
        for sign, words in (
            (True, margin.words),
            (False, margin.opposite),
        ):
            stability = None if margin.bearing is Bearing.NONE else sign

            def plain(spot: Spot, sign: bool = sign) -> bool | None:
                truth = holds(spot)
                return bool(truth) == sign if is_value else None if truth is None else truth == sign

            yield Known(case, plain, words, stability, margin)
            if case.bound and not is_value:
                for otherwise, phrase in ((False, f"it exists and {words}"), (None, f"{words}, where it exists,")):
                    yield Known(case, functools.partial(if_it_exists, plain, otherwise), phrase, stability, margin)

    def _of_model(self, region: Region, version: Version, line: Line) -> list[Known]:
        typed = version.typed & self.subject.parameters
        for pin in (self.cases.anywhere, *self.memory.pins(typed, line.number, is_numeric=len(typed) == 1)[:3]):
            found = []
            for known in self._known(version) if not pin.bound else self._pinned(version, pin):
                if self.survey.is_same(region, known.case, known.answer):
                    found.append(known)
                    if known.stability == self._stability_hinted(line) or self._stability_hinted(line) is None:
                        break
            if found:
                return found
        return []

    def _pinned(self, version: Version, pin: Case) -> Iterator[Known]:
        for case, margin in dict.fromkeys((known.case, known.margin) for known in self._known(version)):
            yield from self._variants(case.joined(pin), margin)

    def _wrong_condition(
        self, line: Line, version: Version, region: Region, sides: Sequence[Formula], links: Sequence[Link]
    ) -> Finding | None:
        """One that the words call a condition for stability, that does not ensure it, and that one slip would mend."""
        wanted = self._stability_hinted(line)
        if (
            wanted is None
            or version.inputs - self.subject.parameters - self.subject.decimals.keys()
            or self.memory.other_model
        ):
            return None
        known = [
            one for one in self._known(version) if one.stability == wanted and one.margin.bearing is Bearing.DECIDES
        ]
        aims = [
            (one.case, one.answer, self.survey.spots(self.region(Clause(one.margin.value)), one.case)) for one in known
        ]
        changing = [aim for aim in aims if {True, False} <= set(map(aim[1], aim[2]))]
        if not changing or any(self.survey.is_inside(region, *aim) for aim in changing):
            return None
        if (
            sum(leaves(side.tree) for side in sides) < 3
            and len(self.subject.parameters & self.subject.space.inputs(self.subject.jacobian)) > 2
        ):
            return None
        mended = self._mended(sides, links, changing, may_turn=False)
        if mended is None:
            return None
        words = "stable" if wanted else "unstable"
        return Finding(
            Ruling.WRONG, f"It does not make any equilibrium {words}. Likely slip: {mended[1]}.", expected=mended[0]
        )

    def is_threshold(self, value: Expression, line: Line) -> Finding | None:
        """Whether a number is above 1 just where some variable can persist, as a reproduction number is."""
        region = self.region(Clause(value - 1))
        for known in self._known(Version(self.subject, (((Meaning(value),),),))):
            is_fitting = known.words == known.margin.words and (
                known.margin.value in self.subject.variables or self.subject.is_linear
            )
            if is_fitting and self.survey.is_same(region, known.case, known.answer):
                return Finding(
                    Ruling.AGREES,
                    f"It is above 1 just where {known.words}{_at(known.case)}. Only that threshold was checked.",
                )
        return None


def _at(case: Case) -> str:
    return f" {case.words}" if case.words else ""
