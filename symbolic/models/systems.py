"""Unstructured models: maps in discrete time and flows in continuous time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

import sympy

from symbolic.errors import InputError, located, quoted, suggestion
from symbolic.models.draft import Draft, table
from symbolic.models.environments import read_environments
from symbolic.models.model import Model, read_harvest
from symbolic.models.parameters import check_keys, check_text, clean_name
from symbolic.models.slips import check_rules, refuse_equation
from symbolic.notation.printing import Notation
from symbolic.notation.vocabulary import Delay

MOST_VARIABLES = 50  # Delays count too. docs/limits.md states it.
Table = Mapping[str, object]


class Season(NamedTuple):
    """One equation within a map's step.

    `variable` changes at `rate` from `start` at time `begin`; a map's rules use its value at time `end`.
    """

    variable: sympy.Symbol
    rate: sympy.Expr
    start: sympy.Expr
    begin: sympy.Expr
    end: sympy.Expr

    @property
    def duration(self) -> sympy.Expr:
        """How long the season lasts."""
        return self.end - self.begin


class System(Model):
    """One rule for each variable. The other arguments are the keys of a model file.

    A map with delays is held as a system of the first order: after its `own_variables` comes one variable for each
    of its `lags`, such as N[t-1], whose rule is the value one step younger.
    """

    kind: str
    rules: tuple[sympy.Expr, ...]
    seasons: tuple[Season, ...]
    new_infections: Mapping[sympy.Symbol, sympy.Expr]

    def __init__(
        self,
        rules: Table,
        *,
        parameters: Table | None = None,
        definitions: Table | None = None,
        assume: Sequence[str] = (),
        initial: object = None,
        within_season: Mapping[str, Table] | None = None,
        harvest: Table | None = None,
        infected: Sequence[str] | None = None,
        new_infections: Table | None = None,
        environments: Table | None = None,
        years: Sequence[str] | None = None,
        cycle: Sequence[str] | None = None,
        notation: Mapping[str, str] | None = None,
        name: str | None = None,
        note: str = "",
    ) -> None:
        rules, within_season = table(rules, f"[{self.kind}]"), table(within_season, "[within_season]")
        if not 0 < len(rules) <= MOST_VARIABLES:
            raise InputError(f'[{self.kind}] needs between 1 and {MOST_VARIABLES} rules, such as x = "r*x".')
        is_map = self.kind == "map"
        if not is_map and (within_season or environments):
            raise InputError("a flow has no steps, so it takes neither [within_season] nor [environments].")
        with located(f"[{self.kind}]"):
            names = [clean_name(key) for key in (*rules, *within_season)]
            if len(set(names)) < len(names):
                raise InputError("two variables have the same name.")
        draft = Draft(parameters, definitions, names, "variable", takes_delays=is_map)
        for variable in names:
            draft.vocabulary.declared.add(variable)
            for alias in (f"{variable}_n", f"{variable}_t"):
                if is_map and alias not in draft.vocabulary.meanings:
                    draft.vocabulary.add(alias, sympy.Symbol(variable))
        formulas = []
        for key, rule in rules.items():
            with located(f"[{self.kind}] {quoted(key)}"):
                refuse_equation(key, rule)
                formulas.append(draft.formula(rule))
        own, inner = (tuple(map(sympy.Symbol, part)) for part in (names[: len(rules)], names[len(rules) :]))
        seasons = tuple(_season(draft, entry, inner[place:]) for place, entry in enumerate(within_season.values()))
        catch, varying = read_harvest(draft, harvest), read_environments(draft, environments, years, cycle)
        others = [*(season.rate for season in seasons), *([catch.catch] if catch else [])]
        check_rules(draft, self.kind, rules, formulas, others)
        carriers = _infected(draft, infected, own)
        fresh = _new_infections(draft, new_infections, carriers, formulas)
        lags = _lags(draft, own)
        draft.variables += [lag.name for lag in lags]
        younger = [Delay(variable, steps - 1).symbol if steps > 1 else variable for variable, steps in lags.values()]
        self.__dict__.update(
            variables=(*own, *lags),
            rules=(*formulas, *younger),
            seasons=seasons,
            lags=MappingProxyType(lags),
            infected=(*carriers, *(lag for lag in lags if lags[lag].variable in carriers)),
            new_infections=MappingProxyType(fresh),
        )
        self._finish(
            draft,
            formulas + [part for one in seasons for part in (one.start, one.rate, one.end, one.begin)],
            name=self.kind.capitalize() if name is None else name,
            note=note,
            assume=assume,
            initial=initial,
            notation=notation,
            harvest=catch,
            environments=varying,
        )
        if not is_map and any(parameter.distribution for parameter in self.parameters):
            raise InputError("[parameters]: a flow has no steps at which to draw from a distribution.")

    def _read_initial(self, given: object) -> tuple[Fraction, ...]:
        """An earlier value that is not given equals the one after it."""
        if not self.lags:
            return super()._read_initial(given)
        if not isinstance(given, Mapping):
            numbers = list(given) if isinstance(given, list | tuple) else [given]
            if len(numbers) != len(self.own_variables):
                return super()._read_initial(numbers)
            given = dict(zip(self.labels, numbers, strict=False))
        history = dict(given)
        for lag, younger in zip(self.lags, self.rules[len(self.own_variables) :], strict=True):
            history.setdefault(lag.name, history.get(younger.name, 0))
        return super()._read_initial(history)

    def notation(self) -> Notation:
        """A new notation, in which a delay is written as N_{t-1}."""
        notation = super().notation()
        for lag, (variable, steps) in self.lags.items():
            notation.forms[lag] = timed_latex(notation.forms[variable], f"t-{steps}")
        return notation

    def _repr_latex_(self) -> str:
        latex = self.notation().latex
        left = r"{} &\mapsto " if self.kind == "map" else r"\frac{{d{}}}{{dt}} &= "
        pairs = zip(self.own_variables, self.rules, strict=False)
        rows = [left.format(latex(variable)) + latex(rule) for variable, rule in pairs]
        return r"$\displaystyle \begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}$"


def timed_latex(form: str, time: str) -> str:
    """A variable's LaTeX with a time as its last subscript.

    >>> print(timed_latex("N", "t-1"), timed_latex("x_{2}", "t"))
    N_{t-1} x_{2,t}
    """
    if "^" in form or "'" in form or ("_" in form and not form.endswith("}")):
        return f"{{{form}}}_{{{time}}}"
    return f"{form[:-1]},{time}}}" if "_{" in form else f"{form}_{{{time}}}"


def _season(draft: Draft, entry: Table, own_and_later: Sequence[sympy.Symbol]) -> Season:
    variable, *later = own_and_later
    with located(f"[within_season.{variable}]"):
        keys = ("rate", "start", "from", "to")
        check_keys(entry, keys, required=keys)
        season = Season(variable, *(draft.formula(entry[key]) for key in keys))
        if sympy.Tuple(*season[2:]).has(*own_and_later) or season.rate.has(*later):
            raise InputError("only rate may use this variable, and nothing here may use a later season's.")
    return season


def _lags(draft: Draft, own: Sequence[sympy.Symbol]) -> dict[sympy.Symbol, Delay]:
    """Every earlier value that has to be carried along, up to each variable's longest delay."""
    delays = draft.vocabulary.delays.values()
    for delay in delays:
        if delay.variable not in own:
            raise InputError(f"{quoted(delay.symbol)}: a variable of [within_season] has no earlier values.")
    longest = {one: max((steps for variable, steps in delays if variable == one), default=0) for one in own}
    if len(own) + sum(longest.values()) > MOST_VARIABLES:
        raise InputError(f"[map]: the variables and the steps of their delays may number up to {MOST_VARIABLES}.")
    carried = (Delay(variable, steps) for variable in own for steps in range(1, longest[variable] + 1))
    return {delay.symbol: delay for delay in carried}


