"""Leslie and Lefkovitch life cycles from the rates that field studies report."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

import sympy

from symbolic.errors import InputError, located
from symbolic.models.draft import Draft
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.parameters import exact_number
from symbolic.notation.types import Expression

Given: TypeAlias = float | Fraction | str | Expression  # A rate as a user gives it.
Edges: TypeAlias = dict[tuple[int, int], Expression]  # By (from, to).
Definitions: TypeAlias = dict[str, Expression]


class _Rates:
    """Gives each number a numbered parameter, so that the model has a derivation. Formulas stay as they are.

    The options are those of a `LifeCycle`, and `errors`, the standard errors of the numbered parameters.
    """

    def __init__(self, options: dict[str, Any]) -> None:
        self.errors = options.pop("errors", {})
        self.options = options
        self.parameters: dict[str, dict[str, object]] = {}
        self.draft = Draft(options.get("parameters"), options.get("definitions"), (), "stage")

    def named(
        self, given: Sequence[Given], letter: str, first: int, meaning: str, *, is_chance: bool = False
    ) -> list[Expression]:
        rates = []
        for number, entry in enumerate(given, first):
            with located(f"{meaning} {number}"):
                rate = self.draft.formula(entry)
                if rate.is_Rational and rate != 0:
                    value, rate = rate, sympy.Symbol(f"{letter}_{number}")
                    if value < 0 or (is_chance and value > 1):
                        raise InputError(f"{entry} is {'negative' if value < 0 else 'above 1'}.")
                    self.parameters[rate.name] = {
                        "value": value,
                        "meaning": f"{meaning} {number}",
                        "se": self.errors.get(rate.name),
                        **({"range": [0, 1]} if is_chance else {}),
                    }
            rates.append(rate)
        return rates

    def is_one(self, rate: Expression) -> bool:
        return self.parameters.get(str(rate), {}).get("value") == 1

    def model(
        self, stages: list[str], survival: Edges, reproduction: Edges, definitions: Definitions | None = None
    ) -> LifeCycle:
        definitions = {**(definitions or {}), **(self.options.get("definitions") or {})}
        formulas = (*survival.values(), *reproduction.values(), *definitions.values())
        used = {symbol.name for formula in formulas for symbol in getattr(formula, "free_symbols", ())}
        parameters = {name: entry for name, entry in self.parameters.items() if name in used}
        stages = self.options.get("stages") or stages
        if len(stages) <= max((max(pair) for pair in (*survival, *reproduction)), default=0):
            raise InputError("stages: there are fewer names than stages.")
        staying, births = (
            {(stages[source], stages[target]): rate for (source, target), rate in part.items()}
            for part in (survival, reproduction)
        )
        parameters.update(self.options.get("parameters") or {})
        options = {**self.options, "stages": stages, "parameters": parameters, "definitions": definitions}
        return LifeCycle(survival=staying, reproduction=births, **options)


def leslie(
    survival: Sequence[Given],
    fecundity: Sequence[Given],
    *,
    census: str | None = None,
    plus_group: bool = False,
    **options: Any,
) -> LifeCycle:
    """An age-structured life cycle. With `plus_group`, the oldest class stays, at the last survival rate.

    Without `census`, the rates are the matrix's own: its subdiagonal and its first row. With `census` "pre" or
    "post" (just before or after breeding), `survival[x]` is from age x to x + 1, starting with newborns, and
    `fecundity[x]` is the number of young born to a parent aged x, starting with the 0 of newborns.

    >>> leslie(["s_0", "s_1", "s_2"], [0, "m", "m"], census="pre", plus_group=True).matrix.tolist()
    [[m*s_0, m*s_0], [s_1, s_2]]
    """
    if census not in (None, "pre", "post"):
        raise InputError('census is "pre" or "post".')
    size = len(fecundity)
    if size < 1 + bool(census) or len(survival) != size - 1 + plus_group:
        raise InputError(
            f"{size} fecundities need {size - 1 + plus_group} survival rates"
            f" {'with' if plus_group else 'without'} a plus group, not {len(survival)}."
        )
    rates = _Rates({"name": "Leslie model", **options})
    first = 0 if census else 1
    stay = rates.named(survival, "s", first, "survival at age", is_chance=True)
    young = rates.named(fecundity, "m" if census else "f", first, "fecundity at age")
    if census and young[0] != 0:
        raise InputError("with a census, fecundity starts at age 0, where it must be 0.")
    last = size - 1
    if census == "pre":
        births = {age - 1: stay[0] * young[age] for age in range(1, size)}
        stay, first, last = stay[1:], 1, last - 1
    elif census == "post":
        births = {age: stay[age] * young[min(age + 1, last)] for age in range(len(stay))}
    else:
        births = dict(enumerate(young))
    return rates.model(
        [f"age{first + age}" for age in range(last + 1)],
        {(age, min(age + 1, last)): rate for age, rate in enumerate(stay)},
        {(age, 0): rate for age, rate in births.items()},
    )


def leslie_from_life_table(
    survivorship: Sequence[Given],
    fecundity: Sequence[Given],
    *,
    census: str = "pre",
    plus_group: bool = False,
    **options: Any,
) -> LifeCycle:
    """The Leslie life cycle of a life table's columns l(x) and m(x), both from age 0. l may be counts.

    A plus group survives at the rate of the table's last interval.
    """
    if len(survivorship) != len(fecundity):
        raise InputError(f"the life table has {len(survivorship)} survivorships but {len(fecundity)} fecundities.")
    alive = [exact_number(entry) for entry in survivorship]
    while alive and alive[-1] == 0:
        alive.pop()
    for age in range(1, len(alive)):
        if not 0 < alive[age] <= alive[age - 1]:
            raise InputError(f"survivorship must stay positive and never rise, which fails at age {age}.")
    survival = [later / earlier for earlier, later in pairwise(alive)]
    if plus_group:
        survival += survival[-1:]
    return leslie(survival, list(fecundity)[: len(alive)], census=census, plus_group=plus_group, **options)


def _in_stages(
    rates: _Rates, edges: Edges, young: Sequence[Expression], after_breeding: bool, definitions: Definitions
) -> LifeCycle:
    """After breeding, a parent must first survive the step, and then breeds as the stage that it has reached."""
    births = {(stage, 0): rate for stage, rate in enumerate(young)}
    if after_breeding:
        for stage in range(len(young)):
            reached = (rate * young[target] for (source, target), rate in edges.items() if source == stage)
            births[stage, 0] = sympy.Add(*reached)
    return rates.model([f"stage{stage + 1}" for stage in range(len(young))], edges, births, definitions)


def staged(
    survival: Sequence[Given],
    growth: Sequence[Given],
    fecundity: Sequence[Given],
    *,
    are_entries: bool = False,
    after_breeding: bool = False,
    **options: Any,
) -> LifeCycle:
    """A life cycle from each stage's survival s and the share g of survivors that advance.

    With `are_entries`, the two lists are the matrix's own diagonal P and subdiagonal G.

    >>> staged([0.5, 0.9], [0.2, 0], [0, 3]).matrix.tolist()
    [[s_1*(1 - g_1), f_2], [g_1*s_1, s_2]]
    """
    rates = _Rates({"name": "Lefkovitch model", **options})
    letters, meanings = ("PG", ("stasis in", "growth from")) if are_entries else ("sg", ("survival in", "growth from"))
    first = rates.named(survival, letters[0], 1, f"{meanings[0]} stage", is_chance=True)
    second = rates.named(growth, letters[1], 1, f"{meanings[1]} stage", is_chance=True)
    young = rates.named(fecundity, "f", 1, "fecundity in stage")
    edges = {}
    for stage, (stay, advance) in enumerate(zip(first, second, strict=True)):
        if not are_entries:
            share = sympy.S.One if rates.is_one(advance) else advance
            stay, advance = stay * (1 - share), stay * share
        edges[stage, stage] = stay
        if stage + 1 < len(young):
            edges[stage, stage + 1] = advance
    return _in_stages(rates, edges, young, after_breeding, {})


def lefkovitch(
    survival: Sequence[Given],
    durations: Sequence[Given | None],
    fecundity: Sequence[Given],
    *,
    after_breeding: bool = False,
    **options: Any,
) -> LifeCycle:
    """A stage-structured life cycle from each stage's survival p per step and its duration d in steps.

    The rate of staying is P = p(1 − p^(d−1))/(1 − p^d) and that of advancing is G = p^d (1 − p)/(1 − p^d), which
    takes the ages within a stage to be spread as in a stationary population. `None` as the last duration keeps
    the last stage for life. The fecundities are the first row, unless the census is `after_breeding`.
    """
    size = len(survival)
    if not size or len(durations) != size or len(fecundity) != size or any(entry is None for entry in durations[:-1]):
        raise InputError(
            "give each stage a survival rate, a duration and a fecundity; only the last duration may be None."
        )
    rates = _Rates({"name": "Lefkovitch model", **options})
    chances = rates.named(survival, "p", 1, "survival in stage", is_chance=True)
    young = rates.named(fecundity, "f", 1, "fecundity in stage")
    edges, definitions = {}, {}
    for stage, (chance, duration) in enumerate(zip(chances, durations, strict=True)):
        if duration is None:
            edges[stage, stage] = chance
            continue
        with located(f"duration of stage {stage + 1}"):
            steps = rates.draft.formula(duration)
            if steps.is_number and steps < 1:
                raise InputError("a stage lasts at least one step.")
        if steps.is_Symbol:
            rates.parameters.setdefault(steps.name, {"range": [1, None]})
        if steps == 1:
            stay, advance = sympy.S.Zero, chance
        elif rates.is_one(chance):  # The limit, where the general form is 0/0.
            stay, advance = 1 - 1 / steps, 1 / steps
        else:
            stay = chance * (1 - chance ** (steps - 1)) / (1 - chance**steps)
            advance = chance**steps * (1 - chance) / (1 - chance**steps)
        for letter, rate, target in (("P", stay, stage), ("G", advance, stage + 1)):
            if target < size and not rate.is_Atom:
                definitions[f"{letter}_{stage + 1}"], rate = rate, sympy.Symbol(f"{letter}_{stage + 1}")
            if target < size:
                edges[stage, target] = rate
    return _in_stages(rates, edges, young, after_breeding, definitions)
