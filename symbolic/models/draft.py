"""The names of a model under construction, and the reading of its formulas against them."""

from __future__ import annotations

import graphlib
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

import sympy

from symbolic import limits
from symbolic.errors import InputError, located, quoted, suggestion, warn
from symbolic.models.parameters import Parameter, check_text, clean_name, exact_number, make_parameter
from symbolic.notation.evaluation import can_evaluate
from symbolic.notation.interning import symbol_named
from symbolic.notation.names import IDENTIFIER
from symbolic.notation.reading import read_expression, read_formula, read_integer
from symbolic.notation.run_together import missing_brackets
from symbolic.notation.types import Condition, Expression
from symbolic.notation.vocabulary import Vocabulary

Table: TypeAlias = Mapping[str, Any]  # A table of a model file, whose entries are still to be checked.
_FAMILY = re.compile(r"\s+for\s+([A-Za-z]\w*)\s+in\s+([\w+\-* ]+?)\s*\.\.\s*([\w+\-* ]+?)\s*(?=\sfor\s|$)")
_ENTRY = re.compile(r"[A-Za-z]_[0-9]+_[0-9]+")  # The name of a matrix entry, of which there may be very many.


def members(key: str) -> Iterator[tuple[str, dict[str, int]]]:
    """The members of a family, each with its indices. A plain key is its own only member.

    >>> [name for name, _ in members("I[a+1] for a in 7..8")]
    ['I[8]', 'I[9]']
    """
    key = " ".join(key.split())
    clauses = list(_FAMILY.finditer(key))
    if not clauses:
        if re.search(r"\] for \w+ in\b", key):
            raise InputError('a family ends like "for a in 7..17", with both ends included.')
        yield key, {}
        return
    choices: list[dict[str, int]] = [{}]
    for clause in clauses:
        longer: list[dict[str, int]] = []
        for choice in choices:
            first, last = read_integer(clause[2], choice), read_integer(clause[3], choice)
            if len(longer) + last - first >= limits.FAMILY_MEMBERS:
                raise InputError(f"a family may have up to {limits.FAMILY_MEMBERS:,} members.")
            longer += [{**choice, clause[1]: value} for value in range(first, last + 1)]
        choices = longer
    if not choices:
        raise InputError("the family is empty: its range must run upward.")
    for choice in choices:
        pieces = re.split(r"\[([^\[\]]*)\]", key[: clauses[0].start()])
        pieces[1::2] = [
            f"[{','.join(str(read_integer(part, choice)) for part in index.split(','))}]" for index in pieces[1::2]
        ]
        yield "".join(pieces), choice


