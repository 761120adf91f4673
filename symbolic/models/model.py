"""What life cycles, maps and flows share."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import sympy

from symbolic.errors import InputError, Undefined, located, quoted, suggestion
from symbolic.models.draft import Draft, Table, table
from symbolic.models.environments import Environments
from symbolic.models.parameters import Parameter, check_keys, check_text, exact_number
from symbolic.notation.evaluation import exact, value_at
from symbolic.notation.names import check_latex
from symbolic.notation.printing import Notation
from symbolic.notation.types import Condition, Expression, Scalar
from symbolic.notation.vocabulary import Delay, Vocabulary


class Harvest(NamedTuple):
    """The catch per step, in the variables and parameters, and the parameter that sets the effort."""

    catch: sympy.Expr
    control: sympy.Symbol | None


class Recruitment(NamedTuple):
    """Recruits per step as a `law` of the spawning `stock`, which weighs the stages by `spawning`."""

    law: sympy.Expr
    stock: sympy.Symbol
    into: Mapping[int, sympy.Expr]
    spawning: Mapping[int, sympy.Expr]


def read_harvest(draft: Draft, given: Table | None) -> Harvest | None:
    """The harvest of a model file's [harvest] table, or None."""
    if given is None:
        return None
    with located("[harvest]"):
        check_keys(given, ("yield", "control"), required=("yield",))
        control = sympy.Symbol(check_text(given["control"])) if "control" in given else None
        return Harvest(draft.formula(given["yield"]), control)


def read_notation(given: Mapping[str, str] | None) -> Mapping[str, str]:
    """The author's LaTeX by name, from a model file's [notation] table."""
    symbols = {}
    for key, latex in table(given, "[notation]").items():
        with located(f"[notation] {quoted(key)}"):
            check_latex(check_text(latex))
            symbols[check_text(key).strip()] = latex
    return MappingProxyType(symbols)


