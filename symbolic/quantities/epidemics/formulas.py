"""The state without infection, the next-generation matrix and its dominant root, and the final size relation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import sympy

from symbolic.algebra.faces import faces_of
from symbolic.algebra.inequalities import all_positive, needs_for_real
from symbolic.algebra.radicals import square_root
from symbolic.algebra.simplifier import Simplifier
from symbolic.algebra.stability import block_coefficients, jury, routh_hurwitz
from symbolic.algebra.systems import solve_system
from symbolic.algebra.tidy import gathered
from symbolic.algebra.workspace import differentiate
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.compartments import NOT_PLAIN, Relation, compartments, incidence, initial_totals, without_infection
from symbolic.models.graph import strong_components
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Expression, Matrix
from symbolic.quantities.solutions_and_cycles.formulas.conserved import conserved_totals, totals
from symbolic.quantities.solutions_and_cycles.formulas.rules import simplifier

_MOST_INFECTED = 12  # V is inverted in symbols, whose number of terms grows steeply with its order.
_LARGEST_PROVED = 2  # Variables in a class. The conditions of a larger one seldom have a sign that shows.


class FreeState(NamedTuple):
    """An equilibrium without infection, which exists under the `conditions`."""

    values: tuple[Expression, ...]
    conditions: tuple[Condition, ...]
    is_surely_stable: bool


class Generations(NamedTuple):
    """F, V and F V⁻¹. The conditions are those under which F and V⁻¹ have no negative entry."""

    infections: Matrix
    transfers: Matrix
    matrix: Matrix
    conditions: tuple[Condition, ...]


@once
def population_totals(study: Study) -> tuple[Expression, ...]:
    """The totals of the closed populations: those that the model gives, or else new symbols."""
    if (given := initial_totals(study.model)) is not None:
        return given
    count, letter = len(compartments(study.model).closed), study.workspace.letter("N", "M", "P")
    return tuple(study.workspace.symbol(f"{letter}_{place + 1}" if count > 1 else letter) for place in range(count))


def _simplifier(study: Study) -> Simplifier:
    return simplifier(study).assuming(total for total in population_totals(study) if total.is_Symbol)


@once
def free_states(study: Study) -> list[FreeState]:
    """The equilibria without infection that have a closed form, other than an empty world."""
    simplify, (settled, rest) = _simplifier(study), without_infection(study.model, population_totals(study))
    faces, _ = faces_of(dict(zip(rest.variables, rest.changes, strict=True)), simplify)
    solutions = [
        dict.fromkeys(rest.variables, sympy.S.Zero) | one.values
        for face in faces
        for one in solve_system(list(face.changes.values()), face.present, simplify)
        if not one.open
    ]
    found = []
    for solved in solutions:
        values = tuple(simplify(settled.get(one, one).xreplace(solved)) for one in study.model.variables)
        present = [value for value in values if value != 0]
        conditions = all_positive([*needs_for_real(sympy.Tuple(*present)), *present], simplify)
        if conditions is not None and (present or not compartments(study.model).needs_hosts):
            known = simplify.assuming(one.gts - one.lts for one in conditions)
            slopes = [
                [known(differentiate(rule, one).xreplace(solved)) for one in rest.variables] for rule in rest.rules
            ]
            found.append(FreeState(values, tuple(conditions), _is_surely_stable(slopes, rest.is_flow, known)))
    return found


def _is_surely_stable(slopes: Sequence[Sequence[Expression]], is_flow: bool, simplify: Simplifier) -> bool:
    """Whether the Routh–Hurwitz or Jury conditions are proved for a Jacobian."""
    entries = {(row, column): one for row, line in enumerate(slopes) for column, one in enumerate(line) if one != 0}
    if any(len(places) > _LARGEST_PROVED for places in strong_components(range(len(slopes)), entries)):
        return False
    conditions = routh_hurwitz if is_flow else jury
    blocks = block_coefficients(entries, len(slopes), simplify)
    margins = (margin for block in blocks for margin in conditions(block, lambda _, body: body))
    return all(simplify.sign(simplify(margin.expression)) == 1 for margin in margins)


@once
def generations(study: Study, state: FreeState) -> Generations:
    """F, V and F V⁻¹ at a state without infection, with the conditions under which the method applies."""
    parts, model = compartments(study.model), study.model
    if len(parts.infected) > _MOST_INFECTED:
        raise TooLarge(f"it is written out for up to {_MOST_INFECTED} infected variables")
    simplify = _simplifier(study).assuming(one.gts - one.lts for one in state.conditions)
    point = dict(zip(model.variables, state.values, strict=True))

    def slopes(formulas: Sequence[Expression]) -> Matrix:
        rows = [[differentiate(formula, one).xreplace(point) for one in parts.infected] for formula in formulas]
        if sympy.Tuple(*map(tuple, rows)).has(sympy.nan, sympy.zoo):
            raise Undefined("a rule has no finite slope where no one is infected")
        return sympy.ImmutableMatrix(rows).applyfunc(simplify)

    infections, transfers = slopes(parts.gains), slopes(parts.transfers)
    count = transfers.rows
    minors = [simplify(transfers[:order, :order].det(method="berkowitz")) for order in range(1, count + 1)]
    if minors[-1] == 0:
        raise Undefined("some of the infected stay so for ever, so the next generation is infinite")
    is_unsure = any(simplify.sign(minor) != 1 for minor in minors)
    moves = sympy.eye(count) - transfers if not parts.system.is_flow else sympy.diag(*transfers.diagonal()) - transfers
    signed = [entry for entry in (*infections, *moves) if entry != 0]
    conditions = all_positive([*signed, *minors], simplify)
    if conditions is None and model.new_infections:
        raise Undefined("with these new infections, F or the inverse of V has a negative entry")
    if conditions is None or (
        is_unsure and not model.new_infections and _may_hide_births(study, moves, conditions, signed)
    ):
        raise Undefined(NOT_PLAIN)
    times = (transfers.adjugate(method="berkowitz") / minors[-1]).applyfunc(simplify)
    matrix = (infections * times).applyfunc(lambda entry: _by_routes(entry, simplify))
    return Generations(infections, transfers, matrix, tuple(conditions))


def _by_routes(entry: Expression, simplify: Simplifier) -> Expression:
    """A term for each route of infection, unless one fraction is clearly shorter."""
    routes, whole = gathered(entry), simplify(entry)
    return routes if entry.is_Add and size(routes) <= size(whole) + 2 else whole


def _may_hide_births(
    study: Study, moves: Matrix, conditions: Sequence[Condition], signed: Sequence[Expression]
) -> bool:
    """Whether the transfers alone could multiply the infected, as vertical transmission would.

    A lone survival rate in a map, or a share with no range, is only taken to be below 1.
    """
    if compartments(study.model).system.is_flow:
        return len(conditions) > len(all_positive(signed, _simplifier(study)) or ())
    gains = ([term for term in sympy.Add.make_args(entry) if not term.could_extract_minus_sign()] for entry in moves)
    return any(len(terms) > 1 for terms in gains)


def entered(found: Generations) -> list[int]:
    """The infected variables that new infections enter. Only they bear on the dominant eigenvalue."""
    return [row for row in range(found.matrix.rows) if any(found.infections[row, :])]


def class_polynomials(study: Study, found: Generations, unknown: sympy.Symbol) -> list[Expression]:
    """The characteristic polynomial of each class of F V⁻¹ that can infect itself, without its roots at 0."""
    block = found.matrix.extract(entered(found), entered(found))
    polynomials = []
    for lower in block_coefficients(block.todok(), block.rows, _simplifier(study)):
        coefficients = [sympy.S.One, *lower]
        while coefficients[-1] == 0:
            coefficients.pop()
        if len(coefficients) > 1:
            polynomials.append(sympy.Add(*(part * unknown**power for power, part in enumerate(coefficients[::-1]))))
    return polynomials


def largest_root(study: Study, polynomial: Expression, unknown: sympy.Symbol) -> Expression | None:
    """The largest root of one class's polynomial, if it is a binomial or a quadratic in some power; else None."""
    simplify, parts = _simplifier(study), sympy.collect(polynomial, unknown, evaluate=False)
    if polynomial.diff(unknown) == 1:
        return unknown - polynomial
    terms = {int(sympy.degree(power, unknown)): part for power, part in parts.items()}
    step = sympy.igcd(0, *terms)
    if max(terms) == step:
        product = simplify(-terms[0])
        return square_root(product, simplify) if step == 2 else product ** sympy.Rational(1, step)
    if max(terms) != 2 * step:
        return None
    root = study.workspace.tidy((square_root(terms[step] ** 2 - 4 * terms[0], simplify) - terms[step]) / 2)
    return root ** sympy.Rational(1, step)


