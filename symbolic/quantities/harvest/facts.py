"""What is harvested, by what control, and the places at which a yield can be greatest."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

import sympy

from symbolic.errors import Undefined
from symbolic.models.dynamics import control_of, dynamics_of, spawning_stock
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.model import Model
from symbolic.models.systems import System
from symbolic.notation.types import Condition, Expression, Real
from symbolic.quantities.equilibria.facts import Move


class Shape(Enum):
    """What the yield does where it is greatest."""

    PEAK = auto()
    CORNER = auto()
    END = auto()


class NoMaximum(Undefined):
    """A search of the equilibria finds no greatest yield."""


class Best(NamedTuple):
    """The greatest yield as the numerical route finds it. `others` are points of the curve to either side."""

    shape: Shape
    point: Catch
    others: tuple[Catch, ...] = ()


class Catch(NamedTuple):
    """An equilibrium and its yield. A surplus has no control, and its state is the stock alone."""

    amount: Real
    state: list[Real]
    control: Real | None = None


class Arc(NamedTuple):
    """A smooth stretch of the equilibria, in terms of one choice. It holds where no guard is negative."""

    catch: Expression
    state: Mapping[sympy.Symbol, Expression]
    control: Expression | None
    guards: tuple[Expression, ...] = ()


class Curve(NamedTuple):
    """The yield as a function of a `choice`: the control, or a stock that the control is set to hold."""

    choice: sympy.Symbol
    arcs: tuple[Arc, ...]
    is_by_control: bool


class Candidate(NamedTuple):
    """A value of the choice at which the yield may be greatest, and the algebra that found it."""

    shape: Shape
    arc: Arc
    place: Expression
    moves: tuple[Move, ...] = ()


class Optimum(NamedTuple):
    """The candidate that wins under the `conditions`, if none of its `rivals` is higher.

    `slope` is that of its arc. `rivals` is None where no formulas say when it wins; its place may be an unknown.
    """

    curve: Curve
    winner: Candidate
    slope: Expression
    conditions: tuple[Condition, ...] = ()
    rivals: tuple[Candidate, ...] | None = None


def catch_of(model: Model) -> Expression:
    """The formula of the yield, with the model's definitions written out."""
    assert model.harvest
    return model.expand(model.harvest.catch)


def is_quota(model: Model) -> bool:
    """Whether the control sets the catch itself, and not an effort."""
    inner = [season.variable for season in dynamics_of(model).seasons]
    return control_of(model) is not None and not catch_of(model).has(*model.variables, *inner)


def steady(model: Model, expression: Expression) -> Expression:
    """An expression with each earlier value of a variable equal to the present one."""
    return expression.xreplace({lag: delay.variable for lag, delay in model.lags.items()})


def harvested_variables(model: System) -> list[sympy.Symbol]:
    """The variables that the yield is taken from: those in its formula, or else those that the control acts on."""
    own, control = model.own_variables, control_of(model)
    if control is None or len(own) <= 1:
        return list(own)
    acted_on = [one for one, rule in zip(own, dynamics_of(model).rules, strict=False) if rule.has(control)]
    caught = [one for one in own if steady(model, catch_of(model)).has(one)]
    return [one for one in caught if one in acted_on] or caught or acted_on


def stock_of(model: Model) -> Expression:
    """The spawning stock, the total of a life cycle's stages, or the one variable that is harvested."""
    if isinstance(model, LifeCycle):
        is_spawning = model.recruitment and model.recruitment.spawning
        return model.expand(spawning_stock(model)) if is_spawning else sympy.Add(*model.variables)
    assert isinstance(model, System)
    first, *others = harvested_variables(model) or model.own_variables
    if others:
        raise Undefined(f"{first} and {others[0]} are not one stock; ask for each, as in msy_stock({first})")
    return first


def control_range(model: Model) -> tuple[Fraction | None, Fraction | None]:
    """The control's range, cut where a rate such as s(1 − u) reaches 0."""
    control = control_of(model)
    assert control is not None
    low, high = model.parameter(control.name).bounds
    for factor in (factor for rate in getattr(model, "rates", ()) for factor in sympy.Mul.make_args(rate)):
        if factor.free_symbols == {control} and (slope := factor.diff(control)).is_Rational and slope < 0:
            end = -factor.xreplace({control: 0}) / slope
            if end.is_Rational and (high is None or end < high) and (low is None or end > low):
                high = Fraction(end.p, end.q)
    return low, high
