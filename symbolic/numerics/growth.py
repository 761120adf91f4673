"""The dominant eigenvalue and eigenvectors of any non-negative matrix, reducible or not."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

from symbolic.errors import Undefined, quoted
from symbolic.models.graph import Link, reachable, strong_components, transposed
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics import chains
from symbolic.numerics.linear import Entries, multiply, restricted, solve_positive
from symbolic.numerics.perron import Eigenpair, perron
from symbolic.numerics.roots import bracketed, newton
from symbolic.numerics.site import Site, at_site, matrix_entries


@lru_cache(maxsize=64)
def _classes(size: int, links: tuple[Link, ...]) -> list[tuple[int, ...]]:
    return strong_components(range(size), links)


def is_close(first: Real, second: Real) -> bool:
    """Equal in all but the last few digits of the working precision."""
    return bool(abs(first - second) <= 10**6 * mp.eps * abs(second))


class Dominant:
    """The leading part of a matrix's spectrum. `basic` lists the classes of stages that grow at the top rate."""

    def __init__(self, entries: Entries, names: Sequence[str], near: Dominant | None = None) -> None:
        self.entries, self.names, self.bits = entries, names, mp.prec
        self.pairs: dict[tuple[int, ...], Eigenpair] = {}
        for stages in _classes(len(names), tuple(entries)):
            block = entries if len(stages) == len(names) else restricted(entries, stages)
            self.pairs[stages] = perron(block, len(stages), near.pairs.get(stages) if near else None)
        self.value = max(pair.value for pair in self.pairs.values())
        self.basic = [stages for stages, pair in self.pairs.items() if is_close(pair.value, self.value)]

    def lifespan(self) -> int:
        """The number of steps after which a life cycle with no loop is empty."""
        alive, steps = set(range(len(self.names))), 0
        while alive:
            alive, steps = {row for row, column in self.entries if column in alive}, steps + 1
        return steps

    def require_growth(self) -> None:
        """Raise Undefined if the dominant eigenvalue is 0."""
        if not self.value:
            raise Undefined("λ = 0: the life cycle has no loop, so any population dies out")

    def require_simple(self) -> None:
        """Raise Undefined unless the dominant eigenvalue is positive and simple."""
        self.require_growth()
        if len(self.basic) > 1:
            raise Undefined(
                f"λ is a {'double' if len(self.basic) == 2 else 'multiple'} root: {self._rivals(self.basic)}"
            )

    def _rivals(self, classes: list[tuple[int, ...]]) -> str:
        first, second = (quoted(self.names[stages[0]]) for stages in classes[:2])
        return f"the separate classes of stages {first} and {second} grow at the same rate"

    def source_class(self, left: bool = False) -> tuple[int, ...]:
        """The class from which the right eigenvector spreads: the one basic class that feeds no other."""
        self.require_growth()
        links = transposed(dict(self.entries)) if left else self.entries
        final = self.basic
        if len(final) > 1:
            leaders = {stages[0] for stages in final}
            final = [stages for stages in final if reachable(stages, links) & leaders == {stages[0]}]
        if len(final) > 1:
            raise Undefined(f"the eigenvector is not unique, because {self._rivals(final)}")
        return final[0]

    def _vector(self, left: bool) -> list[Real]:
        stages, size = self.source_class(left), len(self.names)
        entries = transposed(dict(self.entries)) if left else self.entries
        with mp.workprec(self.bits):
            pair = perron(restricted(entries, stages), len(stages)) if left else self.pairs[stages]
            inside = dict(zip(stages, pair.vector, strict=True))
            vector = [inside.get(stage, mp.mpf(0)) for stage in range(size)]
            outflow = {stage: flow for stage, flow in enumerate(multiply(entries, vector)) if stage not in inside}
            beyond = solve_positive(entries, size, self.value, outflow)
            return [own + extra for own, extra in zip(vector, beyond, strict=True)]

    @cached_property
    def right(self) -> list[Real]:
        """The right eigenvector, with no particular scale."""
        return self._vector(left=False)

    @cached_property
    def left(self) -> list[Real]:
        """The left eigenvector, with no particular scale."""
        return self._vector(left=True)


@at_site
def dominant(site: Site) -> Dominant:
    """The dominant eigenvalue and eigenvectors of the model's matrix.

    With chains, it is that of the named stages alone, in a population that grows at the model's rate.
    """
    near = dominant(site.near) if site.near else None
    if site.model.has_steps and (rate := _rate_with_chains(site)):
        return Dominant(chains.entries_at(site, rate), site.model.stages, near)
    return Dominant(matrix_entries(site), site.model.stages, near)


@at_site
def _written_out(site: Site) -> Dominant | None:
    if (written := chains.written_out(site)) is None:
        return None
    near = _written_out(site.near) if site.near else None
    return Dominant(written[0], [""] * written[1], near if near and len(near.names) == written[1] else None)


def _rate_with_chains(site: Site) -> Real:
    """From the matrix with every chain written out. Between whole numbers of steps, as the root of ρ(A(λ)) = λ."""
    if written := _written_out(site):
        return written.value
    near = dominant(site.near) if site.near else None

    def excess(rate: Real) -> Real:
        return Dominant(chains.entries_at(site, rate), site.model.stages, near).value - rate

    if near and near.value and abs(excess(near.value)) < near.value / 10**6:
        return newton(lambda point: [excess(point[0])], [near.value])[0]
    at_one = excess(mp.mpf(1)) + 1
    if not at_one or is_close(at_one, 1):
        return at_one
    return bracketed(excess, mp.mpf(1), at_one * (2 if at_one > 1 else 0.5))


def growth_rate(site: Site) -> Real:
    """λ."""
    return dominant(site).value


@at_site
def stable_distribution(site: Site) -> list[Real]:
    """The right eigenvector, scaled to sum 1."""
    vector = dominant(site).right
    total = mp.fsum(vector)
    return [entry / total for entry in vector]


@at_site
def reproductive_value(site: Site) -> list[Real]:
    """Scaled so that its first entry that is not 0 is 1."""
    vector = dominant(site).left
    first = next(entry for entry in vector if entry)
    return [entry / first for entry in vector]


@at_site
def scaled_eigenvectors(site: Site) -> tuple[list[Real], list[Real]]:
    """v and w with v·w = 1."""
    leading = dominant(site)
    leading.require_simple()
    product = mp.fdot(leading.left, leading.right)
    return [entry / product for entry in leading.left], leading.right


@at_site
def is_stationary(site: Site) -> bool:
    """Whether λ is 1, to within rounding."""
    return is_close(growth_rate(site), 1)
