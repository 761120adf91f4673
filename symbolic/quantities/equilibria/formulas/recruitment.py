"""The population and the spawners that one recruit per step keeps up."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from symbolic.algebra.elimination import Balance, dot, solve_balance
from symbolic.algebra.tidy import gathered
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import Singular, Undefined
from symbolic.notation.length import size
from symbolic.notation.types import Expression


def _balance(study: Study, source: Mapping[int, Expression], *letters: str) -> Balance:
    try:
        return solve_balance(study.workspace, study.model.entries(), 1, source, study.workspace.letter(*letters))
    except Singular:
        raise Undefined("the population per recruit is infinite, because some stages never decline") from None


@once
def _recruits_balance(study: Study) -> Balance:
    return _balance(study, study.model.recruitment.into, "y", "z")


def per_recruit(study: Study) -> dict[int, Expression]:
    """The numbers in each stage that one recruit per step keeps up."""
    return _recruits_balance(study).values


@once
def decline_margins(study: Study, is_of_all: bool) -> list[Expression]:
    """Margins that are all positive exactly when a life cycle that breeds would die out without its recruits.

    They are the pivots of I − A, among the stages that recruits reach or among all.
    """
    if not study.model.breeds:
        return []
    balance, stages = _recruits_balance(study), range(len(study.model.stages))
    if is_of_all and len(balance.values) < len(stages):
        balance = _balance(study, dict.fromkeys(stages, sympy.S.One), "x", "u")
    pivots = (study.workspace.shortened(pivot, 60) for pivot in balance.pivots.values())
    return [pivot for pivot in dict.fromkeys(pivots) if pivot != 1]


@once
def spawners_formula(study: Study) -> Expression:
    """The spawners per recruit, in their shortest form."""
    plain = study.workspace.shortened(dot(study.model.recruitment.spawning, per_recruit(study)), 30)
    if not plain.has(sympy.exp) or study.workspace.has_intermediates(plain):
        return plain
    stays = {one: 1 / (1 + sympy.Dummy()) for one in plain.atoms(sympy.exp) if plain.has(1 - one)}
    back = {odds.free_symbols.pop(): 1 / one - 1 for one, odds in stays.items()}  # q/(1 − q) is 1/(1/q − 1).
    terms = (sympy.cancel(term.xreplace(stays)) for term in sympy.Add.make_args(plain))
    return min(plain, gathered(sympy.Add(*terms)).xreplace(back), key=size)


@once
def spawners_symbol(study: Study) -> Expression:
    """The name φ of the spawners per recruit."""
    return study.workspace.define(study.workspace.letter("phi", "Phi"), spawners_formula(study))
