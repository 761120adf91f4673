"""Long lists of similar lines written as recurrences, and long sums of similar terms with a Σ."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator

import sympy

from symbolic.algebra.workspace import Workspace
from symbolic.notation.length import size
from symbolic.notation.printing import Notation
from symbolic.notation.types import Expression
from symbolic.prose.plain_text import plain_form, to_plain
from symbolic.prose.text import Side, math

_FEWEST_LINES = 13  # Fewer lines are easier to read as they are.
_FEWEST_TERMS = 7  # So are fewer terms.
_LONGEST_PATTERN = 24  # A longer line is not compared with the others.
_SUBSCRIPT = re.compile(r"(.*[{,])(\d+)(\}'*)")


Family = tuple[Expression, list[int], list[Expression]]


def _place(symbol: Side) -> tuple[str, list[int]]:
    """By letter, and then in the order of the stages, whose numbers the plain names hold."""
    return str(symbol)[0], [int(number) for number in re.findall(r"\d+", str(symbol))]


def _runs(numbers: Iterable[int]) -> Iterator[list[int]]:
    """Each run of consecutive numbers.

    >>> list(_runs([1, 2, 3, 7]))
    [[1, 2, 3], [7]]
    """
    for _, run in itertools.groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        yield [number for _, number in run]


class Abbreviator:
    """Finds runs of lines or terms that differ only in a stage's number, and writes each run once."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.notation: Notation = workspace.notation
        self.index = workspace.letter(*("axy" if self.notation.has_ages else "ika"))
        self._numbers: dict[sympy.Symbol, int | None] = {}

    def _number(self, symbol: Side) -> int | None:
        if not isinstance(symbol, sympy.Symbol):
            return None
        if symbol not in self._numbers:
            match = _SUBSCRIPT.fullmatch(self.notation.latex(symbol))
            self._numbers[symbol] = int(match[2]) if match and ";" not in match[1] else None
        return self._numbers[symbol]

    def _pattern(self, expression: Expression, number: int, every: bool) -> Expression:
        """The expression with its subscripts counted from i = number: those of intermediates, or `every` one."""
        swaps = {}
        for symbol in expression.free_symbols:
            own = self._number(symbol)
            if own is not None and (every or symbol in self.workspace.definitions):
                index = self.index + (f"{own - number:+d}" if own != number else "")
                latex = _SUBSCRIPT.sub(rf"\g<1>{index}\g<3>", self.notation.latex(symbol))
                swaps[symbol] = self.notation.stand_in(plain_form(latex), latex, like=symbol)
        return expression.xreplace(swaps)

    def _families(self, items: dict[Expression, int], fewest: int) -> Iterator[Family]:
        """Runs of expressions that differ only by a shift of subscripts: the pattern, its numbers and the members."""
        left = dict(items)
        for every in (False, True):
            groups: dict[Expression, dict[int, Expression]] = {}
            for item, number in left.items():
                groups.setdefault(self._pattern(item, number, every), {})[number] = item
            for pattern, members in groups.items():
                for run in _runs(members):
                    if len(run) >= fewest:
                        yield pattern, run, [members[number] for number in run]
                        left = {
                            item: number
                            for item, number in left.items()
                            if members.get(number) != item or number not in run
                        }

    def _first_stage(self, family: Family) -> list[int]:
        return min(_place(symbol)[1] for symbol in family[2][0].free_symbols & self.workspace.definitions.keys())

    def sums(self, expression: Expression) -> Expression:
        """An expression with each long run of similar terms written with a Σ."""
        if not isinstance(expression, sympy.Basic) or expression.is_Atom or expression.is_Matrix:
            return expression
        parts = [self.sums(part) for part in expression.args]
        if expression.is_Add and len(parts) >= _FEWEST_TERMS:
            numbered = {}
            for term in parts:
                numbers = [self._number(symbol) for symbol in term.free_symbols & self.workspace.definitions.keys()]
                if known := [number for number in numbers if number is not None]:
                    numbered[term] = min(known)
            for pattern, run, members in sorted(self._families(numbered, 4), key=self._first_stage):
                limits = f"{self.index}={run[0]}..{run[-1]}"
                latex = rf"\sum_{{{self.index}={run[0]}}}^{{{run[-1]}}} {self.notation.latex(pattern)}"
                total = self.notation.stand_in(f"Σ[{limits}]({to_plain(pattern, self.notation)})", latex, like=None)
                parts = [part for part in parts if part not in members] + [total]
        if parts == list(expression.args):
            return expression
        return expression.func(*parts, evaluate=False) if expression.is_Relational else expression.func(*parts)

    def lines(self, lines: tuple[tuple[Side, ...], ...]) -> list[tuple[Side, ...]]:
        """Some lines, with each run of similar ones written as one recurrence."""
        simple = {
            sympy.Tuple(*line): number
            for line in (lines if len(lines) >= _FEWEST_LINES else ())
            if len(line) == 2 and isinstance(line[1], sympy.Expr) and size(line[1]) <= _LONGEST_PATTERN
            if (number := self._number(line[0])) is not None
        }
        replaced: dict[Side, tuple[Side, ...] | None] = {}
        for (left, right), run, members in self._families(simple, 3):
            replaced.update(dict.fromkeys(member[0] for member in members))
            replaced[members[0][0]] = (left, math(rf"#, \quad {self.index} = #, \dots, #", right, run[0], run[-1]))
        if replaced and len(simple) == len(lines):
            lines = tuple(sorted(lines, key=lambda line: _place(line[0])))
        kept = (replaced.get(line[0], line) if isinstance(line[0], sympy.Symbol) else line for line in lines)
        return [line for line in kept if line]
