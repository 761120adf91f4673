"""Environments: sets of parameter values, and the rule by which one follows another."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import sympy

from symbolic.errors import InputError, located, quoted, suggestion
from symbolic.models.draft import Draft, table
from symbolic.models.graph import strong_components
from symbolic.models.parameters import check_keys, clean_name
from symbolic.notation.printing import Notation
from symbolic.notation.types import Expression

Chain = tuple[tuple[Expression, ...], ...]


class Environment(NamedTuple):
    """A named set of parameter values."""

    name: str
    values: Mapping[sympy.Symbol, Expression]


@dataclass(frozen=True)
class Environments:
    """A model's environments, and how they follow one another.

    `chain[i][j]` is the chance that environment j follows i. With a fixed `cycle` there is no chain.

    With neither, they are sites, years or treatments to compare, and have equal weight in a mean.
    """

    members: tuple[Environment, ...]
    chain: Chain = ()
    cycle: tuple[int, ...] = ()
    years: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The environments' names, in order."""
        return tuple(member.name for member in self.members)

    @property
    def independent(self) -> bool:
        """Whether each environment is drawn afresh, whatever came before."""
        return len(set(self.chain)) == 1

    @property
    def has_order(self) -> bool:
        """Whether one population meets them one after another."""
        return bool(self.chain or self.cycle)

    @property
    def fixed_shares(self) -> list[sympy.Rational]:
        """The weight of each where there is no chain."""
        turns = self.cycle or range(len(self.members))
        return [sympy.Rational(turns.count(place), len(turns)) for place in range(len(self.members))]

    def shares(self, values: Mapping[sympy.Symbol, Fraction]) -> list[sympy.Rational] | None:
        """The long-run share of each environment, if the probabilities are numbers at these values."""
        if not self.chain:
            return self.fixed_shares
        chain = sympy.Matrix(self.chain).xreplace({symbol: sympy.Rational(value) for symbol, value in values.items()})
        if not all(chance.is_Rational for chance in chain):
            return None
        if min(chain) < 0:
            raise InputError("[environments]: at these values a probability is negative.")
        found = [chain[0, :].T] if self.independent else (chain.T - sympy.eye(len(self.members))).nullspace()
        return list(found[0] / sum(found[0])) if len(found) == 1 else None

    @property
    def formulas(self) -> list[Expression]:
        """Every value and chance that the environments give."""
        return [*(value for member in self.members for value in member.values.values()), *itertools.chain(*self.chain)]

    @property
    def stand_ins(self) -> frozenset[sympy.Symbol]:
        """The names such as a_2_1 that hold the places of the entries, where each environment has its own matrix."""
        shared = set.intersection(*(set(member.values) for member in self.members))
        return frozenset(symbol for symbol in shared if re.fullmatch(r"[auf]_\d+_\d+", symbol.name))


def read_environments(draft: Draft, given: object, years: object, cycle: object) -> Environments | None:
    """The environments of a model file's tables, or None if it has none."""
    tables = table(given, "[environments]")
    if not tables:
        if years or cycle:
            raise InputError("years and cycle list environments, but the model has no [environments].")
        return None
    names = [str(name) for name in tables]
    members = []
    for name, entry in tables.items():
        with located(f"[environments.{name}]"):
            check_keys(entry, ("values", "probability", "next"))
            values = table(entry.get("values"), "values")
            swaps = {sympy.Symbol(clean_name(key)): draft.formula(value) for key, value in values.items()}
            members.append(Environment(str(name), swaps))
    ways = [key for key in ("probability", "next") if any(key in entry for entry in tables.values())]
    ways += [key for key, listed in (("years", years), ("cycle", cycle)) if listed is not None]
    if len(ways) > 1:
        raise InputError(
            f"[environments] take only one of probability, next, years and cycle; this model has {' and '.join(ways)}."
        )
    if not ways:
        return Environments(tuple(members))
    if cycle is not None:
        return Environments(tuple(members), cycle=tuple(map(names.index, _listed(cycle, names, "cycle"))))
    record = [] if years is None else _listed(years, names, "years")
    chain = _estimated_chain(record, names) if record else _stated_chain(draft, tables, names, ways[0])
    _check_irreducible(chain, names)
    return Environments(tuple(members), chain, years=tuple(record))


def _listed(given: object, names: list[str], place: str) -> list[str]:
    if not isinstance(given, list | tuple) or not given:
        raise InputError(f"{place} is a list of environments' names.")
    for name in given:
        if name not in names:
            raise InputError(f"{place}: no environment is called {quoted(name)}.{suggestion(str(name), names)}")
    return list(given)


def _estimated_chain(years: list[str], names: list[str]) -> Chain:
    """The maximum-likelihood chain: the share of each environment's years that each other one follows."""
    pairs, starts = Counter(itertools.pairwise(years)), Counter(years[:-1])
    for name in names:
        if not starts[name]:
            raise InputError(f"years: no year follows a {quoted(name)} year, so its row cannot be estimated.")
    return tuple(tuple(sympy.Rational(pairs[now, then], starts[now]) for then in names) for now in names)


def _stated_chain(draft: Draft, given: Mapping[str, Mapping], names: list[str], key: str) -> Chain:
    entries = []
    for name, entry in given.items():
        with located(f"[environments.{name}] {key}"):
            if key not in entry:
                raise InputError("it is missing here, though other environments have it.")
            if key == "next":
                check_keys(entry[key], names)
                entries.append(_distribution([draft.formula(entry[key].get(other, 0)) for other in names]))
            else:
                entries.append(draft.formula(entry[key]))
    if key == "next":
        return tuple(entries)
    with located("[environments]"):
        return (_distribution(entries),) * len(names)


def _distribution(chances: list[Expression]) -> tuple[Expression, ...]:
    if any(chance.is_number and chance < 0 for chance in chances):
        raise InputError("a probability is negative.")
    total = sympy.expand(sympy.Add(*chances))
    if total != 1:
        hint = 'Thirds can be typed exactly, as "1/3".' if total.is_number else 'Write the last as "1 - p - q".'
        raise InputError(f"the probabilities sum to {Notation().plain(total)}, not 1. {hint}")
    return tuple(chances)


def _check_irreducible(chain: Chain, names: list[str]) -> None:
    links = [(then, now) for now, row in enumerate(chain) for then, chance in enumerate(row) if chance != 0]
    classes = strong_components(range(len(names)), links)
    if len(classes) > 1:
        closed, lost = names[classes[-1][0]], names[classes[0][0]]
        raise InputError(
            f"[environments]: the chain is reducible, because {quoted(lost)} can never follow {quoted(closed)},"
            " however long one waits. The long run would depend on the start, or leave an environment out."
        )
