"""The model that a document is about, with the things that authors name: its Jacobian, eigenvalues and slopes."""

from __future__ import annotations

import contextlib
import functools
import operator
from collections.abc import Sequence

import sympy

from symbolic.claims.points import DIGITS, Choice, Point, Space, is_close
from symbolic.engine.entries import whole_kind
from symbolic.engine.kinds import Estimate
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.dynamics import dynamics_of, spawning_stock
from symbolic.notation.decimals import Decimal, read_number
from symbolic.notation.evaluation import is_real, to_mpf
from symbolic.notation.layout import LAMBDA
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Matrix, Scalar, Value
from symbolic.numerics.agreement import flat
from symbolic.numerics.spectrum import eigenvalues_of
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics

Rows = tuple[tuple[Scalar, ...], ...]
_MOST_VARIABLES = 60
_MOST_MINORS = 1_500


class Subject:
    def __init__(self, study: Study) -> None:
        self.study, self.model = study, study.model
        self.space = Space(self.model)
        stated = dynamics_of(self.model)
        self.is_flow, self.variables, self.seasons = stated.is_flow, stated.variables, stated.seasons
        self.is_linear = bool(self.model.is_linear)
        self.parameters = frozenset(one.symbol for one in self.model.parameters)
        self.rules = stated.rules
        with contextlib.suppress(Undefined):
            self.rules = dynamics(study).rules if self.seasons else stated.rules
        self.changes = stated._replace(rules=self.rules).changes
        recruitment = self.model.recruitment
        self.stock = recruitment.stock if recruitment else None
        self.law = self.model.expand(recruitment.law) if recruitment else None
        self.spawners = self.model.expand(spawning_stock(self.model)) if recruitment else None
        self.recruits = sympy.Symbol("R") if recruitment and sympy.Symbol("R") not in self.parameters else None
        extras = (self.stock, self.recruits, *(season.variable for season in self.seasons))
        self.states = tuple(dict.fromkeys((*self.variables, *filter(None, extras))))
        self.stars = {one: self.space.derived(f"{one}^*", operator.itemgetter(one), one) for one in self.states}
        self.eigenvalue = sympy.Symbol("eigenvalue") if LAMBDA in self.parameters | {*self.states} else LAMBDA
        self.time = sympy.Symbol("time" if sympy.Symbol("t") in self.parameters | {*self.states} else "t")
        self.apart = {
            one: self.space.derived(f"{one} ", operator.itemgetter(sympy.Symbol(f"any {one}"))) for one in self.states
        }
        self.integrals: dict[sympy.Symbol, Expression] = {}  # Each with its derivative in time.
        self.decimals: dict[sympy.Symbol, Decimal] = {}
        self.scales = (sympy.Symbol("right scale"), sympy.Symbol("left scale"))

    def decimal(self, text: str) -> sympy.Symbol:
        """A typed decimal stays a symbol, so that it is known to be rounded."""
        number = read_number(text)
        symbol = self.space.derived(text, lambda _: to_mpf(number.value))
        self.decimals[symbol] = number
        return symbol

    def plain(self, expression: Expression) -> Expression:
        """With exact numbers, and with each starred variable as the variable."""
        swaps = {symbol: self.decimals[symbol].value for symbol in expression.free_symbols & self.decimals.keys()}
        return expression.xreplace(swaps | {star: one for one, star in self.stars.items()})

    def unknowns(self, *expressions: Expression) -> frozenset[sympy.Symbol]:
        """The author's own symbols, of which the model says nothing."""
        known = {*self.parameters, *self.states, *self.scales, self.eigenvalue}
        return frozenset(one for one in self.space.inputs(*expressions) - known if one not in self.space.rules)

    def together(self, expression: Expression) -> Expression:
        """With the variables that were set apart from their starred forms as themselves again."""
        return expression.xreplace({other: one for one, other in self.apart.items()})

    @functools.cached_property
    def jacobian(self) -> Matrix:
        if len(self.variables) > _MOST_VARIABLES:
            raise TooLarge(f"the model has more than {_MOST_VARIABLES} variables")
        if self.is_linear:
            return sympy.ImmutableMatrix(self.model.expand(self.model.matrix))
        return sympy.ImmutableMatrix([[slope(rule, one) for one in self.variables] for rule in self.rules])

    @functools.cached_property
    def cores(self) -> list[list[int]]:
        """The places of all the variables, and then of those that some other depends on, if they are fewer."""
        every = list(range(len(self.variables)))
        needed = [
            place
            for place in every
            if any(self.rules[other].has(self.variables[place]) for other in every if other != place)
        ]
        return [every, needed] if 1 < len(needed) < len(every) and not self.is_linear else [every]

    @functools.cached_property
    def jacobians(self) -> list[Matrix]:
        return [self.jacobian.extract(places, places) for places in self.cores]

    def polynomial(self, variable: Expression) -> Expression:
        return determinant(variable * sympy.eye(len(self.variables)) - self.jacobian)

    def spectrum(self, matrix: Matrix) -> Choice:
        return Choice((self.eigenvalue,), lambda point: [[root] for root in eigenvalues(point.value(matrix))])

    def root(self, place: int, matrix: Matrix | None = None) -> sympy.Symbol:
        """An eigenvalue by its place from 0, the leading one first."""
        by_real_part, own = self.is_flow and matrix is None, self.jacobian if matrix is None else matrix

        def rule(point: Point) -> Scalar:
            roots = eigenvalues(point.value(own))
            return sorted(roots, key=lambda root: -root.real)[place] if by_real_part else roots[place]

        return self.space.derived(f"lambda_{place + 1}{'' if matrix is None else f' of {matrix}'}", rule, own)

    def eigenvector(self, root: Expression, *, is_left: bool = False) -> Matrix:
        """On a scale of its own."""

        def entry(place: int, point: Point) -> Scalar:
            rows = tuple(map(tuple, point.value(self.jacobian)))
            return _eigenvector(tuple(zip(*rows, strict=True)) if is_left else rows, point.value(root))[place]

        name = f"{'left' if is_left else 'right'} vector of {root}"
        return sympy.ImmutableMatrix(
            [
                self.space.derived(f"{name} {place}", functools.partial(entry, place), self.jacobian, root)
                for place in range(len(self.variables))
            ]
        )

    def quantity(self, request: str, *, at_values: bool = False) -> Expression:
        """One of the toolkit's results, by its numerical route."""
        result = self.study.result(request)
        kind = result.derived
        if kind is None or kind.free:
            raise Undefined(result.reason or "it is not a number")
        is_fixed = at_values or isinstance(whole_kind(result), Estimate)

        def value(point: Point) -> Value:
            site = self.space.site(point)
            if not is_fixed and request not in site.memory:
                site.memory[request] = kind.numeric(site)
            return result.value if is_fixed else site.memory[request]

        def entry(place: int, point: Point) -> Scalar:
            numbers = flat(value(point))
            if place >= len(numbers) or numbers[place] is None or isinstance(numbers[place], bool | str):
                raise Undefined(f"{request} has no value here")
            return mp.mpmathify(numbers[place])

        sources = () if is_fixed else self.parameters
        with self.study.reference.precision():
            sample = result.value if is_fixed else kind.numeric(self.study.reference)
        if sample is None:
            raise Undefined(f"{request} has no value")
        name = f"{request}{' at the values' if at_values else ''}"
        if not isinstance(sample, list):
            return self.space.derived(f"[{name}]", functools.partial(entry, 0), *sources)
        count = len(flat(sample))
        symbols = [
            self.space.derived(f"[{name} {one}]", functools.partial(entry, one), *sources) for one in range(count)
        ]
        return sympy.ImmutableMatrix(len(sample), count // max(len(sample), 1), symbols)

    def total_slope(self, expression: Expression, parameter: sympy.Symbol) -> sympy.Symbol:
        """The derivative when eigenvalues and equilibria move with the parameter."""

        def rule(point: Point) -> Scalar:
            step = (abs(point[parameter]) or 1) * mp.mpf(10) ** (-DIGITS // 4)
            above, below = (point.moved({parameter: point[parameter] + one}).value(expression) for one in (step, -step))
            return (above - below) / (2 * step)

        return self.space.derived(f"d({expression})/d{parameter}", rule, expression, parameter)

    def limit(self, expression: Expression, symbol: sympy.Symbol, end: Expression, side: int) -> sympy.Symbol:
        """Found by going very close. An infinite limit is INFINITY or its negative."""

        def near(point: Point, digits: int) -> Scalar:
            target, small = point.value(end), mp.mpf(10) ** -digits
            value = mp.sign(target) / small if abs(target) >= INFINITY else target + side * small
            with mp.workdps(3 * DIGITS):
                return point.moved({symbol: value}).value(expression)

        def rule(point: Point) -> Scalar:
            for digits in (40, 6):  # An exponential cannot be followed so far, and need not be.
                with contextlib.suppress(Undefined):
                    first, second = near(point, digits), near(point, digits + digits // 2)
                    if is_close(first, second):
                        return second
                    if abs(second) > 1.4 * abs(first) > 50 and is_real(second):
                        return mp.sign(second) * to_mpf(INFINITY)
            raise Undefined("no limit was found")

        return self.space.derived(f"limit of {expression} at {symbol} = {end}, {side}", rule, expression, end)

    def rate_of(self, expression: Expression) -> Expression:
        """Its derivative in time, along the flow or within a season."""
        pairs = zip(self.variables, self.rules, strict=True) if self.is_flow else (one[:2] for one in self.seasons)
        rates = {self.time: sympy.S.One, **dict(pairs), **self.integrals}
        return sympy.Add(*(slope(expression, one) * rate for one, rate in rates.items()))

    def integral(self, rate: Expression) -> sympy.Symbol:
        """Only its derivative is known, which is all that an equation between integrals needs."""
        symbol = self.space.derived(
            f"∫ {rate}", operator.itemgetter(sympy.Symbol(f"constant of {rate}")), rate, self.time
        )
        self.integrals[symbol] = rate
        return symbol

    def after(self, expression: Expression, steps: int = 1) -> Expression:
        """Its value so many steps of the map later."""
        if steps > 4:
            raise TooLarge("it looks too many steps ahead")
        rules = dict(zip(self.variables, self.rules, strict=True))
        if self.spawners is not None and self.stock not in rules:
            rules[self.stock] = self.spawners.xreplace(rules)
            rules.setdefault(self.recruits or self.stock, self.law)
        for _ in range(steps):
            expression = expression.xreplace(rules)
        return expression


INFINITY = sympy.Integer(10) ** 150


def slope(expression: Expression, symbol: sympy.Symbol) -> Expression:
    if symbol not in expression.free_symbols:
        return expression * 0
    if not expression.has(sympy.Abs):
        return expression.diff(symbol)
    real = {one: sympy.Dummy(real=True) for one in expression.free_symbols}
    return expression.xreplace(real).diff(real[symbol]).xreplace({new: old for old, new in real.items()})


def determinant(matrix: Matrix) -> Expression:
    """By cofactors, with nothing expanded."""
    rows = matrix.tolist()
    minors: dict[tuple[int, ...], Expression] = {(): sympy.S.One}

    def minor(columns: tuple[int, ...]) -> Expression:
        if columns not in minors:
            if len(minors) > _MOST_MINORS or (len(rows) > 6 and sum(map(bool, matrix)) > 3 * len(rows)):
                raise TooLarge("the determinant is too long")
            row = rows[len(columns) - 1]
            terms = (
                (-1) ** (len(columns) - 1 + place) * row[column] * minor(columns[:place] + columns[place + 1 :])
                for place, column in enumerate(columns)
                if row[column] != 0
            )
            minors[columns] = sympy.Add(*terms)
        return minors[columns]

    return minor(tuple(range(len(rows))))


def inverse(matrix: Matrix) -> Matrix:
    size, whole = matrix.rows, determinant(matrix)
    if whole == 0:
        raise Undefined("the matrix has no inverse")
    return sympy.ImmutableMatrix(
        size,
        size,
        lambda row, column: (-1) ** (row + column) * determinant(matrix.minor_submatrix(column, row)) / whole,
    )


def eigenvalues(rows: Sequence[Sequence[Scalar]]) -> list[Scalar]:
    """The largest modulus first."""
    return _eigenvalues(tuple(map(tuple, rows)), mp.prec)


@functools.lru_cache(maxsize=4_096)
def _eigenvalues(rows: Rows, _precision: int) -> list[Scalar]:
    if len(rows) == 1:
        return [rows[0][0]]
    if len(rows) == 2:
        half = (rows[0][0] + rows[1][1]) / 2
        radical = mp.sqrt(((rows[0][0] - rows[1][1]) / 2) ** 2 + rows[0][1] * rows[1][0])
        return (
            [half + radical, half - radical]
            if half.real >= 0 or not is_real(radical)
            else [half - radical, half + radical]
        )
    if not all(is_real(entry) for row in rows for entry in row):
        raise Undefined("the matrix is not real")
    return eigenvalues_of(rows)


@functools.lru_cache(maxsize=512)
def _eigenvector(rows: Rows, root: Scalar) -> list[Scalar]:
    """By two steps of inverse iteration, with its largest entry 1."""
    with mp.workdps(2 * DIGITS):
        shifted = mp.matrix(rows) - (root + (abs(root) or 1) * mp.mpf(10) ** (15 - DIGITS)) * mp.eye(len(rows))
        vector = mp.matrix([1 + mp.mpf(place) / 7 for place in range(len(rows))])
        try:
            vector = mp.lu_solve(shifted, mp.lu_solve(shifted, vector))
        except (ZeroDivisionError, TypeError):
            raise Undefined("no eigenvector was found") from None
        return [mp.chop(entry / max(vector, key=abs), mp.mpf(10) ** (25 - DIGITS)) for entry in vector]
