"""Unstructured models: maps in discrete time and flows in continuous time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from symbolic.errors import InputError, located, quoted
from symbolic.models.draft import Draft, table
from symbolic.models.environments import read_environments
from symbolic.models.model import Model, read_harvest
from symbolic.models.parameters import check_keys, clean_name


class Season(NamedTuple):
    """`variable` changes at `rate` from `start` at time `begin`; a map's rules use its value at time `end`."""

    variable: sympy.Symbol
    rate: sympy.Expr
    start: sympy.Expr
    begin: sympy.Expr
    end: sympy.Expr


class System(Model):
    """One rule for each variable. The other arguments are the keys of a model file."""

    kind: str
    rules: tuple[sympy.Expr, ...]
    seasons: tuple[Season, ...]

    def __init__(
        self,
        rules: Mapping[str, Any],
        *,
        parameters: Mapping[str, Any] | None = None,
        definitions: Mapping[str, Any] | None = None,
        assume: Sequence[str] = (),
        initial: Any = None,
        within_season: Mapping[str, Any] | None = None,
        harvest: Mapping[str, Any] | None = None,
        environments: Mapping[str, Any] | None = None,
        years: Sequence[str] | None = None,
        cycle: Sequence[str] | None = None,
        name: str | None = None,
        note: str = "",
    ) -> None:
        rules, within_season = table(rules, f"[{self.kind}]"), table(within_season, "[within_season]")
        if not 0 < len(rules) <= 50:
            raise InputError(f'[{self.kind}] needs between 1 and 50 rules, such as x = "r*x".')
        if self.kind == "flow" and (within_season or environments):
            raise InputError("a flow has no steps, so it takes neither [within_season] nor [environments].")
        with located(f"[{self.kind}]"):
            names = [clean_name(key) for key in (*rules, *within_season)]
            if len(set(names)) < len(names):
                raise InputError("two variables have the same name.")
        draft = Draft(parameters, definitions, names, "variable")
        for variable in names:
            draft.vocabulary.declared.add(variable)
            for alias in (f"{variable}_n", f"{variable}_t"):
                if self.kind == "map" and alias not in draft.vocabulary.meanings:
                    draft.vocabulary.add(alias, sympy.Symbol(variable))
        formulas = []
        for key, rule in rules.items():
            with located(f"[{self.kind}] {quoted(key)}"):
                formulas.append(draft.formula(rule))
        seasons: list[Season] = []
        for position, entry in enumerate(within_season.values(), len(rules)):
            with located(f"[within_season.{names[position]}]"):
                keys = ("rate", "start", "from", "to")
                check_keys(entry, keys, required=keys)
                seasons.append(Season(sympy.Symbol(names[position]), *(draft.formula(entry[key]) for key in keys)))
                later = set(map(sympy.Symbol, names[position:]))
                if sympy.Tuple(*seasons[-1][2:]).free_symbols & later or seasons[-1].rate.free_symbols & (
                    later - {seasons[-1].variable}
                ):
                    raise InputError("only rate may use this variable, and nothing here may use a later season's.")
        self.__dict__.update(
            variables=tuple(map(sympy.Symbol, names[: len(rules)])), rules=tuple(formulas), seasons=tuple(seasons)
        )
        self._finish(
            draft,
            formulas + [part for one in seasons for part in (one.start, one.rate, one.end, one.begin)],
            name=self.kind.capitalize() if name is None else name,
            note=note,
            assume=assume,
            initial=initial,
            harvest=read_harvest(draft, harvest),
            environments=read_environments(draft, environments, years, cycle),
        )
        if self.kind == "flow" and any(parameter.distribution for parameter in self.parameters):
            raise InputError("[parameters]: a flow has no steps at which to draw from a distribution.")

    def _repr_latex_(self) -> str:
        latex = self.notation().latex
        left = r"{} &\mapsto " if self.kind == "map" else r"\frac{{d{}}}{{dt}} &= "
        rows = [left.format(latex(variable)) + latex(rule) for variable, rule in zip(self.variables, self.rules)]
        return r"$\displaystyle \begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}$"


class Map(System):
    """Each rule gives a variable's next value: `Map({"x": "b*x*exp(-a*x)"})`."""

    kind = "map"


class Flow(System):
    """Each rule gives a variable's rate of change: `Flow({"X": "r*X*(1 - X/K)"})`."""

    kind = "flow"
