"""How a quantity is defined, and the register of all of them.

The register finds its definitions in the package named below, as a plug-in host would: that package lists its
modules in CONTENTS. No more of them are imported than a request takes.
"""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Flag, auto
from typing import NamedTuple, TypeVar

from symbolic.engine.result import Kind
from symbolic.engine.scopes import Scope, any_model, life_cycles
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


class Listing(NamedTuple):
    """A module of definitions, with what its quantities have in common.

    section  the section of a derivation in which they stand
    scope    the kind of model that has them
    unasked  the kind of model whose derivation takes them up without being asked to; None for none
    """

    module: str
    section: str
    scope: Scope
    unasked: Scope | None = any_model

    def is_usual_for(self, model: Model) -> bool:
        """Whether the usual derivation of a model takes up these quantities."""
        return self.unasked is not None and self.scope(model) is None and self.unasked(model) is None


class Quantity(NamedTuple):
    """A registered definition, with what `quantity` was told about it.

    `arguments` and `options` name sorts of argument, which request_reading.py reads. A ? lets one be left out.
    """

    name: str
    listing: Listing
    section: str
    scope: Scope
    define: Callable[..., Kind]
    arguments: tuple[str, ...]
    options: dict[str, str]
    featured: Callable[..., Iterable[str]]
    title: str
    headline: str
    traits: Trait
    usual: Callable[..., bool]

    @property
    def chapter(self) -> str:
        """The folder in which it is defined."""
        return self.listing.module.partition(".")[0]

    @property
    def summary(self) -> str:
        """The first paragraph of its docstring, which is its row in the reference."""
        return " ".join((inspect.getdoc(self.define) or "").split("\n\n")[0].split())

    @property
    def signature(self) -> str:
        """How it is asked for, as in `sensitivity(p, q, of=...)`."""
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
    *arguments: str,
    scope: Scope | None = None,
    section: str = "",
    title: str = "",
    headline: str = "",
    featured: Callable[..., Iterable[str]] | bool = True,
    usual: Callable[..., bool] | bool = True,
    traits: Trait = Trait.NONE,
    **options: str,
) -> Callable[[Define], Define]:
    """A decorator that registers a quantity. Only what differs from its module's line in CONTENTS need be given.

    arguments  the sort of each argument after the study, such as "parameter", "stage" or "count"; a ? makes it optional
    options    the same for keywords, as in at="count". request_reading.py reads every sort
    scope      a narrower kind of model than its module's
    section    another section than its module's
    title      what a document calls it, if its name is not plain English
    headline   its name in a derivation's table of results, which lists only those that have one
    featured   whether its section shows it; or a function that takes a study, and lists the requests to show
    usual      whether it is shown even if its section was not asked for; or a function of a study that says so
    traits     what other layers need to know of it
    """
    shown = [name] if featured is True and all(sort[-1] in "?*" for sort in arguments) else []
    words = name.replace("_", " ")

    def register(define: Define) -> Define:
        module = define.__module__.removeprefix(f"{PACKAGE}.")
        listing = next((one for one in contents() if one.module == module), None)
        if listing is None:
            assert section and scope, f"{name} needs a section and a scope, since CONTENTS does not list {module}"
            listing = Listing(module, section, scope)
        definition = Quantity(
            name,
            listing,
            section or listing.section,
            scope or listing.scope,
            define,
            arguments,
            options,
            featured if callable(featured) else lambda _: shown,
            title or headline or words[0].upper() + words[1:],
            headline,
            traits,
            usual if callable(usual) else lambda _: bool(usual),
        )
        _REGISTER.append(definition)
        return define

    return register


def contents() -> Sequence[Listing]:
    """The modules of definitions, in the order of a derivation."""
    return importlib.import_module(PACKAGE).CONTENTS


def spellings() -> Mapping[str, str]:
    """Other ways to type a quantity's name."""
    return importlib.import_module(PACKAGE).SPELLINGS


def quantities(model: Model | None = None) -> list[Quantity]:
    """Every definition, in the order of a derivation; or those that the usual derivation of a model takes up."""

    def is_wanted(listing: Listing) -> bool:
        return model is None or listing.is_usual_for(model)

    places = {listing: place for place, listing in enumerate(contents())}
    for listing in filter(is_wanted, places):
        importlib.import_module(f"{PACKAGE}.{listing.module}")
    wanted = (one for one in _REGISTER if is_wanted(one.listing))
    return sorted(wanted, key=lambda one: places.get(one.listing, len(places)))


def quantity_names() -> list[str]:
    """The name of every quantity. One name may have a definition for each kind of model."""
    return list(dict.fromkeys(one.name for one in quantities()))


def find_quantity(name: str, model: Model) -> Quantity | None:
    """The definition for this kind of model, or else one whose reason for not applying says most."""
    for listing in contents():
        if found := next((one for one in _REGISTER if one.name == name and one.scope(model) is None), None):
            return found
        if listing.is_usual_for(model):
            importlib.import_module(f"{PACKAGE}.{listing.module}")
    named = [one for one in quantities() if one.name == name]
    named.sort(key=lambda one: (one.scope(model) is not None, one.scope(model) == life_cycles(model)))
    return named[0] if named else None
