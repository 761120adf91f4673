"""Parameters: their values, ranges and descriptions."""

from __future__ import annotations

import decimal
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import sympy

from symbolic.errors import InputError, located, quoted, suggestion
from symbolic.notation.decimals import read_number
from symbolic.notation.evaluation import to_fraction, to_mpf
from symbolic.notation.interning import symbol_named
from symbolic.notation.names import GREEK, IDENTIFIER, check_latex
from symbolic.notation.printing import number_text
from symbolic.notation.reading import read_expression
from symbolic.notation.types import Real
from symbolic.notation.vocabulary import Vocabulary

DISTRIBUTIONS = ("uniform", "normal", "lognormal", "beta", "gamma")
_DECIMAL = re.compile(r"([0-9]{1,40})(?:\.([0-9]{1,40}))?(?:[eE]([-+]?[0-2]?[0-9]{1,2}))?")  # Spared the parser.


class Distribution(NamedTuple):
    """What a parameter is drawn from at each step: the family and its two numbers."""

    family: str
    first: Fraction
    second: Fraction

    @property
    def mean(self) -> sympy.Expr:
        """The mean of the distribution."""
        first, second = sympy.Rational(self.first), sympy.Rational(self.second)
        means = {
            "uniform": lambda: (first + second) / 2,
            "normal": lambda: first,
            "lognormal": lambda: sympy.exp(first + second**2 / 2),
            "beta": lambda: first / (first + second),
            "gamma": lambda: first * second,
        }
        return means[self.family]()


@dataclass(frozen=True)
class Parameter:
    """A parameter of a model, with its value, range and description.

    `range` is (low, high), with None for no bound; without one the parameter is positive.

    `se` is the standard error of the value.
    """

    name: str
    value: Fraction | None = None
    range: tuple[Fraction | None, Fraction | None] | None = None
    meaning: str = ""
    latex: str | None = None
    distribution: Distribution | None = None
    se: Fraction | None = None

    @property
    def symbol(self) -> sympy.Symbol:
        """Its sympy symbol."""
        return symbol_named(self.name)

    @property
    def bounds(self) -> tuple[Fraction | None, Fraction | None]:
        """The ends of its range. Without a range it is positive, unless its value is negative."""
        if self.range is not None:
            return self.range
        return (None, None) if self.value is not None and self.value < 0 else (Fraction(0), None)

    def allows(self, value: Fraction | Real | None) -> bool:
        """Whether a value lies in its range."""
        low, high = self.bounds
        value = to_fraction(value)
        return (low is None or value >= low) and (high is None or value <= high)

    def range_text(self) -> str:
        """Its range as text, such as "[0, 1]"."""
        low, high = self.bounds
        return f"{'(-∞' if low is None else '[' + _text(low)}, {'∞)' if high is None else _text(high) + ']'}"

    def as_table(self) -> dict[str, object]:
        """The keys that declare it in a model file, without those that are not set."""
        drawn = self.distribution and {self.distribution.family: [self.distribution.first, self.distribution.second]}
        keys: dict[str, object] = {
            "value": self.value,
            "se": self.se,
            "range": self.range,
            "meaning": self.meaning or None,
        }
        keys |= {"latex": self.latex, "distribution": drawn}
        return {key: entry for key, entry in keys.items() if entry is not None}

    def with_value(self, value: object) -> Parameter:
        """A copy with another value, which must lie in the range."""
        changed = replace(self, value=exact_number(value))
        if not changed.allows(changed.value):
            raise InputError(f"the value {_text(changed.value)} is outside the range {self.range_text()}.")
        return changed


def _text(value: Fraction | None) -> str:
    return number_text(to_mpf(value), 10)


def exact_number(value: object) -> Fraction:
    """The number that was typed: 0.307 is 307/1000, whether it comes as text or as a float.

    >>> exact_number(0.307), exact_number("1/3")
    (Fraction(307, 1000), Fraction(1, 3))
    """
    if isinstance(value, str | float) and (plain := _DECIMAL.fullmatch(str(value))):
        shift = int(plain[3] or 0) - len(plain[2] or "")
        digits = int(plain[1] + (plain[2] or ""))
        return Fraction(digits * 10**shift) if shift >= 0 else Fraction(digits, 10**-shift)
    if isinstance(value, Fraction | sympy.Rational):
        return to_fraction(value)
    if isinstance(value, str):
        number = read_expression(value)
        if not number.is_Rational:
            raise InputError(f"{quoted(value)} is not a decimal or a fraction. A formula belongs in [definitions].")
        return to_fraction(number)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | decimal.Decimal | sympy.Float):
        raise InputError(f"expected a number, not {quoted(value)}.")
    text = str(float(value) if isinstance(value, sympy.Float) and value._prec <= 53 else value)
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        raise InputError(f"expected a finite number, not {text}.")
    return to_fraction(read_number(text).value)


