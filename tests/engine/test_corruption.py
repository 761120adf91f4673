"""No check is one that cannot fail: whatever a quantity prints is spoilt, and its check must notice.

Each chapter lists small models, and requests that they answer, in tests/quantities/<chapter>/cases.toml.
"""

import dataclasses
import enum
import tomllib

import mpmath
import pytest
import sympy
from conftest import ROOT

import symbolic
from symbolic.engine.kinds import Estimate, Fact, Roots
from symbolic.engine.outcome import Status
from symbolic.engine.register import Trait, quantities
from symbolic.engine.request_reading import read_result
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.numerics.agreement import flat
from symbolic.quantities import CHAPTERS

SLIP = sympy.Rational(1, 10**9)
CASES = {
    f"{path.parent.name}-{number}": case
    for path in sorted((ROOT / "tests" / "quantities").glob("*/cases.toml"))
    for number, case in enumerate(tomllib.loads(path.read_text(encoding="utf-8"))["case"], 1)
}


def study_of(case, model_file):
    return Study(symbolic.load(model_file(case["model"]) if "\n" in case["model"] else case["model"]))


def nudged(value):
    """With its last entry that is not 0 slightly off, or its truth reversed."""
    if isinstance(value, list | sympy.Tuple):
        if not len(value):
            return value
        leaves = [any(leaf not in (0, None) for leaf in flat(listed(entry))) for entry in value]
        place = max((place for place, is_set in enumerate(leaves) if is_set), default=0)
        return rebuilt(value, [nudged(entry) if at == place else entry for at, entry in enumerate(value)])
    if isinstance(value, bool):
        return not value
    if isinstance(value, str):
        return "something else"
    if isinstance(value, int):
        return value + 1
    if isinstance(value, sympy.Eq):
        return sympy.Eq(value.lhs, value.rhs * (1 + SLIP) + SLIP, evaluate=False)
    if isinstance(value, sympy.Expr):
        return value * (1 + SLIP) if value != 0 else SLIP
    if isinstance(value, sympy.Basic):
        return sympy.Not(value)
    return value if value is None else value * (1 + mpmath.mpf(SLIP)) or mpmath.mpf(SLIP)


def listed(value):
    return [listed(entry) for entry in value] if isinstance(value, list | sympy.Tuple) else value


def rebuilt(like, entries):
    return sympy.Tuple(*entries) if isinstance(like, sympy.Tuple) else list(entries)


def slips(result, traits):
    """By name, functions that spoil a formula or a value."""
    found = {"nudged": nudged}
    if Trait.CONSERVED in traits:  # A multiple of it is conserved as well.
        return {"shifted": lambda formula: nudged_by(formula, SLIP * result.derived.free[0] ** 2)}
    if isinstance(result.value, list) and result.value:
        is_set = Trait.UNORDERED in traits or Trait.PARTITION in traits
        if not is_set and mpmath.nstr(result.value[0], 20) != mpmath.nstr(result.value[-1], 20):
            found["swapped"] = lambda value: rebuilt(value, [value[-1], *value[1:-1], value[0]])
        if isinstance(result.derived, Roots | Fact):
            last = len(result.value) - 1
            found["dropped"] = lambda value: rebuilt(value, [*value[:last], *value[last + 1 :]])
            found["added"] = lambda value: rebuilt(value, [*value, *(nudged(one) for one in value[last : last + 1])])
    return found


def without_a_clause(condition):
    """The condition with each one of its clauses left out in turn."""
    if isinstance(condition, sympy.And | sympy.Or):
        for clause in condition.args:
            others = [other for other in condition.args if other != clause]
            yield condition.func(*others)
            yield from (condition.func(*others, weaker) for weaker in without_a_clause(clause) if weaker != sympy.true)
    elif isinstance(condition, sympy.Rel) and not isinstance(condition, sympy.Eq):
        yield sympy.true


def renamed(value):
    """The value with each member of an enumeration in it replaced by each other member in turn."""
    if isinstance(value, enum.Enum):
        yield from (other for other in type(value) if other is not value)
    elif isinstance(value, list):
        for place, entry in enumerate(value):
            yield from ([*value[:place], other, *value[place + 1 :]] for other in renamed(entry))


def nudged_by(formula, extra):
    if isinstance(formula, sympy.Tuple):
        return sympy.Tuple(*formula[:-1], formula[-1] + extra)
    return formula + extra


def spoilt(result, traits):
    """Copies of a result, each with something wrong in what it would print."""
    study, kind, printed = result.study, result.derived, result.shown

    def copy(kind, expression=printed):
        other = Result(study, result.request, kind)
        other.expression = expression
        return other

    if isinstance(kind, Estimate):
        value, interval = result.value, result.interval

        def far(value, interval):
            if isinstance(value, list):
                return [far(*pair) for pair in zip(value, interval or [None] * len(value), strict=True)]
            return float(value + 12 * (interval or 0) + 1e-3 * abs(value) + 1e-6)

        original = kind.run
        yield "moved", copy(dataclasses.replace(kind, run=lambda site: (far(value, interval), original(site)[1])))
        return
    for weaker in without_a_clause(printed) if isinstance(kind, Fact) else ():
        yield f"formula as {weaker}", copy(kind, weaker)
    for other in renamed(result.outcome.value):

        def misnamed(site, other=other):
            return other if site.values == study.model.values else kind.numeric(site)

        yield f"value as {other}", copy(dataclasses.replace(kind, numeric=misnamed))
    for name, slip in slips(result, traits).items():
        if getattr(printed, "is_Matrix", False):
            rows = sympy.Tuple(*(sympy.Tuple(*row) for row in printed.tolist()))
            yield f"formula {name}", copy(kind, sympy.ImmutableMatrix(listed(slip(rows))))
        elif printed is not None and (name in ("nudged", "shifted") or isinstance(printed, sympy.Tuple)):
            yield f"formula {name}", copy(kind, slip(printed))
        if result.value is not None and name != "shifted":

            def numeric(site, slip=slip):
                value = kind.numeric(site)
                return slip(value) if site.values == study.model.values else value

            yield f"value {name}", copy(dataclasses.replace(kind, numeric=numeric))


@pytest.mark.parametrize("name", CASES)
def test_a_spoilt_result_fails_its_check(name, model_file):
    study = study_of(CASES[name], model_file)
    unnoticed = []
    for request in CASES[name]["requests"]:
        result = study.result(request)
        assert result.check.status in (Status.AGREES, Status.SIMULATED, Status.FITTED), (request, result.check)
        copies = list(spoilt(result, study.quantity(result.request).traits))
        assert copies, f"{request} prints nothing"
        unnoticed += [f"{request}: {how}" for how, other in copies if other.check.status is not Status.FAILED]
    assert not unnoticed


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_cases_reach_every_quantity(chapter, model_file):
    reached = set()
    for case in CASES.values():
        study = study_of(case, model_file)
        reached |= {study.quantity(read_result(request, study.model)).define for request in case["requests"]}
    own = [one for one in quantities() if one.chapter == chapter]
    assert own and [one.name for one in own if one.define not in reached] == []