@once
def final_relation(study: Study) -> Relation:
    """The conserved quantity of an outbreak whose one class of susceptibles is never refilled."""
    parts, simplify = compartments(study.model), simplifier(study)
    catching = [one for group in parts.closed for one in group.resting if one not in group.removed]
    if len(catching) == 1 and not any(parts.quiet.values()):
        held = {total: sympy.Dummy() for total in totals(study) if total.is_Add}
        rules = dict(zip(study.model.variables, (rule.xreplace(held) for rule in parts.system.rules), strict=True))
        members = [*catching, *parts.infected]
        changes = [*(rules[member] for member in members), rules[catching[0]] / catching[0]]
        for *weights, logarithm in conserved_totals(changes, study.model.variables, simplify):
            if weights[0] == 1 and logarithm != 0:
                level = sympy.Add(*(weight * member for weight, member in zip(weights, members, strict=True)))
                back = {new: old for old, new in held.items()}
                return Relation(catching[0], level.xreplace(back), -logarithm.xreplace(back))
    raise Undefined(
        "it needs one class of susceptibles that is never refilled, and a conserved quantity in its logarithm"
    )


def left_susceptible(relation: Relation) -> Expression:
    """The smaller root of s − ρ ln s = level − ρ ln S, in the state at the start."""
    susceptible, level, threshold = relation
    return -threshold * sympy.LambertW(-susceptible / threshold * sympy.exp(-level / threshold))


def ever_infected(study: Study, susceptible: sympy.Symbol, left: Expression) -> Expression:
    """The first cases, and those who left the susceptible by infection rather than by, say, quarantine."""
    cases, system = incidence(study.model, susceptible), compartments(study.model).system
    share = simplifier(study)(-sympy.Add(*cases.values()) / system.rules[system.variables.index(susceptible)])
    if share.has(*system.variables):
        raise Undefined(f"the new cases are not a fixed share of those who leave {susceptible}")
    return sympy.Add(*cases) + share * (susceptible - left)


def most_infected(relation: Relation, infected: sympy.Symbol) -> Expression:
    """The one infected variable when the susceptible have fallen to the threshold, in the state at the start."""
    susceptible, level, threshold = relation
    return (level - threshold * (1 + sympy.log(susceptible / threshold))) / level.coeff(infected)
