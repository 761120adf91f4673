"""To how many digits two routes agree, raising the precision where digits were lost."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from symbolic.notation.precision import mp
from symbolic.notation.types import Value
from symbolic.numerics.site import Site

_DOUBLINGS = 4  # How often the precision is doubled before a difference counts as real.


class Agreement(NamedTuple):
    """How two routes compare. `value` is the second's, with each entry that proved to be rounding noise set to 0."""

    agrees: bool
    digits: int
    value: Value
    other: Value


class NoFormulaValue(Exception):
    """The numerical route has a value where the formula has none."""


def flat(value: Value) -> list[Value]:
    """The numbers of a value, however deeply they are nested in lists."""
    return [leaf for entry in value for leaf in flat(entry)] if isinstance(value, list) else [value]


def _shaped(like: Value, leaves: Value) -> Value:
    return [_shaped(entry, leaves) for entry in like] if isinstance(like, list) else next(leaves)


def matched(roots: list[Value], others: list[Value]) -> list[Value]:
    """A set of numbers or states, in the order that puts each beside the nearest of `others`."""

    def distance(first: Value, second: Value) -> Value:
        return sum(abs(a - b) for a, b in zip(flat(first), flat(second), strict=True))

    if len(roots) != len(others):
        return roots
    left = list(roots)
    return [left.pop(min(range(len(left)), key=lambda place: distance(left[place], other))) for other in others]


def shared_digits(first: Value, second: Value, most: int) -> int:
    """How many leading digits two values share, up to `most`. Answers such as yes share all or none."""
    if isinstance(second, bool | str) or isinstance(first, bool | str) or first is None or second is None:
        return most if first == second else 0
    difference = first - second
    if not difference:
        return most
    bits = max(mp.mag(first), mp.mag(second)) - mp.mag(difference)
    return max(0, min(most, int(bits * 0.30103)))


def agreement(routes: Callable[[Site], tuple[Value, Value]], site: Site, needed: int | None = None) -> Agreement:
    """Compare entry by entry, each relative to its own size.

    Where they differ the precision is doubled. Entries that then shrink with the rounding error on both routes
    are zero. A difference that stays put as the precision rises is real.
    """
    most = site.digits
    needed = needed or most - 5
    earlier: list[tuple[Value, Value]] = []
    for doubling in range(_DOUBLINGS + 1):
        current = site.with_digits(most << doubling)
        with current.precision():
            try:
                first, second = routes(current)
            except NoFormulaValue:  # A denominator may only have been rounded to zero.
                if doubling >= 2:
                    raise
                continue
            if len(flat(first)) != len(flat(second)):
                return Agreement(False, 0, second, first)
            pairs = list(zip(flat(first), flat(second), strict=True))
            digits = [shared_digits(*pair, most) for pair in pairs]
            values = [pair[1] for pair in pairs]
            settled = False
            for position, pair in enumerate(pairs):
                if digits[position] < needed and isinstance(pair[1], int | str | None):
                    settled = True
                elif digits[position] < needed and len(earlier) == len(pairs):
                    before = earlier[position]
                    noise = mp.mpf(10) ** -(current.digits // 4)
                    floor = noise * max(map(abs, before))
                    if all(abs(new) <= (noise * abs(old) or floor) for new, old in zip(pair, before, strict=True)):
                        digits[position], values[position] = most, mp.mpf(0)
                    elif all(shared_digits(new, old, most) >= 10 for new, old in zip(pair, before, strict=True)):
                        settled = settled or all(pair) or max(map(abs, pair)) > noise**2
        if settled or min(digits, default=most) >= needed:
            break
        if len(earlier) == len(pairs):  # Noise that happens to be exactly 0 says nothing of its size.
            pairs = [new if any(new) else old for new, old in zip(pairs, earlier, strict=True)]
        earlier = pairs
    least = min(digits, default=most)
    return Agreement(least >= needed, least, _shaped(second, iter(values)), first)
