"""The register of figures. A chapter defines its own, in a module called figures."""

from __future__ import annotations

import importlib
import importlib.util
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import sympy

from symbolic.engine.register import PACKAGE, contents
from symbolic.engine.scopes import Scope
from symbolic.engine.study import Study
from symbolic.errors import InputError, Undefined, quoted, suggestion
from symbolic.models.model import Model
from symbolic.prose.blocks import Figure
from symbolic.prose.plots import Plot
from symbolic.prose.text import Text

Drawn = tuple[Text, Plot]
Draw = Callable[[Study, sympy.Symbol | None], Drawn]


class Drawing(NamedTuple):
    """A registered figure. `after` names the quantities whose steps it follows in a derivation."""

    draw: Draw
    scope: Scope
    after: str


_REGISTER: dict[str, Drawing] = {}


def figure(name: str, scope: Scope, after: str) -> Callable[[Draw], Draw]:
    """A decorator that registers a figure, for models of a scope, to follow the steps of the quantities `after`."""
    return lambda draw: _REGISTER.setdefault(name, Drawing(draw, scope, after)).draw


def drawings(model: Model | None = None) -> dict[str, Drawing]:
    """Every figure by name, or at least those of the chapters that a model has."""
    listings = (one for one in contents() if model is None or one.scope(model) is None)
    for chapter in dict.fromkeys(one.module.partition(".")[0] for one in listings):
        if importlib.util.find_spec(module := f"{PACKAGE}.{chapter}.figures"):
            importlib.import_module(module)
    return dict(sorted(_REGISTER.items()))


def plot_of(study: Study, kind: str, parameter: str | None = None) -> Drawn:
    """A caption and a plot. Raises Undefined if the model has no such figure."""
    import numpy as np

    known = drawings()
    if kind not in known:
        raise InputError(f"no figure is called {quoted(kind)}.{suggestion(kind, [*known, 'graph'])}")
    if reason := known[kind].scope(study.model):
        raise Undefined(reason)
    study.own_values()
    if study.model.has_steps:
        if parameter is not None and study.model.parameter(parameter).symbol in study.model.counted:
            raise Undefined("a figure needs the chains written out as stages, so their numbers of steps cannot vary")
        study = study.written_out
    with np.errstate(all="ignore"):
        return known[kind].draw(study, None if parameter is None else study.model.parameter(parameter).symbol)


def figures_after(study: Study, quantity: str) -> Iterator[Figure]:
    """The figures that follow a quantity's steps in this model's derivation."""
    if not (study.model.has_steps):
        for name, drawing in drawings(study.model).items():
            if quantity in drawing.after.split() and study.given and drawing.scope(study.model) is None:
                yield Figure(partial(plot_of, study, name), f"plot-{name}")
