"""Figures of equilibria, and of the orbits about them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import numpy as np
import sympy

from symbolic.engine.figures import Drawn, figure
from symbolic.engine.scopes import nonlinear, nonlinear_maps, recruited
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.dynamics import dynamics_of, spawning_stock
from symbolic.models.model import Model
from symbolic.models.systems import Map, System
from symbolic.notation.floats import float_function
from symbolic.numerics import orbits
from symbolic.numerics.orbits import starting_state
from symbolic.numerics.rules import float_rules, float_step
from symbolic.prose.plots import Plot, Series
from symbolic.prose.text import as_text, math, say
from symbolic.quantities.equilibria.both_routes.atlas import atlas_of
from symbolic.quantities.equilibria.numeric.recruitment import numeric_spawners
from symbolic.quantities.shared.figures import floats, span

_DISCARDED, _KEPT = 780, 120


def equilibrium_marks(study: Study, place: Callable[[np.ndarray], Sequence[float]]) -> list[Series]:
    """The equilibria as points, with a style for each verdict on their stability."""
    site, atlas = study.own_values(), atlas_of(study)
    groups: dict[str, list[Sequence[float]]] = {"Stable": [], "Unstable": [], "Undecided": []}
    for state in atlas.numeric(site):
        try:
            with site.precision():
                groups["Stable" if atlas.space.is_stable(site, state) else "Unstable"].append(place(floats(state)))
        except Undefined:
            groups["Undecided"].append(place(floats(state)))
    styles = {"Stable": "points", "Unstable": "open_points", "Undecided": "crosses"}
    return [
        Series(styles[name], [x for x, _ in points], [y for _, y in points], (name,))
        for name, points in groups.items()
        if points
    ]


def extent_of(study: Study) -> np.ndarray:
    """For each variable, a size that takes in the equilibria and the start."""
    sizes = floats([*atlas_of(study).numeric(study.own_values()), orbits.starting_state(study.own_values())]).max(
        axis=0
    )
    return np.where(sizes > 0, sizes, 1)


def _with_law(model: Model) -> str | None:
    table = model.recruitment
    return recruited(model) or (None if table and table.spawning else "recruitment is constant")


@figure(
    "recruitment",
    _with_law,
    "equilibria",
)
def _recruitment(study: Study, _: sympy.Symbol | None) -> Drawn:
    site, law, model = study.own_values(), study.model.recruitment, study.model
    spawners, stock = float(numeric_spawners(site)), float_function(model.expand(spawning_stock(model)), site.values)

    def place(state: np.ndarray) -> tuple[float, float]:
        size = stock(dict(zip(model.variables, state, strict=True)))
        return size, size / spawners

    x = np.linspace(0, 1.5 * place(extent_of(study))[0], 400)
    curve = float_function(model.expand(law.law), site.values)({law.stock: x}) + 0 * x
    series = (
        Series("line", x, curve, ("Recruitment",)),
        Series("dashed", x, x / spawners, ("Replacement",)),
        *equilibrium_marks(study, place),
    )
    return say("Recruitment against the spawning stock. The equilibria lie where it meets the replacement line."), Plot(
        say("Spawning stock #", law.stock), ("Recruits",), series
    )


@figure(
    "phase",
    lambda model: nonlinear(model) or (None if len(model.variables) == 2 else "it needs two variables"),
    "equilibria",
)
def _phase(study: Study, _: sympy.Symbol | None) -> Drawn:
    from scipy.integrate import odeint

    system, extent = dynamics_of(study.model), extent_of(study)
    rules, (first, second) = float_rules(study.own_values(), system), system.variables
    starts = [extent * (0.35, 0.6), extent * (1.2, 1.3)]
    if study.model.initial:
        starts.insert(0, np.array(orbits.starting_state(study.own_values())))
    paths = []
    for start in starts:
        if system.is_flow:
            speed = np.abs(rules(np.array(starts).T) / extent[:, None]).max() or 1
            paths.append(
                odeint(
                    lambda state, _: rules(state[:, None])[:, 0], start, np.linspace(0, 25 / speed, 1500), rtol=1e-9
                ).T
            )
        else:
            paths.append(
                np.hstack(list(itertools.accumulate(range(40), lambda state, _: rules(state), initial=start[:, None])))
            )
    paths = [path[:, (np.abs(path) < 6 * extent[:, None]).all(axis=0)] for path in paths]
    top = np.maximum(1.1 * np.hstack(paths).max(axis=1), 1.3 * extent)
    grid = np.array([axis.ravel() for axis in np.meshgrid(*(np.linspace(end / 32, end, 16) for end in top))])
    change = rules(grid) if system.is_flow else rules(grid) - grid
    arrows = Series("arrows", *grid, z=np.nan_to_num(change / np.hypot(*(change / top[:, None]))))  # type: ignore[misc]
    series = (arrows, *(Series("thin", *path) for path in paths), *equilibrium_marks(study, tuple))
    return say("The phase plane, with some orbits."), Plot(as_text(first), as_text(second), series)


def _one_variable_map(model: Model) -> str | None:
    return None if isinstance(model, Map) and len(model.variables) == 1 else "it needs a map of one variable"


@figure("cobweb", _one_variable_map, "long_run")
def _cobweb(study: Study, _: sympy.Symbol | None) -> Drawn:
    rules, (variable,) = float_rules(study.own_values(), dynamics_of(study.model)), study.model.variables
    orbit = [np.array([starting_state(study.own_values())])]
    for _step in range(40):
        orbit.append(rules(orbit[-1]))
    path = np.array(list(itertools.takewhile(lambda value: 0 <= value < 50 * extent_of(study)[0], np.ravel(orbit))))
    x = np.linspace(0, max(1.6 * extent_of(study)[0], 1.1 * path.max()), 400)
    series = (
        Series("line", x, rules(x[None, :])[0], ("The map",)),
        Series("dashed", x, x),
        Series("thin", np.repeat(path, 2)[:-1], np.concatenate([[0], np.repeat(path, 2)[2:]]), ("An orbit",)),
        *equilibrium_marks(study, lambda state: (state[0], state[0])),
    )
    labels = (as_text(math("#(t)", variable)), as_text(math("#(t+1)", variable)))
    return say("The map and an orbit, as a cobweb diagram."), Plot(*labels, series)


@figure("bifurcation", nonlinear_maps, "stability_limit")
def _bifurcation(study: Study, parameter: sympy.Symbol | None) -> Drawn:
    """The total of a life cycle's stages is drawn, but only the first variable of a map: they need not be alike."""
    model, symbols = study.model, [one.symbol for one in study.model.parameters]
    if not symbols:
        raise Undefined("the model has no parameters")
    parameter = parameter or next(
        (one for one in symbols[:3] if study.result(f"stability_limit({one})").value is not None), symbols[0]
    )
    limit = study.result(f"stability_limit({parameter})").value
    ends = span(study, parameter, *([] if limit is None else [limit, 2 * limit]))
    values, count = np.linspace(ends[0], ends[-1], 700), 1 if isinstance(model, System) else len(model.variables)
    step = float_step(dynamics_of(model), {key: value for key, value in model.values.items() if key != parameter})
    state, kept = np.array(starting_state(study.own_values()))[:, None] + 0 * values, []
    for number in range(_DISCARDED + _KEPT):
        state = step(state, {parameter: values})
        if number >= _DISCARDED:
            kept.append(
                np.where((state.min(axis=0) >= 0) & (state.max(axis=0) < 1e30), state[:count].sum(axis=0), np.nan)
            )
    if not np.isfinite(kept).any():
        raise Undefined("no orbit stays bounded and non-negative")
    label = as_text(model.variables[0]) if count == 1 else ("Total",)
    series = Series("dots", np.tile(values, len(kept)), np.ravel(kept))
    return say("The values that the orbit keeps visiting, against #.", parameter), Plot(
        as_text(parameter), label, (series,)
    )
