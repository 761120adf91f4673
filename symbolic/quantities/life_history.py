"""Lifetime reproduction, life expectancy and generation times."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy

from symbolic.algebra.elimination import apply, as_vector, dot, solve_balance
from symbolic.algebra.polynomial import generic_rank
from symbolic.algebra.structure import Structure
from symbolic.algebra.tidy import size
from symbolic.errors import TooLarge, Undefined
from symbolic.models.graph import leading_to, transposed
from symbolic.notation.layout import LAMBDA
from symbolic.numerics import growth, life_history
from symbolic.numerics.site import Site
from symbolic.quantities.definition import Derived, quantity, split
from symbolic.quantities.leading import Leading, leading_growth, scalar_product
from symbolic.quantities.phrases import cut, defining, fits, scalar_steps, stage_names, stated, undefined
from symbolic.quantities.result import Result
from symbolic.quantities.steps import Command, Heading, Reference, counted, display, equations, math, paragraph, say, table
from symbolic.quantities.study import Study, derived_of, once

_MORTAL = say("everyone dies in the end, so that $(I - U)^{-1}$ exists")


@once
def _fertile_survival(study: Study) -> dict[Any, Any]:
    """Survival among the stages from which breeding can still be reached."""
    survival = study.model.entries("survival")
    fertile = leading_to({column for _, column in study.model.entries("reproduction")}, survival)
    return {link: entry for link, entry in survival.items() if link[0] in fertile}


def _newborn(study: Study) -> list[int]:
    return sorted({row for row, _ in study.model.entries("reproduction")})


@once
def _time_spent(study: Study, born: int) -> dict[int, Any]:
    tag = f"_{born + 1}" * (len(_newborn(study)) > 1)
    letter = study.workspace.letter("ell", "l")
    return solve_balance(study.workspace, _fertile_survival(study), 1, {born: sympy.S.One}, letter, tag).values


@once
def next_generation(study: Study) -> dict[Any, Any]:
    """The entries of F (I − U)⁻¹ among the newborn stages."""
    births = study.model.entries("reproduction")
    return {
        (row, born): amount for born in _newborn(study) for row, amount in apply(births, _time_spent(study, born)).items()
    }


@once
def _leading_generation(study: Study) -> Leading | None:
    """None where F has rank 1 or less, since R0 is then simply the trace."""
    try:
        if len(_newborn(study)) <= 1 or generic_rank(study.model.entries("reproduction")) == 1:
            return None
    except TooLarge:
        pass
    workspace = study.workspace
    letter = workspace.letter("K", "k")
    entries = {
        (row, column): workspace.define(f"{letter}_{row + 1}_{column + 1}", workspace.shortened(amount))
        for (row, column), amount in next_generation(study).items()
    }
    graph = Structure(len(study.model.stages), entries)
    return Leading(study, entries, graph, workspace.symbol("R_0"), life_history.next_generation, (), workspace.letter("b", "z"))


@quantity("R0", "life-history", split, headline="Net reproductive rate")
def net_reproductive_rate(study: Study) -> Derived:
    """Offspring per lifetime: the dominant eigenvalue of F (I − U)⁻¹."""

    def formula() -> Any:
        if leading := _leading_generation(study):
            return leading.formula
        trace = sympy.Add(*(amount for (row, column), amount in next_generation(study).items() if row == column))
        return study.workspace.shortened(trace)

    def holds(site: Site) -> bool:
        leading = _leading_generation(study)
        return leading is None or leading.holds(site)

    def smooth(site: Site) -> None:
        if _leading_generation(study) and len(life_history.next_generation(site).basic) > 1:
            raise Undefined("R0 is a multiple eigenvalue of F (I − U)⁻¹")

    return Derived(
        sympy.Symbol("R_0") if study.workspace.letter("R") == "R" else math("R_{0}"), formula, life_history.net_reproductive_rate, lambda result: _reproduction_steps(study, result),
        (_MORTAL,), holds=holds, smooth=smooth,
    )  # fmt: skip


def _reproduction_steps(study: Study, result: Result) -> Iterator[Any]:
    yield Heading("Net reproductive rate", "R0")
    newborn = _newborn(study)
    if result.shown is not None and newborn:
        letter, leading = sympy.Symbol(study.workspace.letter("ell", "l")), _leading_generation(study)
        times = sympy.Tuple(*(time for born in newborn for time in _time_spent(study, born).values()))
        has_lines = bool(set(study.workspace.needed(times)) - study.workspace.own)
        if len(newborn) == 1:
            opening = say("Let # be the number of steps that a newborn in stage # can expect to spend in stage $i$.", math("#_{i}", letter), stage_names(study, newborn))
        else:
            opening = say(
                "Offspring are born into #: #. Let # be the number of steps that one born in stage $j$ can expect to spend in stage $i$.",
                counted(len(newborn), "stage"), stage_names(study, newborn), math("#_{i,j}", letter),
            )  # fmt: skip
        yield paragraph("# Provided that #, these times solve # and follow from the graph#", opening, _MORTAL, say("$(I - U)# = e$, where $e$ is 1 at the stage of birth,", letter), ":" if has_lines else ".")
        yield from defining(study, times, "time-spent")
        if leading is None:
            yield paragraph(
                "Weighting them by the fecundities gives the offspring per lifetime:" if len(newborn) == 1 else
                "Every parent's offspring are divided among these stages in the same proportions, so the next-generation"
                " matrix $F(I - U)^{-1}$ has rank 1. Its dominant eigenvalue is then its trace:"
            )  # fmt: skip
        else:
            yield paragraph("The next-generation matrix $F(I - U)^{-1}$ counts lifetime offspring by stage of birth:")
            named = [entry for entry in leading.entries.values() if entry in study.workspace.definitions]
            if 0 < len(named) <= 36:
                yield equations([(entry, study.workspace.definitions[entry]) for entry in named], key="next-generation")
            if result.shown == leading.symbol:
                yield paragraph("$R_{0}$ is its dominant eigenvalue, the largest root of its own renewal equation")
                yield display(leading.equation, key="R0-equation")
            yield paragraph("Its dominant eigenvalue is") if result.value is not None or result.shown != leading.symbol else paragraph("")
    if result.value is not None or fits(result):
        is_symbol = result.shown is not None and result.shown.is_Symbol and result.shown in study.workspace.unknowns
        yield stated(result) if fits(result) and not is_symbol else display(result.label, result.value, key="R0")
        yield paragraph("The population grows exactly when $R_{0} > 1$.") if leading_growth(study).graph.is_irreducible else paragraph("")
    yield from undefined(result, say("$R_{0}$"))


@quantity("fundamental_matrix", "life-history", split, featured=False)
def fundamental_matrix(study: Study) -> Derived:
    """(I − U)⁻¹. Entry (i, j) is the number of steps that a member of stage j can expect to spend in stage i."""
    order, workspace = len(study.model.stages), study.workspace

    @once
    def column(study: Study, start: int) -> dict[int, Any]:
        survival, letter = study.model.entries("survival"), workspace.letter("N", "M")
        values = solve_balance(workspace, survival, 1, {start: sympy.S.One}, letter, f"_{start + 1}").values
        return {stage: workspace.shortened(value, 16) for stage, value in values.items()}

    def formula() -> Any:
        if order > 120:
            raise TooLarge("the matrix has too many entries; ask for one, as in fundamental_matrix[2,1]")
        return sympy.ImmutableMatrix([list(as_vector(column(study, start), order)) for start in range(order)]).T

    return Derived(
        math("N"), formula, life_history.fundamental_matrix, hypotheses=(_MORTAL,),
        entry=lambda row, start: column(study, start).get(row, sympy.S.Zero),
    )  # fmt: skip


@quantity("life_expectancy", "life-history", split)
def life_expectancy(study: Study) -> Derived:
    """The steps that a member of each stage can expect to live, this one included: the column sums of (I − U)⁻¹."""
    order, letter = len(study.model.stages), study.workspace.letter("eta", "E")

    def formula() -> Any:
        backward = transposed(study.model.entries("survival"))
        return as_vector(solve_balance(study.workspace, backward, 1, dict.fromkeys(range(order), sympy.S.One), letter).values, order)

    def steps(result: Result) -> Iterator[Any]:
        yield Heading("Life expectancy", "life-expectancy")
        if result.shown is not None:
            symbol = sympy.Symbol(letter)
            yield paragraph(
                "The life expectancy of stage $j$ is the sum of column $j$ of the fundamental matrix $(I - U)^{-1}$."
                " It counts the present step and then whatever stage comes next, #.",
                math(r"#_{j} = 1 + \sum_{i} #_{i} u_{ij}", symbol, symbol),
            )
            if order <= 20 or len(study.model.edges) < 3 * order:
                yield paragraph("That is,") if study.workspace.needed(result.shown) else paragraph("")
                yield from defining(study, result.shown, "life-expectancy")
            else:
                yield Command(say("The formulas for single stages are left out."), ("life_expectancy",))
        if result.value is not None:
            rows, rest = cut(list(zip(range(1, order + 1), study.model.stages, result.value)), "stages", "life_expectancy")
            yield paragraph("# gives the values.", Reference("life-expectancy"))
            yield table("Life expectancy, in steps.", (say("$j$"), "Stage", "Life expectancy"), rows, "rlr", "life-expectancy")
            yield from rest
        yield from undefined(result, "Life expectancy")

    return Derived(sympy.Symbol(letter), formula, life_history.life_expectancy, steps, (_MORTAL,))


def _births(study: Study) -> dict[int, Any]:
    return apply(study.model.entries("reproduction"), leading_growth(study).right.values)


def _parents_mean_age(study: Study) -> Any:
    leading = leading_growth(study)
    only_by_birth = all(row != leading.right.anchor for row, _ in study.model.entries("survival"))
    if (single := single_length(study)) and _newborn(study) == [leading.right.anchor] and only_by_birth:
        return sympy.Integer(single)
    return LAMBDA * scalar_product(study) / dot(leading.left.values, _births(study))


def single_length(study: Study) -> int | None:
    """k, if the renewal equation is 1 = c/λ^k because every loop has k steps."""
    right = leading_growth(study).equation.rhs
    constant, power = right.as_independent(LAMBDA, as_Add=False)
    base, exponent = power.as_base_exp()
    return int(-exponent) if base == LAMBDA and LAMBDA not in study.workspace.inputs(constant) else None


@quantity("generation_time", "life-history", split, headline="Generation time")
def generation_time(study: Study) -> Derived:
    """The mean age of the parents in the stable population, λ v·w/(vFw)."""
    leading = leading_growth(study)
    lead = say(
        "There are three usual measures of the length of a generation. The mean age of the parents in the stable"
        " population, with each birth weighted by its reproductive value, is"
    )

    def steps(result: Result) -> Iterator[Any]:
        yield Heading("Generation time", "generation-time")
        yield from scalar_steps(lead, "The mean age of the parents", math(r"\frac{\lambda\,v \cdot w}{v \cdot F w}"))(result)

    return Derived(math("T"), lambda: _parents_mean_age(study), life_history.generation_time, steps, leading.hypotheses, holds=leading.holds)


@quantity("generation_time_R0", "life-history", split)
def generation_time_by_R0(study: Study) -> Derived:
    """The time in which the population grows by a factor R0: ln R0/ln λ, or its limit if λ = 1."""
    leading = leading_growth(study)
    reproduction, derived = derived_of(study, "R0")
    is_limit = study.given is not None and growth.is_stationary(study.given)

    def formula() -> Any:
        if is_limit:
            return _parents_mean_age(study)
        if reproduction.expression is None or not leading.right:
            return None
        inner = _leading_generation(study)
        rate = reproduction.expression if inner else study.workspace.define("R_0", reproduction.expression)
        return sympy.log(rate) / sympy.log(LAMBDA)

    def smooth(_: Site) -> None:
        if is_limit:
            raise Undefined("at λ = 1 this generation time is only a limit; use generation_time")

    lead = say("The time in which the population grows by the factor $R_{0}$ is#", say(
        " $\\ln R_{0}/\\ln \\lambda$. Here $\\lambda = 1$, and its limit is the parents' mean age:") if is_limit else ())  # fmt: skip
    return Derived(
        math("T_{R}"),
        formula,
        life_history.generation_time_by_R0,
        scalar_steps(lead, "The generation time by R0"),
        leading.hypotheses,
        note="At λ = 1 this is the limit of ln R0/ln λ." * is_limit,
        holds=lambda site: leading.holds(site) and derived.holds(site) and growth.is_stationary(site) == is_limit,
        smooth=smooth,
    )


@quantity("generation_time_cohort", "life-history", split)
def cohort_generation_time(study: Study) -> Derived:
    """The mean age at which a cohort breeds. Ages count from 1, and newborns are spread as F w."""
    leading, workspace = leading_growth(study), study.workspace
    births, newborn = study.model.entries("reproduction"), _newborn(study)

    def formula() -> Any:
        survival = _fertile_survival(study)
        if len(newborn) == 1:
            times = _time_spent(study, newborn[0])
        else:
            times = solve_balance(workspace, survival, 1, _births(study), workspace.letter("tau", "t")).values
        aged = solve_balance(workspace, survival, 1, times, workspace.letter("m", "mu")).values
        above, below = (sympy.Add(*apply(births, vector).values()) for vector in (aged, times))
        closed = workspace.closed(above / below)
        return workspace.tidy(closed) if closed is not None and size(workspace.tidy(closed)) <= 20 else above / below

    lead = say(
        "The mean age at which a cohort of newborns $b$ breeds, with ages counted from 1 and $N = (I - U)^{-1}$, is"
    )
    return Derived(
        math("T_{c}"),
        formula,
        life_history.cohort_generation_time,
        scalar_steps(lead, "The cohort generation time", math(r"\frac{\sum_{i} (F N^{2} b)_{i}}{\sum_{i} (F N b)_{i}}")),
        (_MORTAL,),
        holds=lambda site: len(newborn) == 1 or leading.holds(site),
    )
