"""The structure of a numerical matrix, read off from where its powers are positive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from symbolic.engine.checking import Pairs
from symbolic.errors import Undefined
from symbolic.models.graph import Link
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.linear import dense
from symbolic.numerics.site import Site, at_site, matrix_entries
from symbolic.quantities.life_cycle_graph.facts import Connected, Divided, Mixing, Periodic, Reach


def return_period(size: int, links: Sequence[Link]) -> int:
    """The greatest common divisor of the numbers of steps in which the first stage can return to itself."""
    rows, columns = np.array(links, dtype=int).reshape(-1, 2).T
    reached, divisor = np.arange(size) == 0, 0
    for steps in range(1, 3 * size + 1):  # Any loop joins the first stage in a closed walk of at most 3n steps.
        reached = np.bincount(rows, weights=reached[columns], minlength=size) > 0
        divisor = math.gcd(divisor, steps) if reached[0] else divisor
        if divisor == 1:
            break
    return divisor


class Pattern:
    """Ones where the matrix is positive. Each product is cut back to 0 and 1, so nothing underflows."""

    def __init__(self, size: int, links: tuple[Link, ...]) -> None:
        self.size, self.links = size, links
        self.rows, self.columns = np.array(links, dtype=int).reshape(-1, 2).T
        self.matrix = np.zeros((size, size), dtype=np.float32)
        self.matrix[self.rows, self.columns] = 1

    def power(self, exponent: int, *, with_identity: bool = False) -> np.ndarray:
        """Where a power of A, or of I + A, is positive."""
        product = np.eye(self.size, dtype=np.float32)
        square = np.sign(self.matrix + product) if with_identity else self.matrix
        while exponent:
            product = np.sign(product @ square) if exponent % 2 else product
            exponent //= 2
            square = np.sign(square @ square) if exponent else square
        return product > 0

    @cached_property
    def reach(self) -> np.ndarray:
        """Whether stage j leads to stage i, for each entry (i, j)."""
        return self.power(2 ** self.size.bit_length(), with_identity=True)

    @property
    def is_irreducible(self) -> bool:
        """Whether every stage leads to every stage."""
        return bool(self.reach.all() and self.links)

    @cached_property
    def classes(self) -> list[tuple[int, ...]]:
        """The groups of stages within which all lead to one another."""
        return sorted({tuple(np.flatnonzero(row).tolist()) for row in self.reach & self.reach.T})

    @cached_property
    def period(self) -> int:
        """The greatest common divisor of the k for which entry (1, 1) of A^k is positive."""
        if not self.is_irreducible:
            raise Undefined("the life cycle is reducible, so each class of stages has its own period")
        return return_period(self.size, self.links)

    @cached_property
    def _index(self) -> int | None:
        """By repeated squaring up to Wielandt's bound, then a binary search."""
        squares = [self.matrix]
        while not squares[-1].all():
            if 2 ** (len(squares) - 1) > (self.size - 1) ** 2:
                return None
            squares.append(np.sign(squares[-1] @ squares[-1]))
        exponent, power = 0, np.eye(self.size, dtype=np.float32)
        for level in reversed(range(len(squares) - 1)):
            trial = np.sign(power @ squares[level])
            if not trial.all():
                exponent, power = exponent + 2**level, trial
        return exponent + 1

    @property
    def is_primitive(self) -> bool:
        """Whether some power of A is positive."""
        return self._index is not None

    @property
    def index(self) -> int:
        """The least exponent for which the power of A is positive."""
        if self._index is None:
            raise Undefined("the life cycle is not primitive: no power of its matrix is positive")
        return self._index

    def bears_out(self, fact: Reach | Mixing) -> bool:
        """Whether the powers of the matrix show all that a fact asserts."""
        if isinstance(fact, Connected):
            return bool(self.power(fact.steps, with_identity=True).all())
        if isinstance(fact, Divided):
            looped = [stages for stages in self.classes if len(stages) > 1 or self.matrix[stages[0], stages[0]]]
            is_apart = self.size == 1 or not self.reach[fact.target, fact.source]
            return is_apart and sorted(fact.classes) == self.classes and sorted(fact.looped) == looped
        if isinstance(fact, Periodic):
            turn = {stage: place for place, group in enumerate(fact.groups) for stage in group}
            in_turn = all((turn[column] + 1) % len(fact.groups) == turn[row] for row, column in self.links)
            return in_turn and len(fact.groups) == self.period
        zeros = (
            [tuple(link) for link in np.argwhere(~self.power(fact.exponent - 1)).tolist()] if fact.exponent > 1 else []
        )
        return fact.exponent == self.index and zeros == fact.zeros


_pattern = lru_cache(maxsize=4)(Pattern)


@at_site
def pattern(site: Site) -> Pattern:
    """Where the matrix is positive at a site."""
    return _pattern(len(site.model.stages), tuple(sorted(matrix_entries(site))))


def confirmed(site: Site, fact: Reach | Mixing) -> Pairs:
    """Two lists that agree if the powers of the matrix bear out a fact."""
    return [True], [pattern(site).bears_out(fact)]


def is_at_most(site: Site, bound: Real, exponent: int, row: int, column: int) -> bool:
    """Whether a number is at most an entry of A^k. Logarithms keep the entries within the range of a float."""
    entries, own = matrix_entries(site), pattern(site)
    rates = np.array([float(mp.log(entries[link])) for link in own.links])
    levels = np.where(np.arange(own.size) == column, 0.0, -np.inf)
    for _ in range(exponent):
        terms, levels = rates + levels[own.columns], np.full(own.size, -np.inf)
        np.logaddexp.at(levels, own.rows, terms)
    return bool(float(mp.log(bound)) <= levels[row] + 1e-9 * (1 + abs(levels[row])))


def matrix_rows(site: Site) -> list[list[Real]]:
    """The projection matrix at a site, by rows."""
    return dense(matrix_entries(site), len(site.model.stages))