class Model:
    """An immutable model. `with_values` gives a changed copy.

    `author_symbols` is the `[notation]` table: the LaTeX that the author writes for a quantity, by its name.
    `reading` is the line that says how a table or a script was read.
    """

    name: str
    note: str
    parameters: tuple[Parameter, ...]
    declared: tuple[str, ...]  # The names in [parameters], in the order in which they were written.
    definitions: Mapping[sympy.Symbol, sympy.Expr]
    assumptions: tuple[Condition, ...]
    variables: tuple[sympy.Symbol, ...]
    initial: tuple[Fraction, ...] | None
    environments: Environments | None
    harvest: Harvest | None
    averaged: frozenset[str]
    author_symbols: Mapping[str, str]
    reading: str = ""
    # What only some kinds of model have. The others have none.
    recruitment: Recruitment | None = None
    lags: Mapping[sympy.Symbol, Delay] = MappingProxyType({})
    infected: tuple[sympy.Symbol, ...] = ()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Models are immutable: use with_values() for a changed copy.")

    def __getstate__(self) -> tuple[dict[str, object], list[str]]:
        """The fields without the caches, and the names of the read-only tables, which pickle only as dicts."""
        fields = {
            name: value
            for name, value in self.__dict__.items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }
        tables = {name: dict(value) for name, value in fields.items() if isinstance(value, MappingProxyType)}
        return fields | tables, list(tables)

    def __setstate__(self, state: tuple[dict[str, Any], list[str]]) -> None:
        fields, tables = state
        self.__dict__.update(fields, **{name: MappingProxyType(fields[name]) for name in tables})

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {len(self.variables)} variables>"

    def _finish(
        self,
        draft: Draft,
        formulas: Iterable[Expression],
        *,
        name: str,
        note: str,
        assume: object,
        initial: object,
        harvest: Harvest | None,
        environments: Environments | None,
        notation: Mapping[str, str] | None = None,
    ) -> None:
        with located("name"):
            check_text(name)
        with located("note"):
            check_text(note)
        assumptions = draft.assumptions(assume)
        formulas = [*formulas, *([harvest.catch] if harvest else []), *(environments.formulas if environments else [])]
        self.__dict__.update(
            name=name,
            note=note,
            parameters=draft.parameters(formulas, assumptions),
            declared=tuple(draft.declared),
            definitions=MappingProxyType(draft.definitions),
            assumptions=assumptions,
            harvest=harvest,
            environments=environments,
            author_symbols=read_notation(notation),
        )
        with located("initial"):
            self.__dict__["initial"] = None if initial is None else self._read_initial(initial)
        if harvest and harvest.control is not None:
            with located("[harvest] control"):
                self.__dict__["harvest"] = harvest._replace(control=self.parameter(harvest.control.name).symbol)
        if environments:
            for environment in environments.members:
                with located(f"[environments.{environment.name}] values"):
                    for symbol in environment.values:
                        parameter = self.parameter(symbol.name)
                        if environment.values[symbol].is_Rational:
                            with located(symbol.name):
                                parameter.with_value(environment.values[symbol])
        members = environments.members if environments else ()
        unset = [one for one in self.parameters if one.value is None and members]
        self.__dict__["averaged"] = frozenset(
            one.name for one in unset if all(one.symbol in member.values for member in members)
        )
        self.__dict__.update(self._with_averages().__dict__)
        self._check_values()

    def _with_averages(self) -> Self:
        """A parameter that has only the environments' values takes their long-run mean as its own."""
        environments = self.environments
        shares = environments.shares(self.values) if environments else None
        parameters = dict(self._by_name)
        if environments and shares:
            for name in self.averaged:
                symbol = parameters[name].symbol
                terms = (
                    share * member.values[symbol]
                    for share, member in zip(shares or (), environments.members if environments else (), strict=True)
                )
                mean = exact(
                    self.expand(sympy.Add(*terms)), {key: value for key, value in self.values.items() if key != symbol}
                )
                parameters[name] = replace(
                    parameters[name], value=mean, meaning=parameters[name].meaning or "mean over the environments"
                )
        changed = self.replaced(parameters=tuple(parameters.values()))
        self.__dict__.pop("values", None)
        self.__dict__.pop("_by_name", None)
        return changed

    @property
    def labels(self) -> tuple[str, ...]:
        """What the entries of a population vector are called."""
        return tuple(variable.name for variable in self.variables)

    @property
    def own_variables(self) -> tuple[sympy.Symbol, ...]:
        """The variables without those that hold a map's earlier values."""
        return self.variables[: len(self.variables) - len(self.lags)]

    @property
    def is_linear(self) -> bool:
        """Whether it is a life cycle whose rates do not depend on the numbers in it."""
        return False

    @property
    def has_steps(self) -> bool:
        """Whether it is a life cycle with an edge that is a chain of several steps."""
        return False

    @cached_property
    def depends_on_proportions(self) -> bool:
        """Whether it is a life cycle whose rates depend on the stages' shares alone, as with two sexes."""
        return False

    @property
    def breeds(self) -> bool:
        """Whether it is a life cycle whose stages have offspring of their own, apart from any recruits."""
        return False

    @property
    def has_constant_recruitment(self) -> bool:
        """Whether it is a life cycle with recruits whose number does not depend on the stock."""
        return False

    def _read_initial(self, given: object) -> tuple[Fraction, ...]:
        if isinstance(given, Mapping):
            check_keys(given, self.labels)
            given = [given.get(label, 0) for label in self.labels]
        elif isinstance(given, str) or not isinstance(given, Iterable):
            given = [given]
        numbers = tuple(map(exact_number, given))
        if len(numbers) != len(self.labels):
            raise InputError(f"{len(numbers)} numbers are given, but the model needs {len(self.labels)}.")
        if min(numbers) < 0:
            raise InputError("a population cannot be negative.")
        return numbers

    @cached_property
    def values(self) -> Mapping[sympy.Symbol, Fraction]:
        """The parameters that have a value."""
        return MappingProxyType({one.symbol: one.value for one in self.parameters if one.value is not None})

    @property
    def has_chance(self) -> bool:
        """Whether chance changes the rates from step to step."""
        return bool(self.environments and self.environments.chain) or any(one.distribution for one in self.parameters)

    @property
    def varies(self) -> bool:
        """Whether the rates have more than one set of values, by chance, by season or by site."""
        return self.environments is not None or self.has_chance

    @cached_property
    def _by_name(self) -> dict[str, Parameter]:
        return {one.name: one for one in self.parameters}

    def parameter(self, name: str) -> Parameter:
        """The parameter with this name, in any spelling the grammar reads."""
        found = self._by_name.get(name) or self._by_name.get(self.vocabulary().find(name) or "")
        if found is None:
            if sympy.Symbol(name) in self.definitions:
                raise InputError(f"{quoted(name)} is a definition, not a parameter.")
            raise InputError(f"no parameter is called {quoted(name)}.{suggestion(name, self._by_name)}")
        return found

    def vocabulary(self) -> Vocabulary:
        """A new closed vocabulary of the model's names."""
        vocabulary = Vocabulary()
        for symbol, latex in self.notation().forms.items():
            vocabulary.add(symbol.name, latex=latex)
        return vocabulary

    def notation(self) -> Notation:
        """A new notation with the model's names declared."""
        notation = Notation()
        for parameter in self.parameters:
            notation.declare(parameter.name, self.author_symbols.get(parameter.name, parameter.latex))
        for symbol in (*self.definitions, *self.variables):
            notation.declare(symbol.name, self.author_symbols.get(symbol.name))
        return notation

    @cached_property
    def _expansions(self) -> dict[sympy.Symbol, sympy.Expr]:
        expansions: dict[sympy.Symbol, sympy.Expr] = {}
        sizes: dict[sympy.Symbol, int] = {}
        for symbol, body in self.definitions.items():
            sizes[symbol] = sum(sizes.get(part, 1) for part in sympy.preorder_traversal(body))
            if sizes[symbol] > 20_000:
                raise InputError(f"[definitions] {quoted(symbol)} is too long once written out.")
            expansions[symbol] = body.xreplace(expansions)
        return expansions

    def expand(self, expression: Expression) -> Expression:
        """The expression with the model's definitions written out."""
        return expression.xreplace(self._expansions) if self.definitions else expression

    def value_of(self, expression: Expression) -> Scalar:
        """The value at the model's values, or None if it needs a name that has none."""
        expression = self.expand(expression)
        if not all(symbol in self.values for symbol in expression.free_symbols):
            return None
        try:
            return value_at(expression, self.values)
        except Undefined as reason:
            raise InputError(f"at the given values, {reason}.") from None

    def replaced(self, **fields: object) -> Self:
        """A copy with other fields, which are not checked."""
        changed = copy.copy(self)
        changed.__dict__.update(fields)
        return changed

    def with_values(self, values: Mapping[str, object] | None = None, /, **named: object) -> Self:
        """A copy in which the named parameters have these values."""
        parameters = dict(self._by_name)
        for name, value in {**(values or {}), **named}.items():
            parameter = self.parameter(str(name))
            with located(parameter.name):
                parameters[parameter.name] = parameter.with_value(value)
        kept = self.averaged - {name for name in parameters if parameters[name] is not self._by_name[name]}
        changed = self.replaced(parameters=tuple(parameters.values()), averaged=kept)._with_averages()
        changed._check_values()
        return changed

    def with_definitions(self, expression: Expression) -> Expression:
        """The expression with the names back in place of those definitions that use the variables, such as a total."""
        bodies = {self.expand(name): name for name in self.definitions}
        return expression.xreplace(
            {body: name for body, name in bodies.items() if body.args and body.has(*self.variables)}
        )

    def overriding(self, parameter: sympy.Symbol) -> list[str]:
        """The environments that give a parameter a value which does not follow its own."""
        members = self.environments.members if self.environments else ()
        return [
            one.name
            for one in members
            if parameter in one.values and not self.expand(one.values[parameter]).has(parameter)
        ]

    def with_shift(self, parameter: sympy.Symbol, shift: Expression, *, is_relative: bool) -> Self:
        """A copy in which the `overriding` values of a parameter are greater by `shift`, or by that share."""
        if not (names := self.overriding(parameter)):
            return self
        assert self.environments
        members = []
        for member in self.environments.members:
            if member.name in names:
                value = member.values[parameter]
                member = member._replace(
                    values={**member.values, parameter: value + shift * (value if is_relative else 1)}
                )
            members.append(member)
        return self.replaced(environments=replace(self.environments, members=tuple(members)))

    def with_initial(self, given: object) -> Self:
        """A copy with these starting numbers: a list, or a table by name in which missing entries are 0."""
        return self.replaced(initial=self._read_initial(given))

    def _check_values(self) -> None:
        for assumption in self.assumptions:
            with located(f"assume {quoted(self.notation().plain(assumption))}"):
                margin = self.value_of(assumption.gts - assumption.lts)
                if margin is not None and (margin.imag or margin < 0 or margin == 0 and "=" not in assumption.rel_op):
                    raise InputError("the parameters' values break this assumption.")
