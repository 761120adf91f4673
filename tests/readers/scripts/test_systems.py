"""The equations that a script gives to a solver, or steps through in a loop."""

from fractions import Fraction

import pytest
import sympy
from reading import quietly

import symbolic

LOGISTIC = {
    "R": "grow <- function(t, y, p) with(as.list(c(y, p)), list(r * N * (1 - N / K)))\n"
    "ode(c(N = 1), 0:10, grow, c(r = 0.5, K = 20))",
    "py": "def grow(N, t): return 0.5 * N * (1 - N / 20)\ntimes = np.linspace(0, 10, 11)\nodeint(grow, 1, times)",
    "m": "grow = @(t, N) 0.5 * N * (1 - N / 20);\n[t, N] = ode45(grow, [0 10], 1);",
}
# Each has prey' = 2*prey - prey*predator/2 and predator' = prey*predator/10 - predator, from 8 and 3.
PREDATION = [
    (
        "R",
        "library(deSolve)\nLV <- function(time, state, parms) {\n  with(as.list(c(state, parms)), {\n"
        "    eaten <- a*H*P\n    dH <- r*H - eaten\n    dP <- e*eaten - m*P\n"
        "    return(list(c(dH, dP), eaten = eaten))\n  })\n}\n"
        "out <- ode(y = c(H = 8, P = 3), times = seq(0, 50, 0.01), func = LV, parms = c(r = 2, a = .5, e = .2, m = 1))",
    ),
    (
        "R",
        "f <- function(t, y, p) {\n  N <- y[1]; P <- y[2]\n  list(c(p[1]*N - p[2]*N*P, p[3]*N*P - P))\n}\n"
        "out <- as.data.frame(deSolve::lsoda(c(8, 3), 1:9, f, c(2, .5, .1)))",
    ),
    (
        "py",
        "from scipy.integrate import solve_ivp\ndef rhs(t, z, a, b):\n    x, y = z\n"
        "    return [a*x - b*x*y, 0.1*x*y - y]\nsol = solve_ivp(rhs, (0, 9), [8, 3], args=(2, 0.5))",
    ),
    (
        "py",
        "import numpy as np\nfrom scipy import integrate\na, b = 2., .5\ndef rhs(X, t=0):\n"
        "    return np.array([a*X[0] - b*X[0]*X[1], -X[1] + .2*b*X[0]*X[1]])\n"
        "X, info = integrate.odeint(rhs, np.array([8, 3]), np.linspace(0, 9, 100000), full_output=True)",
    ),
    (
        "m",
        "p.r = 2; p.a = .5;\n[t, y] = ode45(@(t, y) rates(t, y, p), [0 9], [8; 3]);\n"
        "function dy = rates(~, y, p)\n  dy = zeros(2, 1);\n  dy(1) = p.r*y(1) - p.a*y(1)*y(2);\n"
        "  dy(2) = y(1)*y(2)/10 - y(2);\nend",
    ),
]


def rules_at(model, *state):
    values = dict(zip(model.variables, state, strict=True)) | {one.name: one.value for one in model.parameters}
    named = {sympy.Symbol(str(name)): value for name, value in values.items()}
    rules = (sympy.sympify(rule) for rule in model.rules)
    return [rule.subs(dict(model.definitions)).subs(named) for rule in rules]


@pytest.mark.parametrize("suffix", LOGISTIC)
def test_logistic_growth(model_file, suffix):
    model = quietly(model_file(LOGISTIC[suffix], f"script.{suffix}"))
    assert isinstance(model, symbolic.Flow) and list(model.initial) == [1]
    assert [rules_at(model, size) for size in (0, 4, 20)] == [[0], [Fraction(8, 5)], [0]]


