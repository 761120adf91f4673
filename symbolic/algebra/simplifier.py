"""Simplification that knows which quantities are positive."""

from __future__ import annotations

from collections.abc import Iterable

import sympy

from symbolic.algebra.tidy import gathered
from symbolic.algebra.workspace import Workspace
from symbolic.models.model import Model
from symbolic.models.signs import Signs
from symbolic.notation.length import size
from symbolic.notation.types import Expression


class Simplifier:
    """A function that simplifies. `facts` are formulas known to be positive, beyond what the ranges give."""

    def __init__(self, workspace: Workspace, model: Model, facts: Iterable[Expression] = ()) -> None:
        self.workspace, self.model, self.facts = workspace, model, tuple(facts)
        self.signs = Signs(model, self.facts)
        self.sign = self.signs.of
        self.impossible: dict[frozenset[Expression], bool] = {}
        self._simplest: dict[Expression, Expression] = {}
        self._narrower: dict[tuple[Expression, ...], Simplifier] = {}

    def assuming(self, facts: Iterable[Expression]) -> Simplifier:
        """A simplifier that also takes these expressions to be positive."""
        new = tuple(fact for fact in dict.fromkeys(facts) if fact not in self.facts)
        if new and new not in self._narrower:
            self._narrower[new] = Simplifier(self.workspace, self.model, (*self.facts, *new))
        return self._narrower.get(new, self)

    def written_out(self, expression: Expression, longest: int) -> Expression | None:
        """An expression with every definition put in, or None if that is longer than `longest`."""
        bodies: dict[sympy.Symbol, Expression] = {}
        for symbol in self.workspace.needed(expression):
            bodies[symbol] = self.workspace.definitions[symbol].xreplace(bodies)
            if size(bodies[symbol]) > longest:
                return None
        whole = expression.xreplace(bodies)
        return whole if size(whole) <= longest else None

    def positive_symbols(self, *expressions: Expression) -> frozenset[sympy.Symbol]:
        """The symbols of some expressions that are known to be positive."""
        return frozenset(symbol for symbol in sympy.Tuple(*expressions).free_symbols if self.sign(symbol) == 1)

    def __call__(self, expression: Expression) -> Expression:
        """The shortest of the factored, gathered and expanded forms."""
        expression = sympy.sympify(expression, strict=True)
        if expression not in self._simplest:
            self._simplest[expression] = self._shortest(self._rewritten(expression))
        return self._simplest[expression]

    def _shortest(self, expression: Expression) -> Expression:
        if expression.is_Atom or expression.has(sympy.zoo, sympy.nan):
            return expression
        forms = [self.workspace.tidy(expression)]
        if forms[0].atoms(sympy.Function, sympy.Pow) - expression.atoms(sympy.Function, sympy.Pow) or expression.has(
            sympy.E
        ):
            forms = [self.workspace.tidy(forms[0])]  # Parts such as e and 1/e cancel only once they are sympy's again.
        if any(forms[0].has(difference) for difference in self.workspace.differences):
            return forms[0]
        if size(forms[0]) <= 40 and all(
            abs(power.exp) < 4 for power in forms[0].atoms(sympy.Pow) if power.exp.is_Integer
        ):
            forms.append(gathered(_spread(forms[0])))
            if any(
                power.exp.is_Rational and power.exp.q == 2 and power.base.is_Mul for power in forms[0].atoms(sympy.Pow)
            ):
                signed = {symbol: sympy.Dummy(positive=True) for symbol in self.positive_symbols(forms[0])}
                apart = _spread(forms[0].xreplace(signed)).xreplace({new: old for old, new in signed.items()})
                forms.append(gathered(apart))
        if len(forms[0].atoms(sympy.exp)) + forms[0].has(sympy.E) > 1 or any(
            not power.exp.is_Number for power in forms[0].atoms(sympy.Pow)
        ):
            forms.append(sympy.powsimp(forms[0], combine="exp"))

        def effort(form: Expression) -> int:
            is_split = (form.is_Add and sympy.denom(forms[0]) != 1) or _sums_reciprocals(form)
            return size(form) + (2 if form is not forms[0] and is_split else 0)

        return min(forms, key=effort) if len(forms) > 1 else forms[0]

    def _rewritten(self, expression: Expression) -> Expression:
        """From the inside out: simplify the arguments of functions, and undo a function with its inverse."""
        if expression.is_Atom or not all(isinstance(part, sympy.Expr) for part in expression.args):
            return expression
        if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
            return expression.func(*map(self._rewritten, expression.args))
        if expression.is_Pow:
            return self.power(self(expression.base), self(expression.exp))
        arguments = [self(argument) for argument in expression.args]
        if isinstance(expression, sympy.log):
            return self.logarithm(arguments[0])
        return self._exponential(arguments[0]) if isinstance(expression, sympy.exp) else expression.func(*arguments)

    def power(self, base: Expression, exponent: Expression) -> Expression:
        """base^exponent, with powers of powers and roots of squares undone where the signs allow it."""
        if base == 0 and self.sign(exponent) == 1:
            return base
        inner, inner_exponent = base.as_base_exp()
        if inner_exponent != 1 and not base.is_Rational and self.sign(inner) == 1:
            return inner ** self(inner_exponent * exponent)
        if exponent.is_Rational and exponent.q == 2 and (base.is_Mul or base.is_Pow):
            roots, rest = [], []
            for factor in sympy.Mul.make_args(base):
                if factor.is_Pow and factor.exp.is_even and (sign := self.sign(factor.base)):
                    roots.append((sign * factor.base) ** (factor.exp * exponent))
                else:
                    rest.append(factor)
            if roots:
                return sympy.Mul(*roots) * self.power(sympy.Mul(*rest), exponent)
        if base.is_Mul and base.could_extract_minus_sign() and not exponent.is_Integer:
            base = self._without_minus(base)
        # To evaluate a root, sympy would factor its numbers.
        is_long = any(max(abs(number.p), number.q) > 10**12 for number in base.atoms(sympy.Rational))
        return sympy.Pow(base, exponent, evaluate=not is_long or exponent.is_Integer)

    def _without_minus(self, product: Expression) -> Expression:
        """The product with its minus sign moved into a difference of unknown sign: d/(a − d), not −d/(d − a)."""
        for factor in product.args:
            inner, exponent = factor.as_base_exp()
            if inner.is_Add and abs(exponent) == 1 and not self.sign(factor):
                return -product / factor * (-inner) ** exponent
        return product

    def logarithm(self, argument: Expression) -> Expression:
        """The logarithm of an expression, with a power or a reciprocal taken outside."""
        base, exponent = argument.as_base_exp()
        if exponent != 1 and not argument.is_Rational and self.sign(base) == 1:
            return exponent * sympy.log(base)
        above, below = sympy.fraction(argument)
        return -sympy.log(below) if above == 1 else sympy.log(argument)

    def _exponential(self, argument: Expression) -> Expression:
        if not argument.has(sympy.log, sympy.LambertW):
            return sympy.exp(argument)
        powers: dict[Expression, Expression] = {}
        for term in sympy.Add.make_args(_spread(argument)):
            inverses = [
                factor for factor in sympy.Mul.make_args(term) if isinstance(factor, sympy.log | sympy.LambertW)
            ]
            key = inverses[0] if len(inverses) == 1 else sympy.S.One
            powers[key] = powers.get(key, 0) + term / key
        product = sympy.exp(self.workspace.tidy(powers.pop(sympy.S.One, sympy.S.Zero)))
        for inverse, power in powers.items():
            product *= (
                inverse.args[0] / (inverse if isinstance(inverse, sympy.LambertW) else 1)
            ) ** self.workspace.tidy(power)
        return product


def _sums_reciprocals(product: Expression) -> bool:
    """Whether a factor is like 1/a + 1/b, whose numerators `size` does not count."""
    sums = (factor for factor in sympy.Mul.make_args(product) if factor.is_Add)
    return any(sum(sympy.fraction(term)[0] in (1, -1) for term in one.args if term.args) > 1 for one in sums)


def _spread(expression: Expression) -> Expression:
    """Products multiplied out over sums, leaving denominators and the insides of functions alone."""
    if expression.is_Add:
        return sympy.Add(*map(_spread, expression.args))
    if not expression.is_Mul:
        return expression
    terms = [sympy.S.One]
    for factor in expression.args:
        terms = [term * part for term in terms for part in sympy.Add.make_args(_spread(factor))]
        if len(terms) > 64:
            return expression
    return sympy.Add(*terms)
