"""The working at an equilibrium, and the conditions that textbooks end with."""

import pytest
import sympy
from helpers import checked, is_exactly, same, written_out
from proofreading import findings

import symbolic
from symbolic import Flow, LifeCycle, Map
from symbolic.engine.study import Study
from symbolic.notation.length import size
from symbolic.notation.precision import mp
from symbolic.quantities.equilibria.formulas import stability
from symbolic.quantities.equilibria.numeric.states import Space
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics

a, b, r, s, x, y, K, N, R0, beta, gamma, mu = sympy.symbols("a b r s x y K N R_0 beta gamma mu")
COMPETITION = Flow(
    {"x": "r*x*(1 - x - a*y)", "y": "s*y*(1 - y - b*x)"}, parameters={"r": 1, "s": 0.8, "a": 0.5, "b": 0.4}
)
AGGREGATED = Map(
    {"H": "R*H*(1 + a*P/k)^(-k)", "P": "H*(1 - (1 + a*P/k)^(-k))"}, parameters={"R": 2, "a": 0.1, "k": 0.5}
)
SIS = {"S": "gamma*I - beta*S*I", "I": "beta*S*I - gamma*I"}


def text_of(model):
    return " ".join(str(symbolic.derive(model, only="equilibria")).split())


def formula_of(result):
    assert result.check.status == "agrees", result.check
    return result.formula


@pytest.fixture(scope="module")
def competition():
    return symbolic.analyze(COMPETITION)


def test_two_competitors_coexist_when_each_limits_itself_more(competition):
    assert formula_of(competition["stable"]) == sympy.And(a < 1, b < 1)
    assert formula_of(competition["exists"]) == ((1 - a) * (1 - b) > 0)
    assert [formula_of(competition.stable(at=at)) for at in (1, 2, 3)] == [False, b > 1, a > 1]


def test_the_working_for_two_competitors(competition):
    general = [[r * (1 - 2 * x - a * y), -r * a * x], [-s * b * y, s * (1 - 2 * y - b * x)]]
    assert same(formula_of(competition["general_jacobian"]), sympy.Matrix(general))
    assert same(written_out(competition["determinant"]), r * s * (1 - a) * (1 - b) / (1 - a * b))
    assert is_exactly(checked(competition["trace"]), "-(5/8 + 4/5*3/4)")
    assert is_exactly(checked(competition["determinant(at=2)"]), "-4/5*3/5")
    assert formula_of(competition["invasion_rate(y)"]) == s * (1 - b)


def test_the_derivation_for_two_competitors():
    text = text_of(COMPETITION)
    steps = ("At any state", "Stability of equilibrium 2", "trace and determinant", "Routh–Hurwitz", "a < 1 and b < 1")
    assert [text.index(words) for words in steps] == sorted(text.index(words) for words in steps)
    assert "a stable node" in text and "a saddle" in text and "Hopf" not in text


def test_a_host_and_its_parasitoid_are_never_stable():
    """The determinant R ln R/(R − 1) exceeds 1 for every R > 1."""
    model = Map({"H": "R*H*exp(-a*P)", "P": "c*H*(1 - exp(-a*P))"}, parameters={"R": 2, "a": 0.05, "c": 1})
    text = text_of(model)
    assert formula_of(symbolic.analyze(model)["stable"]) is sympy.false
    assert "never stable" in text and "Neimark" not in text and "Each of H and P" not in text


def test_two_stages_that_breed_once_are_stable_only_if_survival_exceeds_one():
    model = LifeCycle(
        survival={"young -> adult": "s"},
        reproduction={"adult -> young": "b*exp(-(young + adult))"},
        parameters={"b": 9, "s": 0.5},
    )
    text = text_of(model)
    assert "s > 1" in text and "with true survival rates it is never stable" in text
    assert "reach 1 and -1 together" in text


def test_an_endemic_equilibrium_is_written_in_terms_of_the_reproduction_number():
    rules = {"S": "mu - beta*S*I - mu*S", "E": "beta*S*I - (sigma + mu)*E", "I": "sigma*E - (gamma + mu)*I"}
    analysis = symbolic.analyze(Flow(rules, infected=["E", "I"]))
    assert formula_of(analysis["equilibrium(S)"]) == 1 / R0
    assert formula_of(analysis["equilibrium(I)"]) == mu * (R0 - 1) / beta
    assert (formula_of(analysis["stable"]), formula_of(analysis["stable(at=1)"])) == (R0 > 1, R0 < 1)


def test_initial_values_pick_the_total():
    analysis = symbolic.analyze(Flow(SIS, parameters={"beta": 0.001, "gamma": 0.2}, initial=[990, 10]))
    assert is_exactly(checked(analysis["equilibria"]), [[1000, 0], [200, 800]])
    assert formula_of(analysis["stable"]) == (1000 * beta > gamma)
    assert is_exactly(checked(analysis["multiplier"]), "1/5 - 1")


def test_without_initial_values_the_total_is_a_symbol():
    model = Flow(SIS)
    analysis = symbolic.analyze(model)
    assert same(formula_of(analysis["equilibrium(I)"]), N - gamma / beta)
    assert formula_of(analysis["stable"]) == (beta * N > gamma)
    assert "conserved total" in analysis["sensitivity(beta, of=equilibrium(S))"].reason
    assert "N = S + I" in analysis["stable"].note


