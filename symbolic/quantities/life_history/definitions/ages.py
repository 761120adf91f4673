"""Ages from stages: survivorship, fecundity, maturity, and the variances of a life."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial

import sympy

from symbolic.engine.hypotheses import Hypothesis, provided
from symbolic.engine.kinds import Formula, Function
from symbolic.engine.register import quantity
from symbolic.engine.request import Place, Request
from symbolic.engine.result import Kind, Result
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined
from symbolic.models.graph import reachable
from symbolic.notation.expressions import positive
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Real, Value
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, listing, math, say
from symbolic.quantities.life_history import numeric
from symbolic.quantities.life_history.both_routes import cohort_by_powers, life_by_series
from symbolic.quantities.life_history.facts import MORTALITY
from symbolic.quantities.life_history.formulas import ages as formulas
from symbolic.quantities.life_history.formulas.ages import Life, UnsolvedLife
from symbolic.quantities.life_history.text import ages as text
from symbolic.quantities.shared.phrases import fits, stage_index

_define = partial(quantity, start="stage")
_OLDEST = 10_000  # The numerical route keeps a row for each age up to the one asked for.


def start_stage(study: Study, start: Place | None) -> int:
    """The stage in which a life starts, counted from 0. By default it is the first that offspring are born into."""
    return start - 1 if start else min((row for row, _ in study.model.entries("reproduction")), default=0)


def _overfull(study: Study) -> list[int]:
    return numeric.overfull_stages(study.given) if study.given else []


def _note(study: Study, start: Place | None) -> Callable[[Result], str]:
    stage = start_stage(study, start)
    return lambda result: text.start_note(result, stage, is_chosen=bool(start), overfull=_overfull(study))


def _same_start(name: str, start: Place | None, *arguments: int) -> str:
    return str(Request(name, arguments, (("start", start),) if start else ()))


def _at_any_age(study: Study, start: int, *, is_fecundity: bool) -> tuple[Expression, tuple[Hypothesis, ...]]:
    found, age = formulas.schedule(study, start), formulas.age_symbol(study)
    if found is None:
        raise Undefined(
            "no short formula in the age is known for this life cycle; give an age, or ask for age_schedule"
        )
    hypotheses = [Hypothesis(say("$# \\ge #$", age, found.first_age))] if found.first_age else []
    if len(found.stays) > 1:

        def are_different(site: Site) -> bool:
            return len({site.value(stay) for stay in found.stays}) == len(found.stays)

        words = (
            say("# are all different", listing(found.stays))
            if len(found.stays) > 2
            else say("$# \\ne #$", *found.stays)
        )
        hypotheses.append(Hypothesis(words, are_different))
    if not is_fecundity:
        return found.alive, tuple(hypotheses)
    if len(found.stays) == 1:
        return study.workspace.tidy(sympy.powsimp(found.births / found.alive)), tuple(hypotheses)
    return found.births / formulas.alive_symbol(study, found), tuple(hypotheses)


def _by_age(study: Study, age: int | None, start: Place | None, *, is_fecundity: bool) -> Kind:
    stage = start_stage(study, start)
    route, words = (
        (numeric.fecundity, text.fecundity_steps) if is_fecundity else (numeric.survivorship, text.survivorship_steps)
    )
    label = math(("m" if is_fecundity else "l") + "_{#}", formulas.age_symbol(study) if age is None else age)
    steps, note = partial(words, start=stage, age=age), _note(study, start)
    needs = (_same_start("survivorship", start, *([] if age is None else [age])),) if is_fecundity else ()
    if age is None:
        (closed, hypotheses), symbol = _at_any_age(study, stage, is_fecundity=is_fecundity), formulas.age_symbol(study)
        schedule = formulas.schedule(study, stage)
        first = schedule.first_age if schedule else 0
        return Function(
            label if is_fecundity or schedule is None else formulas.alive_symbol(study, schedule),
            formula=lambda: closed,
            numeric=lambda _: None,
            steps=steps,
            hypotheses=hypotheses,
            note=note,
            needs=needs,
            free=(symbol,),
            points=lambda _: [{symbol: mp.mpf(first + later)} for later in (0, 1, 2, 3, 7)],
            at=lambda site, point: route(site, stage, int(point[symbol])),
            reason=lambda _: f"it is a function of the age {symbol}",
        )
    if age > _OLDEST:
        raise InputError(f"the age runs from 0 to {_OLDEST:,}.")

    def solve(site: Site) -> Real:
        ((alive, births),) = cohort_by_powers(study, site, stage, [age])
        return births / alive if is_fecundity else alive

    formula = partial(formulas.fecundity if is_fecundity else formulas.survivorship, study, stage, age)
    return Formula(
        label,
        formula=formula,
        numeric=lambda site: route(site, stage, age),
        steps=steps,
        note=note,
        needs=needs,
        solve=solve,
    )


def _featured_ages(name: str) -> Callable[[Study], list[str]]:
    """The formula in the age if it is short, and otherwise the formula at the first age of breeding."""

    def requests(study: Study) -> list[str]:
        if fits(study.result("survivorship"), 60):
            return [name]
        survival, occupied = study.model.entries("survival"), {start_stage(study, None)}
        for age in range(1, len(study.model.stages) + 1):
            occupied = {target for target, source in survival if source in occupied}
            if occupied & formulas.fecundities(study).keys():
                return [f"{name}({age})"]
        return [f"{name}(1)"]

    return requests


@_define("survivorship", "count?", featured=_featured_ages("survivorship"))
def survivorship(study: Study, x: int | None = None, start: Place | None = None) -> Kind:
    """l_x, the chance of living to age x from age 0 in stage `start`; without x, its formula in the age.

    The default start is the first stage into which offspring are born.
    """
    return _by_age(study, x, start, is_fecundity=False)


@_define("fecundity", "count?", featured=_featured_ages("fecundity"))
def fecundity(study: Study, x: int | None = None, start: Place | None = None) -> Kind:
    """m_x, the offspring in one step of a survivor of age x; without x, its formula in the age."""
    return _by_age(study, x, start, is_fecundity=True)


@_define("age_schedule", title="Survivorship and fecundity by age")
def age_schedule(study: Study, start: Place | None = None) -> Formula:
    """Rows of x, l_x and m_x, until few are left or up to age 100."""
    stage = start_stage(study, start)
    with study.own_values().precision():
        ages = list(numeric.listed_ages(study.own_values(), stage))

    def solve(site: Site) -> list[list[Value]]:
        pairs = zip(ages, cohort_by_powers(study, site, stage, ages), strict=True)
        return [[age, alive, births / alive] for age, (alive, births) in pairs]

    return Formula(
        math("(x, l_{x}, m_{x})"),
        formula=None,
        numeric=lambda site: [
            [age, numeric.survivorship(site, stage, age), numeric.fecundity(site, stage, age)] for age in ages
        ],
        steps=partial(text.schedule_steps, start=stage),
        note=_note(study, start),
        solve=solve,
        index_names=(),
    )


def _of_a_life(
    study: Study,
    label: Math,
    build: Callable[[Life], Expression | None],
    route: Callable[[Site], Value],
    steps: Callable[[Result], Iterator[Block]],
    hypotheses: tuple[Hypothesis, ...],
    note: Callable[[Result], str],
    needs: tuple[str, ...] = (),
) -> Formula:
    unsolved = UnsolvedLife(study)
    bare = cache(partial(build, unsolved))
    return Formula(
        label,
        formula=lambda: build(Life(study)),
        numeric=route,
        steps=steps,
        hypotheses=hypotheses,
        note=note,
        needs=needs,
        solve=lambda site: life_by_series(study, unsolved, bare(), site),
    )


@quantity("life_expectancy_variance", title="Variance of the lifetime")
def life_expectancy_variance(study: Study) -> Formula:
    """The variance of the number of steps that a member of each stage has left to live."""

    def note(result: Result) -> str:
        return text.overfull_note(result, _overfull(study))

    route = numeric.lifetime_variances
    return _of_a_life(study, math("V"), Life.lifetime_variances, route, text.lifetime_steps, (MORTALITY,), note)


def _breeding(study: Study, start: int) -> tuple[Hypothesis, ...]:
    """A stage whose fecundity is 0 does not count as breeding, though the formulas take it to."""
    stages = reachable([start], study.model.entries("survival"))
    rates = dict.fromkeys(rate for stage, rate in formulas.fecundities(study).items() if stage in stages)
    doubtful = [rate for rate in rates if study.signs.of(rate) != 1 or study.model.value_of(rate) == 0]
    return tuple(provided(study, positive(rate)) for rate in doubtful)


@_define("maturity_probability", title="Chance of maturing")
def maturity_probability(study: Study, start: Place | None = None) -> Formula:
    """The chance of reaching a stage that breeds."""
    stage = start_stage(study, start)
    return _of_a_life(
        study,
        math("q_{#}", stage_index(study, stage)),
        lambda life: life.maturity_probability(stage),
        lambda site: numeric.maturity_probability(site, stage),
        partial(text.maturity_steps, start=stage, breeding=sorted(formulas.fecundities(study))),
        _breeding(study, stage),
        _note(study, start),
    )


@_define("age_at_maturity")
def age_at_maturity(study: Study, start: Place | None = None) -> Formula:
    """The mean age at first reaching a stage that breeds, among those that do. It counts from 1."""
    stage = start_stage(study, start)
    return _of_a_life(
        study,
        math(r"x_{\mathrm{mat}}"),
        lambda life: life.age_at_maturity(stage),
        lambda site: numeric.age_at_maturity(site, stage),
        partial(text.maturity_age_steps, start=stage),
        _breeding(study, stage),
        _note(study, start),
        (_same_start("maturity_probability", start),),
    )


@_define("offspring_variance", title="Variance of lifetime reproduction")
def offspring_variance(study: Study, start: Place | None = None) -> Formula:
    """The variance of the number of offspring in a lifetime, if those of each step are a Poisson number."""
    stage = start_stage(study, start)
    return _of_a_life(
        study,
        math(r"V_{\mathrm{off}}"),
        lambda life: life.offspring_variance(stage),
        lambda site: numeric.offspring_variance(site, stage),
        partial(text.offspring_steps, start=stage),
        (Hypothesis(say("no one goes on breeding for ever")),),
        _note(study, start),
    )
