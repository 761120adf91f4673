"""Named intermediates: the definitions that keep a large model's formulas short."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

import sympy

from symbolic import limits
from symbolic.algebra.products import divisors_in
from symbolic.algebra.tidy import Sign, gathered, tidy
from symbolic.errors import TooLarge
from symbolic.notation.length import length, size
from symbolic.notation.names import name_key
from symbolic.notation.printing import Notation
from symbolic.notation.types import Expression, Value

SHORT = 48  # Names and numbers in a formula that is still better written out than named.


@dataclass(frozen=True, eq=False)
class Implicit:
    """Unknowns with no closed form. `start` gives rough values that pick the root meant.

    For a dominant eigenvalue, `matrix` holds the entries and `slope` may give its derivative by a parameter.
    `positive` lists expressions that are known to be positive at the root. `product` equals 1 there, and has fewer
    sums to multiply out than the equation.
    """

    symbols: tuple[sympy.Symbol, ...]
    equations: tuple[Expression, ...]
    start: Callable[..., list[Value]]
    slope: Callable[[sympy.Symbol], Expression] | None = None
    matrix: Mapping[tuple[int, int], Expression] | None = None
    positive: tuple[Expression, ...] = ()
    product: Expression | None = None


class Workspace:
    """One model's definitions, in an order in which each uses only earlier ones.

    One that `is_thrifty` leaves out formulas that take thousands of definitions, as a general derivation should.
    """

    is_thrifty = False

    def __init__(
        self,
        notation: Notation,
        definitions: Mapping[sympy.Symbol, Expression],
        typical_sign: Sign,
        assumptions: Iterable[Expression] = (),
    ) -> None:
        self.notation = notation
        margins = (rule.gts - rule.lts for rule in assumptions if rule.gts.is_Symbol and rule.lts.is_Symbol)
        self.differences = [margin for margin in margins if margin != 0]
        self.typical_sign = typical_sign
        self.definitions: dict[sympy.Symbol, Expression] = {}
        self.own = frozenset(definitions)
        self.intermediates: dict[sympy.Symbol, Expression] = {}
        self.unknowns: dict[sympy.Symbol, Implicit] = {}
        self._positions: dict[sympy.Symbol, int] = {}
        self._uses: dict[sympy.Symbol, set[sympy.Symbol]] = {}
        self._bits: dict[sympy.Symbol, int] = {}
        self._masks: dict[sympy.Symbol, int] = {}
        for symbol, body in definitions.items():
            self.assign(symbol, body)
        self._bases = {name_key(head).base for head in {symbol.name.partition("_")[0] for symbol in notation.forms}}
        self._closed: dict[sympy.Symbol, Expression] = {}
        self._slopes: dict[tuple[sympy.Symbol, ...], dict[sympy.Symbol, Expression]] = {}

    def letter(self, *choices: str) -> str:
        """The first of these letters that none of the model's names uses."""
        longer = (choices[0] + "x" * count for count in itertools.count(1))
        return next(letter for letter in itertools.chain(choices, longer) if letter not in self._bases)

    def symbol(self, name: str, latex: str | None = None) -> sympy.Symbol:
        """A new symbol, primed if the name is taken."""
        while not self.notation.is_free(name):
            name, latex = name + "'", None
        return self.notation.declare(name, latex, ranked=False)

    def define(self, name: str, body: Expression, latex: str | None = None, *, above: int = 1) -> Expression:
        """A new name for `body`. A body whose size is at most `above` is returned as it is."""
        if body.is_Atom or (above > 1 and size(body) <= above):
            return body
        if self.definitions.get(sympy.Symbol(name)) == body:
            return sympy.Symbol(name)
        if len(self.definitions) > limits.DEFINITIONS:
            raise TooLarge(f"it needs more than {limits.DEFINITIONS:,} named intermediates")
        return self.assign(self.symbol(name, latex), body)

    def assign(self, symbol: sympy.Symbol, body: Expression) -> sympy.Symbol:
        """Define a symbol that already exists, and return it."""
        self._positions.setdefault(symbol, len(self._positions))
        self.definitions[symbol], self._uses[symbol] = body, body.free_symbols
        self._masks[symbol] = self._mask(self._uses[symbol])
        if symbol not in self.own:
            self.intermediates[symbol] = body
        return symbol

    def add_unknowns(self, implicit: Implicit) -> None:
        """Note the equations that define some unknowns."""
        self.unknowns.update(dict.fromkeys(implicit.symbols, implicit))

    def needed(self, expression: Expression) -> list[sympy.Symbol]:
        """The defined names that an expression rests on, in order."""
        pending = list(expression.free_symbols & self.definitions.keys())
        found = set(pending)
        while pending:
            for symbol in self._uses[pending.pop()]:
                if symbol in self.definitions and symbol not in found:
                    found.add(symbol)
                    pending.append(symbol)
        return sorted(found, key=self._positions.__getitem__)

    def length(self, expression: Expression) -> float:
        """How much there is to read, with the definitions that it needs.

        The model's own are familiar, so they count for little; for nothing, if an unknown's equation shows them anyway.
        """
        names = self.needed(expression)
        own = 0 if self.own.isdisjoint(names) or self.implicits(expression) else 4
        return length(expression) + sum(own if one in self.own else 1 + length(self.definitions[one]) for one in names)

    def divisors(self, expression: Expression) -> list[Expression]:
        """Whatever it divides by, in its definitions too."""
        bodies = [self.definitions[name] for name in self.needed(expression)]
        return list(dict.fromkeys(divisor for body in (expression, *bodies) for divisor in divisors_in(body)))

    def _mask(self, symbols: Iterable[sympy.Symbol]) -> int:
        """The parameters and unknowns that some symbols rest on, as a bit for each."""
        mask = 0
        for symbol in symbols:
            mask |= (
                self._masks[symbol] if symbol in self._masks else self._bits.setdefault(symbol, 1 << len(self._bits))
            )
        return mask

    def inputs(self, expression: Expression) -> set[sympy.Symbol]:
        """The parameters and unknowns that an expression rests on."""
        symbols = expression.free_symbols
        if self._masks.keys().isdisjoint(symbols):
            return symbols
        mask = self._mask(symbols)
        return {symbol for symbol, bit in self._bits.items() if mask & bit}

    def implicits(self, expression: Expression) -> list[Implicit]:
        """The equations of the unknowns that an expression rests on."""
        mask = self._mask(expression.free_symbols)
        symbols = sorted((symbol for symbol in self.unknowns if mask & self._bits.get(symbol, 0)), key=str)
        return list(dict.fromkeys(self.unknowns[symbol] for symbol in symbols))

    def has_intermediates(self, expression: Expression) -> bool:
        """Whether it uses a name that is neither a parameter nor one of the model's own definitions."""
        return any(symbol in self.definitions and symbol not in self.own for symbol in expression.free_symbols)

    def closed(self, expression: Expression, longest: int = SHORT) -> Expression:
        """The expression with its intermediates written out, or None if that is long."""
        for symbol in self.needed(expression):
            if symbol not in self._closed:
                self._closed[symbol] = (
                    symbol if symbol in self.own else self._written(self.definitions[symbol], 2 * SHORT)
                )
        return self._written(expression, longest)

    def _written(self, expression: Expression, longest: int) -> Expression:
        swaps = {symbol: self._closed[symbol] for symbol in expression.free_symbols & self.definitions.keys()}
        if any(body is None for body in swaps.values()) or sum(map(size, swaps.values())) > 4 * longest:
            return None
        written = gathered(expression.xreplace(swaps))
        return written if size(written) <= longest else None

    def shortened(self, expression: Expression, longest: int = SHORT) -> Expression:
        """Written out if that is short, and otherwise as it is."""
        closed = self.closed(expression, longest)
        return gathered(expression) if closed is None else closed

    def tidy(self, expression: Expression) -> Expression:
        """The shortest plain form. An assumed difference such as t_e − t_0 stays whole where it can."""
        for difference in (one for one in self.differences if one.free_symbols <= expression.free_symbols):
            whole, (first, second) = sympy.Dummy(), sorted(difference.args, key=lambda term: not term.is_Symbol)
            inner = tidy(
                expression.xreplace({first: whole - second}),
                lambda part: self.typical_sign(part.xreplace({whole: difference})),
            )
            if not inner.has(-second):
                return inner.xreplace({whole: difference})
        return tidy(expression, self.typical_sign)

    def derivative(
        self, expression: Expression, variable: sympy.Symbol, held: Collection[sympy.Symbol] = ()
    ) -> Expression:
        """The total derivative by the chain rule. That of an intermediate w_3 is named w_3_p and printed w_{3;p}.

        Unknowns move with the variable, except those that are `held`.
        """
        slopes = self._slopes.setdefault(
            (variable, *held), {variable: sympy.S.One, **dict.fromkeys(held, sympy.S.Zero)}
        )
        slopes[variable] = sympy.S.One
        for implicit in self.implicits(expression):
            if implicit.symbols[0] not in slopes:
                for symbol, slope in zip(implicit.symbols, self.implicit_slopes(implicit, variable), strict=True):
                    slopes[symbol] = self._name_slope(symbol, variable, slope, held)
        for symbol in self.needed(expression):
            if symbol not in slopes:
                slopes[symbol] = self._name_slope(symbol, variable, _chain(self.definitions[symbol], slopes), held)
        return _chain(expression, slopes)

    def implicit_slopes(self, implicit: Implicit, variable: sympy.Symbol) -> list[Expression]:
        """The unknowns' derivatives, by the implicit function theorem."""
        if implicit.slope:
            return [implicit.slope(variable)]
        residuals = [equation.lhs - equation.rhs for equation in implicit.equations]
        rows = [
            [self.derivative(residual, symbol, implicit.symbols) for symbol in (*implicit.symbols, variable)]
            for residual in residuals
        ]
        if len(rows) == 1:
            return [self.tidy(-rows[0][1] / rows[0][0])]
        letter, tag = self.letter("g", "h"), name_part(variable)
        named = sympy.Matrix(
            [
                [
                    self.define(f"{letter}_{row}_{column if column <= len(rows) else tag}", entry, above=3)
                    for column, entry in enumerate(entries, 1)
                ]
                for row, entries in enumerate(rows, 1)
            ]
        )
        if len(rows) > 7:
            raise TooLarge("implicit derivatives are written out for up to 7 coupled unknowns")
        square, right = named[:, :-1], -named[:, -1]
        determinant = self.define(self.letter("Delta"), sympy.expand(square.det(method="berkowitz")), above=6)
        return [
            sympy.Matrix.hstack(square[:, :column], right, square[:, column + 1 :]).det(method="berkowitz")
            / determinant
            for column in range(len(rows))
        ]

    def _name_slope(
        self, symbol: sympy.Symbol, variable: sympy.Symbol, slope: Expression, held: Collection[sympy.Symbol]
    ) -> Expression:
        if slope.is_Atom:
            return slope
        if not slope.free_symbols & (self.definitions.keys() | self.unknowns.keys()) and size(slope) <= SHORT:
            slope = self.tidy(slope)
        form, by = self.notation.latex(symbol), self.notation.latex(variable)
        head, _, subscript = form.partition("_{")
        if subscript.endswith("}") and "^" not in form:
            latex = f"{head}_{{{subscript[:-1]};{by}}}"
        else:
            latex = f"{{{form}}}_{{;{by}}}" if "_" in form or "^" in form or "'" in form else f"{form}_{{;{by}}}"
        name = f"{'d' * bool(held)}{name_part(symbol)}_{name_part(variable)}"
        return self.define(name, slope, rf"\partial {latex}" if held else latex, above=3)


