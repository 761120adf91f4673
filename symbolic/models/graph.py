"""Reachability in a life-cycle graph. A link is (to, from), like the position of a matrix entry."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeVar

from sympy.utilities.iterables import strongly_connected_components

Link = tuple[int, int]
Entry = TypeVar("Entry")


def strong_components(stages: Iterable[int], links: Iterable[Link]) -> list[tuple[int, ...]]:
    """The classes of stages that lead to one another. Each class stands after all that lead to it.

    >>> strong_components(range(3), [(1, 0), (0, 1), (2, 1)])
    [(0, 1), (2,)]
    """
    stages = sorted(stages)
    inside = set(stages)
    kept = sorted(link for link in links if link[0] in inside and link[1] in inside)
    return [tuple(sorted(component)) for component in strongly_connected_components((stages, kept))]


def reachable(starts: Iterable[int], links: Iterable[Link]) -> set[int]:
    """The stages that `starts` lead to, themselves included."""
    following = defaultdict(list)
    for target, source in links:
        following[source].append(target)
    pending = list(starts)
    found = set(pending)
    while pending:
        for target in following[pending.pop()]:
            if target not in found:
                found.add(target)
                pending.append(target)
    return found


def leading_to(ends: Iterable[int], links: Iterable[Link]) -> set[int]:
    """The stages that lead to `ends`, themselves included."""
    return reachable(ends, [(source, target) for target, source in links])


def transposed(entries: Mapping[Link, Entry]) -> dict[Link, Entry]:
    """The entries of the transposed matrix."""
    return {(source, target): entry for (target, source), entry in entries.items()}


def restricted(entries: Mapping[Link, Entry], stages: Iterable[int]) -> dict[Link, Entry]:
    """The entries that lead from one of these stages to another."""
    inside = set(stages)
    return {link: entry for link, entry in entries.items() if inside.issuperset(link)}


def targets(links: Iterable[Link]) -> set[int]:
    """The stages that some links lead into. For the links of reproduction, these are the stages of newborns."""
    return {target for target, _ in links}


def sources(links: Iterable[Link]) -> set[int]:
    """The stages that some links lead out of."""
    return {source for _, source in links}
