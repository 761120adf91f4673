"""Solving balance equations along the life cycle, one short named line per stage."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import sympy

from symbolic import limits
from symbolic.algebra.tidy import gathered
from symbolic.algebra.workspace import Workspace
from symbolic.errors import Singular, TooLarge
from symbolic.models.graph import Link, reachable, strong_components
from symbolic.notation.types import Entries, Expression

# Entries, and those that elimination fills in, past which formulas are too many to work out unless they are asked for.
_WORK = 400
_WORK_PER_STAGE = 16  # The allowance grows with the life cycle, so that a long sparse one is still solved.


class Balance(NamedTuple):
    """The solution of some balance equations.

    `pivots` multiply to the determinant of the system. `loops_remain` if plain substitution was not enough.
    """

    values: dict[int, Expression]
    pivots: dict[int, Expression]
    loops_remain: bool


def solve_balance(
    workspace: Workspace,
    entries: Entries,
    shift: Expression,
    source: Mapping[int, Expression],
    letter: str,
    tag: str = "",
    without: Collection[int] = (),
) -> Balance:
    """The solution of a sparse linear system, with a named line for each stage.

    Solve shift·x_i = Σ_j m_ij x_j + source_i on the stages that the source reaches, leaving out `without`.

    Stages are taken in the order of the graph, so each x_i uses only earlier ones. Where stages feed one another
    they are first eliminated one by one, the least connected first.
    """
    entries = {link: entry for link, entry in entries.items() if link[0] not in without and link[1] not in without}
    stages = reachable([stage for stage, amount in source.items() if amount != 0 and stage not in without], entries)
    rows: dict[int, dict[int, Expression]] = defaultdict(dict)
    for (row, column), entry in sorted(entries.items()):
        if column in stages:
            rows[row][column] = entry
    balance = Balance({}, {}, False)
    for block in _orders(stages, [link for link in entries if link[1] in stages], workspace.is_thrifty):
        inflow = {
            stage: sympy.Add(
                source.get(stage, 0),
                *(entry * balance.values[other] for other, entry in rows[stage].items() if other in balance.values),
            )
            for stage in sorted(block)
        }
        inside = {stage: {other: entry for other, entry in rows[stage].items() if other in inflow} for stage in block}
        _solve_block(workspace, inside, shift, inflow, letter, tag, balance)
        balance = balance._replace(loops_remain=balance.loops_remain or len(block) > 1)
    return balance


def _orders(stages: Collection[int], links: Collection[Link], is_thrifty: bool) -> list[list[int]]:
    """Each class of stages in the order of its elimination, from the graph alone. Raises TooLarge if that is long."""
    spare = _WORK + _WORK_PER_STAGE * len(stages) - len(links) if is_thrifty else limits.DEFINITIONS
    sources: dict[int, set[int]] = defaultdict(set)
    if spare >= 0:
        for row, column in links:
            sources[row].add(column)
    orders = []
    if spare >= 0:
        for block in strong_components(stages, links):
            members, order = set(block), []
            rows = {stage: sources[stage] & members - {stage} for stage in block}
            users: dict[int, set[int]] = {stage: set() for stage in block}
            for stage in block:
                for other in rows[stage]:
                    users[other].add(stage)
            while users and spare >= 0:
                stage = min(users, key=lambda one: (len(users[one]) * len(rows[one]), -one))
                feeding = users.pop(stage)
                spare -= len(feeding) * len(rows[stage])
                for other in rows[stage]:
                    users[other] = (users[other] | feeding) - {stage, other}
                for user in feeding:
                    rows[user] = (rows[user] | rows[stage]) - {stage, user}
                order.append(stage)
            orders.append(order)
    if spare < 0:
        raise TooLarge("too many stages feed one another")
    return orders


def is_quick(stages: Collection[int], links: Collection[Link]) -> bool:
    """Whether even a thrifty workspace would eliminate these stages."""
    try:
        _orders(stages, links, is_thrifty=True)
    except TooLarge:
        return False
    return True


def _solve_block(
    workspace: Workspace,
    rows: dict[int, dict[int, Expression]],
    shift: Expression,
    inflow: dict[int, Expression],
    letter: str,
    tag: str,
    balance: Balance,
) -> None:
    """Eliminate the stages in the order of `rows`, and substitute back."""
    users: dict[int, set[int]] = {stage: set() for stage in rows}
    for stage, row in rows.items():
        for other in row.keys() - {stage}:
            users[other].add(stage)

    def named(accent: str, body: Expression, *stages: int) -> Expression:
        name = letter + accent + "".join(f"_{stage + 1}" for stage in stages) + tag
        notation = workspace.notation
        latex = notation.at_stage(letter + accent + tag, *stages) if notation.has_ages else None
        return workspace.define(name, body, latex, above=4 if accent else 1)

    for stage, row in rows.items():
        feeding = sorted(users.pop(stage))
        balance.pivots[stage] = pivot = shift - named("bar", row.pop(stage, sympy.S.Zero), stage, stage)
        if pivot == 0:
            raise Singular
        if feeding:
            inflow[stage] = named("tilde", inflow[stage], stage)
        for other in row:
            row[other] = named("bar", row[other], stage, other)
            users[other].discard(stage)
        for user in feeding:
            share = named("bar", rows[user].pop(stage), user, stage) / pivot
            inflow[user] += share * inflow[stage]
            for other, entry in row.items():
                rows[user][other] = rows[user].get(other, 0) + share * entry
                users[other] |= {user} - {other}
    for stage, row in reversed(rows.items()):
        total = sympy.Add(inflow[stage], *(entry * balance.values[other] for other, entry in row.items()))
        balance.values[stage] = named("", total / balance.pivots[stage], stage)


class Eigenvector(NamedTuple):
    """An eigenvector with 1 at `anchor`, whose eigenvalue solves 1 = `renewal`."""

    anchor: int
    values: dict[int, Expression]
    renewal: Expression
    pivots: dict[int, Expression]
    loops_remain: bool


def eigenvector(
    workspace: Workspace, entries: Entries, eigenvalue: Expression, anchor: int, letter: str, tag: str = ""
) -> Eigenvector:
    """The eigenvector that has 1 at one stage, and the renewal equation of its eigenvalue.

    Set one stage to 1 and follow the graph. The balance of that stage, left over, is the renewal equation.
    """
    source = {row: entry for (row, column), entry in entries.items() if column == anchor}
    balance = solve_balance(workspace, entries, eigenvalue, source, letter, tag, without=(anchor,))
    values = {anchor: sympy.S.One, **balance.values}
    returns = [entry * values[column] for (row, column), entry in entries.items() if row == anchor and column in values]
    renewal = sympy.Add(*(amount / eigenvalue for amount in returns))
    return Eigenvector(anchor, values, renewal, balance.pivots, balance.loops_remain)


def apply(entries: Entries, vector: Mapping[int, Expression]) -> dict[int, Expression]:
    """The non-zero entries of a sparse matrix times a sparse vector."""
    terms = defaultdict(list)
    for (row, column), entry in entries.items():
        if column in vector:
            terms[row].append(entry * vector[column])
    return {row: gathered(sympy.Add(*terms[row])) for row in sorted(terms)}


def dot(first: Mapping[int, Expression], second: Mapping[int, Expression]) -> Expression:
    """The scalar product of two sparse vectors."""
    return sympy.Add(*(entry * second[stage] for stage, entry in first.items() if stage in second))


def as_vector(values: Mapping[int, Expression], length: int) -> sympy.Tuple:
    """A sparse vector with its zeros written out."""
    return sympy.Tuple(*(values.get(stage, sympy.S.Zero) for stage in range(length)))
