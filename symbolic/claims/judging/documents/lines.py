"""One chain of a document, link by link."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Sequence

import sympy

from symbolic.claims.judging.documents.definitions import Definer, Head, head_of
from symbolic.claims.judging.documents.equality import leaves
from symbolic.claims.judging.documents.links import Link
from symbolic.claims.judging.documents.memory import Error, Formula, Line
from symbolic.claims.points import is_close
from symbolic.claims.reading.hints import Hint
from symbolic.claims.reading.lookup import Meaning, Use, branches_of
from symbolic.claims.reading.matrices import is_square
from symbolic.claims.reading.names import Definition
from symbolic.claims.reading.versions import read_versions
from symbolic.claims.subject import eigenvalues
from symbolic.claims.verdicts import Finding, Ruling
from symbolic.errors import InputError, TooLarge, Undefined
from symbolic.notation.parser import UnknownCommand
from symbolic.notation.statements import Link as Sign
from symbolic.notation.tree import Form, Name
from symbolic.notation.types import Expression


def unread(error: Exception) -> Finding:
    reason = f"{str(error).rstrip('.')}."
    if isinstance(error, UnknownCommand | TooLarge):
        return Finding(Ruling.UNDECIDED, f"It was not checked, because {reason}")
    return Finding(Ruling.SKIPPED, f"It is notation that is not worked out: {reason}")


class ChainJudge(Definer):
    def judge(self, line: Line, texts: Sequence[str], signs: Sequence[Sign]) -> list[Finding]:
        sides: list[Formula | None] = []
        findings = []
        for text in texts:
            try:
                sides.append(self.memory.formula(text))
            except InputError as error:
                sides.append(None)
                findings += [] if Sign.IN in signs else [unread(error)]
        start = 0
        for is_equality, group in itertools.groupby(signs, lambda sign: sign.is_equality):
            run = list(group)
            part, start = sides[start : start + len(run) + 1], start + len(run)
            try:
                findings += self._equalities(line, part, run) if is_equality else self._comparisons(line, part, run)
            except (InputError, Undefined) as error:
                findings.append(unread(error))
        if not signs and sides[0]:
            with contextlib.suppress(InputError, Undefined):
                findings += self._bare(line, sides[0])
        for side in filter(None, sides):
            self.memory.note_spellings(side)
        return findings

    def _comparisons(self, line: Line, sides: list[Formula | None], signs: list[Sign]) -> list[Finding]:
        known = list(filter(None, sides))
        if len(known) < len(sides):
            return []
        bracket = known[-1].tree
        if signs == [Sign.IN] and bracket.form is Form.BRACKET and len(bracket.parts) == 2 and bracket.text[0] in "([":
            low, high = (self.memory.formula(known[1].text[part.start : part.end]) for part in bracket.parts)
            known, signs = [low, known[0], high], [Sign.LESS if one in "()" else Sign.AT_MOST for one in bracket.text]
        if not all(sign.is_order for sign in signs):
            return [Finding(Ruling.SKIPPED, "It is notation, or a relation that is not checked.")]
        return [self.inequalities.judge(line, known, signs)]

    def _bare(self, line: Line, formula: Formula) -> list[Finding]:
        """A formula with no left side is checked if it is one of the model's, or nearly so."""
        versions = read_versions(self.names, [formula.tree])
        meaning = versions[0].first[0]
        if Use.WORK in meaning.use or not (meaning.value.is_Matrix or leaves(formula.tree) > 2):
            return []
        if (
            meaning.value.is_Matrix
            and all(entry.is_Symbol for entry in meaning.value)
            and meaning.typed - self.subject.parameters
        ):
            return []
        name = Name(
            "A"
            if is_square(meaning.value)
            else "E"
            if meaning.value.is_Matrix and Hint.EQUILIBRIUM in line.hints
            else ""
        )
        if finding := self.recogniser.recognise(name, versions, line):
            return [finding]
        if (
            line.piece.is_display
            or (meaning.value.is_Matrix and meaning.typed)
            or line.hints & (Hint.EQUILIBRIUM | Hint.EIGEN)
            and leaves(formula.tree) > 3
        ):
            found = self.recogniser.slip(name, formula, lambda one: read_versions(self.names, [one.tree]), line)
            if found:
                self.memory.errors.append(Error(line, found[1].first[0].value, meaning.value))
                return [found[0]]
        return []

    def _equalities(self, line: Line, sides: list[Formula | None], signs: list[Sign]) -> list[Finding]:
        entries = [(side, sign) for side, sign in zip(sides, (Sign.EQUAL, *signs), strict=True) if side]
        if (
            len(entries) == 2
            and self._is_fresh(entries[1][0])
            and not self._is_fresh(entries[0][0])
            and leaves(entries[0][0].tree) > 2
        ):
            entries = [(entries[1][0], Sign.EQUAL), (entries[0][0], entries[1][1])]  # As in a + b =: c.
        findings: list[Finding] = []
        anchors: list[Formula] = []
        waiting: list[Formula] = []  # Names that have no value yet.
        for place, (side, sign) in enumerate(entries):
            if (
                self._head(side) and not self._recurs(side, entries[1:2])
                if place == 0
                else self._is_fresh(side) and len(entries) > 2
            ):
                waiting.append(side)
                continue
            try:
                read_versions(self.names, [side.tree], self._arguments(waiting))
            except (InputError, Undefined) as error:
                findings.append(unread(error))
                continue
            for anchor in anchors[::-1]:
                finding = self._linked(line, anchor, side, sign, is_in_chain=len(entries) > 2)
                if finding.verdict is not Ruling.SKIPPED or anchor is anchors[0] or leaves(side.tree) == 1:
                    findings.append(finding)
                    break
            if waiting:
                finding, is_settled = self._named(line, waiting[0], side, sign, is_last=place == len(entries) - 1)
                findings += [finding] if is_settled or place == len(entries) - 1 else []
                waiting = [] if is_settled else waiting
            anchors.append(side)
        if anchors and not findings:
            for side in waiting[:1]:
                findings.append(self._named(line, side, anchors[0], Sign.EQUAL, is_last=True)[0])
        if waiting and anchors and waiting[-1] is entries[-1][0] and all(one.verdict.holds for one in findings):
            self._name_result(line, waiting[-1], anchors[-1])
        return findings

    def _name_result(self, line: Line, name: Formula, result: Formula) -> None:
        """A new name at the end of a chain, as in x^* = (r − 1)/a = K, stands for what comes before it."""
        head, meaning = self._head(name), self._meaning(result)
        if head and meaning and meaning.typed and self._is_fresh(name) and not (head.arguments or head.counter):
            self._define(line, head, meaning.value, result, None)

    def _recurs(self, side: Formula, following: Sequence[tuple[Formula, Sign]]) -> bool:
        """A name that stands on both sides is solved for, not defined."""
        name = side.tree.name
        return bool(name.base) and any(node.name == name for other, _ in following for node in other.tree.walk())

    def _arguments(self, waiting: Sequence[Formula]) -> dict[Name, Expression]:
        head = self._head(waiting[0]) if waiting else None
        if head is None:
            return {}
        bound = {name: sympy.Symbol(str(name)) for name in head.arguments if name in self.names.definitions}
        return bound | ({head.counter: sympy.S.One} if head.counter else {})

    def _linked(self, line: Line, left: Formula, right: Formula, sign: Sign, *, is_in_chain: bool) -> Finding:
        head, eigenvalue = head_of(left.tree), self.subject.eigenvalue
        name = head.name if head and not head.arguments else Name("")
        is_root = (
            name.base == eigenvalue.name
            and not name.primes
            and (name not in self.names.definitions or self.names.definitions[name].is_checked)
        )
        meant = Meaning(eigenvalue) if is_root else None
        custom = self.names.customary(name) if name in self.names.definitions and not is_root else None
        if custom and not custom.is_guess and leaves(right.tree) > 1:
            meant = Meaning(custom.values[0], use=Use.WORK | Use.QUANTITY)
        if name in self.names.definitions and (variable := self.names.at_rest(name)) and leaves(right.tree) > 1:
            meant = Meaning(self.subject.stars[variable], frozenset({self.subject.stars[variable]}))
        try:
            link = Link(
                self.memory,
                line,
                [left, right],
                is_in_chain=is_in_chain,
                is_approximate=sign is Sign.APPROXIMATE,
                meant=meant,
            )
        except (InputError, Undefined) as error:
            return unread(error)
        if sign is Sign.PROPORTIONAL:
            return self.recogniser.recognise(name, read_versions(self.names, [right.tree]), line) or Finding(
                Ruling.SKIPPED, "It states a proportion."
            )
        if is_root and not self.subject.is_linear and link.right.typed & {*self.subject.states} and not link.holds():
            return self._define(line, Head(name), link.right.value, right, None)
        finding = link.judge()
        if is_root and finding.verdict.holds:
            finding = self._numbered(line, name, link) or finding
        self._settle(line, name, link, finding)
        return finding

    def _numbered(self, line: Line, name: Name, link: Link) -> Finding | None:
        """An eigenvalue may still be the wrong one."""
        assert link.match
        value, subject = link.match.version.first[1].value, self.subject
        points = subject.space.points(link.match.case, 0)
        if (
            not points
            or len(link.version.branches) > 1
            or not any(link.match.case.includes(self.memory.cases.spectrum) for _ in points)
        ):
            return None
        own, roots = points[0].value(value), eigenvalues(points[0].value(subject.jacobian))
        nearest = min(roots, key=lambda root: abs(root - own))
        others = [one for one in self._roots if line.number - one[2].number <= 2 and one[0] != name and one[1] == value]
        self._roots.append((name, value, line))
        if (
            others
            and name.subscript.isdigit()
            and others[0][0].subscript.isdigit()
            and sum(is_close(root, nearest) for root in roots) == 1
        ) and (others[0][2].piece is line.piece):
            return Finding(Ruling.WRONG, f"It repeats {others[0][0]}, which is not a repeated eigenvalue.")
        if not subject.is_linear or is_close(abs(nearest), abs(roots[0])) and nearest.real > 0:
            return None
        is_alone = not any(abs(line.number - other) <= 3 for other in self.numbered)
        if name.subscript in ("max", "d", "dom") or (
            name.subscript in ("1", "")
            and Hint.DOMINANT in line.hints
            and is_alone
            and not line.chain.joint.is_arrow
            and len(line.statement.chains) == 1
        ):
            return Finding(Ruling.WRONG, "It is an eigenvalue, but not the dominant one.")
        if name.subscript == "1" and is_alone:
            return Finding(Ruling.UNDECIDED, "It is an eigenvalue, but not the dominant one, which λ₁ usually is.")
        return None

    def _settle(self, line: Line, name: Name, link: Link, finding: Finding) -> None:
        """What the rest of the document may take from a link."""
        subject, version = self.subject, link.mended or (link.match.version if link.match else link.version)
        value = version.first[1].value
        self.memory.mentioned |= version.typed
        if is_square(value) and not version.unknowns and finding.verdict is not Ruling.WRONG:
            self.memory.remember_matrix(value, line)
        if link.lone in subject.parameters and (number := subject.plain(value)).is_number and number.is_real:
            self.memory.set_value(link.lone, number, line.number)
        elif link.lone in subject.states and not value.has(link.lone) and not link.is_at_rest:
            self.names.stated[link.lone] = value
        variable = self.names.at_rest(name)
        is_labelled = (
            variable is not None
            and Name(name.base, name.subscript) != Name(name.base)
            and not self.names.own(Name(name.base, name.subscript))
        )
        is_quantity = (
            name.base
            and name.subscript
            and not self.names.own(name)
            and link.is_headed
            and name.base != "J"
            and Use.RULE not in link.left.use
            and variable is None
        )
        is_exact = (
            link.match is not None
            and link.match.fit.name == "EXACT"
            and not link.match.case.bound & subject.parameters
            or link.mended is not None
        )
        if (is_labelled or is_quantity) and is_exact and not value.is_Matrix:
            names = branches_of(name) if len(version.branches) > 1 else [name]
            for one, branch in zip(names, version.branches, strict=False):
                self.names.definitions[one] = Definition(branch[0][1].value, line.place, is_checked=True)
        elif finding.verdict is Ruling.SKIPPED and name == Name("R", "0") and leaves(link.sides[1].tree) > 1:
            self.names.definitions[name] = Definition(value, line.place)
