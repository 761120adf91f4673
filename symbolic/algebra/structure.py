"""What the graph alone decides: classes, period, primitivity and loops."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

from symbolic import limits
from symbolic.errors import TooLarge, Undefined
from symbolic.models.graph import Link, strong_components

Loop = tuple[int, ...]


class Structure:
    """A pattern of positive entries. A pattern of a power is a list of rows, each a bit mask of columns."""

    def __init__(self, size: int, links: Collection[Link]) -> None:
        self.size = size
        self.links = sorted(links)
        self._stays = {row for row, column in self.links if row == column}
        self.classes = strong_components(range(size), self.links)
        self.is_irreducible = len(self.classes) == 1 and bool(self.links)

    def has_loop(self, stages: Sequence[int]) -> bool:
        """Whether a class of stages has a loop."""
        return len(stages) > 1 or stages[0] in self._stays

    def cyclic_classes(self, stages: Sequence[int]) -> list[list[int]]:
        """The groups that a class of stages passes through in turn. Their number is its period."""
        following: dict[int, list[int]] = {stage: [] for stage in stages}
        for target, source in self.links:
            if source in following and target in following:
                following[source].append(target)
        depth, queue, period = {stages[0]: 0}, [stages[0]], 0
        for stage in queue:
            for target in following[stage]:
                if target not in depth:
                    depth[target] = depth[stage] + 1
                    queue.append(target)
                period = math.gcd(period, depth[stage] + 1 - depth[target])
        return [[stage for stage in stages if depth[stage] % period == group] for group in range(period)]

    @cached_property
    def period(self) -> int:
        """The greatest common divisor of the loop lengths of an irreducible life cycle.

        >>> Structure(2, [(0, 1), (1, 0)]).period
        2
        """
        if not self.is_irreducible:
            raise Undefined("the life cycle is reducible, so each class of stages has its own period")
        return len(self.cyclic_classes(self.classes[0]))

    @property
    def is_primitive(self) -> bool:
        """Whether some power of the matrix is positive."""
        return self.is_irreducible and self.period == 1

    def patterns(self, *, with_identity: bool = False) -> Iterator[list[int]]:
        """The patterns of A^0, A^1, ..., or of the powers of I + A."""
        pattern = [1 << stage for stage in range(self.size)]
        while True:
            yield pattern
            following = list(pattern) if with_identity else [0] * self.size
            for target, source in self.links:
                following[target] |= pattern[source]
            pattern = following

    def pattern(self, exponent: int) -> list[int]:
        """The pattern of one power of the matrix: for each row, a bit for each entry that is not 0."""
        return next(itertools.islice(self.patterns(), exponent, None))

    def zeros(self, pattern: list[int]) -> list[Link]:
        """The entries that are 0 in a pattern."""
        return [
            (row, column) for row in range(self.size) for column in range(self.size) if not pattern[row] >> column & 1
        ]

    def first_full(self, *, with_identity: bool = False) -> int:
        """The least exponent at which a power of A, or of I + A, is positive."""
        full = (1 << self.size) - 1
        for exponent, pattern in enumerate(self.patterns(with_identity=with_identity)):
            if min(pattern) == full and (exponent or with_identity):
                return exponent
            if exponent * len(self.links) > 30_000_000:
                break
        raise TooLarge(f"the matrix is primitive, but none of its first {exponent:,} powers is positive")

    @cached_property
    def index(self) -> int:
        """The least k for which A^k is positive."""
        if not self.is_primitive:
            raise Undefined("the life cycle is not primitive: no power of its matrix is positive")
        return self.first_full()

    def walk(self, source: int, target: int, steps: int) -> list[Link]:
        """The edges of one walk of exactly this many steps, which must exist."""
        layers = [{source}]
        for _ in range(steps - 1):
            layers.append({row for row, column in self.links if column in layers[-1]})
        walk = []
        for layer in reversed(layers):
            walk.append(next(link for link in self.links if link[0] == target and link[1] in layer))
            target = walk[-1][1]
        return walk[::-1]

    @cached_property
    def loops(self) -> list[Loop]:
        """Every closed path that repeats no stage, shortest first, each starting at its first stage."""
        found = list(itertools.islice(self._each_loop(), limits.LOOPS + 1))
        if len(found) > limits.LOOPS:
            raise TooLarge(f"the life cycle has more than {limits.LOOPS:,} loops")
        return sorted(found, key=lambda loop: (len(loop), loop))

    def _each_loop(self) -> Iterator[Loop]:
        """Those through the first stage of a class, and then those of the classes that are left without it."""
        yield from ((stage,) for stage in self._stays)
        following: dict[int, list[int]] = {stage: [] for stage in range(self.size)}
        for target, source in self.links:
            if target != source:
                following[source].append(target)
        pending = list(self.classes)
        while pending:
            first, *others = stages = pending.pop()
            if others:
                members = set(stages)
                inside = {stage: [one for one in following[stage] if one in members] for stage in stages}
                yield from _loops_through(first, inside)
                pending += strong_components(others, [(one, stage) for stage in others for one in inside[stage]])

    def matching_size(self) -> int:
        """The most entries that share no row and no column: the rank, when the entries are independent."""
        import networkx

        graph = networkx.Graph((row, ~column) for row, column in self.links)
        return len(networkx.bipartite.maximum_matching(graph, {row for row, _ in self.links})) // 2


def _loops_through(start: int, following: Mapping[int, list[int]]) -> Iterator[Loop]:
    """Johnson's search. A stage from which no way back was found stays blocked until one may have opened."""
    path, ways, closed = [start], [iter(following[start])], [False]
    blocked = {start}
    waiting: dict[int, set[int]] = defaultdict(set)
    while path:
        target = next((one for one in ways[-1] if one == start or one not in blocked), None)
        if target == start:
            closed[-1] = True
            yield tuple(path)
        elif target is not None:
            path.append(target)
            ways.append(iter(following[target]))
            closed.append(False)
            blocked.add(target)
        else:
            stage, _, has_loop = path.pop(), ways.pop(), closed.pop()
            if has_loop and closed:
                closed[-1] = True
            if not (has_loop):
                for one in following[stage]:
                    waiting[one].add(stage)
            freed = [stage] if has_loop else []
            while freed:
                blocked.discard(one := freed.pop())
                freed += waiting.pop(one, set()) & blocked


def loop_links(loop: Loop) -> list[Link]:
    """The links that a loop passes through."""
    return list(zip((*loop[1:], loop[0]), loop, strict=True))


def disjoint_sets(loops: Sequence[Loop], most: int) -> list[tuple[int, ...]]:
    """The non-empty sets of loops that share no stage, as positions in `loops`."""
    masks = [sum(1 << stage for stage in loop) for loop in loops]
    groups: dict[int, list[int]] = {}
    for position, loop in enumerate(loops):
        groups.setdefault(loop[0], []).append(position)
    found: list[tuple[tuple[int, ...], int]] = [((), 0)]
    for start, group in groups.items():  # Loops with the same first stage always touch.
        for chosen, used in [entry for entry in found if not entry[1] >> start & 1]:
            found += [((*chosen, position), used | masks[position]) for position in group if not used & masks[position]]
            if len(found) > most:
                raise TooLarge(f"there are more than {most:,} sets of loops that share no stage")
    return sorted((tuple(sorted(chosen)) for chosen, _ in found[1:]), key=lambda chosen: (len(chosen), chosen))
