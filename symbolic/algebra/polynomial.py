"""Characteristic polynomials and powers of sparse symbolic matrices, in FLINT."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy

from symbolic import limits
from symbolic.algebra.ring import Polynomial, Ring, times
from symbolic.algebra.tidy import Sign, factored_quotient
from symbolic.errors import TooLarge
from symbolic.models.graph import restricted, strong_components
from symbolic.notation.layout import LAMBDA
from symbolic.notation.types import Entries, Expression

Columns = Mapping[int, Mapping[int, Polynomial]]
_SMALL = 8  # Stages up to which a matrix is not split into classes.
_MOST_PER_STAGE = 24  # Entries for each stage. The polynomial of a denser matrix has too many terms.
_MOST_STATES = 20_000  # Partial determinants that are held at once, which bounds the memory.
_MOST_EXPONENTS = 25_000_000  # Each term stores an exponent for every symbol, which bounds the memory.


def characteristic_polynomial(
    entries: Entries, stages: Sequence[int], variable: sympy.Symbol = LAMBDA, most: int = limits.POLYNOMIAL_TERMS
) -> tuple[Ring, Polynomial]:
    """det(λI − A) over `stages`, expanded. The ring's first generator is λ.

    >>> f, s = sympy.symbols("f s")
    >>> ring, polynomial = characteristic_polynomial({(0, 1): f, (1, 0): s}, range(2))
    >>> ring.expression(polynomial)
    -f*s + lambda**2
    """
    if len(entries) > _MOST_PER_STAGE * len(stages):
        largest = max(map(set, strong_components(stages, entries)), key=lambda members: len(members))
        if sum(map(largest.issuperset, entries)) > _MOST_PER_STAGE * len(largest):
            raise TooLarge("too many stages feed one another to expand it")
    ring, columns = shifted_matrix(entries, stages, variable)
    return ring, determinant(columns, ring, most)


def shifted_matrix(entries: Entries, stages: Sequence[int], variable: sympy.Symbol) -> tuple[Ring, Columns]:
    """λI − A over `stages`, as sparse columns of FLINT polynomials."""
    entries = restricted(entries, stages)
    ring = Ring(entries.values(), [variable])
    columns = {stage: {stage: ring.polynomial(variable)} for stage in stages}
    for (row, column), entry in entries.items():
        value = ring.polynomial(entry)
        columns[column][row] = columns[column][row] - value if row == column else -value
    return ring, columns


def determinant(columns: Columns, ring: Ring, most: int = limits.POLYNOMIAL_TERMS) -> Polynomial:
    """The product over the classes of stages. A small matrix is quicker taken whole."""
    most = min(most, _MOST_EXPONENTS // len(ring.generators))
    if len(columns) <= _SMALL:
        product = _expanded(columns, list(columns), ring, most)
    else:
        product = ring.one
        for block in strong_components(columns, [(row, column) for column in columns for row in columns[column]]):
            members = set(block)
            own = {stage: {row: entry for row, entry in columns[stage].items() if row in members} for stage in block}
            product = times(product, _expanded(own, _sweep_order(own), ring, most))
    if len(product) > most:
        raise TooLarge(f"it has more than {most:,} terms when expanded")
    return product


def _sweep_order(columns: Columns) -> list[int]:
    """The stages as listed or breadth first, whichever keeps fewer of them half finished at a time."""
    breadth = [min(columns)]
    seen = set(breadth)
    for stage in breadth:
        for row in sorted(columns[stage].keys() - seen):
            seen.add(row)
            breadth.append(row)

    def cost(order: list[int]) -> int:
        first: dict[int, int] = {}
        last = {}
        for position, stage in enumerate(order):
            for row in columns[stage]:
                first.setdefault(row, position)
                last[row] = position
        return sum(last[row] - first[row] for row in first)

    listed = sorted(columns)
    return listed if listed == breadth else min(listed, breadth, key=cost)


def _expanded(columns: Columns, order: list[int], ring: Ring, most: int) -> Polynomial:
    """Expand by columns along the graph, merging the partial terms that have used the same rows.

    A partial term is dropped as soon as it has passed a row by for good, so a sparse life cycle keeps only a few.
    """
    place = {stage: position for position, stage in enumerate(order)}
    due = [0] * len(order)
    for row, position in {row: position for position, stage in enumerate(order) for row in columns[stage]}.items():
        due[position] |= 1 << place[row]
    partial = {0: ring.one}
    for position, stage in enumerate(order):
        choices = [(1 << place[row], place[row], entry) for row, entry in columns[stage].items()]
        needed = due[position]
        longer: dict[int, Polynomial] = {}
        uncounted = 0
        for used, minor in partial.items():
            uncounted += len(minor) * len(choices)
            if uncounted > most // 2:  # One dense column can multiply the terms, and their memory, many times.
                uncounted = 0
                _require_few_terms(longer, most)
            for bit, row, entry in choices:
                now = used | bit
                if now != used and now & needed == needed:
                    term = minor * (-entry if (used >> row).bit_count() & 1 else entry)
                    if now in longer:
                        longer[now].iadd(term)
                    else:
                        longer[now] = term
            if len(longer) > _MOST_STATES:
                raise TooLarge("too many stages feed one another to expand it")
        partial = longer
        _require_few_terms(partial, most)
    return partial.popitem()[1]


def _require_few_terms(minors: Mapping[int, Polynomial], most: int) -> None:
    if sum(map(len, minors.values())) > 2 * most:
        raise TooLarge(f"it has more than {most:,} terms when expanded")


def collected(ring: Ring, polynomial: Polynomial, sign: Sign) -> Expression:
    """A polynomial by powers of the first generator, with each coefficient factored."""
    if len(polynomial) > limits.PRINTED_TERMS:
        raise TooLarge(f"it has more than {limits.PRINTED_TERMS:,} terms when expanded")
    parts = ring.coefficients(polynomial).items()
    return sympy.Add(
        *(
            factored_quotient(ring, part, ring.one, sign, turn=False) * ring.generators[0] ** power
            for power, part in parts
        )
    )


def power_column(entries: Entries, exponent: int, column: int, most: int) -> tuple[Ring, dict[int, Polynomial]]:
    """The non-zero entries of one column of A^k."""
    ring = Ring(entries.values())
    vector, work = {column: ring.one}, 0
    for _ in range(exponent):
        following: dict[int, Polynomial] = {}
        for (row, source), entry in entries.items():
            if source in vector:
                following[row] = following.get(row, 0) + times(ring.polynomial(entry), vector[source])
        vector = following
        terms = sum(map(len, vector.values()))
        work += terms + len(entries)
        if terms > most or work > 10 * limits.POLYNOMIAL_TERMS:
            raise TooLarge(f"its entries have more than {most:,} terms, or take too long to multiply out")
    return ring, vector


def generic_rank(entries: Entries) -> int:
    """The rank for all parameter values but special ones, by sparse elimination without fractions."""
    ring = Ring(entries.values(), quotients=True)
    rows: dict[int, dict[int, Polynomial]] = {}
    quotients = {link: ring.quotient(entry) for link, entry in entries.items()}
    scales: dict[int, Polynomial] = {}
    for (place, _), (_, below) in quotients.items():
        scale = scales.get(place, ring.one)
        scales[place] = times(scale, below / below.gcd(scale))
    for (place, column), (above, below) in quotients.items():
        if not above.is_zero():
            rows.setdefault(place, {})[column] = times(above, scales[place] / below)
    rank = 0
    while rows:
        pivot_row = rows.pop(min(rows, key=lambda row: (len(rows[row]), row)))
        column = min(pivot_row, key=lambda one: (sum(one in row for row in rows.values()), len(pivot_row[one])))
        pivot, rank = pivot_row.pop(column), rank + 1
        for key, row in list(rows.items()):
            if column in row:
                factor = row.pop(column)
                zero = 0 * ring.one
                new = {
                    other: times(pivot, row.get(other, zero)) - times(factor, pivot_row.get(other, zero))
                    for other in (row.keys() | pivot_row.keys() if pivot_row else ())
                } or row
                rows[key] = _primitive({other: entry for other, entry in new.items() if not entry.is_zero()})
                if not rows[key]:
                    del rows[key]
                elif sum(map(len, rows[key].values())) > 2_000:
                    raise TooLarge("the elimination grows too long")
    return rank


def _primitive(row: dict[int, Polynomial]) -> dict[int, Polynomial]:
    common = None
    for entry in row.values():
        common = entry if common is None else common.gcd(entry)
    return {column: entry / common for column, entry in row.items()}