@pytest.mark.parametrize(("suffix", "text"), PREDATION)
def test_two_variables_with_their_parameters_and_start(model_file, suffix, text):
    model = quietly(model_file(text, f"script.{suffix}"))
    assert isinstance(model, symbolic.Flow) and list(model.initial) == [8, 3]
    assert rules_at(model, 10, 4) == [0, 0] and rules_at(model, 7, 2) == [7, Fraction(-3, 5)]


def test_a_loop_of_steps_is_a_map(model_file):
    text = "r <- 0.5; K <- 20; N <- numeric(50); N[1] <- 1\nfor (t in 1:49) N[t + 1] <- N[t] + r*N[t]*(1 - N[t]/K)"
    model = quietly(model_file(text, "a.R"))
    assert isinstance(model, symbolic.Map) and rules_at(model, 4) == [Fraction(28, 5)]


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        ("R", LOGISTIC["R"].replace("r * N", "r * sin(t) * N"), "depend on time"),
        ("R", LOGISTIC["R"].replace("list(r * N", "list(ifelse(N > 5, r, 0) * N"), "a choice that depends"),
        ("R", LOGISTIC["R"].replace("K = 20)", "K = 20), events = list(data = culls)"), "events"),
        ("py", LOGISTIC["py"].replace("0.5", "rate(t)"), "rate"),
        ("m", "[t, N] = ode45(@elsewhere, [0 10], 1);", "elsewhere"),
        ("R", "N <- 1\nfor (t in 1:9) N[t + 1] <- N[t]*(2 - t*N[t])", "same rules"),
        ("R", "N <- 1\nfor (t in 1:9) N[t + 1] <- if (N[t] > 5) 0 else 2*N[t]", "a choice that depends"),
        ("ode", "par g=2,k=5\nh' = g*h*(1-h/k)\ndone", "XPP"),
        ("xml", '<?xml version="1.0"?>\n<sbml level="3"><model/></sbml>', "SBML"),
    ],
)
def test_what_is_no_flow_is_refused_with_a_way_on(model_file, suffix, text, cause):
    with pytest.raises(symbolic.InputError, match=rf"{cause}.*\[flow\]"):
        quietly(model_file(text, f"script.{suffix}"))


def test_a_flow_is_converted_to_a_model_file(model_file, run, tmp_path):
    target = tmp_path / "model.toml"
    run("convert", model_file(PREDATION[0][1], "a.R"), "-o", target)
    model = quietly(target)
    assert list(model.initial) == [8, 3] and rules_at(model, 7, 2) == [7, Fraction(-3, 5)]


def test_runs_with_other_values_are_told_apart(model_file):
    text = (
        LOGISTIC["R"] + "\node(c(N = 7), 0:10, grow, c(r = 0.5, K = 20))\node(c(N = 1), 0:9, grow, c(r = 0.5, K = 8))"
    )
    with pytest.raises(symbolic.InputError, match="two models.*with K = 20 on line 2.*with K = 8 on line 4"):
        quietly(model_file(text, "a.R"))
    assert rules_at(quietly(model_file(text, "a.R"), matrix=2), 8) == [0]


def test_runs_that_carry_on_or_sweep_a_parameter_give_way_to_the_first(model_file):
    text = "def grow(N, t, K): return 0.5*N*(1 - N/K)\nN = odeint(grow, 1, [0, 9], args=(20,))\n"
    text += "N = odeint(grow, N[-1], [9, 19], args=(20,))\nfor K in (5, 8):\n    odeint(grow, 1, [0, 9], args=(K,))"
    model = quietly(model_file(text, "a.py"))
    assert list(model.initial) == [1] and rules_at(model, 20) == [0]


def test_a_default_that_is_first_used_in_a_loop_keeps_its_name(model_file):
    text = "f <- function(r = 1, K = 10) {\n  N <- 1\n  for (t in 2:9) N[t] <- N[t-1]*exp(r*(1 - N[t-1]/K))\n}\nf(2)"
    assert {one.name: one.value for one in quietly(model_file(text, "a.R")).parameters} == {"r": 2, "K": 10}
