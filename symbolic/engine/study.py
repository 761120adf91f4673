"""A model with all that has been worked out for it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

import sympy

from symbolic.engine.entries import entry_of
from symbolic.engine.register import Quantity, Trait, find_quantity
from symbolic.engine.request import Combination, Request
from symbolic.engine.request_reading import read_result
from symbolic.engine.result import Kind, Result
from symbolic.engine.scopes import linear, split
from symbolic.engine.setting import Setting
from symbolic.engine.symbols import adopt_symbols
from symbolic.errors import LacksValues, Undefined, located, quoted
from symbolic.models.life_cycle import LifeCycle
from symbolic.notation.precision import exclusive


class Study(Setting):
    """A model with its results, each of which is worked out once, when it is first asked for."""

    @exclusive
    def __init__(self, model: Any, digits: int = 50, pinned: Collection[sympy.Symbol] = (), seed: int = 1) -> None:
        super().__init__(model, digits, pinned, seed)
        adopt_symbols(model, self.notation, lambda request: self.result(request).label)

    @exclusive
    def result(self, request: Request | str) -> Result[Study]:
        """The result of a request, such as "sensitivity(f, of=R0)"."""
        if isinstance(request, str):
            with located(quoted(request)):
                return self.result(read_result(request, self.model))
        if request not in self.memory:
            self.memory[request] = self._result(request)
        return self.memory[request]

    def quantity(self, request: Request) -> Quantity:
        """The definition that answers a request for this kind of model."""
        found = find_quantity(request.name, self.model)
        assert found
        return found

    def _result(self, request: Request) -> Result[Study]:
        if request.entry:
            return entry_of(self.result(request._replace(entry=())), request)
        found = self.quantity(request)
        try:
            if reason := found.scope(self.model):
                raise Undefined(reason)
            if not self.follows_steps(request):
                return self._with_chains_written_out(request)
            result = Result(self, request, found.define(self, *request.arguments, **dict(request.options)))
        except Undefined as error:
            return Result(self, request, None, error)
        result.context = " ".join(self._context(found, request))
        return result

    def _context(self, found: Quantity, request: Request) -> Iterator[str]:
        """What a result leaves out of the model."""
        subjects = [value for _, value in request.options if isinstance(value, Request)]
        found = self.quantity(subjects[0]) if subjects and found.scope is linear else found
        if found.scope in (linear, split) and self.model.is_density_dependent:
            yield "This is at low density, where the stages in the rates are 0."
        if found.scope in (linear, split) and self.model.recruitment:
            yield "This is for the population without its recruits."
        if self.holds_rates_constant(request):
            held = "one constant matrix" if isinstance(self.model, LifeCycle) else "constant rates"
            yield f"This is for {held}, with each parameter at its own value or its mean."

    def holds_rates_constant(self, request: Request) -> bool:
        """Whether a result is for one set of rates, though the model's own rates vary."""
        return self.model.varies and not self.follows_environments(request)

    def follows_steps(self, request: Request) -> bool:
        """Whether a result can be worked out with the model's chains as they are. It can if there are none."""
        if not self.model.has_steps:
            return True
        if request.arguments and isinstance(request.arguments[0], Combination):
            return all(self.follows_steps(part) for _, part in request.arguments[0].parts)
        subjects = (value for _, value in request.options if isinstance(value, Request))
        return Trait.FOLLOWS_STEPS in self.quantity(request).traits and all(map(self.follows_steps, subjects))

    @cached_property
    def written_out(self) -> Study:
        """The study of the life cycle that has a stage for each step of a chain."""
        model = self.model.written_out()
        return Study(model, self.digits, [symbol for symbol in self.pinned if symbol in model.values], self.seed)

    def _with_chains_written_out(self, request: Request) -> Result[Study]:
        named = (one.expression if isinstance(one, Combination) else one for one in request.arguments)
        if any(isinstance(one, sympy.Basic) and one.free_symbols & self.model.counted for one in named):
            raise Undefined("it needs the chains written out as stages, so their numbers of steps are no parameters")
        result = self.written_out.result(request)
        remark = "This is with each chain written out as stages, and its survival the same at every step."
        if remark not in result.context:
            result.context = f"{result.context} {remark}".strip()
        return result

    def follows_environments(self, request: Request) -> bool:
        """Whether a quantity takes the model's environments into account."""
        if subjects := [value for _, value in request.options if isinstance(value, Request)]:
            return self.follows_environments(subjects[0])
        traits = self.quantity(request).traits
        if Trait.FOLLOWS_CYCLE in traits:
            return bool(self.model.environments and self.model.environments.cycle)
        return Trait.FOLLOWS_ENVIRONMENTS in traits


def derived_of(study: Study, request: Request | str) -> tuple[Result[Study], Kind]:
    """Another result to build on, with its kind. Raises Undefined if the model does not have it."""
    result = study.result(request)
    if result.derived is None:
        raise LacksValues(result.reason) if result.outcome.lacks_values else Undefined(result.reason)
    return result, result.derived
