"""Conditions of the form "this is positive", reduced to the inequality a textbook would print."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

import sympy

from symbolic.algebra.regions import is_impossible, proved_sign
from symbolic.algebra.ring import Ring
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.tidy import Sign, factored, factored_quotient, gathered
from symbolic.errors import Singular, TooLarge
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Expression

_MOST_CONDITIONS = 12  # Each is tested against all the others, so the effort grows with their square.
_LONGEST_EXPANDED = 60  # A margin that is multiplied out past this length reads worse than its brackets.


def _unsure_factors(product: Expression, simplify: Simplifier) -> tuple[int, list[Expression]]:
    """The sign of all factors whose sign is proved, alone or in pairs, and the others. Squares are left out."""
    turn, unsure = 1, []
    for factor in sympy.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if sign := proved_sign(factor, simplify):
            turn *= sign
        elif not (exponent.is_Integer and exponent % 2 == 0):
            unsure.append(base if exponent.is_Integer else factor)
    if len(unsure) > 2:
        for pair in itertools.combinations(sorted(unsure, key=_symbols_first), 2):
            if set(pair) <= set(unsure) and (sign := proved_sign(sympy.Mul(*pair), simplify)):
                turn, unsure = turn * sign, [factor for factor in unsure if factor not in pair]
    return turn, unsure


def where_positive(expression: Expression, simplify: Simplifier) -> Condition:
    """The condition under which an expression is positive: sympy's true, false, or one inequality.

    Factors of known sign are dropped, and a lone logarithm, power or square root is undone.
    """
    given, expression = expression, simplify(expression)
    if (sign := simplify.sign(expression)) is not None:
        return sympy.true if sign == 1 else sympy.false
    try:
        product = factored(expression, simplify.workspace.typical_sign) if size(expression) < 200 else expression
    except (TooLarge, Singular):
        product = expression
    turn, unsure = _unsure_factors(product, simplify)
    if not unsure:
        return sympy.true if turn == 1 else sympy.false
    if len(unsure) > 1:
        if sign := proved_sign(sympy.Mul(*unsure), simplify):
            return sympy.true if sign == turn else sympy.false
        return _compared(sympy.Mul(*unsure), sympy.S.Zero, turn)
    margin = turn * unsure[0]
    undone = _undone(margin, simplify)
    undone = _by_its_root(margin, simplify) if undone is None else undone
    if undone is not None:
        return undone
    has_power = any(not power.exp.is_Number for power in margin.atoms(sympy.Pow))
    # Clearing the denominator would only lengthen b(1 − R^(−1/b)) < 2.
    # Nor is a page of terms better than the few brackets that they came from.
    is_swollen = size(margin) > max(_LONGEST_EXPANDED, 2 * size(expression))
    others = [_sides(form, simplify) for form in (expression, given) if form.is_Add and (has_power or is_swollen)]
    return min([_sides(margin, simplify), *others], key=_effort)


def _symbols_first(factor: Expression) -> tuple[int, int]:
    return -len(factor.free_symbols), -size(factor)


def _undone(margin: Expression, simplify: Simplifier) -> Condition | None:
    kernels = margin.atoms(sympy.log) | {power for power in margin.atoms(sympy.Pow) if not power.exp.is_Integer}
    kernels = {kernel for kernel in kernels or margin.atoms(sympy.exp) if not kernel.is_number}
    if len(kernels) != 1:
        return None
    kernel, stand_in = kernels.pop(), sympy.Dummy()
    line = margin.xreplace({kernel: stand_in})
    slope = line.diff(stand_in)
    if slope.has(stand_in):
        return None
    if kernel.is_Pow and (tangent := _by_bernoulli(kernel, line.xreplace({stand_in: 0}), slope, simplify)) is not None:
        return where_positive(tangent, simplify)
    if not (turn := proved_sign(slope, simplify)):
        return None
    level = simplify(-line.xreplace({stand_in: 0}) / slope)
    if isinstance(kernel, sympy.exp):
        is_power_of_e = level.is_number and level.is_positive and sympy.log(level).is_Rational
        return where_positive(turn * (kernel.exp - sympy.log(level)), simplify) if is_power_of_e else None
    if isinstance(kernel, sympy.log):
        if level == 0:
            return where_positive(turn * (kernel.args[0] - 1), simplify)
        return _compared(kernel.args[0], sympy.exp(level), turn) if level.is_number else None
    if (side := proved_sign(level, simplify)) in (0, -1):
        return sympy.true if turn == 1 else sympy.false
    rising = simplify.sign(kernel.exp)
    if rising and side == 1 and (level == 1 or kernel.exp in (sympy.S.Half, -sympy.S.Half)):
        return where_positive(turn * rising * (kernel.base - level ** (1 / kernel.exp)), simplify)
    return None


def _by_bernoulli(power: Expression, level: Expression, slope: Expression, simplify: Simplifier) -> Expression | None:
    """The sign of level + slope·power as a product, if it goes with x^q − 1 − q(x − 1), and so with q(q − 1)."""
    if power.exp.is_number or simplify.sign(power.base) != 1 or not simplify.sign(power.base - 1):
        return None
    for first, second in itertools.product((1, -1), repeat=2):
        base, exponent = power.base**first, power.exp * second
        constant, factor = (level, slope) if first == second else (slope, level)  # Else the power is 1/x^q.
        if simplify(constant + factor * (1 + exponent * (base - 1))) == 0:
            return factor * exponent * (exponent - 1)
    return None


def _by_its_root(margin: Expression, simplify: Simplifier) -> Condition | None:
    """A quadratic in one parameter with whole coefficients, of whose roots only one can be reached: r < 1 + √6."""
    if len(margin.free_symbols) != 1 or size(margin) > 8 or not margin.is_polynomial():
        return None
    (symbol,) = margin.free_symbols
    numbers = sympy.Poly(margin, symbol).all_coeffs()
    if len(numbers) != 3 or not all(number.is_Integer and abs(number) < 100 for number in numbers):
        return None
    square, linear, constant = numbers
    if (discriminant := linear**2 - 4 * square * constant) <= 0:
        return None
    roots = [sympy.together((-linear + turn * sympy.sqrt(discriminant)) / (2 * square)) for turn in (1, -1)]
    for passed, root in (roots, roots[::-1]):
        if side := proved_sign(symbol - passed, simplify):
            return _compared(symbol, root, side if square > 0 else -side)
    return None


def _compared(left: Expression, right: Expression, turn: int) -> Condition:
    return (sympy.Gt if turn == 1 else sympy.Lt)(left, right, evaluate=False)


def _sides(margin: Expression, simplify: Simplifier) -> Condition:
    """a − b > 0 as a > b, with a bare number on the right. Terms are grouped by one symbol where that is shorter."""
    numbers = [abs(term.as_coeff_Mul()[0]) for term in sympy.Add.make_args(margin)]
    if min(numbers) != 1 and all((number / min(numbers)).is_Integer for number in numbers):
        margin = margin / min(numbers)
    forms = [_split(sympy.Add.make_args(margin))]
    if margin.is_Add and (5 if len(margin.args) < 3 else 3) <= size(margin) <= 300:
        ring, typical = Ring([margin]), simplify.workspace.typical_sign
        polynomial = ring.polynomial(margin)
        for place, generator in enumerate(ring.generators if len(polynomial) <= 120 else ()):
            if len(parts := ring.coefficients(polynomial, place)) == 2:
                groups = [
                    _turned(factored_quotient(ring, part, ring.one, typical, group=False) * generator**power, typical)
                    for power, part in parts.items()
                ]
                grouped = _split(groups)
                is_plain = all(
                    simplify.sign(side) == 1 for side in grouped.args
                )  # As in r(1 − h) > a, so it wins a tie.
                forms.insert(0 if is_plain else len(forms), grouped)
                if 0 in grouped.args:  # One group can go to the other side with its bracket turned.
                    moved = (_split([one, _turned(other, lambda _: -1)]) for one, other in (groups, groups[::-1]))
                    forms += (one for one in moved if not any(-1 in total.args for total in one.atoms(sympy.Add)))
    return min(forms, key=_effort)


def _turned(term: Expression, sign: Sign) -> Expression:
    """With its sign outside, if it has one bracket that is a difference, and `sign` finds that negative."""
    brackets = [factor for factor in sympy.Mul.make_args(term) if factor.is_Add] if term.is_Mul else []
    brackets = [one for one in brackets if any(part.as_coeff_Mul()[0] < 0 for part in one.args)]
    if len(brackets) != 1 or sign(brackets[0]) != -1:
        return term
    return sympy.Mul(-1, *(-factor if factor == brackets[0] else factor for factor in term.args))


def _effort(inequality: Condition) -> tuple[int, bool]:
    ones = sum(-1 in side.args for side in inequality.args if side.is_Add)  # `size` leaves these out.
    return size(inequality) + ones + 2 * (0 in inequality.args), not inequality.rhs.is_number


def _split(terms: Sequence[Expression]) -> Condition:
    gains = gathered(sympy.Add(*(term for term in terms if term.as_coeff_Mul()[0] > 0)))
    losses = gathered(sympy.Add(*(-term for term in terms if term.as_coeff_Mul()[0] < 0)))
    return _compared(losses, gains, -1) if gains.is_number else _compared(gains, losses, 1)


def balanced(expression: Expression) -> tuple[Expression, ...]:
    """The two sides of the equation that says an expression is 0."""
    return _split(sympy.Add.make_args(expression)).args


def margin_of(inequality: Condition) -> Expression:
    """The greater side less the lesser, which is positive exactly where the inequality holds."""
    return inequality.gts - inequality.lts


def all_positive(expressions: Iterable[Expression], simplify: Simplifier) -> list[Condition] | None:
    """The fewest and shortest inequalities found under which all the expressions are positive; None for never.

    What makes a later expression real must come before it. Nothing is dropped without a proof that it is implied.
    """
    conditions = _in_turn(expressions, simplify)
    if not conditions or len(conditions) > _MOST_CONDITIONS:
        return conditions
    if is_impossible(map(margin_of, conditions), simplify):
        return None
    if (apart := _by_factors(conditions, simplify)) != conditions:
        conditions = _in_turn(map(margin_of, sorted(apart, key=lambda one: not _is_real(one, simplify))), simplify)
    return conditions and _by_pairs(without_implied(conditions, simplify), simplify)


def _in_turn(expressions: Iterable[Expression], simplify: Simplifier) -> list[Condition] | None:
    conditions: list[Condition] = []
    for expression in expressions:
        condition = where_positive(expression, simplify)
        if condition.is_Relational and needs_for_real(margin_of(condition)):  # Those before may let a root be undone.
            condition = where_positive(expression, simplify.assuming(map(margin_of, conditions)))
        if condition == sympy.false:
            return None
        if condition != sympy.true and condition not in conditions:
            conditions.append(condition)
    return conditions


def _factors(condition: Condition) -> list[Expression]:
    """The factors of an inequality that says that a product is positive."""
    return [part for part in sympy.Mul.make_args(margin_of(condition)) if not part.is_number]


def _needed_sign(expression: Expression, conditions: Sequence[Condition], simplify: Simplifier) -> int:
    margins = list(map(margin_of, conditions))
    return next((sign for sign in (1, -1) if is_impossible([*margins, -sign * expression], simplify)), 0)


def _by_factors(conditions: list[Condition], simplify: Simplifier) -> list[Condition]:
    """A factor to which the conditions leave only one sign becomes a condition of its own."""
    found = []
    for condition in conditions:
        factors = _factors(condition)
        signs = {factor: _needed_sign(factor, conditions, simplify) for factor in factors} if len(factors) > 1 else {}
        margins = [sign * factor for factor, sign in signs.items() if sign]
        if not margins:
            found.append(condition)
            continue
        rest = sympy.Mul(*(signs.get(part) or part for part in sympy.Mul.make_args(margin_of(condition))))
        found += [sympy.Gt(margin, 0, evaluate=False) for margin in (*margins, rest)]
    return found


def _by_pairs(conditions: list[Condition], simplify: Simplifier) -> list[Condition]:
    """Several products can come to one that says that two of their factors have the same sign."""
    products = [factors for condition in conditions if len(factors := _factors(condition)) > 1]
    factors = sorted(dict.fromkeys(itertools.chain(*products)), key=size)[:4] if len(products) > 1 else []
    best = conditions
    for first, second in itertools.combinations(factors, 2):
        if not any(first in own and second in own for own in products) and (
            sign := _needed_sign(first * second, conditions, simplify)
        ):
            pair = where_positive(sign * first * second, simplify)
            if pair.is_Relational:
                other = without_implied([pair, *conditions], simplify, keep=pair)
                best = min(best, other, key=lambda parts: sum(map(size, parts)))
    return best


def without_implied(
    conditions: Sequence[Condition], simplify: Simplifier, keep: Condition | None = None
) -> list[Condition]:
    """The conditions less those that the others are proved to imply.

    Drop the longest first. One that may not be real implies nothing, since another may be what makes it so.
    """
    kept = list(dict.fromkeys(conditions))
    for condition in sorted(kept, key=size, reverse=True)[:_MOST_CONDITIONS]:
        is_real = _is_real(condition, simplify)
        others = [margin_of(one) for one in kept if one != condition and (not is_real or _is_real(one, simplify))]
        if condition != keep and is_impossible([*others, -margin_of(condition)], simplify):
            kept.remove(condition)
    return kept


def _is_real(condition: Condition, simplify: Simplifier) -> bool:
    return all(simplify.sign(need) == 1 for need in needs_for_real(margin_of(condition)))


def weakened(conditions: Sequence[Condition], closed: Sequence[Expression], simplify: Simplifier) -> list[Condition]:
    """The conditions, with ≥ in each whose boundary is one at which a margin in `closed` changes sign."""
    kinds, found = {">": sympy.Ge, "<": sympy.Le}, []
    for condition in conditions:
        others = simplify.assuming(margin_of(one) for one in conditions if one != condition)
        is_weak = any(_is_edge_of(margin, condition, others) for margin in closed)
        found.append(kinds[condition.rel_op](*condition.args, evaluate=False) if is_weak else condition)
    return found


def _is_edge_of(margin: Expression, condition: Condition, simplify: Simplifier) -> bool:
    own = where_positive(margin, simplify)
    if not own.is_Relational:
        return False
    rest = simplify(margin_of(own) / margin_of(condition))
    is_factor = size(rest) < size(margin_of(own)) and sympy.denom(rest).is_number
    return bool(rest.is_number or (is_factor and proved_sign(rest, simplify.assuming([margin_of(condition)])) == 1))


def needs_for_real(expression: Expression) -> list[Expression]:
    """What must be positive for the expression to be real, innermost first."""
    needs = []
    for part in sympy.postorder_traversal(expression):
        if isinstance(part, sympy.log):
            needs.append(part.args[0])
        elif part.is_Pow and not part.exp.is_Integer:
            needs.append(part.base)
        elif isinstance(part, sympy.LambertW):
            needs += [1 + sympy.E * part.args[0], *([-part.args[0]] if len(part.args) > 1 else [])]
    return [need for need in dict.fromkeys(needs) if not need.is_number or not need.is_positive]
