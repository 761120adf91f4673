"""How a quantity is defined, and the register of all of them."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import sympy

from symbolic.models.life_cycle import LifeCycle
from symbolic.models.model import Model
from symbolic.numerics.site import Site
from symbolic.quantities.steps import Text

if TYPE_CHECKING:
    from symbolic.quantities.result import Result
    from symbolic.quantities.study import Study


def _always(site: Site) -> bool:
    return True


@dataclass(frozen=True)
class Derived:
    """Both routes to a quantity for one model.

    label      what stands to the left of the equals sign
    formula    builds the sympy formula; None where there is no closed form
    numeric    the value at a site from the model alone; raises Undefined where there is none
    symbolic   the symbolic route's value at a site, if that is not simply the formula's
    extra      further pairs of lists that the two routes must agree on, given the site and the formula
    holds      whether the formula's hypotheses are met at a site
    smooth     raises Undefined at a site where the quantity has no derivative
    entry      builds one entry of a matrix, where the whole formula may be too large
    equations  what defines the quantity, where it has no formula
    free       symbols that are variables of the formula and have no value
    exact      the value, where the symbolic route finds it even without parameter values
    reason     why `numeric` gave None
    simulate   gives the value and its check, for a quantity that is estimated by simulation
    """

    label: Any
    formula: Callable[[], Any] | None
    numeric: Callable[[Site], Any]
    steps: Callable[[Result], Iterable[Any]] | None = None
    hypotheses: tuple[Text, ...] = ()
    note: Callable[[Result], str] | str = ""
    symbolic: Callable[[Site], Any] | None = None
    extra: Callable[[Site, Any], tuple[list[Any], list[Any]]] | None = None
    holds: Callable[[Site], bool] = _always
    smooth: Callable[[Site], Any] = _always
    entry: Callable[[int, int], Any] | None = None
    equations: Callable[[], Sequence[Any]] = tuple
    free: tuple[Any, ...] = ()
    exact: Callable[[], Any] | None = None
    reason: Callable[[Site], str] | None = None
    index_names: Sequence[str] | None = None
    simulate: Callable[[Result], Any] | None = None


Scope = Callable[[Model], str | None]


def life_cycles(model: Model) -> str | None:
    return None if isinstance(model, LifeCycle) else "it belongs to life cycles, and this model has no stages"


def linear(model: Model) -> str | None:
    if isinstance(model, LifeCycle) and model.recruitment:
        return "recruitment depends on the spawning stock, so the model has equilibria and no growth rate"
    if (
        isinstance(model, LifeCycle)
        and model.is_density_dependent
        and any(rate.has(sympy.zoo, sympy.nan) for rate in model.rates)
    ):
        return "a rate has no value at zero density"
    return life_cycles(model)


def fixed_matrix(model: Model) -> str | None:
    is_crowded = isinstance(model, LifeCycle) and model.is_density_dependent
    return "the rates depend on density, so the matrix is not fixed" if is_crowded else linear(model)


def nonlinear(model: Model) -> str | None:
    is_linear = isinstance(model, LifeCycle) and model.is_linear
    return "a linear life cycle grows or shrinks without limit, and has no equilibrium but 0" if is_linear else None


def any_model(model: Model) -> None:
    return None


def split(model: Model) -> str | None:
    if isinstance(model, LifeCycle) and not model.is_split:
        return "the model does not say which transitions are survival and which are reproduction"
    return linear(model)


class Quantity(NamedTuple):
    """`arguments` and `options` give kinds, as in requests.py; one that ends in ? may be left out."""

    name: str
    topic: str
    scope: Scope
    define: Callable[..., Derived]
    arguments: tuple[str, ...]
    options: dict[str, str]
    featured: Callable[[Study], Iterable[str]]
    headline: str

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.define) or "").split("\n\n")[0].split())

    @property
    def signature(self) -> str:
        names = list(inspect.signature(self.define).parameters)[1:]
        parts = [
            f"{name}=..." if name in self.options else "..." * kind.endswith("*") or name
            for name, kind in zip(names, (*self.arguments, *self.options.values()))
        ]
        return f"{self.name}({', '.join(parts)})" if parts else self.name


# The topics in the order of a derivation, each with its title and the modules that define its quantities.
TOPICS = {
    "model": ("The model", "description"),
    "structure": ("Structure of the life cycle", "structure powers"),
    "growth": ("Long-term growth", "polynomial growth spectrum"),
    "life-history": ("Life history", "life_history generation_time"),
    "perturbation": ("Sensitivity analysis", "perturbation entry_perturbation threshold"),
    "equilibria": (
        "Equilibria",
        "solutions recruitment equilibria jacobian stability stability_limit equilibrium_sensitivity steepness",
    ),
    "harvest": ("Harvest", "harvest sustainable_yield"),
    "projection": ("Projection", "projection eigenmodes life_table orbits"),
    "ergodicity": ("Ergodicity", "ergodicity"),
    "environments": (
        "Varying environments",
        "environments mean_rates small_noise stochastic_growth extinction seasons",
    ),
    "chance": ("Chance", "random_maps demography"),
    "fitting": ("Fitting", "fitting"),
}
_REGISTER: list[Quantity] = []


def quantity(
    name: str,
    topic: str,
    scope: Scope,
    *arguments: str,
    featured: Callable[[Study], Iterable[str]] | bool = True,
    headline: str = "",
    **options: str,
) -> Callable[[Callable[..., Derived]], Callable[..., Derived]]:
    """Register a quantity. `featured` lists the requests that a derivation shows, and `headline` sums them up."""

    def register(define: Callable[..., Derived]) -> Callable[..., Derived]:
        shown = [name] if featured is True and all(kind[-1] in "?*" for kind in arguments) else []
        requests = featured if callable(featured) else lambda _: shown
        _REGISTER.append(Quantity(name, topic, scope, define, arguments, options, requests, headline))
        return define

    return register


def _modules() -> list[str]:
    return [f"{__package__}.{module}" for _, names in TOPICS.values() for module in names.split()]


def quantities() -> list[Quantity]:
    """Every definition, in the order of a derivation. A name may have one for each kind of model."""
    for module in _modules():
        importlib.import_module(module)
    places = {module: place for place, module in enumerate(_modules())}
    return sorted(_REGISTER, key=lambda one: places.get(one.define.__module__, len(places)))


def quantity_names() -> list[str]:
    return list(dict.fromkeys(one.name for one in quantities()))


def find_quantity(name: str, model: Model) -> Quantity | None:
    """The definition for this kind of model, or else the first. No more modules are imported than it takes."""
    for module in _modules():
        if found := next((one for one in _REGISTER if one.name == name and one.scope(model) is None), None):
            return found
        importlib.import_module(module)
    named = [one for one in quantities() if one.name == name]
    return next((one for one in named if one.scope(model) is None), named[0] if named else None)