def name_part(symbol: sympy.Symbol) -> str:
    """A name made fit to be part of another."""
    return symbol.name.translate(str.maketrans({"'": "p", "[": "_", "]": "", ",": "_", "-": "m"}))


def differentiate(expression: Expression, variable: sympy.Symbol) -> Expression:
    """The derivative for real variables, with n·s^n/s written n·s^(n−1) so that it holds at s = 0."""
    if expression == variable:
        return sympy.S.One
    if not expression.has(sympy.Abs):
        slope = _by_rules(expression, variable)
    else:
        real = {symbol: sympy.Dummy(real=True) for symbol in expression.free_symbols | {variable}}
        slope = expression.xreplace(real).diff(real[variable]).xreplace({new: old for old, new in real.items()})
    has_powers = any(not power.exp.is_Number for power in slope.atoms(sympy.Pow))
    return sympy.powsimp(slope, combine="exp", deep=True) if has_powers else slope


def _by_rules(expression: Expression, variable: sympy.Symbol) -> Expression:
    """Sums, products and whole powers directly, which is many times quicker than sympy's general method."""
    if expression.is_Atom or not expression.has(variable):
        return sympy.S.One if expression == variable else sympy.S.Zero
    parts = expression.args
    if expression.is_Add:
        return sympy.Add(*(_by_rules(term, variable) for term in parts))
    if expression.is_Mul:
        slopes = enumerate(_by_rules(factor, variable) for factor in parts)
        return sympy.Add(*(sympy.Mul(*parts[:at], slope, *parts[at + 1 :]) for at, slope in slopes if slope != 0))
    if expression.is_Pow and expression.exp.is_Integer:
        return sympy.Mul(expression.exp, expression.base ** (expression.exp - 1), _by_rules(expression.base, variable))
    return expression.diff(variable)


def _chain(expression: Expression, slopes: Mapping[sympy.Symbol, Expression]) -> Expression:
    moving = [symbol for symbol in expression.free_symbols if slopes.get(symbol, 0) != 0]
    return gathered(sympy.Add(*(differentiate(expression, symbol) * slopes[symbol] for symbol in moving)))
