"""A left side that is the author's own name, and what the rest of the document may take it to mean."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import sympy

from symbolic.claims.judging.documents.equality import leaves
from symbolic.claims.judging.documents.inequalities import Inequalities
from symbolic.claims.judging.documents.links import Link
from symbolic.claims.judging.documents.memory import Error, Formula, Line, Memory
from symbolic.claims.judging.documents.naming import Recogniser
from symbolic.claims.reading.hints import Hint
from symbolic.claims.reading.lookup import INDEX, Meaning, Use, branches_of
from symbolic.claims.reading.matrices import is_square, table
from symbolic.claims.reading.names import Definition
from symbolic.claims.reading.versions import Version, read_versions
from symbolic.claims.verdicts import Finding, Ruling
from symbolic.errors import InputError, Undefined
from symbolic.notation.statements import Link as Sign
from symbolic.notation.tree import Form, Name, Node
from symbolic.notation.types import Expression


class Head(NamedTuple):
    """A left side that only names something: x, f(x, y), v_k or w^T."""

    name: Name
    arguments: tuple[Name, ...] = ()
    counter: Name | None = None


def _is_timed(tree: Node) -> bool:
    """x(t)."""
    return tree.form is Form.PRODUCT and (head := head_of(tree)) is not None and head.arguments == (Name("t"),)


def head_of(tree: Node) -> Head | None:
    if tree.form is Form.TRANSPOSED or (tree.form is Form.POWER and tree.parts[1].name == Name("T")):
        tree = tree.parts[0]
    if tree.form is Form.NAME:
        return Head(tree.name) if "(" not in tree.text else None
    if tree.form is Form.PRODUCT and len(tree.parts) == 2 and tree.parts[0].form is Form.NAME:
        first, bracket = tree.parts
        arguments = [part.parts[0] if _is_timed(part) else part for part in bracket.parts]
        is_round = bracket.form is Form.BRACKET and bracket.text == "()"
        if is_round and all(part.form is Form.NAME for part in arguments):
            return Head(first.name, tuple(part.name for part in arguments))
    return None


class Definer:
    """Gives names their values, and a verdict where one is a quantity of the model."""

    def __init__(self, memory: Memory) -> None:
        self.memory, self.names, self.subject = memory, memory.names, memory.subject
        self.recogniser, self.inequalities = Recogniser(memory), Inequalities(memory)
        self.numbered: set[int] = set()  # The lines that give a second or later eigenvalue.
        self._roots: list[tuple[Name, Expression, Line]] = []

    def _meaning(self, side: Formula) -> Meaning | None:
        """Of a side on its own, without help from later in the text."""
        elsewhere, self.names.elsewhere = self.names.elsewhere, lambda _: None
        try:
            return read_versions(self.names, [side.tree])[0].first[0]
        except (InputError, Undefined):
            return None
        finally:
            self.names.elsewhere = elsewhere

    def _is_fresh(self, side: Formula) -> bool:
        meaning = self._meaning(side) if head_of(side.tree) else None
        return bool(meaning and meaning.value.is_Symbol and self.subject.unknowns(meaning.value) - {self.subject.time})

    def _head(self, side: Formula) -> Head | None:
        """The name that a left side gives a value to, unless it is the model's own or has a fixed meaning."""
        head, names = head_of(side.tree), self.names
        if head is None:
            return None
        name = head.name
        is_bold_matrix = side.tree.is_bold and name.base.isupper() and not names.variable(name)
        if (names.own(name) and not is_bold_matrix) or (head.arguments and name.primes):
            return None
        meaning = self._meaning(side)
        if meaning and (
            Use.RULE in meaning.use
            or self.subject.plain(meaning.value) in self.subject.states
            and name not in names.definitions
        ):
            return None
        if meaning and meaning.value.is_Matrix and {*meaning.value} <= {*self.subject.states}:
            return None
        custom = names.customary(name)
        if (custom and not custom.is_guess) or (name.base == "lambda" and self.subject.eigenvalue.name == "lambda"):
            return None
        if any(
            argument.mark or argument.accent or argument in names.definitions and name in names.definitions
            for argument in head.arguments
        ):
            return None
        index = INDEX.fullmatch(name.subscript)
        if index and not head.arguments and not names.own(Name(index[0])) and len(self.subject.variables) > 1:
            return Head(name, counter=Name(index[0]))
        return head

    def _read_body(self, head: Head, side: Formula) -> list[Version]:
        """The right side of a definition, with a function's own argument as the model's, and a family as a vector."""
        subject, names = self.subject, self.names
        if head.counter:
            values = [sympy.Integer(place + 1) for place in range(len(subject.variables))]
            members = [read_versions(names, [side.tree], {head.counter: value})[0].first[0] for value in values]
            whole = Meaning(
                table([[member.value] for member in members]), frozenset().union(*(one.typed for one in members))
            )
            return [Version(subject, (((whole,),),))]
        bound: dict[Name, Expression] = {}
        own = [names.own(argument) for argument in head.arguments]
        if len(own) == 1 and own[0] is None and head.arguments[0] != Name("t"):
            bound = {
                head.arguments[0]: subject.stock
                or (
                    subject.eigenvalue
                    if len(subject.variables) > 1 or head.arguments[0].base == "lambda"
                    else subject.variables[0]
                )
            }
        elif len(own) == len(subject.variables) > 1 and not any(own):
            bound = dict(zip(head.arguments, subject.variables, strict=True))
        return read_versions(names, [side.tree], bound)

    def _named(self, line: Line, left: Formula, right: Formula, sign: Sign, *, is_last: bool) -> tuple[Finding, bool]:
        """Also whether the name now has its value, which it has not if the formula is only theory."""
        head = self._head(left)
        if head is None:
            return Finding(Ruling.SKIPPED, "It is notation."), True
        earlier, meaning = self.names.definitions.get(head.name), self._meaning(left)
        link = None
        if meaning and Use.WORK in meaning.use:
            with contextlib.suppress(InputError, Undefined):
                link = Link(self.memory, line, [left, right], is_approximate=sign is Sign.APPROXIMATE)
        is_number = (
            link is not None
            and not link.right.value.is_Matrix
            and not link.right.value.free_symbols - self.subject.decimals.keys()
        )
        is_entry = (
            link is not None
            and earlier is None
            and not head.arguments
            and bool(head.name.subscript)
            and not link.left.value.is_Matrix
        )
        if (
            link
            and (earlier or is_entry)
            and (link.is_posable or is_number)
            and (link.left.value.free_symbols - self.subject.decimals.keys())
        ):
            if not link.left.value.free_symbols & {*self.subject.scales} or link.holds() is None:
                link.is_claim = link.is_claim and earlier is not None
            return link.judge(), True
        try:
            versions = self._read_body(head, right)
        except (InputError, Undefined):
            versions = []
        value = versions[0].first[0].value if versions else None
        finding = self.recogniser.recognise(head.name, versions, line) if not is_entry else None
        if finding is None and link and (finding := link.holds()):
            if link.match and link.match.case.bound & self.subject.parameters:
                return finding, True
            if is_entry:
                self.memory.premises += link.premise(link.match.version) if link.match and link.match.case.bound else []
                return finding, True
            if earlier and not earlier.is_checked and link.left.value == link.right.value:
                return Finding(
                    Ruling.SKIPPED, f"It repeats the definition at {earlier.place}.", is_definition=True
                ), True
        finding = finding or (self.recogniser.recognise(head.name, versions, line) if is_entry else None)
        is_reproduction = head.name.base == "R" and (head.name.subscript or Hint.REPRODUCTION in line.hints)
        if (
            finding is None
            and is_reproduction
            and value is not None
            and not value.is_Matrix
            and not versions[0].inputs - self.subject.parameters
        ):
            finding = self.inequalities.is_threshold(value, line)
        if finding is None and versions and versions[0].unknowns and not is_last:
            return Finding(Ruling.SKIPPED), False
        if (
            finding is None
            and versions
            and sign is not Sign.DEFINED
            or finding is None
            and versions
            and leaves(right.tree) > 4
        ):
            finding, value = self._mistaken(line, head, link, left, right, value, is_reproduction=bool(is_reproduction))
        if versions and len(versions[0].branches) == len(branches_of(head.name)) == 2:
            for name, branch in zip(branches_of(head.name), versions[0].branches, strict=True):
                if finding and finding.verdict.holds:
                    self._define(line, Head(name), branch[0][0].value, right, finding)
        return self._define(line, head, value, right, finding), True

    def _mistaken(
        self,
        line: Line,
        head: Head,
        link: Link | None,
        left: Formula,
        right: Formula,
        value: Expression,
        *,
        is_reproduction: bool,
    ) -> tuple[Finding | None, Expression]:
        """A wrong verdict and the right value, if the formula is one slip from what the name seems to mean."""
        earlier = self.names.definitions.get(head.name)
        is_restated = link is not None and (
            earlier is not None or Use.GUESS not in link.left.use or head.name.subscript.isdigit()
        )
        finding, mended = None, value
        if (
            link
            and is_restated
            and leaves(right.tree) > 2
            and not link.version.unknowns
            and not self.memory.other_model
        ):
            finding = link.carried() or link.slip()
            mended = (
                link.mended.first[1].value
                if link.mended and not head.counter
                else link.left.value
                if finding
                else value
            )
        if finding is None and (
            found := self.recogniser.slip(
                head.name, right, lambda one: self._read_body(head, one), line, is_reproduction=is_reproduction
            )
        ):
            finding, mended = found[0]._replace(expected=f"{left.text} = {found[0].expected}"), found[1].first[0].value
        if finding:
            self.memory.errors.append(Error(line, mended, value, head.name))
        elif is_square(value) and head.name.base in ("A", "L", "M") and self.subject.is_linear:
            self.memory.other_model = line
        return finding, mended

    def _define(
        self, line: Line, head: Head, value: Expression | None, right: Formula, finding: Finding | None
    ) -> Finding:
        names, subject = self.names, self.subject
        stem, value = head.name._replace(subscript=""), None if value is None else subject.together(value)
        if value is not None and not value.is_Matrix:  # Earlier definitions may have used the name already.
            swap = {sympy.Symbol(str(head.name)): value} if subject.unknowns(sympy.Symbol(str(head.name))) else {}
            for name, earlier in names.definitions.items():
                if earlier.value is not None and earlier.value.has(*swap) and not earlier.arguments:
                    names.definitions[name] = earlier._replace(value=earlier.value.xreplace(swap))
        if head.counter:
            is_right = finding is None or finding.verdict.holds or value is None
            names.definitions.pop(stem, None)
            names.families.pop(stem, None)
            if is_right:
                names.families[stem] = Definition(None, line.place, counter=head.counter, tree=right.tree)
            else:
                names.definitions[stem] = Definition(value, line.place, is_checked=True)
        elif value is not None:
            arguments = tuple(
                self._argument(argument, value, len(head.arguments), place)
                for place, argument in enumerate(head.arguments)
            )
            arguments = () if head.arguments == (Name("t"),) and value.free_symbols & {*subject.states} else arguments
            names.definitions[head.name] = Definition(value, line.place, arguments, is_checked=finding is not None)
            if head.name.subscript in ("t", "n") and self._is_new_variable(stem, value):
                names.definitions[stem] = names.definitions[head.name]
            if value.is_Matrix and not head.name.subscript:
                names.families.pop(stem, None)
                for entry in [
                    one for one in names.definitions if one.subscript.isdigit() and one._replace(subscript="") == stem
                ]:
                    del names.definitions[entry]
            if is_square(value) and not subject.unknowns(value):
                self.memory.remember_matrix(value, line)
                self.memory.other_model = None if finding and finding.verdict.holds else self.memory.other_model
        return finding or Finding(Ruling.SKIPPED, f"It defines {head.name}.", is_definition=True)

    def _is_new_variable(self, stem: Name, value: Expression) -> bool:
        """As in u_t = 1/N_t, after which u_{t+1} is its value a step later."""
        subject, symbols = self.subject, value.free_symbols
        is_taken = self.names.own(stem) or self.names.customary(stem)
        is_of_state = bool(symbols & {*subject.variables}) and symbols.isdisjoint(subject.stars.values())
        return is_of_state and not (subject.is_flow or is_taken or subject.unknowns(value))

    def _argument(self, name: Name, value: Expression, count: int, place: int) -> sympy.Symbol:
        subject = self.subject
        if own := self.names.own(name):
            return own
        if name == Name("t"):
            return subject.time
        if count == 1:
            return subject.stock or (
                subject.eigenvalue if len(subject.variables) > 1 or name.base == "lambda" else subject.variables[0]
            )
        is_state = count == len(subject.variables) and subject.variables[place] in value.free_symbols
        return subject.variables[place] if is_state else sympy.Symbol(str(name))