def check_keys(table: object, known: Iterable[str], required: Iterable[str] = ()) -> None:
    """Raise InputError unless this is a table with only known keys and all the required ones."""
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table of keys and values, not {quoted(table)}.")
    known = list(known)
    for key in table:
        if key not in known:
            raise InputError(f"unknown key {quoted(key)}.{suggestion(str(key), known)}")
    for key in required:
        if key not in table:
            raise InputError(f"the key {quoted(key)} is missing.")


def check_text(value: object) -> str:
    """The value itself. Raises InputError unless it is text."""
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, not {quoted(value)}.")
    return value


def clean_name(text: object) -> str:
    """A declared name in its plain spelling: α becomes alpha, and p'_3 becomes p_3'."""
    name = str(text).strip()
    if not IDENTIFIER.fullmatch(name) or set(name) & set(GREEK):
        try:
            symbol = read_expression(name, Vocabulary(is_open=True))
        except InputError:
            symbol = sympy.S.Zero
        if not symbol.is_Symbol:
            raise InputError(f"{quoted(name)} is not a name. Start with a letter; digits, _ and primes may follow.")
        name = symbol.name
    if name in ("ln", "log", "exp", "and", "or", "with") or "__" in name or name.rstrip("'").endswith("_"):
        raise InputError(f"{quoted(name)} cannot be used as a name.")
    return name


def _bound(value: object, infinity: float) -> Fraction | None:
    is_infinite = value is None or (isinstance(value, float | decimal.Decimal) and value == infinity)
    return None if is_infinite else exact_number(value)


def _distribution(table: object) -> Distribution:
    check_keys(table, DISTRIBUTIONS)
    assert isinstance(table, Mapping)
    if len(table) != 1:
        raise InputError("give one family, such as { uniform = [1, 10] }.")
    ((family, pair),) = table.items()
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise InputError(f"{family} takes a list of two numbers.")
    first, second = map(exact_number, pair)
    if family == "uniform" and first >= second:
        raise InputError("the lower end must be below the upper end.")
    if (family != "uniform" and second <= 0) or (family in ("beta", "gamma") and first <= 0):
        raise InputError(f"the {'numbers' if family in ('beta', 'gamma') else 'spread'} of {family} must be positive.")
    return Distribution(family, first, second)


def make_parameter(name: str, entry: object) -> Parameter:
    """A parameter from a bare value, or from a table with value, range, meaning, latex, distribution and se."""
    given = entry if isinstance(entry, Mapping) else {"value": entry}
    check_keys(given, ("value", "range", "meaning", "latex", "distribution", "se"))
    bounds = distribution = error = None
    if "range" in given:
        if not isinstance(given["range"], list | tuple) or len(given["range"]) != 2:
            raise InputError("range is a list of two numbers, such as [0, 1] or [0, inf].")
        bounds = (_bound(given["range"][0], -math.inf), _bound(given["range"][1], math.inf))
        if bounds[0] is not None and bounds[1] is not None and bounds[0] >= bounds[1]:
            raise InputError("the lower end of the range must be below its upper end.")
    latex = check_text(given["latex"]) if "latex" in given else None
    if latex is not None:
        check_latex(latex)
    if "distribution" in given:
        with located("distribution"):
            distribution = _distribution(given["distribution"])
    if given.get("se") is not None:
        with located("se"):
            error = exact_number(given["se"])
            if error < 0:
                raise InputError("a standard error cannot be negative.")
    meaning = check_text(given.get("meaning", ""))
    parameter = Parameter(name, None, bounds, meaning, latex, distribution, error)
    if given.get("value") is None and distribution:
        if distribution.family == "lognormal" and abs(distribution.first) + distribution.second**2 > 500:
            raise InputError("distribution: lognormal takes the mean and the standard deviation of the logarithm.")
        return parameter.with_value(
            distribution.mean if distribution.mean.is_Rational else str(distribution.mean.n(12))
        )
    return parameter if given.get("value") is None else parameter.with_value(given["value"])