def _named(draft: Draft, text: object, among: Sequence[sympy.Symbol], what: str) -> sympy.Symbol:
    symbol = sympy.Symbol(draft.vocabulary.find(check_text(text)) or str(text))
    if symbol not in among:
        raise InputError(f"no {what} is called {quoted(text)}.{suggestion(str(text), map(str, among))}")
    return symbol


def _infected(draft: Draft, given: object, own: Sequence[sympy.Symbol]) -> tuple[sympy.Symbol, ...]:
    if given is None:
        return ()
    with located("infected"):
        if not isinstance(given, list | tuple) or not given:
            raise InputError('expected a list of variables, such as ["E", "I"].')
        named = [_named(draft, text, own, "variable") for text in given]
        if len(set(named)) < len(named):
            raise InputError("a variable is listed twice.")
    return tuple(variable for variable in own if variable in named)


def _new_infections(
    draft: Draft, given: Table | None, infected: Sequence[sympy.Symbol], rules: Sequence[sympy.Expr]
) -> dict[sympy.Symbol, sympy.Expr]:
    entries, found = table(given, "[new_infections]"), {}
    if entries and not infected:
        raise InputError('[new_infections] needs a list of the infected variables, such as infected = ["E", "I"].')
    known = sympy.Tuple(*rules, *draft.definitions, *draft.definitions.values()).free_symbols
    for key, text in entries.items():
        with located(f"[new_infections] {quoted(key)}"):
            found[_named(draft, key, infected, "infected variable")] = formula = draft.formula(text)
            for name in sorted(map(str, formula.free_symbols - known)):
                raise InputError(f"no rule uses {quoted(name)}.{suggestion(name, map(str, known))}")
    return found


class Map(System):
    """A model in discrete time. Each rule gives a variable's next value: `Map({"x": "b*x*exp(-a*x)"})`."""

    kind = "map"


class Flow(System):
    """A model in continuous time. Each rule gives a variable's rate of change: `Flow({"X": "r*X*(1 - X/K)"})`."""

    kind = "flow"
