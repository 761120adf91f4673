"""The numbers behind each kind of figure."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy

from symbolic.errors import InputError, Undefined, quoted, suggestion
from symbolic.models.dynamics import spawning_stock
from symbolic.notation.floats import float_function
from symbolic.notation.layout import LAMBDA
from symbolic.numerics import growth, orbits
from symbolic.numerics.equilibria import float_rules, is_stable
from symbolic.numerics.site import Site
from symbolic.quantities.atlas import atlas_of
from symbolic.quantities.definition import Scope, fixed_matrix, nonlinear
from symbolic.quantities.estimates import own_values
from symbolic.quantities.orbits import is_random, nonlinear_maps
from symbolic.quantities.projection import projection_rows, stepped
from symbolic.quantities.recruitment import numeric_spawners, recruited
from symbolic.quantities.solutions import dynamics
from symbolic.quantities.steepness import with_law
from symbolic.quantities.steps import Figure, Plot, Series, Text, as_text, math, say
from symbolic.quantities.stochastic_growth import random_life_cycles, simulator
from symbolic.quantities.study import Study, derived_of
from symbolic.quantities.sustainable_yield import harvestable, optimum_of

Drawn = tuple[Text, Plot]


class Kind(NamedTuple):
    """`after` names the quantities whose steps the figure follows in a derivation."""

    draw: Callable[[Study, sympy.Symbol | None], Drawn]
    scope: Scope
    after: str


KINDS: dict[str, Kind] = {}


def _kind(name: str, scope: Scope, after: str) -> Callable[[Any], Any]:
    return lambda draw: KINDS.setdefault(name, Kind(draw, scope, after)).draw


def plot_of(study: Study, kind: str, parameter: str | None = None) -> Drawn:
    """A caption and a plot. Raises Undefined if the model has no such figure."""
    if kind not in KINDS:
        raise InputError(f"no figure is called {quoted(kind)}.{suggestion(kind, [*KINDS, 'graph'])}")
    if reason := KINDS[kind].scope(study.model):
        raise Undefined(reason)
    own_values(study)
    with np.errstate(all="ignore"):
        return KINDS[kind].draw(study, None if parameter is None else study.model.parameter(parameter).symbol)


def context_of(study: Study, kind: str) -> str:
    """What a figure leaves out of a model that has environments."""
    request = {"projection": "population(1)", "fan": ""}.get(kind, "matrix")
    return study.result(request).context if request and study.model.environments else ""


def figures_after(study: Study, quantity: str) -> Iterator[Figure]:
    for name, kind in KINDS.items():
        if quantity in kind.after.split() and study.given and kind.scope(study.model) is None:
            yield Figure(lambda name=name: plot_of(study, name), f"plot-{name}")  # type: ignore[misc]


def _value(study: Study, request: str) -> Any:
    result = study.result(request)
    if result.value is None:
        raise Undefined(result.reason)
    return result.value


def _floats(values: Any) -> Any:
    return np.array(values, dtype=float)


@_kind("elasticity", fixed_matrix, "elasticities")
def _elasticity(study: Study, _: Any) -> Drawn:
    values, names = _floats(_value(study, "elasticities")), derived_of(study, "elasticities")[1].index_names or ()
    pairs = sorted(zip(values, map(study.model.parameter, names)), key=lambda pair: -round(abs(pair[0]), 12))[:24]
    if not pairs:
        raise Undefined("the model has no parameters")
    bars = Series("bars", [as_text(parameter.symbol) for _, parameter in pairs], [value for value, _ in pairs])
    return say("The # of $\\lambda$.", "elasticities" if len(pairs) == len(names) else "largest elasticities"), Plot(
        say("Elasticity of $\\lambda$"), (), (bars,)
    )


@_kind("sensitivity", fixed_matrix, "sensitivity_matrix")
def _sensitivity(study: Study, _: Any) -> Drawn:
    left, right = growth.scaled_eigenvectors(own_values(study))
    names = [(name,) for name in study.model.stages]
    heat = Series(
        "heat", names, names, say("$\\partial \\lambda/\\partial a_{ij}$"), np.outer(_floats(left), _floats(right))
    )
    return say("The sensitivity of $\\lambda$ to each entry of the matrix."), Plot(
        ("From",), ("To",), (heat,), square=True
    )


@_kind("spectrum", fixed_matrix, "eigenvalues")
def _spectrum(study: Study, _: Any) -> Drawn:
    roots = np.array(_value(study, "eigenvalues"), dtype=complex)
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    series = (
        Series("dashed", circle.real, circle.imag, ("Modulus 1",)),
        Series("thin", abs(roots[0]) * circle.real, abs(roots[0]) * circle.imag, say("Modulus $\\lambda$")),
        Series("points", roots.real, roots.imag),
    )
    return say("The eigenvalues in the complex plane."), Plot(("Real part",), ("Imaginary part",), series, square=True)


def _with_initial(model: Any) -> str | None:
    return stepped(model) or (None if model.initial else "the model has no initial population")


@_kind("projection", _with_initial, "population")
def _projection(study: Study, _: Any) -> Drawn:
    rows, names = _floats(list(projection_rows(study, 30))), study.model.labels
    series = [
        Series("line", rows[:, 0], rows[:, place], (name,)) for place, name in enumerate(names, 1) if len(names) <= 6
    ]
    series += [Series("dashed" if series else "line", rows[:, 0], rows[:, -1], ("Total",))] * (len(names) > 1)
    is_logarithmic = not fixed_matrix(study.model) and rows[:, -1].min() > 0
    return say("The projection from the initial numbers."), Plot(
        say("Step $t$"), ("Number",), tuple(series), logarithmic=is_logarithmic
    )


def _span(study: Study, parameter: sympy.Symbol, *marks: Any) -> Any:
    """Values of a parameter that take in its own and any marked ones, within its range."""
    low, high = study.model.parameter(parameter.name).bounds
    points = _floats([study.model.values[parameter], *marks])
    reach = np.abs(points).max() or 1
    start, end = min(points.min() - 0.5 * reach, 0) if points.min() < 0 else 0, points.max() + 0.5 * reach
    return np.linspace(
        start if low is None else max(float(low), start), end if high is None else min(float(high), end), 162
    )[1:-1]


@_kind("lambda", fixed_matrix, "threshold")
def _growth(study: Study, parameter: sympy.Symbol | None) -> Drawn:
    symbols = [one.symbol for one in study.model.parameters]
    if not symbols:
        raise Undefined("the model has no parameters")
    parameter = parameter or next(
        (one for one in symbols[:16] if study.result(f"threshold({one})").value is not None), symbols[0]
    )
    threshold, curve = study.result(f"threshold({parameter})").value, []
    for value in _span(study, parameter, *([] if threshold is None else [threshold]))[::2]:
        with contextlib.suppress(Undefined):
            curve.append(
                (value, growth.growth_rate(Site(study.model, {**study.model.values, parameter: Fraction(value)}, 3)))
            )
    x, y = _floats(curve).reshape(-1, 2).T
    series = [Series("line", x, y), Series("dashed", x, np.ones(len(x)))]
    series.append(
        Series("points", [float(study.model.values[parameter])], [float(_value(study, "lambda"))], ("The model",))
    )
    series += [] if threshold is None else [Series("open_points", [float(threshold)], [1], ("Threshold",))]
    return say("The growth rate against #.", parameter), Plot(as_text(parameter), as_text(LAMBDA), tuple(series))


def _equilibrium_marks(study: Study, place: Callable[[Any], Any]) -> list[Series]:
    site, atlas = own_values(study), atlas_of(study)
    groups: dict[str, list[Any]] = {"Stable": [], "Unstable": [], "Undecided": []}
    for state in atlas.numeric(site):
        try:
            with site.precision():
                groups["Stable" if is_stable(site, atlas.system, state) else "Unstable"].append(place(_floats(state)))
        except Undefined:
            groups["Undecided"].append(place(_floats(state)))
    styles = {"Stable": "points", "Unstable": "open_points", "Undecided": "crosses"}
    return [Series(styles[name], *zip(*points), (name,)) for name, points in groups.items() if points]  # type: ignore[call-arg]


def _extent(study: Study) -> Any:
    """For each variable, a size that takes in the equilibria and the start."""
    sizes = _floats([*atlas_of(study).numeric(own_values(study)), orbits.starting_state(own_values(study))]).max(axis=0)
    return np.where(sizes > 0, sizes, 1)


def _one_variable_map(model: Any) -> str | None:
    return (
        None if getattr(model, "kind", "") == "map" and len(model.variables) == 1 else "it needs a map of one variable"
    )


@_kind("cobweb", _one_variable_map, "attractor")
def _cobweb(study: Study, _: Any) -> Drawn:
    rules, (variable,) = float_rules(own_values(study), dynamics(study)), study.model.variables
    orbit = [np.array([orbits.starting_state(own_values(study))])]
    for _step in range(40):
        orbit.append(rules(orbit[-1]))
    path = np.array(list(itertools.takewhile(lambda value: 0 <= value < 50 * _extent(study)[0], np.ravel(orbit))))
    x = np.linspace(0, max(1.6 * _extent(study)[0], 1.1 * path.max()), 400)
    series = (
        Series("line", x, rules(x[None, :])[0], ("The map",)),
        Series("dashed", x, x),
        Series("thin", np.repeat(path, 2)[:-1], np.concatenate([[0], np.repeat(path, 2)[2:]]), ("An orbit",)),
        *_equilibrium_marks(study, lambda state: (state[0], state[0])),
    )
    return say("The map and an orbit, as a cobweb diagram."), Plot(
        as_text(math("#(t)", variable)), as_text(math("#(t+1)", variable)), series
    )


@_kind("bifurcation", nonlinear_maps, "stability_limit")
def _bifurcation(study: Study, parameter: sympy.Symbol | None) -> Drawn:
    system, symbols = dynamics(study), [one.symbol for one in study.model.parameters]
    if not symbols:
        raise Undefined("the model has no parameters")
    parameter = parameter or next(
        (one for one in symbols[:3] if study.result(f"stability_limit({one})").value is not None), symbols[0]
    )
    limit = study.result(f"stability_limit({parameter})").value
    ends = _span(study, parameter, *([] if limit is None else [limit, 2 * limit]))
    values = np.linspace(ends[0], ends[-1], 700)
    functions = [
        float_function(rule, {key: value for key, value in study.model.values.items() if key != parameter})
        for rule in system.rules
    ]
    state, kept = np.array(orbits.starting_state(own_values(study)))[:, None] + 0 * values, []
    for step in range(900):
        state = np.array(
            [function({parameter: values, **dict(zip(system.variables, state))}) + 0 * values for function in functions]
        )
        kept += [np.where(state.min(axis=0) >= 0, state.sum(axis=0), np.nan)] * (step >= 780)
    if not np.isfinite(kept).any():
        raise Undefined("every orbit grows without bound")
    label = as_text(system.variables[0]) if len(functions) == 1 else ("Total",)
    return say("The values that the orbit keeps visiting, against #.", parameter), Plot(
        as_text(parameter), label, (Series("dots", np.tile(values, len(kept)), np.ravel(kept)),)
    )


@_kind(
    "recruitment",
    lambda model: recruited(model) or with_law(model),
    "equilibria",
)
def _recruitment(study: Study, _: Any) -> Drawn:
    site, law, model = own_values(study), study.model.recruitment, study.model
    spawners, stock = float(numeric_spawners(site)), float_function(model.expand(spawning_stock(model)), site.values)

    def place(state: Any) -> tuple[Any, Any]:
        size = stock(dict(zip(model.variables, state)))
        return size, size / spawners

    x = np.linspace(0, 1.5 * place(_extent(study))[0], 400)
    curve = float_function(model.expand(law.law), site.values)({law.stock: x}) + 0 * x
    series = (
        Series("line", x, curve, ("Recruitment",)),
        Series("dashed", x, x / spawners, ("Replacement",)),
        *_equilibrium_marks(study, place),
    )
    return say("Recruitment against the spawning stock. The equilibria lie where it meets the replacement line."), Plot(
        say("Spawning stock #", law.stock), ("Recruits",), series
    )


@_kind("yield", harvestable, "msy")
def _yield(study: Study, _: Any) -> Drawn:
    site, optimum = own_values(study), optimum_of(study)
    best, most = _floats([_value(study, "msy_effort" if optimum.by_effort else "msy_stock"), _value(study, "msy")])
    rough, curve = Site(study.model, site.values, 5), []
    for value in (
        _span(study, optimum.choice, 1.6 * best)[::3] if optimum.by_effort else np.linspace(0, 4 * best, 200)[1:]
    ):
        with contextlib.suppress(Undefined), rough.precision():
            curve.append((value, optimum.height(rough, rough.value(sympy.Rational(float(value))))[0]))
    x, y = _floats([point for point in curve if point[1] >= 0]).reshape(-1, 2).T
    series = (Series("line", x, y), Series("points", [best], [most], ("Maximum sustainable yield",)))
    return say("The sustainable yield against #.", optimum.choice), Plot(as_text(optimum.choice), ("Yield",), series)


@_kind(
    "phase",
    lambda model: nonlinear(model) or (None if len(model.variables) == 2 else "it needs two variables"),
    "equilibria",
)
def _phase(study: Study, _: Any) -> Drawn:
    from scipy.integrate import odeint

    system, extent = dynamics(study), _extent(study)
    rules, (first, second) = float_rules(own_values(study), system), system.variables
    starts = [np.array(orbits.starting_state(own_values(study)))] * bool(study.model.initial) + [
        extent * (0.35, 0.6),
        extent * (1.2, 1.3),
    ]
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
    change = rules(grid) - grid * (not system.is_flow)
    arrows = Series("arrows", *grid, z=np.nan_to_num(change / np.hypot(*(change / top[:, None]))))  # type: ignore[misc]
    series = (arrows, *(Series("thin", *path) for path in paths), *_equilibrium_marks(study, tuple))
    return say("The phase plane, with some orbits."), Plot(as_text(first), as_text(second), series)


def _random_with_start(model: Any) -> str | None:
    if not nonlinear_maps(model) and is_random(model):
        return None
    return random_life_cycles(model) or _with_initial(model)


@_kind("fan", _random_with_start, "log_lambda_s long_run_mean")
def _fan(study: Study, _: Any) -> Drawn:
    is_linear = not fixed_matrix(study.model)
    if is_linear:
        runs = simulator(study).log_totals(study.model.initial, 50, 2_000, study.seed)
        totals = np.exp(np.clip([np.full(2_000, np.log(float(sum(study.model.initial)))), *runs], -600, 600))
    else:
        totals = np.array(
            [
                state.sum(axis=0)
                for state, _ in itertools.islice(
                    orbits.random_orbits(own_values(study), dynamics(study), 2_000, study.seed), 51
                )
            ]
        )
    steps, levels = np.arange(len(totals)), np.quantile(totals, [0.025, 0.25, 0.5, 0.75, 0.975], axis=1)
    series = (
        Series("band", steps, levels[::4], ("95% of runs",)),
        Series("band", steps, levels[1::2], ("50% of runs",)),
        Series("line", steps, levels[2], ("Median",)),
        Series("thin", steps, totals[:, 0], ("One run",)),
    )
    return say("The total in 2,000 simulated runs (seed #).", study.seed), Plot(
        say("Step $t$"), ("Total",), series, logarithmic=is_linear
    )
