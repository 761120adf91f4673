"""Calls, derivatives, limits and evaluation at a point, as they are written in a document."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import sympy

from symbolic.claims.reading import matrices
from symbolic.claims.reading.lookup import Lookup, Use
from symbolic.claims.reading.names import Custom
from symbolic.claims.subject import slope
from symbolic.errors import InputError
from symbolic.notation.parser import formula_tree
from symbolic.notation.statements import Link, parse_statement
from symbolic.notation.tree import Form, Name, Node
from symbolic.notation.types import Expression
from symbolic.quantities.solutions_and_cycles.formulas.rules import season_ends

_FUNCTION_LETTERS = (
    "f",
    "g",
    "h",
    "F",
    "G",
    "H",
    "T",
    "p",
    "P",
    "Q",
    "chi",
    "phi",
    "psi",
    "Phi",
    "Df",
    "DF",
    "Dg",
    "D",
)


def clock_in(node: Node) -> tuple[str, int] | None:
    """The letter and the shift of t, n + 1 or k − 2."""
    terms = node.parts if node.form is Form.SUM else ()
    letter = terms[0].parts[0] if len(terms) == 2 and not terms[0].text else node
    if letter.form is not Form.NAME or letter.name not in map(Name, ("t", "n", "k", "m", "tau")):
        return None
    if not terms:
        return letter.name.base, 0
    is_whole = terms[1].parts[0].form is Form.NUMBER and terms[1].parts[0].text.isdigit() and terms[1].text in "+-"
    return (letter.name.base, int(terms[1].text + terms[1].parts[0].text)) if is_whole else None


class Calculus(Lookup):
    def _name(self, node: Node) -> Expression:
        if "(" in node.text or "=" in node.text:
            stem = node._replace(text="", name=node.name._replace(subscript=""))
            return self._at(Node(Form.AT, node.start, node.end, (stem,), node.text))
        value = self.lookup(node.name, is_bold=node.is_bold)
        if value is None and (function := self._function_named(node.name, None)):
            value = self.custom(node.name, function)
        return sympy.Symbol(str(self.filled(node.name))) if value is None else value

    def _function_named(self, name: Name, count: int | None) -> Custom | None:
        """The author's function, or a derivative of it: f′, f_x."""
        names = self.names
        for stem in (name._replace(primes=0), name._replace(primes=0, subscript="")):
            definition = names.definitions.get(stem)
            if definition and definition.arguments and definition.value is not None:
                by = names.own(Name(name.subscript)) if stem.subscript != name.subscript else None
                if stem.subscript != name.subscript and by is None:
                    break
                steps = [by] if by in definition.arguments else []
                value = functools.reduce(slope, [*steps, *definition.arguments[:1] * name.primes], definition.value)
                self.use |= Use.WORK | (Use.QUANTITY if definition.is_checked else Use.NONE)
                return Custom((value,), is_guess=False, arguments=definition.arguments)
        return None

    def _guessed(self, name: Name, count: int) -> Custom | None:
        custom = self.names.function(name._replace(primes=0), count)
        if custom is None or not name.primes:
            return custom
        if len(custom.arguments) > 1:
            return custom._replace(values=(self.subject.jacobian,))
        steps = custom.arguments * name.primes
        return custom._replace(values=tuple(functools.reduce(slope, steps, value) for value in custom.values))

    def called(self, head: Node, bracket: Node) -> Expression | None:
        """None if the bracket is a factor."""
        if head.form is Form.DERIVATIVE and (len(bracket.parts) > 1 or self._is_atom(bracket)):
            return self._evaluated(self.read(head), self.subject.variables, bracket)
        if head.form is Form.POWER and head.parts[0].form is Form.NAME:
            return self._iterated(head, bracket)
        if head.form is not Form.NAME or head.name in self.bound:
            return None
        name, count = head.name, len(bracket.parts)
        if function := self._function_named(name, count):
            return self._evaluated(function.values[0], function.arguments, bracket)
        if count == 1 and (value := self._in_time(head, bracket.parts[0])) is not None:
            return value
        if (
            name in (Name("rho"), Name("r"))
            and count == 1
            and not self.knows(name)
            and matrices.is_square(matrix := self._tried(bracket))
        ):
            self.use |= Use.WORK
            return sympy.Abs(self.subject.root(0, matrix), evaluate=False)
        if self.knows(self.filled(name)) and not head.is_bold:
            return self._of_known(head, bracket)
        custom = self.names.customary(name, is_bold=head.is_bold)
        if (
            custom
            and custom.arguments
            and not (custom.values[0].is_Matrix and bracket.parts[0:1] and self._is_column(bracket))
        ):
            return self._evaluated(self.custom(name, custom), custom.arguments, bracket)
        is_letter = name.base in _FUNCTION_LETTERS and (name.base in "fFgG" or self._is_atom(bracket) or count > 1)
        if (name.primes or is_letter) and (guess := self._guessed(name, count or len(self.subject.variables))):
            return self._evaluated(self.custom(name, guess), guess.arguments, bracket)
        if custom and not (custom.is_guess and count == 1 and self._is_atom(bracket)):
            is_bare = (
                count == 1 and bracket.parts[0].form is Form.NAME and name != Name("lambda") and not custom.is_guess
            )
            return self.read(head) if is_bare and not self.choose(("argument", name), 2) else None
        if count > 1 or name.primes or self._is_atom(bracket):
            return sympy.Symbol(f"{name}({', '.join(str(self.read(part)) for part in bracket.parts)})")
        return None

    def _tried(self, bracket: Node) -> Expression:
        typed, use = set(self.typed), self.use
        value = self.read(bracket)
        self.typed, self.use = typed, use
        return value

    def _is_atom(self, bracket: Node) -> bool:
        return all(part.form in (Form.NAME, Form.NUMBER) for part in bracket.parts)

    def _is_column(self, bracket: Node) -> bool:
        return bracket.parts[0].form is Form.TABLE

    def _of_known(self, head: Node, bracket: Node) -> Expression | None:
        definition = self.names.definitions.get(head.name)
        if definition is None or definition.value is None:
            return None
        value, variables = definition.value, self.subject.variables
        if value.free_symbols & {*variables} and (len(bracket.parts) == len(variables) > 1 or value.is_Matrix):
            return None if self._is_column(bracket) else self._evaluated(self.read(head), variables, bracket)
        own = [self.names.own(part.name) for part in bracket.parts if part.form is Form.NAME]
        is_argument = len(own) == len(bracket.parts) and set(own) <= value.free_symbols
        return self.read(head) if is_argument and not self.choose(("argument", head.name), 2) else None

    def _iterated(self, head: Node, bracket: Node) -> Expression | None:
        """f²(x), for a map."""
        name, times = head.parts[0].name, head.parts[1]
        times = times.parts[0] if times.form is Form.BRACKET else times
        if self.subject.is_flow or times.text not in ("2", "3", "4") or len(bracket.parts) != 1:
            return None
        is_free = not self.knows(name) and name.base in "fFgG"
        function = self._function_named(name, 1) or (self._guessed(name, 1) if is_free else None)
        if function is None or len(function.arguments) > 1:
            return None
        value, step = self.read(bracket.parts[0]), self.custom(name, function)
        for _ in range(int(times.text)):
            value = step.xreplace({function.arguments[0]: matrices.scalar(value)})
        return value

    def _in_time(self, head: Node, argument: Node) -> Expression | None:
        """x(t), x(t + 1), x(0)."""
        name, clock = head.name, clock_in(argument)
        if clock and Name(clock[0]) not in self.bound and (clock[0] == "t" or not self.knows(Name(clock[0]))):
            if clock[0] == "t" and self.subject.time.name != "t" and self.names.own(name) not in self.subject.states:
                return None
            value = self.at_time(self.filled(name), *clock, is_bold=head.is_bold)
            if value is None and self.names.is_family(name):
                self.lookup(name)  # It may need an index.
            is_factor = self.knows(name) and (clock[1] or clock[0] != "t") and not self.names.variable(name)
            return sympy.Symbol(f"{name}({clock[0]}{clock[1]:+})") if value is None and not is_factor else value
        variable = self.names.variable(name)
        if variable is None or argument.form not in (Form.NAME, Form.NUMBER):
            return None
        for season in self.subject.seasons:
            when = self.read(argument)
            if variable == season.variable and when in (season.begin, season.end):
                self.use |= Use.WORK | Use.RULE
                return season.start if when == season.begin else season_ends(self.subject.study)[variable].values[0]
        if argument.form is Form.NUMBER:
            return self.read(head._replace(name=name._replace(subscript=name.subscript + argument.text), text=""))
        return None if self.knows(argument.name) else sympy.Symbol(f"{name}({argument.name})")

    def _evaluated(self, value: Expression, arguments: Sequence[sympy.Symbol], point: Node) -> Expression:
        self.use |= Use.WORK
        if point.form is Form.AT:
            return value.xreplace(self._point(point.text, arguments))
        return value.xreplace(self._paired(arguments, self.read(point)))

    def _paired(self, arguments: Sequence[sympy.Symbol], point: Expression) -> dict[sympy.Symbol, Expression]:
        stars = self.subject.stars
        if (
            point.is_Symbol
            and self.subject.unknowns(point)
            and len(arguments) > 1
            and all(one in stars for one in arguments)
        ):
            return {one: stars[one] for one in arguments}  # An equilibrium that has only a name.
        values = list(point) if point.is_Matrix else [point] * (len(arguments) if point == 0 else 1)
        if arguments == self.subject.variables and len(values) == len(self.subject.cores[-1]):
            arguments = [arguments[place] for place in self.subject.cores[-1]]
        if len(values) != len(arguments):
            raise InputError(f"a point has {len(values)} coordinates, where {len(arguments)} are needed.")
        return dict(zip(arguments, values, strict=True))

    def _point(self, text: str, arguments: Sequence[sympy.Symbol]) -> dict[sympy.Symbol, Expression]:
        """What stands under an evaluation bar: x = 0, (K, 0), E_1, or just a star."""
        chains, words = parse_statement(text).chains, self.names.words
        if not any(chain.links for chain in chains):
            if not any(character.isalnum() for character in text.replace("ast", "").replace("eq", "")):
                return {one: self.subject.stars[one] for one in arguments if one in self.subject.stars}
            return self._paired(arguments, self.read(formula_tree(f"({text})", words)))
        swaps: dict[sympy.Symbol, Expression] = {}
        for chain in chains:
            if set(chain.links) != {Link.EQUAL}:
                raise InputError("the point of an evaluation is not understood.")
            typed = set(self.typed)
            left = self.subject.plain(self.read(formula_tree(chain.sides[0].text, words)))
            self.typed = typed
            symbols = list(left) if left.is_Matrix else [left]
            if not all(symbol.is_Symbol for symbol in symbols):
                raise InputError("the point of an evaluation is not understood.")
            swaps |= self._paired(symbols, self.read(formula_tree(chain.sides[-1].text, words)))
        return swaps

    def _at(self, node: Node) -> Expression:
        if not node.parts:
            raise InputError("an equation stands inside a formula.")
        value = self.read(node.parts[0])
        self.use |= Use.WORK
        if (
            value.is_Matrix
            and len(node.text) == 2
            and node.text.isdigit()
            and max(map(int, node.text)) <= min(value.shape)
        ):
            return value[int(node.text[0]) - 1, int(node.text[1]) - 1]
        stock = [self.subject.stock] if self.subject.stock in value.free_symbols else []
        return value.xreplace(self._point(node.text, stock or self.subject.variables))

    def _primed(self, node: Node) -> Expression:
        value = self.read(node.parts[0])
        if value.is_Matrix:
            return value.T
        if len(self.subject.variables) > 1 and not self.subject.is_flow:
            raise InputError("it is not clear what a prime stands for here.")
        self.use |= Use.WORK | Use.GUESS
        if self.subject.is_flow and (len(self.subject.variables) > 1 or self.choose("prime", 2)):
            return self.subject.rate_of(value)
        return slope(value, self.subject.stock or self.subject.variables[0])

    def _limit(self, node: Node) -> Expression:
        if len(node.parts) != 3:
            raise InputError("the limit is not understood.")
        typed = set(self.typed)
        value, symbol, end = (matrices.scalar(self.read(part)) for part in node.parts)
        self.typed, symbol = typed, self.subject.plain(symbol)
        if not symbol.is_Symbol:
            raise InputError("the limit is not understood.")
        value = self._through(value, symbol)
        if symbol not in self.subject.space.inputs(value):
            raise InputError("it is a limit of something whose formula has not been given.")
        self.use |= Use.WORK
        return self.subject.limit(value, symbol, end, -1 if node.text == "-" else 1)

    def _through(self, value: Expression, by: sympy.Symbol) -> Expression:
        """A lone variable as the function of `by` that the author or the model has made it."""
        subject, stated = self.subject, self.names.stated.get(self.subject.plain(value))
        if (
            value.is_Symbol
            and value != by
            and stated is not None
            and by in stated.free_symbols
            and by not in subject.parameters
        ):
            return stated
        if subject.recruits is not None and by == subject.stock != subject.recruits:
            return value.xreplace({subject.recruits: subject.law})
        return value

    def _derivative(self, node: Node) -> Expression:
        typed = set(self.typed)
        value, name = self.read(node.parts[0]), node.parts[0].name
        if value.is_Symbol and self.subject.unknowns(value) and (guess := self.names.function(name, None)):
            value = self.custom(name, guess)
        for below in node.parts[1:]:
            value = self._differentiated(value, below)
        self.typed = typed
        self.use |= Use.WORK
        return value

    def _is_time(self, name: Name) -> bool:
        """A time that is scaled by something that the model lacks is the model's own: the model is the scaled one."""
        if name not in (Name("tau"), Name("T")) or not self.subject.is_flow:
            return name == Name("t")
        definition, time = self.names.definitions.get(name), self.subject.time
        if definition and definition.value is not None and definition.value.has(time):
            return bool(self.subject.unknowns(definition.value) - {time})
        return not self.knows(name)

    def _differentiated(self, value: Expression, below: Node) -> Expression:
        subject = self.subject
        if value.is_Matrix:
            return value.applyfunc(lambda entry: self._differentiated(entry, below))
        if below.form is Form.FUNCTION and below.text in ("ln", "log"):
            return self._differentiated(value, below.parts[0]) * self.read(below.parts[0])
        name = self.filled(below.name)
        if name.base == "a" and subject.is_linear and name.subscript and not self.knows(name):
            return self._by_entry(value, below)
        by = subject.time if self._is_time(name) else subject.plain(matrices.scalar(self.read(below)))
        if subject.unknowns(value) - {subject.time} and (
            value.is_Symbol or value.is_Function and subject.unknowns(value) >= value.free_symbols
        ):
            return sympy.Symbol(f"d{value}/d{by}")
        self.use |= Use.GUESS if subject.unknowns(value) - {subject.time, by} else Use.NONE
        if subject.time in by.free_symbols:
            if value.free_symbols.isdisjoint(subject.states):
                return slope(value, subject.time) / slope(by, subject.time)
            if not subject.is_flow and not subject.seasons:
                raise InputError("it is a derivative in time, and the model's time goes in steps.")
            self.use |= Use.RULE if value.is_polynomial() and not value.has(sympy.Pow) else Use.NONE
            return subject.rate_of(value) / subject.rate_of(by)
        if not by.is_Symbol or (subject.unknowns(by) and by not in value.free_symbols):
            raise InputError("it is a derivative by something that is not known to be in the formula.")
        if by in subject.states:
            value = self._through(value, by)
            if subject.is_flow and value in subject.variables and value != by:
                self.use |= Use.RULE
                return subject.rate_of(value) / subject.rate_of(by)
            return slope(value.xreplace({subject.stars[by]: by}) if by not in value.free_symbols else value, by)
        moving = (value.free_symbols - subject.decimals.keys()) & {
            *subject.space.rules,
            subject.eigenvalue,
            *subject.states,
        }
        if by not in subject.parameters or not moving:
            return slope(value, by)
        is_lone = value.is_Symbol or (value.is_Function and value.args[0].is_Symbol)
        is_held = moving <= {subject.eigenvalue, *subject.states}
        if not is_lone and self.choose("total", 2) != is_held:
            return slope(value, by)
        self.use |= Use.QUANTITY
        return subject.total_slope(value, by)

    def _by_entry(self, value: Expression, below: Node) -> Expression:
        """∂λ/∂a_ij."""
        subject = self.subject
        self.read(below)
        place = [int(digit) - 1 for digit in self.filled(below.name).subscript if digit.isdigit()]
        root = value.args[0] if isinstance(value, sympy.log) else value
        is_root = root in (subject.eigenvalue, subject.root(0), self.lookup(Name("lambda", "1")))
        if len(place) != 2 or not is_root or not 0 <= min(place) <= max(place) < len(subject.variables):
            raise InputError("only the growth rate can be differentiated by an entry of the matrix.")
        right, left = (subject.eigenvector(subject.root(0), is_left=side) for side in (False, True))
        self.use |= Use.QUANTITY
        return left[place[0]] * right[place[1]] / left.dot(right) / (1 if value == root else subject.root(0))
