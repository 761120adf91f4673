"""How a model with `infected` is read: which terms are new infections, and which variables form one population."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy

from symbolic.errors import Undefined
from symbolic.models.dynamics import Dynamics, dynamics_of
from symbolic.models.graph import strong_components
from symbolic.models.systems import System
from symbolic.notation.types import Expression

Variables = tuple[sympy.Symbol, ...]
NOT_PLAIN = "it is not plain which terms are new infections; give them in a [new_infections] table"


class Population(NamedTuple):
    """Variables between which individuals move, and whose total does not change while no one is infected.

    The `resting` ones are uninfected and are then at rest; of those, the `removed` ones cannot catch the infection.
    """

    members: Variables
    resting: Variables
    removed: Variables


class Compartments(NamedTuple):
    """A model read as infected and other variables.

    `gains` are the new infections in each infected variable, and `quiet` the changes of the others without any.
    """

    system: Dynamics
    infected: Variables
    gains: tuple[Expression, ...]
    quiet: Mapping[sympy.Symbol, Expression]
    closed: tuple[Population, ...]

    @property
    def needs_hosts(self) -> bool:
        """False where the susceptible are only a remainder, such as 1 − I − R, so that all variables may be 0."""
        empty = dict.fromkeys(self.quiet, sympy.S.Zero)
        return all(gain.xreplace(empty) in (0, sympy.nan) for gain in self.gains)

    @property
    def transfers(self) -> tuple[Expression, ...]:
        """The rest of each infected variable's change, counted as a loss."""
        changes = dict(zip(self.system.variables, self.system.changes, strict=True))
        return tuple(gain - changes[one] for one, gain in zip(self.infected, self.gains, strict=True))


@functools.lru_cache(maxsize=16)
def compartments(model: System) -> Compartments:
    """How a model divides into infected and others, and its rules into new infections and transfers."""
    system, infected = dynamics_of(model), model.infected
    if system.seasons:
        raise Undefined("new infections cannot be told from transfers in a [within_season] equation")
    rules = dict(zip(system.variables, system.rules, strict=True))
    healthy = tuple(variable for variable in system.variables if variable not in infected)
    changes = dict(zip(system.variables, system.changes, strict=True))
    quiet = {
        one: sympy.expand(change.xreplace(dict.fromkeys(infected, sympy.S.Zero))) for one, change in changes.items()
    }
    for variable in infected:
        if (rest := quiet.pop(variable)) != 0 and not rest.has(sympy.nan):
            sources = [one for one in healthy if rest.has(one)]
            because = f"{variable} changes even when no one is infected"
            if sources:
                raise Undefined(f"{because}; if {sources[0]} carries the infection, list it as infected")
            raise Undefined(f"{because}, so no state is free of the infection")
    if model.new_infections:
        gains = [model.expand(model.new_infections.get(variable, sympy.S.Zero)) for variable in infected]
    else:
        gains = [sympy.Add(*_new_infections(rules[variable], variable, healthy, infected)) for variable in infected]
    if not any(gains):
        raise Undefined(NOT_PLAIN)
    return Compartments(system, infected, tuple(gains), quiet, tuple(_closed_populations(changes, quiet, gains)))


def _new_infections(
    rule: Expression, own: sympy.Symbol, healthy: Variables, infected: Variables
) -> Iterator[Expression]:
    """The terms that have the uninfected as a factor: a variable such as S, or what is left over, such as 1 − I."""
    for term in sympy.Add.make_args(rule):
        factors = sympy.Mul.make_args(term)
        if any(_is_contact(factor, healthy) or _is_remainder(factor, own, healthy, infected) for factor in factors):
            if not (term.could_extract_minus_sign() and own in factors):
                yield term
        elif sums := [factor for factor in factors if factor.is_Add and factor.has(own, *healthy)]:
            spread = (term / sums[0] * part for part in sums[0].args)
            yield from (found for part in spread for found in _new_infections(part, own, healthy, infected))


def _is_contact(factor: Expression, healthy: Variables) -> bool:
    base, exponent = factor.as_base_exp()
    return base in healthy and not exponent.could_extract_minus_sign()


def _is_remainder(factor: Expression, own: sympy.Symbol, healthy: Variables, infected: Variables) -> bool:
    """Whether it reads like 1 − I, N − I − R or 1 − I/K.

    A rate βS − γ − μI does not, nor an exchange I₂ − I₁, nor infection less reinfection, S − pE.
    """
    losses = [-term for term in sympy.Add.make_args(factor) if term.could_extract_minus_sign()]
    scales = {loss / own for loss in losses if own in sympy.Mul.make_args(loss)}
    if not factor.is_Add or len(scales) != 1 or len(factor.args) != len(losses) + 1:
        return False
    whole = sympy.Add(factor, *losses)
    if whole.has(*healthy) and scales != {1}:
        return False
    return not whole.has(*infected) and all((loss / scale).is_Symbol for scale in scales for loss in losses)


def _exchanges(terms: Sequence[set[Expression]]) -> list[tuple[int, int]]:
    """The pairs of variables of which one gains a term that the other loses."""
    return [
        (first, second)
        for first, own in enumerate(terms)
        for second, other in enumerate(terms)
        if any(-term in other for term in own if term != 0)
    ]


