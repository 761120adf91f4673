"""Everything worked out for one model: its notation, intermediates, check points and results."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, TypeVar

import sympy

from symbolic import limits
from symbolic.algebra.workspace import Workspace
from symbolic.errors import InputError, Undefined, located, quoted
from symbolic.models.signs import Signs
from symbolic.notation.evaluation import is_real
from symbolic.numerics.sampling import sample_points
from symbolic.numerics.site import Site
from symbolic.quantities.checking import formula_value
from symbolic.quantities.definition import Derived, find_quantity, linear, split
from symbolic.quantities.requests import Request, follows_environments, position, read_request
from symbolic.quantities.result import Result
from symbolic.quantities.steps import math

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


class Study:
    """`pinned` parameters keep their values at every check point. `digits` is how many must be confirmed."""

    def __init__(self, model: Any, digits: int = 50, pinned: Collection[sympy.Symbol] = (), seed: int = 1) -> None:
        if not isinstance(digits, int) or not 1 <= digits <= limits.DIGITS:
            raise InputError(f"digits must be a whole number from 1 to {limits.DIGITS:,}.")
        if not isinstance(seed, int) or seed < 0:
            raise InputError("the seed must be a whole number, 0 or more.")
        self.model = model
        self.digits = 50 if digits <= 45 or digits == 50 else digits + 5
        self.pinned = tuple(pinned)
        self.seed = seed
        self.progress: Callable[[str], None] = lambda _: None
        self.notation = model.notation()
        self.workspace = Workspace(self.notation, model.definitions, self.sign, model.assumptions)
        self.signs = Signs(model)
        self.typical: dict[sympy.Symbol, Any] = {}
        self.memory: dict[Any, Any] = {}
        self.missing = [parameter.name for parameter in model.parameters if parameter.value is None]
        self.given = None if self.missing else Site(model, model.values, self.digits)
        usual = sample_points(model, pinned)  # Far points come in between, for conditions that fail nearby.
        self._points = itertools.chain(
            itertools.islice(usual, 36), itertools.islice(sample_points(model, pinned, far=True), 24), usual
        )
        self._samples: list[Site] = []

    def samples(self) -> Iterator[Site]:
        """Seeded sites in the parameters' ranges."""
        for number in itertools.count():
            if number == len(self._samples):
                point = next(self._points, None)
                if point is None:
                    return
                self._samples.append(Site(self.model, point, self.digits))
            yield self._samples[number]

    def sites(self) -> Iterator[Site]:
        """The model's own values, if it has them all, and then the seeded sites."""
        return itertools.chain([self.given] if self.given else [], self.samples())

    def site_where(self, test: Callable[[Site], Any], tries: int = 60) -> Site | None:
        for site in itertools.islice(self.sites(), tries):
            try:
                with site.precision():
                    if test(site):
                        return site
            except Undefined:
                continue
        return None

    @functools.cached_property
    def reference(self) -> Site:
        """Where choices between branches are made."""
        site = next(self.sites(), None)
        if site is None:
            raise Undefined("no values were found in the parameters' ranges that make every rate positive")
        return site

    def sign(self, expression: Any) -> int | None:
        """The sign at the reference site, with `typical` values for other symbols.

        It decides only whether to print 1 − s or −(s − 1)."""
        try:
            inputs = self.workspace.inputs(expression)
            if not inputs - self.reference.values.keys() <= self.typical.keys():
                return None
            typical = {symbol: self.typical[symbol] for symbol in inputs & self.typical.keys()}
            value = formula_value(self.workspace, expression, self.reference, typical)
        except Undefined:
            return None
        return (1 if value > 0 else -1) if is_real(value) and value else None

    def result(self, request: Request | str) -> Result:
        if isinstance(request, str):
            with located(quoted(request)):
                return self.result(read_request(request, self.model))
        if request not in self.memory:
            self.memory[request] = self._result(request)
        return self.memory[request]

    def _result(self, request: Request) -> Result:
        if request.entry:
            return _entry_of(self.result(request._replace(entry=())), request)
        found = find_quantity(request.name, self.model)
        assert found
        try:
            if reason := found.scope(self.model):
                raise Undefined(reason)
            result = Result(self, request, found.define(self, *request.arguments, **dict(request.options)))
            if found.scope in (linear, split) and self.model.is_density_dependent:
                result.context = "This is at low density, where the stages in the rates are 0."
            elif self.model.environments and not follows_environments(request, self.model):
                result.context = "This is for one constant matrix, with each parameter at its own value or its mean."
            return result
        except Undefined as error:
            return Result(self, request, None, str(error))


def _entry_of(whole: Result, request: Request) -> Result:
    study, derived = whole.study, whole.derived
    if derived is None:
        return Result(study, request, None, whole.reason)
    shape = [len(study.model.variables)] * 2 if derived.entry else _shape(whole)
    if shape is None:
        return Result(study, request, None, whole.reason)
    if len(request.entry) > len(shape) or (derived.entry and len(request.entry) != 2):
        raise InputError(f"{request.name} takes {('no index', 'one index', 'two indices')[len(shape)]}.")
    names = study.model.labels if derived.index_names is None else derived.index_names
    places = [position(text, names, size) for text, size in zip(request.entry, shape)]

    def pick(value: Any) -> Any:
        for place in places:
            if value is None or place >= len(value):
                raise Undefined("there is no such entry here")
            value = value[place]
        return value

    def formula() -> Any:
        if derived.entry:
            return derived.entry(*places)
        if whole.expression is None:
            return None
        entry = pick(whole.expression.tolist() if whole.expression.is_Matrix else whole.expression)
        return sympy.Tuple(*entry) if isinstance(entry, list) else entry

    symbolic, exact = derived.symbolic, derived.exact
    return Result(
        study,
        request,
        replace(
            derived,
            label=math("(#)_{#}", derived.label, math(",".join(str(place + 1) for place in places))),
            formula=formula,
            numeric=lambda site: pick(derived.numeric(site)),
            symbolic=(lambda site: pick(symbolic(site))) if symbolic else None,
            exact=(lambda: pick(exact())) if exact else None,
            simulate=(lambda _: whole.outcome.picked(pick)) if derived.simulate else None,
            entry=None,
            steps=None,
            note="",
        ),
    )


def _shape(result: Result) -> list[int] | None:
    value = result.expression if result.expression is not None and result.request.name != "charpoly" else result.value
    if value is None:
        return None
    if getattr(value, "is_Matrix", False):
        return list(value.shape)
    shape = []
    while isinstance(value, list | sympy.Tuple):
        shape.append(len(value))
        value = max(value, key=lambda entry: len(entry) if isinstance(entry, list) else 0, default=None)
    return shape


def once(
    function: Callable[Concatenate[Study, Arguments], Outcome],
) -> Callable[Concatenate[Study, Arguments], Outcome]:
    """Work a function of a study out only once."""

    @functools.wraps(function)
    def remembered(study: Study, /, *arguments: Any) -> Any:
        key = (function, *arguments)
        if key not in study.memory:
            try:
                study.memory[key] = function(study, *arguments)  # type: ignore[call-arg]
            except Undefined as reason:
                study.memory[key] = reason
        if isinstance(outcome := study.memory[key], Undefined):
            raise outcome
        return outcome

    return remembered  # type: ignore[return-value]


def derived_of(study: Study, request: Request | str) -> tuple[Result, Derived]:
    """Another quantity to build on. Raises Undefined if the model does not have it."""
    result = study.result(request)
    if result.derived is None:
        raise Undefined(result.reason)
    return result, result.derived
