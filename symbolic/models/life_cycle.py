"""A stage-structured model: a graph whose edges carry rates."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import sympy

from symbolic import limits
from symbolic.errors import InputError, Undefined, located, quoted, warn
from symbolic.models.chains import Edge, chain_edges, chain_stages, rate_and_steps, require_whole, whole_steps
from symbolic.models.draft import Draft, Table, members, table
from symbolic.models.edges import Part, Rate, Written, collect, stage_position
from symbolic.models.environments import read_environments
from symbolic.models.graph import Link
from symbolic.models.matrices import environments_from_matrices, name_entries
from symbolic.models.model import Model, Recruitment, read_harvest
from symbolic.models.observations import Observations, read_observed
from symbolic.models.parameters import check_keys, clean_name
from symbolic.models.signs import Signs
from symbolic.models.slips import check_law, check_rates, check_stages
from symbolic.notation.layout import LAMBDA
from symbolic.notation.names import IDENTIFIER
from symbolic.notation.printing import number_text
from symbolic.notation.types import Expression, Real

KINDS = ("survival", "reproduction", "transitions")


def _read_edges(
    draft: Draft, written: Sequence[Written], stock: Sequence[str]
) -> tuple[list[Edge], dict[Edge, Expression]]:
    """The edges whose rate is not 0, in order, and the steps of those that take more than one."""
    edges, steps = [], {}
    for edge in written:
        source, target = int(edge.source), int(edge.target)
        if not stock and type(edge.rate) is str and edge.rate in draft.declared and not edge.indices:
            edges.append(Edge(source, target, draft.vocabulary.meanings[edge.rate], edge.kind))  # No need to parse.
            continue
        with located(edge.place):
            rate, count = rate_and_steps(edge.rate)
            rate = draft.formula(rate, edge.indices)
            if count != 1 or isinstance(count, bool):
                with located("steps"):
                    count = draft.formula(count, edge.indices)
            if stock and rate.has(sympy.Symbol(stock[0])):
                raise InputError(f"{stock[0]} is the spawning stock, which only the recruitment law may use.")
        if rate != 0:
            edges.append(Edge(source, target, rate, edge.kind))
            if count != 1:
                steps[edges[-1]] = count
    return sorted(edges, key=_edge_order), steps


class LifeCycle(Model):
    """A life cycle. The arguments are the keys of a model file.

    `survival`, `reproduction` and `transitions` each take edges, as {"from -> to": rate} or {(from, to): rate},
    or a matrix whose columns are "from". A rate is text, a number or a sympy expression. An edge given as
    {"rate": ..., "steps": ...} is a chain of that many steps, whose rates multiply to the rate.

    >>> LifeCycle(survival={"young -> adult": "s"}, reproduction={"adult -> young": "f"}).matrix.tolist()
    [[0, f], [s, 0]]
    """

    stages: tuple[str, ...]
    edges: tuple[Edge, ...]
    steps: Mapping[Edge, sympy.Expr]  # Of the edges that are chains.
    is_split: bool
    observed: Observations | None

    def __init__(
        self,
        *,
        survival: Part = None,
        reproduction: Part = None,
        transitions: Part = None,
        stages: Sequence[str] | None = None,
        parameters: Table | None = None,
        definitions: Table | None = None,
        assume: Sequence[str] = (),
        initial: object = None,
        recruitment: Table | None = None,
        harvest: Table | None = None,
        environments: Table | None = None,
        years: Sequence[str] | None = None,
        cycle: Sequence[str] | None = None,
        observed: Table | None = None,
        notation: Mapping[str, str] | None = None,
        name: str = "Life cycle",
        note: str = "",
    ) -> None:
        parts = {
            kind: part
            for kind, part in zip(KINDS, (survival, reproduction, transitions), strict=True)
            if part is not None
        }
        parts, environments = environments_from_matrices(parts, table(environments, "[environments]"), KINDS)
        if not parts:
            raise InputError("a life cycle needs survival and reproduction, or transitions.")
        if "transitions" in parts and (len(parts) > 1 or recruitment is not None):
            raise InputError("transitions is the whole matrix: use it alone, or use survival and reproduction.")
        names, written = collect(parts, stages)
        if LAMBDA.name in names:
            raise InputError('stages: "lambda" is reserved for the growth rate.')
        stock = []
        if recruitment is not None:
            with located("[recruitment]"):
                check_keys(recruitment, ("law", "into", "spawning", "stock"), required=("law", "into"))
                stock = [clean_name(recruitment.get("stock", "B"))]
        draft = Draft(parameters, definitions, names + stock, "stage" + " or the spawning stock" * len(stock))
        edges, steps = _read_edges(draft, written, stock)
        self.__dict__.update(
            stages=tuple(names),
            edges=tuple(edges),
            steps=steps,
            is_split="transitions" not in parts,
            _written={(edge.source, edge.target, edge.kind): edge for edge in written},
        )
        with located("[recruitment]"):
            self.__dict__["recruitment"] = self._read_recruitment(draft, recruitment, stock[0]) if recruitment else None
        formulas = [*(edge.rate for edge in edges), *steps.values()]
        check_rates(draft, formulas)
        are_listed = stages is not None or not all(isinstance(part, Mapping) for part in parts.values())
        check_stages(names, edges, self.recruitment.into if self.recruitment else (), are_listed=are_listed)
        if law := self.recruitment:
            formulas = [law.law, *law.into.values(), *law.spawning.values(), *formulas]
        extras = {
            "notation": notation,
            "harvest": read_harvest(draft, harvest),
            "environments": read_environments(draft, environments, years, cycle),
        }
        if LAMBDA.name in draft.vocabulary.meanings:
            raise InputError('"lambda" is reserved for the growth rate of a life cycle. Give that rate another name.')
        self.__dict__["variables"] = tuple(_variables(names, draft.vocabulary.meanings))
        self._finish(draft, formulas, name=name, note=note, assume=assume, initial=initial, **extras)  # type: ignore[arg-type]
        with located("[observed]"):
            self.__dict__["observed"] = None if observed is None else read_observed(self, observed)
        if steps and not (self.is_linear and self.environments is None and self.harvest is None and observed is None):
            raise InputError(
                f"{self.origin(next(iter(steps))).place}: steps needs a life cycle with constant rates, and no"
                " recruitment, harvest, environments or observations. Write the chain out as stages."
            )

    @classmethod
    def from_matrix(cls, matrix: Part, reproduction: Part = None, **options: Any) -> LifeCycle:
        """The life cycle of a sympy matrix, numpy array or list of rows. With `reproduction`, it is survival alone.

        Plain numbers each get a symbol, such as a_2_1, with the number as its value.
        """
        parts = {"transitions": matrix} if reproduction is None else {"survival": matrix, "reproduction": reproduction}
        parts, values = name_entries(parts)
        return cls(**parts, parameters={**values, **(options.pop("parameters", None) or {})}, **options)

    @classmethod
    def from_graph(cls, graph: Any, **options: Any) -> LifeCycle:
        """The life cycle of a directed networkx graph. Each edge has a `rate` (or `weight`), and may have a `kind`."""
        if not graph.is_directed():
            raise InputError("a life-cycle graph must be directed.")
        edges = [
            (source, target, data.get("rate", data.get("weight")), data.get("kind", "transitions"))
            for source, target, data in graph.edges(data=True)
        ]
        return cls.from_edges(edges, **{"stages": [str(node) for node in graph], **options})

    @classmethod
    def from_edges(cls, edges: Iterable[Sequence[Rate]], **options: Any) -> LifeCycle:
        """The life cycle of edges (from, to, rate), each perhaps with the kind "survival" or "reproduction"."""
        parts: dict[str, Part] = {}
        stages: dict[str, None] = {}
        for edge in edges:
            if len(edge) not in (3, 4):
                raise InputError(f"an edge is (from, to, rate) or (from, to, rate, kind), not {quoted(edge)}.")
            source, target, rate, kind = (*edge, "transitions")[:4]
            with located(f"edge {quoted(f'{source} -> {target}')}"):
                if kind not in KINDS or (parts and (kind == "transitions") != ("transitions" in parts)):
                    raise InputError('give every edge the kind "survival" or "reproduction", or give none a kind.')
                if (str(source), str(target)) in parts.setdefault(kind, {}):
                    raise InputError("the edge is repeated.")
            parts[kind][str(source), str(target)] = rate
            stages.update({str(source): None, str(target): None})
        return cls(**parts, **{"stages": list(stages), **options})

    def _read_recruitment(self, draft: Draft, given: Table, stock: str) -> Recruitment:
        positions = {name: position for position, name in enumerate(self.stages)}
        weights: dict[str, dict[int, sympy.Expr]] = {"into": {}, "spawning": {}}
        with located("law"):
            law = draft.formula(given["law"])
            check_law(draft, given["law"], law, stock, has_spawners=bool(given.get("spawning")))
        for key, found in weights.items():
            for text, weight in table(given.get(key), key).items():
                with located(f"{key} {quoted(text)}"):
                    for name, indices in members(str(text)):
                        found[stage_position(name, positions)] = draft.formula(weight, indices)
        if not weights["into"] or (law.has(sympy.Symbol(stock)) and not weights["spawning"]):
            raise InputError(f"{'spawning' if weights['into'] else 'into'} must name at least one stage.")
        return Recruitment(law, sympy.Symbol(stock), weights["into"], weights["spawning"])

    def _repr_latex_(self) -> str | None:
        is_printed = len(self.stages) <= 20 and not self.has_steps
        return rf"$\displaystyle A = {self.notation().latex(self.matrix)}$" if is_printed else None

    @property
    def labels(self) -> tuple[str, ...]:
        """The stages' names."""
        return self.stages

    def origin(self, edge: Edge) -> Written:
        """Where and how an edge was given."""
        return self.__dict__["_written"][edge.source, edge.target, edge.kind]

    def entries(
        self, kind: str | None = None, *, crowded: bool = False, growth: sympy.Expr | None = None
    ) -> dict[Link, sympy.Expr]:
        """The non-zero entries of the matrix by (row, column), or those of one kind of edge.

        Rates that depend on density are taken at low density, unless `crowded`. A chain of n steps has its whole
        rate, divided by growth^(n − 1) in a population that grows by that factor at each step.
        """
        found: dict[Link, sympy.Expr] = {}
        for edge, sparse in zip(self.edges, self.rates, strict=True):
            source, target, rate, own = edge
            if kind not in (None, own):
                continue
            if self._crowded_rates and rate in self._crowded_rates:
                rate = self.expand(rate) if crowded else sparse
            if growth is not None and self.steps and edge in self.steps:
                rate *= growth ** (1 - self.steps[edge])
            if rate is not sympy.S.Zero:
                found[target, source] = found[target, source] + rate if (target, source) in found else rate
        return found

    @cached_property
    def matrix(self) -> sympy.ImmutableMatrix:
        """The projection matrix, with any dependence on density, and with chains written out."""
        if self.has_steps:
            return self.written_out().matrix
        return sympy.ImmutableMatrix(sympy.SparseMatrix(len(self.stages), len(self.stages), self.entries(crowded=True)))

    @property
    def has_steps(self) -> bool:
        """Whether some edge is a chain of several steps."""
        return bool(self.steps)

    @cached_property
    def counted(self) -> frozenset[sympy.Symbol]:
        """The parameters that say how many steps a chain has."""
        return frozenset(symbol for steps in self.steps.values() for symbol in self.expand(steps).free_symbols)

    def written_out(self, *, is_even: bool = True) -> LifeCycle:
        """A copy with a stage for each step of a chain, after the named stages. `counted` become numbers.

        Unless survival `is_even` over the steps, the first step has the whole rate, which leaves the eigenvalues alone.
        """
        if missing := sorted(symbol.name for symbol in self.counted - self.values.keys()):
            raise Undefined(
                f"it needs the chains written out as stages, and no value is given for {', '.join(missing)}"
            )
        fixed = {symbol: sympy.Rational(self.values[symbol]) for symbol in self.counted}
        stages, edges, origins, signs = list(self.stages), [], {}, Signs(self)
        for edge in self.edges:
            count = whole_steps(self.expand(self.steps.get(edge, sympy.S.One)), self.values) or 1
            between = range(len(stages), len(stages) + count - 1)
            stages += chain_stages(stages[edge.source], count, stages)
            for link in chain_edges(edge._replace(rate=edge.rate.xreplace(fixed)), between, signs if is_even else None):
                edges.append(link)
                origins[link.source, link.target, link.kind] = self.origin(edge)._replace(family="")
        names = {one.name for one in (*self.parameters, *self.definitions)}
        rules = (rule.xreplace(fixed) for rule in self.assumptions)
        return self.replaced(
            stages=tuple(stages),
            edges=tuple(sorted(edges, key=_edge_order)),
            steps={},
            variables=tuple(_variables(stages, names)),
            parameters=tuple(one for one in self.parameters if one.symbol not in fixed),
            definitions={symbol: body.xreplace(fixed) for symbol, body in self.definitions.items()},
            assumptions=tuple(rule for rule in rules if rule.free_symbols),
            initial=self.initial and (*self.initial, *(Fraction(0) for _ in stages[len(self.stages) :])),
            _written=origins,
        )

    @cached_property
    def rates(self) -> tuple[sympy.Expr, ...]:
        """Each edge's rate at low density, with the definitions written out."""
        if not self.definitions and not self._crowded_rates:
            return tuple(edge.rate for edge in self.edges)
        empty = dict.fromkeys(self.variables, sympy.S.Zero)
        rates = ((self.expand(edge.rate), edge.rate in self._crowded_rates) for edge in self.edges)
        return tuple(rate.xreplace(empty) if is_crowded else rate for rate, is_crowded in rates)

    @cached_property
    def _crowded_rates(self) -> set[sympy.Expr]:
        stages = set(self.variables)
        rates = (edge.rate for edge in self.edges if edge.rate not in self.values)
        return {rate for rate in rates if self.expand(rate).free_symbols & stages}

    @property
    def is_density_dependent(self) -> bool:
        """Whether some rate depends on the numbers in the stages."""
        return bool(self._crowded_rates)

    @property
    def breeds(self) -> bool:
        """Whether the stages have offspring of their own, apart from any recruits."""
        return any(edge.kind == "reproduction" for edge in self.edges)

    @property
    def has_constant_recruitment(self) -> bool:
        """Whether it has recruits whose number does not depend on the stock."""
        law = self.recruitment
        return law is not None and not self.expand(law.law).has(law.stock, *self.variables)

    @property
    def is_linear(self) -> bool:
        """Whether its matrix is constant, and the whole model."""
        return self.recruitment is None and not self.is_density_dependent

    @cached_property
    def depends_on_proportions(self) -> bool:
        """Whether some rates depend on the stages, but none changes if all of those are multiplied alike."""
        if self.recruitment or not self.is_density_dependent or self.has_steps:
            return False
        scale, positive = sympy.Dummy(positive=True), {one: sympy.Dummy(positive=True) for one in self.variables}
        rates = [self.expand(rate).xreplace(positive) for rate in self._crowded_rates]
        scaled = (rate.xreplace({one: scale * one for one in positive.values()}) for rate in rates)
        return not any(sympy.factor_terms(rate).has(scale) for rate in scaled)

    def _check_values(self) -> None:
        super()._check_values()
        self._check_steps()
        self._check_rates({})
        if self.environments:
            for environment in self.environments.members:
                with located(f"[environments.{environment.name}]"):
                    self._check_rates(environment.values)

    def _check_steps(self) -> None:
        size = len(self.stages)
        for edge, steps in self.steps.items():
            with located(self.origin(edge).place):
                if (steps := self.expand(steps)).has(*self.variables):
                    raise InputError("steps cannot depend on the numbers in a stage.")
                if (value := self.value_of(steps)) is not None:
                    size += require_whole(steps, value, self.values) - 1
                if size > limits.STAGES:
                    raise InputError(
                        f"with its chains written out, a life cycle may have up to {limits.STAGES:,} stages."
                    )

    def _check_rates(self, swaps: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        signs = cache(lambda: Signs(self))
        leaving: dict[int, float] = {}
        known: dict[sympy.Expr, Real | None] = {}
        for edge, rate in zip(self.edges, self.rates, strict=True):
            if not swaps and (own := self.values.get(rate)) is not None and 0 <= own.numerator <= own.denominator:
                leaving[edge.source] = leaving.get(edge.source, 0) + (float(own) if edge.kind == "survival" else 0)
                continue
            with located(self.origin(edge).place):
                rate = rate.xreplace(swaps) if swaps else rate
                if rate.has(sympy.zoo, sympy.nan):
                    if edge.rate in self._crowded_rates:
                        continue
                    raise InputError("the rate divides by zero.")
                value = known[rate] = known[rate] if rate in known else self.value_of(rate)
                if value is None and signs().of(rate) == -1:
                    raise InputError("the rate is negative for all values in the parameters' ranges.")
                if value is not None and (value.imag or value < 0):
                    raise InputError(f"the rate is {number_text(value)}, but a rate cannot be negative or complex.")
            if edge.kind == "survival" and value is not None:
                leaving[edge.source] = leaving.get(edge.source, 0) + value
        for stage, total in leaving.items():
            if total > 1 + 1e-12:
                hint = ' If it is in per cent, write 0.35 or "35%" for 35.' if total > 2 else ""
                warn(f"survival out of stage {quoted(self.stages[stage])} sums to {number_text(total)}, above 1.{hint}")


def _edge_order(edge: Edge) -> tuple[bool, int, int]:
    return edge.kind != "reproduction", edge.target, edge.source


def _variables(stages: Sequence[str], taken: Collection[str]) -> Iterable[sympy.Symbol]:
    """A symbol for each stage: its own name where that can stand in a formula."""
    for position, stage in enumerate(stages, 1):
        name = stage if IDENTIFIER.fullmatch(stage) else f"n_{position}"
        while name != stage and name in taken:
            name += "'"
        yield sympy.Symbol(name)