def test_every_state_without_infection_is_an_equilibrium_of_a_closed_epidemic():
    analysis = symbolic.analyze(Flow({"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}, initial=[9, 1, 0]))
    assert analysis["equilibria"].reason == "the equilibria are not isolated: every state with I = 0 is one"
    assert analysis["equilibria"].check.status == "agrees"
    assert formula_of(analysis["stable"]) == (sympy.Symbol("g") > b * sympy.Symbol("S"))


def test_a_delay_of_two_steps():
    """Levin and May's limit is 2 cos(kπ/(2k + 1)) for a delay of k steps."""
    analysis = symbolic.analyze(Map({"N": "N[t]*exp(r*(1 - N[t-2]/K))"}, parameters={"r": 0.4, "K": 10}))
    z = sympy.Symbol("z")
    assert is_exactly(checked(analysis["equilibria"]), [0, 10])
    assert formula_of(analysis["characteristic_equation"]) == z**3 - z**2 + r
    assert formula_of(analysis["stable"]).rhs.equals(2 * sympy.cos(2 * sympy.pi / 5))
    assert checked(analysis["bifurcation(r)"]) == "Neimark-Sacker"


def test_invasion_is_refused_where_the_resident_is_not_plain(competition):
    assert "present at equilibrium 4" in competition["invasion_rate(x, at=4)"].reason
    assert "absent from no" in symbolic.analyze(Flow({"x": "1 - x"}))["invasion_rate(x)"].reason


@pytest.mark.parametrize("model", [Flow(SIS), Map({"N": "min(R*N, K)"}), Flow({"X": "r*X*ln(K/X)"})], ids=str)
def test_the_derivation_passes_proofreading(model):
    assert findings(model, show=["stable"]) == []


def test_aggregated_attacks_stabilise_a_host_and_its_parasitoid():
    """May's negative binomial model is stable exactly when k < 1, by Bernoulli's inequality."""
    found, (k, growth) = symbolic.analyze(AGGREGATED), sympy.symbols("k R")
    assert formula_of(found["stable"]) == sympy.And(growth > 1, k < 1)
    assert formula_of(found["stability_limit(k)"]) == 1


def test_a_square_root_leaves_the_denominator_of_a_slope():
    """With x² + a² = rx at the upper equilibrium, the slope 2a²/(rx) is 1 − √(r² − 4a²)/r."""
    slope = formula_of(symbolic.analyze(Map({"x": "r*x^2/(a^2 + x^2)"}, parameters={"r": 5, "a": 2})).multiplier(at=3))
    assert slope.subs({r: 5, a: 2}) == sympy.Rational(2, 5) and size(slope) <= 8


def test_crowded_adult_survival_has_a_readable_condition():
    """Fecundity is bounded on both sides for it to exist at all, which a condition for stability must keep."""
    share = {"range": [0, 1]}
    model = LifeCycle(
        survival={"J -> J": "s*(1 - g)", "J -> A": "s*g", "A -> A": "p*exp(-(J + A))"},
        reproduction={"A -> J": "f"},
        parameters={"f": 3, "s": {"value": 0.5, **share}, "g": {"value": 0.3, **share}, "p": {"value": 0.8, **share}},
    )
    found = symbolic.analyze(model)
    assert set(formula_of(found["exists"]).args) <= set(formula_of(found["stable"]).args)
    assert size(found["stable"].formula) < 120


def test_a_branch_that_ends_on_a_line_of_equilibria_has_no_fold():
    """At R = 1 the hosts are at rest in any number once the parasitoids are gone."""
    found = symbolic.analyze(AGGREGATED)["bifurcations"]
    assert found.check.status == "agrees" and [row[2] for row in found.value] == ["degenerate", "Neimark-Sacker"]


def test_a_condition_for_stability_that_forgets_existence_fails_its_check(monkeypatch):
    monkeypatch.setattr(stability, "stable_conditions", lambda *_: [])
    model = Map({"N": "R*N/(1 + a*N)"}, parameters={"R": 50, "a": 0.1})
    assert symbolic.analyze(model)["stable"].check.status == "failed"


def test_a_harvested_share_stays_in_its_bracket():
    model = Map({"x": "a*(1 - s)*x/(1 + x)"}, parameters={"a": 3, "s": {"value": 0.2, "range": [0, 1]}})
    assert formula_of(symbolic.analyze(model)["exists"]) == (a * (1 - s) > 1)


def test_zero_is_called_unstable_only_where_it_is_an_equilibrium():
    assert "Where b < 1, a small enough" in text_of(Map({"N": "R*N^(1 - b)"}, parameters={"R": 3, "b": 1.4}))


def test_a_complex_pair_stays_complex_at_low_precision():
    """The eigenvalues of a rotation with decay are −1 ± 2i."""
    space = Space(dynamics(Study(symbolic.Flow({"x": "-x", "y": "-y"}))))
    with mp.workdps(15):
        roots = space.eigenvalues([[mp.mpf(-1), mp.mpf(2)], [mp.mpf(-2), mp.mpf(-1)]])
    assert [complex(root) for root in roots] == pytest.approx([-1 + 2j, -1 - 2j])


@pytest.mark.parametrize("name", ["eigenvalues", "multiplier"])
def test_a_fault_of_the_eigenvalue_solver_shows_where_there_is_no_formula(name, monkeypatch):
    rules = {"x": "a - x*z", "y": "x - b*y", "z": "y - c*z"}
    model = symbolic.Flow(rules, parameters={"a": 1, "b": 2, "c": 3})
    result = Study(model).result(name)
    assert result.shown is None and result.check.status == "agrees"
    right = Space.eigenvalues
    monkeypatch.setattr(Space, "eigenvalues", lambda *own: [value * (1 + mp.mpf(10) ** -9) for value in right(*own)])
    assert Study(model).result(name).check.status == "failed"
