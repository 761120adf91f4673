"""How a quantity is defined, and the register of all of them.

The register finds its definitions in the package named below, as a plug-in host would: that package lists its
FOLDERS, and each of them lists its DEFINITIONS. No more of them are imported than a request takes.
"""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Flag, auto
from typing import NamedTuple, TypeVar

from symbolic.engine.result import Kind
from symbolic.engine.scopes import Scope, life_cycles
from symbolic.models.model import Model

PACKAGE = "symbolic.quantities"


class Trait(Flag):
    """What the engine, a derivation or the judge of a claim may need to know of a quantity, beyond its kind."""

    NONE = 0
    FOLLOWS_ENVIRONMENTS = auto()  # It is not about one constant matrix.
    FOLLOWS_CYCLE = auto()  # It follows a cycle of seasons, but not random environments.
    FOLLOWS_STEPS = auto()  # It takes a chain of several steps as it is, and not written out as stages.
    GROWTH_RATE = auto()  # The dominant eigenvalue of A, which `of=` stands for when it is left out.
    DOMINANT_ROOT = auto()  # The dominant eigenvalue of some non-negative matrix.
    UP_TO_SCALE = auto()  # Any multiple of it is the same eigenvector.
    SUMS_TO_ONE = auto()
    UNORDERED = auto()  # A list whose order says nothing.
    COUNTABLE = auto()  # A list that may be claimed by its length.
    PARTITION = auto()  # Lists of stages.
    CHARACTERISTIC_POLYNOMIAL = auto()
    CONSERVED = auto()  # Any function that the flow leaves unchanged will do.
    ZERO_SET = auto()  # It matters only where it is 0, so its negative says the same.
    VALUE_OF_ARGUMENT = auto()  # A value of the parameter or variable that is its first argument.
    VALUE_OF_CONTROL = auto()  # A value of the harvest's control.
    STATE = auto()  # Values of the model's variables.
    EQUILIBRIUM = auto()  # The state that the variables' own names stand for in a claim.
    NEXT_STATE = auto()  # The variables one step later.
    EIGENVALUE = auto()  # One eigenvalue, or a list of them.
    MATRIX_POWER = auto()
    BY_ENTRY = auto()  # A matrix of derivatives, by each entry of A.
    AT_EQUILIBRIUM = auto()  # The Jacobian at an equilibrium, or something read from it.
    PRESUMES_EXISTENCE = auto()  # A condition that people state for an equilibrium which they take to exist.


class Quantity(NamedTuple):
    """`arguments` and `options` name sorts of argument, which request_reading.py reads. A ? lets one be left out."""

    name: str
    topic: str
    scope: Scope
    define: Callable[..., Kind]
    arguments: tuple[str, ...]
    options: dict[str, str]
    featured: Callable[..., Iterable[str]]
    headline: str
    traits: Trait
    usual: Callable[..., bool]

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.define) or "").split("\n\n")[0].split())

    @property
    def signature(self) -> str:
        names = list(inspect.signature(self.define).parameters)[1:]
        parts = [
            f"{name}=..." if name in self.options else "..." if sort.endswith("*") else name
            for name, sort in zip(names, (*self.arguments, *self.options.values()), strict=True)
        ]
        return f"{self.name}({', '.join(parts)})" if parts else self.name


Define = TypeVar("Define", bound=Callable[..., Kind])
_REGISTER: list[Quantity] = []


def quantity(
    name: str,
    topic: str,
    scope: Scope,
    *arguments: str,
    featured: Callable[..., Iterable[str]] | bool = True,
    headline: str = "",
    traits: Trait = Trait.NONE,
    usual: Callable[..., bool] | bool = True,
    **options: str,
) -> Callable[[Define], Define]:
    """Register a quantity.

    `featured` takes a study and lists the requests that a derivation shows; `headline` names them in its summary.
    `usual` says, perhaps of a study, whether they are shown even if their topic was not asked for.
    """

    def register(define: Define) -> Define:
        shown = [name] if featured is True and all(sort[-1] in "?*" for sort in arguments) else []
        requests = featured if callable(featured) else lambda _: shown
        is_usual = usual if callable(usual) else lambda _: bool(usual)
        _REGISTER.append(Quantity(name, topic, scope, define, arguments, options, requests, headline, traits, is_usual))
        return define

    return register


def folders(model: Model | None = None) -> list[str]:
    """All of them, or those that a model usually calls for."""
    package = importlib.import_module(PACKAGE)
    idle = () if model is None else package.idle_folders(model)
    return [f"{PACKAGE}.{folder}" for folder in package.FOLDERS if folder not in idle]


def spellings() -> Mapping[str, str]:
    """Other ways to type a quantity's name."""
    return importlib.import_module(PACKAGE).SPELLINGS


def _modules(model: Model | None) -> Iterator[str]:
    for folder in folders(model):
        yield from (f"{folder}.{module}" for module in importlib.import_module(folder).DEFINITIONS)


def quantities(model: Model | None = None) -> list[Quantity]:
    """Every definition, in the order of a derivation; or at least those that a model usually calls for.

    A name may have one for each kind of model.
    """
    places = {module: place for place, module in enumerate(_modules(model))}
    for module in places:
        importlib.import_module(module)
    return sorted(_REGISTER, key=lambda one: places.get(one.define.__module__, len(places)))


def quantity_names() -> list[str]:
    return list(dict.fromkeys(one.name for one in quantities()))


def find_quantity(name: str, model: Model) -> Quantity | None:
    """The definition for this kind of model, or else one whose reason for not applying says most."""
    for module in _modules(model):
        if found := next((one for one in _REGISTER if one.name == name and one.scope(model) is None), None):
            return found
        importlib.import_module(module)
    named = [one for one in quantities() if one.name == name]
    named.sort(key=lambda one: (one.scope(model) is not None, one.scope(model) == life_cycles(model)))
    return named[0] if named else None
