"""The time spent in each stage, and the offspring and the length of a life."""

from __future__ import annotations

import contextlib

import sympy

from symbolic.algebra.elimination import apply, as_vector, solve_balance
from symbolic.algebra.polynomial import generic_rank
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge
from symbolic.models.graph import leading_to, sources, targets, transposed
from symbolic.notation.types import Entries, Expression

_MOST_BIRTHS = 400  # Entries of F. The rank of a fuller matrix is slow to find in symbols.


@once
def fertile_survival(study: Study) -> Entries:
    """Survival among the stages from which breeding can still be reached."""
    survival = study.model.entries("survival")
    fertile = leading_to(sources(study.model.entries("reproduction")), survival)
    return {link: entry for link, entry in survival.items() if link[0] in fertile}


@once
def newborn_stages(study: Study) -> list[int]:
    """The stages into which offspring are born."""
    return sorted(targets(study.model.entries("reproduction")))


def has_rank_one(births: Entries) -> bool:
    """Whether every parent divides its offspring among the stages in the same proportions."""
    if min(len({link[side] for link in births}) for side in (0, 1)) <= 1:
        return True
    with contextlib.suppress(TooLarge):
        return len(births) <= _MOST_BIRTHS and generic_rank(births) == 1
    return False


@once
def time_spent(study: Study, born: int) -> dict[int, Expression]:
    """The steps that one born in a stage can expect to spend in each stage from which breeding can be reached."""
    tag = f"_{born + 1}" if len(newborn_stages(study)) > 1 else ""
    letter = study.workspace.letter("ell", "l")
    return solve_balance(study.workspace, fertile_survival(study), 1, {born: sympy.S.One}, letter, tag).values


@once
def next_generation(study: Study) -> Entries:
    """The entries of F (I − U)⁻¹ among the newborn stages."""
    births = study.model.entries("reproduction")
    if study.workspace.is_thrifty and len(births) > _MOST_BIRTHS and len(newborn_stages(study)) > 1:
        raise TooLarge("too many stages give birth into one another")
    return {
        (row, born): amount
        for born in newborn_stages(study)
        for row, amount in apply(births, time_spent(study, born)).items()
    }


@once
def named_generation(study: Study) -> Entries | None:
    """The next-generation matrix with a name for each entry. None where R0 is simply its trace."""
    amounts, workspace = next_generation(study), study.workspace
    if has_rank_one(study.model.entries("reproduction")):
        return None
    letter = workspace.letter("K", "k")
    return {
        (row, column): workspace.define(f"{letter}_{row + 1}_{column + 1}", workspace.shortened(amount))
        for (row, column), amount in amounts.items()
    }


def trace(study: Study) -> Expression:
    """The trace of the next-generation matrix, which is R0 if its rank is 1."""
    amounts = (amount for (row, column), amount in next_generation(study).items() if row == column)
    return study.workspace.shortened(sympy.Add(*amounts))


@once
def fundamental_column(study: Study, start: int) -> sympy.Tuple:
    """One column of (I − U)⁻¹."""
    workspace, survival = study.workspace, study.model.entries("survival")
    values = solve_balance(
        workspace, survival, 1, {start: sympy.S.One}, workspace.letter("N", "M"), f"_{start + 1}"
    ).values
    return as_vector(
        {stage: workspace.shortened(value, 16) for stage, value in values.items()}, len(study.model.stages)
    )


@once
def expectancies(study: Study) -> sympy.Tuple:
    """The life expectancy of each stage, each in terms of later ones."""
    order, backward = len(study.model.stages), transposed(study.model.entries("survival"))
    ones, letter = dict.fromkeys(range(order), sympy.S.One), study.workspace.letter("eta", "E")
    return as_vector(solve_balance(study.workspace, backward, 1, ones, letter).values, order)