def _contacts(gains: Sequence[Expression], healthy: tuple[sympy.Symbol, ...]) -> set[Expression]:
    """The healthy variables that are factors of some term of the new infections."""
    terms = [term for gain in gains for term in sympy.Add.make_args(sympy.expand(gain))]
    factors = [factor for term in terms for factor in sympy.Mul.make_args(term)]
    return {factor.as_base_exp()[0] for factor in factors if _is_contact(factor, healthy)}


def _closed_populations(
    changes: Mapping[sympy.Symbol, Expression], quiet: Mapping[sympy.Symbol, Expression], gains: Sequence[Expression]
) -> Iterator[Population]:
    """Two variables belong together if one gains a term that the other loses. A tally of cases belongs to none."""
    variables, used = list(changes), sympy.Tuple(*changes.values()).free_symbols
    terms = [set(sympy.Add.make_args(sympy.expand(change))) for change in changes.values()]
    links, contacts = _exchanges(terms), _contacts(gains, tuple(quiet))
    for places in sorted(map(sorted, strong_components(range(len(variables)), links))):
        surplus = sympy.Add.make_args(sympy.Add(*(term for place in places for term in terms[place])))
        tallies = [place for place in places if variables[place] not in used and terms[place] <= set(surplus) - {0}]
        members = tuple(variables[place] for place in places if place not in tallies)
        healthy = [member for member in members if member in quiet]
        if healthy and sympy.Add(*(quiet[member] for member in healthy)) == 0:
            resting = tuple(member for member in healthy if quiet[member] == 0)
            is_bystander = len(healthy) == len(members)
            yield Population(
                members, resting, tuple(one for one in resting if one not in contacts and not is_bystander)
            )


def total_parameter(model: System) -> sympy.Symbol | None:
    """The N of an incidence βSI/N, where it is a parameter and `initial` does not give another total."""
    parts, total = compartments(model), sympy.Symbol("N")
    own = next((one for one in model.parameters if one.symbol == total), None)
    if own is None or len(parts.closed) != 1 or any(sympy.expand(gain * total).has(total) for gain in parts.gains):
        return None
    return total if _counted_totals(model) in (None, (own.value,)) else None


def initial_totals(model: System) -> tuple[Expression, ...] | None:
    """The size of each closed population, from a parameter N or the initial numbers; None if neither gives it."""
    return _counted_totals(model) if (total := total_parameter(model)) is None else (total,)


def _counted_totals(model: System) -> tuple[Expression, ...] | None:
    if model.initial is None:
        return None
    numbers = dict(zip(model.variables, map(sympy.Rational, model.initial), strict=True))
    return tuple(sympy.Add(*(numbers[member] for member in one.members)) for one in compartments(model).closed)


def without_infection(model: System, totals: Sequence[Expression]) -> tuple[dict[sympy.Symbol, Expression], Dynamics]:
    """The variables that the totals settle, with everyone susceptible, and the rules of the remaining ones."""
    parts = compartments(model)
    settled: dict[sympy.Symbol, Expression] = dict.fromkeys(parts.infected, sympy.S.Zero)
    for population, total in zip(parts.closed, totals, strict=True):
        settled |= dict.fromkeys(population.removed, sympy.S.Zero)
        left = [member for member in population.members if member not in settled]
        if len(left) > 1 and set(left) <= set(population.resting):
            numbers = dict(zip(model.variables, map(sympy.Rational, model.initial or ()), strict=False))
            if not (whole := sum(numbers.get(member, 0) for member in left)):
                raise Undefined(f"it needs initial numbers, to share the susceptible between {left[0]} and {left[1]}")
            settled |= {member: total * numbers[member] / whole for member in left}
        elif left:
            settled[left[0]] = total - sympy.Add(*left[1:])
    used = sympy.Tuple(*parts.system.changes).free_symbols
    settled |= {
        one: sympy.S.Zero for one, change in parts.quiet.items() if change == 0 and one not in {*used, *settled}
    }
    free = tuple(variable for variable in parts.quiet if variable not in settled)
    own = [sympy.S.Zero if parts.system.is_flow else variable for variable in free]
    rules = (parts.quiet[variable].xreplace(settled) + kept for variable, kept in zip(free, own, strict=True))
    return settled, Dynamics(parts.system.is_flow, free, tuple(rules))


def incidence(model: System, susceptible: sympy.Symbol) -> dict[sympy.Symbol, Expression]:
    """The infected variables that count hosts, unlike a free pathogen, each with its new cases among these."""
    parts = compartments(model)
    members = next(one.members for one in parts.closed if susceptible in one.members)
    return {
        one: gain if gain.has(susceptible) else sympy.S.Zero
        for one, gain in zip(parts.infected, parts.gains, strict=True)
        if one in members or gain.has(susceptible)
    }


class Relation(NamedTuple):
    """What an outbreak conserves: `level` − `threshold` ln `susceptible`, with `level` a weighted total."""

    susceptible: sympy.Symbol
    level: Expression
    threshold: Expression
