"""Feedback numbers, such as a force of infection: formulas in the variables that leave the equations linear."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

import sympy

from symbolic.algebra.ring import Ring
from symbolic.algebra.tidy import Sign, factored_quotient
from symbolic.notation.types import Expression


class Feedback(NamedTuple):
    """A system's `changes` in its variables and `numbers`, each of which stands for a formula in the variables."""

    changes: dict[sympy.Symbol, Expression]
    numbers: dict[sympy.Symbol, Expression]


def _is_linear_form(factor: Expression, variables: Collection[sympy.Symbol]) -> bool:
    """Whether it is a variable, or a weighted sum of some."""
    return all(term.as_independent(*variables, as_Add=False)[1] in variables for term in sympy.Add.make_args(factor))


def _terms(expression: Expression, variables: Collection[sympy.Symbol]) -> Iterator[Expression]:
    """Multiplied out, but for the weighted sums of variables."""
    for term in sympy.Add.make_args(expression):
        factors = sympy.Mul.make_args(term)
        total = next(
            (one for one in factors if one.is_Add and one.has(*variables) and not _is_linear_form(one, variables)), None
        )
        if total is None:
            yield term
        else:
            for part in total.args:
                yield from _terms(sympy.Mul(part, *(one for one in factors if one is not total)), variables)


def _rates(term: Expression, variables: Collection[sympy.Symbol]) -> dict[Expression, Expression]:
    """For each linear factor, the rate per head that multiplies it, if that depends on several variables."""
    varying = term.as_independent(*variables, as_Add=False)[1]
    bases = (one.base if one.is_Pow and one.exp.is_Integer and one.exp > 0 else one for one in varying.args)
    heads = [one for one in bases if _is_linear_form(one, variables)] if varying.is_Mul else []
    if any(one.has(*variables) for one in varying.atoms(sympy.Function)):
        return {}
    return {head: varying / head for head in heads if len((varying / head).free_symbols & set(variables)) > 1}


def with_feedback(
    changes: Mapping[sympy.Symbol, Expression], variables: Collection[sympy.Symbol], sign: Sign
) -> Feedback:
    """The changes with a new symbol for each of the fewest positive feedback numbers found.

    >>> S, I, b = sympy.symbols("S I b")
    >>> list(with_feedback({S: 1 - b*S*I/(S + I), I: b*S*I/(S + I) - I}, [S, I], lambda _: 1).numbers.values())
    [I*b/(I + S)]
    """
    numbers: dict[Expression, sympy.Symbol] = {}

    def in_number(exponent: Expression) -> Expression:
        constant, varying = sympy.factor_terms(exponent).as_independent(*variables, as_Add=False)
        if len(varying.free_symbols & set(variables)) < 2 or sign(varying) != 1:
            return sympy.exp(exponent)
        return sympy.exp(constant * numbers.setdefault(varying, sympy.Dummy()))

    terms = [
        (own, term)
        for own, change in changes.items()
        for term in _terms(change.replace(sympy.exp, in_number), variables)
    ]
    options = [{head: rate for head, rate in _rates(term, variables).items() if sign(rate) == 1} for _, term in terms]
    while any(options):
        votes: Counter[Expression] = Counter()
        for (own, term), rates in zip(terms, options, strict=True):
            for head, rate in rates.items():  # The rate at which a variable is lost is the one that people name.
                votes[rate] += 3 if head == own and term.could_extract_minus_sign() else 2
        rate = max(votes, key=votes.__getitem__)
        places = [place for place, rates in enumerate(options) if rate in rates.values()]
        shared = set.intersection(*(set(sympy.Mul.make_args(terms[place][1])) for place in places))
        constant = sympy.Mul(*(one for one in shared if one.is_Symbol and one not in variables and sign(one) == 1))
        symbol = numbers.setdefault(constant * rate, sympy.Dummy())
        for place in places:
            terms[place], options[place] = (terms[place][0], terms[place][1] / rate / constant * symbol), {}
    parts = defaultdict(list)
    for own, term in terms:
        parts[own].append(term)
    return Feedback({own: sympy.Add(*parts[own]) for own in changes}, {one: body for body, one in numbers.items()})


def with_named_sums(
    equations: list[Expression], unknowns: list[sympy.Symbol], sign: Sign, name: Callable[[Expression], Expression]
) -> list[Expression]:
    """The equations with a name for each positive sum in a coefficient, such as the rates that leave a class."""

    def named(factor: Expression) -> Expression:
        if factor.is_Pow and factor.exp.is_Integer:
            return named(factor.base) ** factor.exp
        return sign(factor) * name(sign(factor) * factor) if factor.is_Add and sign(factor) else factor

    def collected(equation: Expression) -> Expression:
        groups = defaultdict(list)
        for term in _terms(equation, unknowns):
            constant, varying = term.as_independent(*unknowns, as_Add=False)
            groups[varying].append(constant)
        return sympy.Add(*itertools.starmap(together, groups.items()))

    def together(varying: Expression, constants: list[Expression]) -> Expression:
        ring = Ring(constants, quotients=True)
        above, below = ring.quotient(sympy.Add(*constants))
        whole = sympy.S.Zero if above.is_zero() else factored_quotient(ring, above, below, sign, turn=False)
        return sympy.Mul(*map(named, sympy.Mul.make_args(whole))) * varying

    return list(map(collected, equations))
