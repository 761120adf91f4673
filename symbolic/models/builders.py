"""Leslie and Lefkovitch life cycles from the rates that field studies report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

from symbolic.errors import InputError, located
from symbolic.models.draft import Draft
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.parameters import exact_number


class _Rates:
    """Gives each number a numbered parameter, so that the model has a derivation. Formulas stay as they are."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        self.parameters: dict[str, Any] = {}
        self.draft = Draft(options.get("parameters"), options.get("definitions"), (), "stage")

    def named(self, given: Sequence[Any], letter: str, first: int, meaning: str, **extra: Any) -> list[sympy.Expr]:
        rates = []
        for number, entry in enumerate(given, first):
            with located(f"{meaning} {number}"):
                rate = self.draft.formula(entry)
                if rate.is_Rational and rate != 0:
                    value, rate = rate, sympy.Symbol(f"{letter}_{number}")
                    if value < 0 or value > extra.get("range", [0, value])[1]:
                        raise InputError(f"{entry} is {'negative' if value < 0 else 'above 1'}.")
                    self.parameters[rate.name] = {"value": value, "meaning": f"{meaning} {number}", **extra}
            rates.append(rate)
        return rates

    def model(
        self, stages: list[str], survival: dict, reproduction: dict, definitions: dict | None = None
    ) -> LifeCycle:
        definitions = {**(definitions or {}), **(self.options.get("definitions") or {})}
        formulas = (*survival.values(), *reproduction.values(), *definitions.values())
        used = {symbol.name for formula in formulas for symbol in getattr(formula, "free_symbols", ())}
        parameters = {name: entry for name, entry in self.parameters.items() if name in used}
        stages = self.options.get("stages") or stages
        if len(stages) <= max((max(pair) for pair in (*survival, *reproduction)), default=0):
            raise InputError("stages: there are fewer names than stages.")
        survival, reproduction = (
            {(stages[source], stages[target]): rate for (source, target), rate in part.items()}
            for part in (survival, reproduction)
        )
        parameters.update(self.options.get("parameters") or {})
        options = {**self.options, "stages": stages, "parameters": parameters, "definitions": definitions}
        return LifeCycle(survival=survival, reproduction=reproduction, **options)


def leslie(
    survival: Sequence[Any],
    fecundity: Sequence[Any],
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
    stay = rates.named(survival, "s", first, "survival at age", range=[0, 1])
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
    survivorship: Sequence[Any],
    fecundity: Sequence[Any],
    *,
    census: str = "pre",
    plus_group: bool = False,
    **options: Any,
) -> LifeCycle:
    """From a life table's columns l(x) and m(x), both from age 0. l may be counts.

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
    survival = [later / earlier for earlier, later in zip(alive, alive[1:])]
    survival += survival[-1:] * plus_group
    return leslie(survival, list(fecundity)[: len(alive)], census=census, plus_group=plus_group, **options)


def lefkovitch(
    survival: Sequence[Any], durations: Sequence[Any], fecundity: Sequence[Any], **options: Any
) -> LifeCycle:
    """A stage-structured life cycle from each stage's survival p per step and its duration d in steps.

    The rate of staying is P = p(1 − p^(d−1))/(1 − p^d) and that of advancing is G = p^d (1 − p)/(1 − p^d), which
    takes the ages within a stage to be spread as in a stationary population. `None` as the last duration keeps
    the last stage for life.
    """
    size = len(survival)
    if not size or len(durations) != size or len(fecundity) != size or any(entry is None for entry in durations[:-1]):
        raise InputError(
            "give each stage a survival rate, a duration and a fecundity; only the last duration may be None."
        )
    rates = _Rates({"name": "Lefkovitch model", **options})
    chances = rates.named(survival, "p", 1, "survival in stage", range=[0, 1])
    young = rates.named(fecundity, "f", 1, "fecundity in stage")
    edges, definitions = {}, {}
    for stage, (chance, duration) in enumerate(zip(chances, durations)):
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
        elif rates.parameters.get(str(chance), {}).get("value") == 1:  # The limit, where the general form is 0/0.
            stay, advance = 1 - 1 / steps, 1 / steps
        else:
            stay = chance * (1 - chance ** (steps - 1)) / (1 - chance**steps)
            advance = chance**steps * (1 - chance) / (1 - chance**steps)
        for letter, rate, target in (("P", stay, stage), ("G", advance, stage + 1)):
            if target < size and not rate.is_Atom:
                definitions[f"{letter}_{stage + 1}"], rate = rate, sympy.Symbol(f"{letter}_{stage + 1}")
            if target < size:
                edges[stage, target] = rate
    stages = [f"stage{stage + 1}" for stage in range(size)]
    return rates.model(stages, edges, {(stage, 0): rate for stage, rate in enumerate(young)}, definitions)
