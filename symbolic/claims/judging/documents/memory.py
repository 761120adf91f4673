"""What a document has said so far: its equations, the values that it has set, and its errors."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy

from symbolic.claims.judging.documents.cases import Cases, as_far_as_possible, named
from symbolic.claims.judging.documents.comparing import Comparer
from symbolic.claims.judging.solving import solutions
from symbolic.claims.points import Case
from symbolic.claims.reading.document import Piece
from symbolic.claims.reading.hints import Hint
from symbolic.claims.reading.names import Names
from symbolic.claims.reading.versions import Version
from symbolic.claims.subject import Subject
from symbolic.errors import InputError, Undefined
from symbolic.notation.parser import formula_tree
from symbolic.notation.printing import number_text
from symbolic.notation.statements import Chain, Joint, Side, Statement
from symbolic.notation.tree import Form, Name, Node
from symbolic.notation.types import Expression, Matrix


class Line(NamedTuple):
    """One chain of a document. `number` counts those that say something."""

    piece: Piece
    statement: Statement
    chain: Chain
    hints: Hint
    number: int

    def place_of(self, side: Side) -> str:
        return self.piece.place(self.statement.line_of(side))

    @property
    def place(self) -> str:
        return self.place_of(self.chain.sides[0])

    @property
    def where(self) -> str:
        return "line " + self.place.rpartition(":")[2]

    @property
    def is_step(self) -> bool:
        """Whether it is laid out as following from the chain before it."""
        if self.chain.joint is Joint.START:
            return Hint.FOLLOWS in self.hints
        return self.chain.joint.is_arrow or self.chain.joint is Joint.ROW

    @property
    def is_supposed(self) -> bool:
        is_clause = self.chain.joint in (Joint.IF, Joint.WITH)
        return is_clause or (
            Hint.SUPPOSED in self.hints and not self.piece.is_display and not self.chain.joint.is_arrow
        )


class Formula(NamedTuple):
    text: str
    tree: Node


@dataclass(frozen=True, eq=False)
class Premise:
    """An equation that later ones may follow from. `lone` is the symbol that it gives a value to."""

    gap: Expression
    line: Line
    lone: sympy.Symbol | None = None
    is_posed: bool = False
    solved: dict[object, list[Case]] = field(default_factory=dict)


class Error(NamedTuple):
    """A wrong statement: `value` is what it gave for `meant`."""

    line: Line
    meant: Expression
    value: Expression
    name: Name | None = None
    premise: Premise | None = None


class Memory:
    """`other_model` is the line at which the document last stated a model that is not ours."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.names, self.cases, self.comparer = Names(subject), Cases(subject), Comparer(subject)
        self.premises: list[Premise] = []
        self.errors: list[Error] = []
        self.settings: list[tuple[sympy.Symbol, Expression, int]] = []
        self.matrices: list[Case] = []
        self.mentioned: set[sympy.Symbol] = set()
        self.spellings: list[str] = []
        self.focus: Case | None = None
        self._visits: list[tuple[int, Case]] = []
        self.other_model: Line | None = None
        self._pins: dict[frozenset[tuple[sympy.Symbol, Expression]], Case] = {}

    def formula(self, text: str) -> Formula:
        return Formula(text, formula_tree(text, self.names.words))

    def note_spellings(self, formula: Formula) -> None:
        typed = (formula.text[node.start : node.end] for node in formula.tree.walk() if node.form is Form.NAME)
        self.spellings = list(dict.fromkeys((*typed, *self.spellings)))[:30]

    def likely_names(self, formulas: Sequence[Formula]) -> list[str]:
        """What a slip may have put something else for, as the author types it."""
        own = [
            one.text[node.start : node.end] for one in formulas for node in one.tree.walk() if node.form is Form.NAME
        ]
        of_model = [
            latex
            for symbol, latex in self.names.forms.items()
            if not self.subject.is_linear or symbol in self.subject.parameters
        ]
        found: dict[Name, str] = {}
        for text in (*own, *self.spellings[:8], *of_model[:14], *self.spellings[8:]):
            with contextlib.suppress(InputError):
                name = self.formula(text).tree.name
                is_plain = (
                    name.base not in ("", "partial", "infty", "J") and not name.primes and "+" not in name.subscript
                )
                is_operator = name in (Name("d"), Name("t"), Name("f")) and not self.names.own(name) and text not in own
                if is_plain and not is_operator:
                    found.setdefault(name, text)
        return list(found.values())[:12]

    def remember_matrix(self, matrix: Matrix, line: Line) -> None:
        case = Case(f"for an eigenvalue of the matrix on {line.where}", choices=(self.subject.spectrum(matrix),))
        self.matrices = [case, *self.matrices[:3]]

    def set_value(self, symbol: sympy.Symbol, value: Expression, number: int) -> None:
        self.settings.append((symbol, value, number))
        self.comparer.given.add(abs(value))

    def pins(self, free: Iterable[sympy.Symbol], number: int, *, is_numeric: bool) -> list[Case]:
        """Values for the parameters, other than those that must stay `free`.

        A formula in numbers may be about any values that were set. One in parameters may only leave out those that
        were set close by, or that the document never names.
        """
        of_model = {symbol: sympy.Rational(value) for symbol, value in self.subject.model.values.items()}
        settings = [one[:2] for one in self.settings if is_numeric or number - one[2] <= 12]
        unnamed = {symbol: value for symbol, value in of_model.items() if is_numeric or symbol not in self.mentioned}
        latest = dict(settings)
        groups = [latest, unnamed | latest, unnamed, *({symbol: value} for symbol, value in settings[:-4:-1])]
        groups += [unnamed | dict(settings[:end]) for end in range(len(settings) - 1, 0, -1)[:6] if is_numeric]
        keys = dict.fromkeys(frozenset(one for one in group.items() if one[0] not in free) for group in groups)
        for key in keys.keys() - self._pins.keys():
            shown = ", ".join(f"{symbol} = {self._number(value)}" for symbol, value in sorted(key, key=str))
            is_own = len(key) == len(of_model) and key <= of_model.items()
            self._pins[key] = Case("at the model's values" if is_own else f"with {shown}", dict(key))
        return [self._pins[key] for key in keys if key]

    def _number(self, value: Expression) -> str:
        return number_text(value) if value.is_Rational and 10**12 % value.q == 0 else self.cases.text(value)

    def turn_to(self, rests: Sequence[Case], line: Line) -> None:
        """Note which equilibrium a statement was about, if any."""
        if rests:
            self.focus = rests[0]
            self._visits.append((line.number, rests[0]))

    def is_under_discussion(self, line: Line) -> bool:
        """Whether the last few statements were about one equilibrium alone, or the last one gave its place."""
        last = self.premises[-1] if self.premises else None
        is_placed = last and last.lone in self.subject.states and last.line.number == line.number - 1
        if is_placed and self._visits[-1][0] == line.number - 1:
            return True
        recent = [rest for number, rest in self._visits if line.number - number <= 4]
        return set(recent) == {self.focus} and line.number - self._visits[-1][0] <= 2

    def equilibria(self) -> list[Case]:
        return sorted(self.cases.equilibria, key=lambda case: case is not self.focus)

    def of_model(self, version: Version, wanted: sympy.Symbol | None = None, *, is_equation: bool) -> list[Case]:
        """The model's own cases that bear on a statement."""
        subject, cases = self.subject, self.cases
        is_spectral = subject.eigenvalue in version.inputs
        has_state = not version.inputs.isdisjoint(subject.states)
        found = [cases.anywhere]
        if has_state or (is_spectral and not subject.is_linear):
            found += [*cases.stocked, *self.equilibria()]
        if has_state:
            is_at_rest = not version.inputs.isdisjoint(subject.stars.values())
            found += [
                *(() if is_at_rest or not is_equation else cases.nullclines),
                *cases.peaks,
                *cases.optima,
                *cases.cycles,
            ]
        elif (
            is_equation
            and not is_spectral
            and not version.unknowns
            and not version.inputs.isdisjoint(subject.parameters)
        ):
            found += [*cases.thresholds(wanted), *cases.optima]
        with contextlib.suppress(Undefined):
            if is_spectral:
                found += [case.joined(cases.spectrum) for case in found] + self.matrices
                found += [rest.joined(other) for other in self.matrices for rest in self.equilibria()[:4]]
            found += cases.modes if has_state else []
        return found

    def steps(self, line: Line, wanted: sympy.Symbol | None = None, depth: int = 6) -> list[Case]:
        """The solutions of the recent equations: each alone, and then the last ones together."""
        recent = [one for one in self.premises[-depth:] if line.number - one.line.number <= 30][::-1]
        anywhere = self.cases.anywhere
        found = [case for premise in recent for case in self.solved(premise, anywhere, wanted)]
        for start in range(min(len(recent), 2)):
            together = alone = self.solved(recent[start], anywhere, wanted)
            for premise in recent[start + 1 :]:
                found += (one for case in alone[:3] if not case.choices for one in self.solved(premise, case))
                together = [one for case in together if not case.choices for one in self.solved(premise, case)][
                    :6
                ] or together
                found += together
        for premise, mode in itertools.product(recent[:2], self.modes()):
            found += self.solved(premise, mode)
        return list(dict.fromkeys(found))

    def steps_in(self, symbol: sympy.Symbol) -> list[Case]:
        """The last equations in a symbol, solved for it."""
        recent = [one for one in self.premises[-4:] if symbol in one.gap.free_symbols and one.lone != symbol]
        return [case for premise in recent for case in self.solved(premise, self.cases.anywhere, symbol)]

    def modes(self) -> list[Case]:
        try:
            return self.cases.modes
        except Undefined:
            return []

    def solved(self, premise: Premise, case: Case, wanted: sympy.Symbol | None = None) -> list[Case]:
        wanted = wanted if wanted in premise.gap.free_symbols else None
        if (case, wanted) not in premise.solved:
            premise.solved[case, wanted] = self._solved(premise, case, wanted)
        return premise.solved[case, wanted]

    @as_far_as_possible
    def _solved(self, premise: Premise, case: Case, wanted: sympy.Symbol | None) -> Iterator[Case]:
        subject, symbols = self.subject, premise.gap.free_symbols
        moving = [*subject.scales, subject.eigenvalue, *subject.states]
        ranks = [[one for one in (wanted, premise.lone) if one], sorted(subject.unknowns(premise.gap), key=str), moving]
        if symbols.isdisjoint(moving) or not case.bound:
            ranks.append(self.cases.parameters)
        if subject.eigenvalue in symbols and not case.bound and not wanted:  # Better a parameter than a cubic's roots.
            ranks[-2:] = [[*moving, *self.cases.parameters]]
        hidden = subject.space.inputs(*(symbols & subject.space.rules.keys()))
        ranks = [[one for one in rank if one not in hidden] for rank in ranks]
        for found in solutions([premise.gap], ranks, case):
            is_costly = bool(case.bound) and found.choices != case.choices
            if (
                found is not case
                and not is_costly
                and all(found.bindings.get(one) != 0 for one in subject.parameters - {premise.lone, wanted})
            ):
                words = f"{case.words} and {premise.line.where}" if case.words.startswith("given") else case.words
                yield named(found, words if "given" in words else f"{words}, given {premise.line.where}".lstrip(", "))
