"""A fault is put into one route's own code, and the check must see it."""

import pytest
import sympy

import symbolic
from symbolic.models.crossings import Crossing
from symbolic.quantities.equilibria.facts import Bifurcation
from symbolic.quantities.equilibria.formulas import stability
from symbolic.quantities.equilibria.numeric.bifurcations import _Locator
from symbolic.quantities.solutions_and_cycles.definitions import long_run

RICKER = symbolic.Map({"N": "N*exp(r*(1 - N/K))"}, parameters={"r": 0.5, "K": 100})
DELAYED = symbolic.Map({"N": "N*exp(r*(1 - N[t-1]))"}, parameters={"r": 0.3})
PREY = symbolic.Flow(
    {"N": "r*N*(1 - N/K) - a*N*P/(1 + a*h*N)", "P": "c*a*N*P/(1 + a*h*N) - m*P"},
    parameters={"r": 1, "K": 2, "a": 1, "h": 0.4, "c": 0.5, "m": 0.3},
)
# Each is at its normal form's own bifurcation, but for the last, whose cubic term comes only through y.
STEADY = [
    ({"N": "N*(1 - N) - p*N"}, Bifurcation.TRANSCRITICAL),
    ({"N": "N*(1 - N) - p/4"}, Bifurcation.FOLD),
    ({"N": "N*(1 - p - N^2)"}, Bifurcation.PITCHFORK),
    ({"x": "x*(2 - p - y)", "y": "1 + x^2 - y"}, Bifurcation.PITCHFORK),
]


@pytest.mark.parametrize(
    ("model", "dropped"),
    [("pacific-salmon", Crossing.FLIP), (RICKER, Crossing.FLIP), (DELAYED, Crossing.PAIR), (PREY, Crossing.PAIR)],
)
def test_a_clause_of_stability_is_dropped(monkeypatch, model, dropped):
    assert symbolic.analyze(model)["stable"].check.status == "agrees"
    for name in ("jury", "routh_hurwitz"):

        def lacking(*arguments, whole=getattr(stability, name)):  # noqa: B008
            return [margin for margin in whole(*arguments) if margin.crossing is not dropped]

        monkeypatch.setattr(stability, name, lacking)
    assert symbolic.analyze(model)["stable"].check.status == "failed"


@pytest.mark.parametrize(("rules", "kind"), STEADY)
def test_a_steady_bifurcation_is_misnamed(monkeypatch, rules, kind):
    model = symbolic.Flow(rules, parameters={"p": 0.5})
    result = symbolic.analyze(model)["bifurcation(p)"]
    assert (result.value, result.check.status) == (kind, "agrees")
    for other in {Bifurcation.TRANSCRITICAL, Bifurcation.PITCHFORK, Bifurcation.FOLD, Bifurcation.DEGENERATE} - {kind}:
        monkeypatch.setattr(_Locator, "_steady", lambda *_: other)
        assert symbolic.analyze(model)["bifurcation(p)"].check.status == "failed", other


def test_the_sign_of_a_lyapunov_exponent_is_lost(monkeypatch):
    """That of the logistic map at r = 3.9 is 0.496."""
    model, right = symbolic.Map({"x": "3.9*x*(1 - x)"}), long_run.mean_stretch
    result = symbolic.analyze(model)["lyapunov_exponent"]
    assert abs(result.value - 0.496) < 0.005 and result.check.holds
    monkeypatch.setattr(long_run, "mean_stretch", lambda *all: (one := right(*all))._replace(value=-one.value))
    assert symbolic.analyze(model)["lyapunov_exponent"].check.status == "failed"


def test_a_failure_shows_the_digits_that_differ():
    result = symbolic.analyze("cod")["R0"]
    result.expression *= 1 + sympy.Rational(1, 10**30)
    own, other = result.check.detail.partition("gives ")[2].split(" but the numerical route gives ")
    assert other == "1.0643341" and own.startswith("1.0643341" + "0" * 22 + "1")
