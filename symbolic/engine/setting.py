"""Where a model's results are worked out: its notation, its intermediates and the points of its checks."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Collection, Hashable, Iterator
from typing import Any, Concatenate, ParamSpec, TypeVar

import sympy

from symbolic import limits
from symbolic.algebra.workspace import Workspace
from symbolic.engine.evaluation import formula_value
from symbolic.errors import InputError, LacksValues, Undefined
from symbolic.models.signs import Signs
from symbolic.notation.evaluation import is_real
from symbolic.notation.memory import remembered
from symbolic.notation.types import Expression, Point, Real, Value
from symbolic.numerics.sampling import sample_points
from symbolic.numerics.site import Site

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class Setting:
    """A model with the notation, the intermediates and the sites that all its results share.

    `pinned` parameters keep their values at every check point. `digits` is how many must be confirmed.
    """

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
        self.workspace = Workspace(self.notation, model.definitions, self.typical_sign, model.assumptions)
        self.signs = Signs(model)
        self.typical: dict[sympy.Symbol, Real] = {}
        self.memory: dict[Hashable, Any] = {}
        self.missing = [parameter.name for parameter in model.parameters if parameter.value is None]
        self.given = None if self.missing else Site(model, model.values, self.digits)
        usual = sample_points(model, pinned)  # Far points come in between, for conditions that fail nearby.
        self._points = itertools.chain(
            itertools.islice(usual, 36), itertools.islice(sample_points(model, pinned, far=True), 24), usual
        )
        self._samples: list[Site] = []

    def lack_of_values(self) -> LacksValues:
        """The error that names the parameters that have no value."""
        names = self.missing if len(self.missing) <= 6 else [*self.missing[:6], "..."]
        return LacksValues(f"no value is given for {', '.join(names)}")

    def own_values(self) -> Site:
        """The model at its own values, for what cannot be worked out without them."""
        if self.given is None:
            raise self.lack_of_values()
        return self.given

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

    def site_where(self, test: Callable[[Site], object], tries: int = 60) -> Site | None:
        """The first of the sites at which a test is true, or None if none of so many is."""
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
        """The site at which choices between branches are made: the model's own, or else the first sample."""
        site = next(self.sites(), None)
        if site is None:
            raise Undefined("no values were found in the parameters' ranges that make every rate positive")
        return site

    def evaluate(self, expression: Expression, site: Site, fixed: Point | None = None) -> Value:
        """A formula's value, through its definitions. `fixed` gives values to further symbols."""
        return formula_value(self.workspace, expression, site, fixed)

    def typical_sign(self, expression: Expression) -> int | None:
        """The sign at the reference site, with `typical` values for other symbols.

        It is no proof, and may only choose between equal forms, such as 1 − s and −(s − 1). `signs` gives proofs.
        """
        try:
            inputs = self.workspace.inputs(expression)
            if not inputs - self.reference.values.keys() <= self.typical.keys():
                return None
            typical = {symbol: self.typical[symbol] for symbol in inputs & self.typical.keys()}
            value = self.evaluate(expression, self.reference, typical)
        except Undefined:
            return None
        return (1 if value > 0 else -1) if is_real(value) and value else None


AnySetting = TypeVar("AnySetting", bound=Setting)


def once(
    function: Callable[Concatenate[AnySetting, Arguments], Answer],
) -> Callable[Concatenate[AnySetting, Arguments], Answer]:
    """A decorator that works a function of a study out only once for the same arguments."""

    @functools.wraps(function)
    def answer(setting: AnySetting, /, *arguments: Hashable) -> Answer:
        work = functools.partial(function, setting, *arguments)  # type: ignore[arg-type]
        return remembered(setting.memory, (function, *arguments), work)

    return answer  # type: ignore[return-value]
