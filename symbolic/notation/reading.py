"""The formula of a model or a typed claim as a sympy expression. Text is parsed, never run."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping

import sympy

from symbolic import limits
from symbolic.errors import InputError, quoted, suggestion
from symbolic.notation.decimals import Decimal, read_number
from symbolic.notation.name_finder import Found, Role
from symbolic.notation.names import IDENTIFIER
from symbolic.notation.strict import strict_tree
from symbolic.notation.tree import Form, Node
from symbolic.notation.types import Expression
from symbolic.notation.vocabulary import Spelling, Vocabulary, spelled_name

_FUNCTIONS = {
    "exp": sympy.exp, "ln": sympy.log, "log": sympy.log, "log10": lambda value: sympy.log(value) / sympy.log(10),
    "sqrt": sympy.sqrt, "abs": sympy.Abs, "sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan, "tanh": sympy.tanh,
    "min": sympy.Min, "max": sympy.Max, "LambertW": sympy.LambertW,
    "erfc": sympy.erfc, "sign": sympy.sign, "Heaviside": sympy.Heaviside,
    "lower_LambertW": lambda value: sympy.LambertW(value, -1), "log2": lambda value: sympy.log(value) / sympy.log(2),
}  # fmt: skip
_CONSTANTS = {"e": sympy.E, "pi": sympy.pi, "i": sympy.I}


def read_formula(
    text: str,
    vocabulary: Vocabulary | None = None,
    indices: Mapping[str, int] | None = None,
    decimals: dict[sympy.Symbol, Decimal] | None = None,
) -> Expression:
    r"""The expression, matrix or condition that a text in plain, Unicode or LaTeX notation stands for.

    Decimals are exact. If `decimals` is given, each stands in the result as a symbol recorded there, so that
    the caller knows how many digits were typed.

    >>> read_formula(r"\frac{\ln \gamma\beta}{0.5 E}")
    2*log(beta*gamma)/E
    """
    vocabulary = vocabulary or Vocabulary(is_open=True)
    try:
        tree = strict_tree(text, vocabulary, indices or ())
        result = _Reader(tree.names, vocabulary, dict(indices or {}), decimals).read(tree.root)
    except RecursionError:
        raise InputError(f"the formula is nested more than {limits.NESTING} deep.") from None
    if result.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise InputError(f"{quoted(text)} divides by zero or takes the logarithm of zero.")
    return result


def read_expression(
    text: str, vocabulary: Vocabulary | None = None, indices: Mapping[str, int] | None = None
) -> Expression:
    """The expression of a formula that may be neither a list nor a comparison."""
    return _scalar(read_formula(text, vocabulary, indices))


def read_integer(text: str, indices: Mapping[str, int]) -> int:
    """The value of an index such as `a + 1`."""
    simple = re.fullmatch(r"\s*([A-Za-z]\w*)?\s*([-+]?)\s*([0-9]{0,9})\s*", text)
    if simple and (simple[1] in indices and bool(simple[2]) == bool(simple[3]) or not simple[1] and simple[3]):
        return indices.get(simple[1], 0) + int(simple[2] + simple[3] or 0)
    value = read_formula(text, Vocabulary(), indices)
    if not value.is_Integer:
        raise InputError(f"the index {quoted(text)} is not a whole number.")
    return int(value)


def is_scalar(value: Expression) -> bool:
    """Whether a value is one number or formula, and not a matrix or a condition."""
    return isinstance(value, sympy.Expr) and not value.is_Matrix


def _scalar(value: Expression) -> Expression:
    if not is_scalar(value):
        raise InputError("a list or a comparison stands where one number or formula is needed.")
    return value


def bounded_power(base: Expression, exponent: Expression) -> Expression:
    """base^exponent, refused before sympy works out a number too large to hold."""
    size = max((abs(part) for part in sympy.Add.make_args(exponent) if part.is_Rational), default=1)
    bits = max((max(abs(part.p), part.q).bit_length() for part in base.atoms(sympy.Rational)), default=1)
    inner = max((abs(part.exp) for part in base.atoms(sympy.Pow) if part.exp.is_Rational), default=1)
    if size * inner > limits.EXPONENT or size * bits > limits.NUMBER_BITS:
        raise InputError(f"a power is too large: exponents go up to {limits.EXPONENT:,}.")
    if base.is_Rational and exponent.is_Rational and not exponent.is_Integer and (bits > 200 or exponent.q > 100):
        return sympy.Pow(base, exponent, evaluate=False)  # sympy would try to factor the base.
    return _bounded(base**exponent)


def _bounded(value: Expression) -> Expression:
    """Refuse towers such as exp(exp(exp(99))), whose sign sympy would try to find by evaluating them."""
    if value.is_number and not value.is_Rational:
        for part in value.atoms(sympy.exp, sympy.Pow):
            size = abs(part.exp.evalf(5))
            if size.is_comparable and size > limits.EXPONENT:
                raise InputError(f"a power is too large: exponents go up to {limits.EXPONENT:,}.")
    return value


def call_function(name: str, arguments: list[Expression]) -> Expression:
    """The value of a function that a formula names."""
    if name == "LambertW" and arguments[1:] == [-1]:
        name, arguments = "lower_LambertW", arguments[:1]
    if len(arguments) != 1 and name not in ("min", "max"):
        raise InputError(f"{name} takes one argument, not {len(arguments)}.")
    if name == "exp":
        return bounded_power(sympy.E, arguments[0])
    try:
        return _FUNCTIONS[name](*arguments)
    except ValueError:
        raise InputError(f"{name} needs real numbers.") from None


def _items(node: Node) -> Iterator[Node | str]:
    """The factors of a term in one row, with the signs + - * / between them."""
    if node.form is Form.TIMES:
        for place, part in enumerate(node.parts):
            if place:
                yield "/" if part.form is Form.DIVISOR else "*"
            yield from _items(part)
    elif node.form in (Form.PRODUCT, Form.DIVISOR, Form.TERM) or (node.form is Form.SUM and len(node.parts) == 1):
        if node.text:
            yield node.text
        for part in node.parts:
            yield from _items(part)
    else:
        yield node


def _is_bracket(node: Node | str | None) -> bool:
    return isinstance(node, Node) and node.form in (Form.BRACKET, Form.TABLE) and node.text != "{}"


def _is_call(node: Node | str | None) -> bool:
    if not isinstance(node, Node):
        return False
    return node.form is Form.FUNCTION or (node.form is Form.POWER and _is_call(node.parts[0]))


def _is_percentage(node: Node) -> bool:
    return node.form is Form.FRACTION and node.text == "%"


def _check_neighbours(left: Node, right: Node) -> None:
    """Refuse a number straight after a factor, unless that ends with a bracket: `1 000` and `x 2` are slips."""
    is_closed = _is_bracket(left.parts[0] if left.form is Form.FUNCTION else left)
    if (right.form is Form.NUMBER or _is_percentage(right)) and not is_closed:
        raise InputError("an operator is missing before a number.")


def _check_reach(call: Node, following: list[Node | str]) -> None:
    """Refuse an argument without brackets that something other than a function follows, as in `ln a/b`."""
    argument = call.parts[0]
    is_enclosed = argument.form in (Form.BRACKET, Form.TABLE)
    is_followed = bool(following) and not any(map(_is_call, following[:2]))
    has_series = any(isinstance(one, Node) and one.form is Form.SERIES for one in _items(argument))
    if not is_enclosed and (is_followed or has_series):
        raise InputError(f"it is not clear how far {call.text} reaches. Put its argument in brackets.")


class _Reader:
    """Gives each node of a strict tree its value, and refuses what can be read in two ways."""

    def __init__(
        self,
        names: Mapping[int, Found],
        vocabulary: Vocabulary,
        indices: dict[str, int],
        decimals: dict[sympy.Symbol, Decimal] | None,
    ) -> None:
        self.names = names
        self.vocabulary = vocabulary
        self.indices = indices
        self.decimals = decimals
        self.members = 0

    def read(self, node: Node) -> Expression:
        return _READERS[node.form](self, node)

    def scalar(self, node: Node) -> Expression:
        return _scalar(self.read(node))

    def _number(self, node: Node, *, is_percentage: bool = False) -> Expression:
        number = read_number(node.text)
        if self.decimals is None or (node.text.isdigit() and not is_percentage):
            return number.value
        symbol = sympy.Dummy("decimal")
        self.decimals[symbol] = number
        return symbol

    def _name(self, node: Node) -> Expression:
        name = self.names[node.start]
        if isinstance(name.value, Spelling):
            return self._indexed(name.value)
        return _CONSTANTS[name.value] if name.role is Role.CONSTANT else self.vocabulary.meanings[name.value]

    def _indexed(self, spelling: Spelling) -> Expression:
        if spelled_name(spelling) in self.indices:
            return sympy.Integer(self.indices[spelled_name(spelling)])

        def filled(subscript: str) -> str:
            return ",".join(
                str(read_integer(part, self.indices))
                if set(re.findall(r"[^\W\d]+", part)) & set(self.indices)
                else part
                for part in subscript.split(",")
            )

        if spelling.bracket:
            index = filled(spelling.bracket)
            subscript = spelling.key.subscript.removesuffix(spelling.bracket) + index
            spelling = spelling._replace(bracket=index, key=spelling.key._replace(subscript=subscript))
        else:
            key = spelling.key._replace(subscript=filled(spelling.key.subscript))
            spelling = spelling._replace(key=key, plain=key._replace(primes=0).spelled())
        name = spelled_name(spelling)
        if names := self.vocabulary.matches(spelling):
            return self.vocabulary.meanings[names[0]]
        if not self.vocabulary.is_open or not IDENTIFIER.fullmatch(name):
            raise InputError(
                f"nothing in the model is called {quoted(name)}.{suggestion(name, self.vocabulary.meanings)}"
            )
        self.vocabulary.mention(name)
        return self.vocabulary.meanings[name]

    def _connective(self, node: Node) -> Expression:
        parts = [self.read(part) for part in node.parts]
        if any(isinstance(part, sympy.Expr) for part in parts):
            raise InputError('"and" and "or" join comparisons, such as a > 1 and b < 2.')
        return sympy.And(*parts) if node.form is Form.AND else sympy.Or(*parts)

    def _relation(self, node: Node) -> Expression:
        sides = [self.scalar(part) for part in node.parts]
        links = [
            sympy.Rel(left, right, "==" if sign in ("=", "≈") else sign, evaluate=False)
            for left, sign, right in zip(sides, node.text.split(), sides[1:], strict=False)
        ]
        if len(links) > 1 and any(side.has(sympy.I) for side in sides):
            raise InputError("complex numbers cannot be compared.")
        return sympy.And(*links) if len(links) > 1 else links[0]

    def _sum(self, node: Node) -> Expression:
        first, *others = node.parts
        if not others:
            return self._product(first)
        terms = [self.scalar(first)]
        for term in others:
            value = self.scalar(term.parts[0])
            terms.append(-value if term.text == "-" else value)
        return sympy.Add(*terms)

    def _product(self, node: Node) -> Expression:
        """All the factors are multiplied at once, since sympy would multiply out the 2(a + b) of 2(a + b)*c."""
        items = list(_items(node))
        factors: list[Expression] = []
        is_divisor = False
        previous: Node | None = None
        for place, item in enumerate(items):
            if isinstance(item, str):
                is_divisor = item == "/" or (is_divisor and previous is None)
                factors += [sympy.S.NegativeOne] if item == "-" else []
                previous = None
                continue
            if previous and is_divisor:
                raise InputError("a/b c could be a/(b*c) or (a/b)*c. Add brackets, or a * after the divisor.")
            if previous:
                _check_neighbours(previous, item)
            if item.form is Form.FUNCTION:
                _check_reach(item, items[place + 1 :])
            factors.append(1 / self.scalar(item) if is_divisor else self.read(item))
            previous = item
        if len(factors) == 1:
            return factors[0]
        tables = [factor for factor in factors if not is_scalar(factor)]
        if len(tables) == 1 and tables[0].is_Matrix:
            return tables[0] * sympy.Mul(*filter(is_scalar, factors))
        return sympy.Mul(*map(_scalar, factors))

    def _call(self, node: Node) -> Expression:
        _check_reach(node, [])
        inside = self.read(node.parts[0])
        is_list = inside.is_Matrix and node.parts[0].form in (Form.BRACKET, Form.TABLE)
        return call_function(node.text, list(inside) if is_list else [_scalar(inside)])

    def _series(self, node: Node) -> Expression:
        term, *ends = node.parts
        bounds = [self.scalar(end) for end in ends]
        if len(bounds) != 2 or not all(bound.is_Integer for bound in bounds):
            raise InputError(f"the limits of \\{node.text} must be whole numbers.")
        first, last = map(int, bounds)
        self.members += max(last - first + 1, 1)
        if self.members > limits.FAMILY_MEMBERS:
            raise InputError(f"sums and products may have {limits.FAMILY_MEMBERS:,} terms in all.")
        outer, parts = self.indices, []
        for value in range(first, last + 1):
            self.indices = {**outer, node.name.base: value}
            parts.append(self.scalar(term))
        self.indices = outer
        return sympy.Add(*parts) if node.text == "sum" else sympy.Mul(*parts)

    def _power(self, node: Node) -> Expression:
        base, exponent = node.parts
        if _is_percentage(base) or base.form is Form.TRANSPOSED:
            raise InputError("a power stands beside a % or a transpose. Add brackets to show which comes first.")
        value = self.read(base)
        if value.is_Matrix and exponent.form is Form.KNOWN and self.names[exponent.start].value == "T":
            return value.T
        return bounded_power(_scalar(value), self._exponent(exponent))

    def _exponent(self, node: Node) -> Expression:
        decimals, self.decimals = self.decimals, None  # The 0.5 of x^0.5 is exact.
        value = self.scalar(node)
        self.decimals = decimals
        return value if decimals is None or value.is_number else self.scalar(node)

    def _transposed(self, node: Node) -> Expression:
        value = self.read(node.parts[0])
        if not value.is_Matrix:
            raise InputError("only a vector or a matrix can be transposed, and the model has no T to raise to.")
        return value.T

    def _bracket(self, node: Node) -> Expression:
        """One entry is itself, a list is a column, and a list of lists is a matrix by rows."""
        entries = [self.read(part) for part in node.parts]
        if len(entries) == 1:
            return entries[0]
        has_rows = all(entry.is_Matrix for entry in entries)
        return _matrix([list(entry) if has_rows else [entry] for entry in entries])

    def _table(self, node: Node) -> Expression:
        return _matrix([[self.read(cell) for cell in row.parts] for row in node.parts])

    def _fraction(self, node: Node) -> Expression:
        above, below = node.parts
        if not _is_percentage(node):
            return self.scalar(above) / self.scalar(below)
        if above.form is not Form.NUMBER:
            raise InputError("a % may follow only a number.")
        return self._number(above, is_percentage=True) / 100

    def _root(self, node: Node) -> Expression:
        degree = self.scalar(node.parts[1]) if len(node.parts) == 2 else sympy.Integer(2)
        if degree == 0:
            raise InputError("there is no root of degree 0.")
        return bounded_power(self.scalar(node.parts[0]), 1 / degree)

    def _absolute(self, node: Node) -> Expression:
        return sympy.Abs(self.scalar(node.parts[0]))


_READERS: dict[Form, Callable[[_Reader, Node], Expression]] = {
    Form.NUMBER: _Reader._number,
    Form.KNOWN: _Reader._name,
    Form.SUM: _Reader._sum,
    Form.TIMES: _Reader._product,
    Form.PRODUCT: _Reader._product,
    Form.TERM: _Reader._product,
    Form.FRACTION: _Reader._fraction,
    Form.POWER: _Reader._power,
    Form.ROOT: _Reader._root,
    Form.BRACKET: _Reader._bracket,
    Form.TABLE: _Reader._table,
    Form.BARS: _Reader._absolute,
    Form.FUNCTION: _Reader._call,
    Form.SERIES: _Reader._series,
    Form.TRANSPOSED: _Reader._transposed,
    Form.RELATION: _Reader._relation,
    Form.AND: _Reader._connective,
    Form.OR: _Reader._connective,
}


def _matrix(rows: list[list[Expression]]) -> Expression:
    if not rows:
        raise InputError("a matrix has no entries.")
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(f"row {number} has {len(row)} entries, but row 1 has {len(rows[0])}.")
    return sympy.ImmutableMatrix([[_scalar(cell) for cell in row] for row in rows])