def table(given: object, place: str) -> Table:
    """A table of a model file, which is empty if it was left out. Anything else is refused."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{place} must be a table of keys and values.")
    return {} if given is None else given


class Draft:
    """Collects parameters and definitions while a model's formulas are read."""

    def __init__(
        self,
        parameters: object,
        definitions: object,
        variables: Iterable[str],
        kind: str,
        *,
        takes_delays: bool = False,
    ) -> None:
        self.declared: dict[str, Parameter] = {}
        self.variables = [name for name in variables if IDENTIFIER.fullmatch(name)]
        self.vocabulary = Vocabulary(is_open=True, variables=self.variables, takes_delays=takes_delays)
        self.kind = kind
        self.meant: set[str] = set()  # Names that a warning has proposed, and that need no other.
        for key, given in table(parameters, "[parameters]").items():
            if type(given) is Fraction and _ENTRY.fullmatch(str(key)) and self._is_new(key):
                self.declared[key] = Parameter(key, given)
                self.vocabulary.add(key, symbol_named(key))
                continue
            with located(f"[parameters] {quoted(key)}"):
                self._declare(str(key), given)
        for name in self.variables:
            if name not in self.vocabulary.meanings:
                self.vocabulary.mention(name)
        self.definitions = self._define(table(definitions, "[definitions]"))

    def _is_new(self, name: str) -> bool:
        return name not in self.vocabulary.declared and name not in self.vocabulary.variables

    def _declare(self, key: str, given: object) -> None:
        family = list(members(key))
        shared: Table = given if isinstance(given, Mapping) else {"value": given}
        lists = {part: shared[part] for part in ("value", "se") if isinstance(shared.get(part), list | tuple)}
        for entries in lists.values():
            if len(entries) != len(family):
                raise InputError(f'{len(entries)} values for {len(family)} name(s). A list needs "s[a] for a in 1..5".')
        for position, (text, _) in enumerate(family):
            name = self._claim(text)
            own = {**shared, **{part: entries[position] for part, entries in lists.items()}}
            self.declared[name] = parameter = make_parameter(name, own)
            self.vocabulary.add(name, latex=parameter.latex)

    def _claim(self, text: str) -> str:
        name = clean_name(text)
        if name in self.variables:
            raise InputError(f"{quoted(name)} is already the name of a {self.kind}.")
        if name in self.vocabulary.declared:
            raise InputError(f"{quoted(name)} is declared twice.")
        return name

    def _define(self, definitions: Table) -> dict[sympy.Symbol, sympy.Expr]:
        written = []
        for key, formula in definitions.items():
            with located(f"[definitions] {quoted(key)}"):
                for text, indices in members(str(key)):
                    name = self._claim(text)
                    self.vocabulary.add(name)
                    written.append((key, name, formula, indices))
        found = {}
        for key, name, formula, indices in written:
            with located(f"[definitions] {quoted(key)}"):
                found[sympy.Symbol(name)] = self.formula(formula, indices)
        needs = {symbol: sorted(body.free_symbols & found.keys(), key=str) for symbol, body in found.items()}
        try:
            return {symbol: found[symbol] for symbol in graphlib.TopologicalSorter(needs).static_order()}
        except graphlib.CycleError as error:
            circle = " -> ".join(map(str, error.args[1]))
            raise InputError(f"[definitions] refer to each other in a circle: {circle}.") from None

    def formula(self, given: object, indices: Mapping[str, int] | None = None) -> sympy.Expr:
        """Text, a number or a sympy expression, with exact numbers and symbols that carry no assumptions."""
        if isinstance(given, str):
            if given in self.declared and _ENTRY.fullmatch(given):
                return self.vocabulary.meanings[given]
            expression = read_expression(given, self.vocabulary, indices)
            if doubt := missing_brackets(given):
                warn(f"in {quoted(given)}, {doubt}")
        elif isinstance(given, sympy.Expr) and not given.is_Matrix:
            swaps = {number: sympy.Rational(exact_number(number)) for number in given.atoms(sympy.Float)}
            for symbol in sorted(given.free_symbols, key=str):
                name = clean_name(symbol)
                if name not in self.vocabulary.meanings:
                    self.vocabulary.mention(name)
                swaps[symbol] = sympy.Symbol(name)
            expression = given.xreplace(swaps)
        else:
            expression = sympy.Rational(exact_number(given))
        if not can_evaluate(expression) or expression.has(sympy.I):
            raise InputError(f"{quoted(given)} is not a real formula in the functions the toolkit knows.")
        return expression

    def symbols_in(self, formula: Expression) -> set[sympy.Symbol]:
        """The symbols of a formula, and of the definitions that it rests on."""
        found, pending = set(), list(formula.free_symbols)
        while pending:
            if (symbol := pending.pop()) not in found:
                found.add(symbol)
                pending += self.definitions[symbol].free_symbols if symbol in self.definitions else []
        return found

    def assumptions(self, given: object) -> tuple[Condition, ...]:
        """The inequalities that `assume` lists, in a fixed order."""
        if not isinstance(given, list | tuple):
            raise InputError('assume is a list of inequalities, such as ["t_e > t_0"].')
        found = []
        for text in given:
            with located(f"assume {quoted(text)}"):
                for part in sympy.And.make_args(read_formula(check_text(text), self.vocabulary)):
                    if not hasattr(part, "gts"):
                        raise InputError('expected an inequality, such as "t_e > t_0".')
                    found.append(part)
        return tuple(sorted(found, key=str))

    def _used(self, formulas: Iterable[Expression]) -> list[str]:
        """The names in the formulas and in the definitions, in the order of their first use."""
        mentioned = {name: position for position, name in enumerate(self.vocabulary.meanings)}
        used: dict[str, None] = {}
        pending = list(formulas)[::-1]
        while pending:
            for symbol in sorted(pending.pop().free_symbols, key=lambda symbol: mentioned[symbol.name]):
                if symbol.name not in used and symbol in self.definitions:
                    pending.append(self.definitions[symbol])
                used[symbol.name] = None
        for body in self.definitions.values():
            used.update(dict.fromkeys(sorted(symbol.name for symbol in body.free_symbols)))
        return list(used)

    def _unused(self, used: Collection[str], names: Sequence[str]) -> list[str]:
        """The declared parameters that no formula uses, with a warning for each. `names` are those that are used."""
        undeclared = [name for name in names if name not in self.declared]
        shared = {name.partition("[")[0] for name in undeclared if "[" in name}
        unused = [name for name in self.declared if name not in used and name not in shared]
        for name in unused:
            if name not in self.meant:
                hint = suggestion(name, undeclared).replace("Known", "Used but not declared")
                warn(f"[parameters] {quoted(name)} is not used by any formula.{hint}")
        return unused

    def parameters(self, formulas: Iterable[Expression], others: Iterable[Condition] = ()) -> tuple[Parameter, ...]:
        """Every parameter, in the order in which `formulas` first use it. `others` may only use those."""
        used = dict.fromkeys(self._used(formulas))
        names = [name for name in used if name not in self.variables and symbol_named(name) not in self.definitions]
        for condition in others:
            for name in sorted(symbol.name for symbol in condition.free_symbols):
                if name not in used and name not in self.declared:
                    raise InputError(f"assume: no parameter is called {quoted(name)}.{suggestion(name, names)}")
        if "e" in names and self.vocabulary.used_euler_number:
            raise InputError("e is used as a parameter and as e^x. Declare e in [parameters], and write exp(x).")
        return tuple(self._parameter(name) for name in (*names, *self._unused(used, names)))

    def _parameter(self, name: str) -> Parameter:
        """A member such as s[7] that is not declared itself takes the value and range declared for s."""
        if name in self.declared:
            return self.declared[name]
        family = self.declared.get(name.partition("[")[0]) if "[" in name else None
        return replace(family, name=name, latex=None) if family else Parameter(name)
