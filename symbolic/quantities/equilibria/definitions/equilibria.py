"""The list of equilibria, and each one's values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import sympy

from symbolic.algebra.elimination import dot
from symbolic.algebra.inequalities import margin_of, where_positive
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula, Roots
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind, Result
from symbolic.engine.scopes import crowded, recruited, with_recruitment
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.models.dynamics import spawning_stock
from symbolic.notation.types import Condition, Expression, Value
from symbolic.notation.vocabulary import Delay
from symbolic.numerics.equilibria import State, is_same, state_order
from symbolic.numerics.rules import rule_values
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, Side, Text, math
from symbolic.quantities.equilibria.both_routes.atlas import Atlas, atlas_of
from symbolic.quantities.equilibria.definitions.existence import existence_by_threshold
from symbolic.quantities.equilibria.definitions.families import family_states
from symbolic.quantities.equilibria.definitions.totals import isolated, on_totals
from symbolic.quantities.equilibria.facts import Chain, Coverage, NotIsolated
from symbolic.quantities.equilibria.formulas.branches import Branch
from symbolic.quantities.equilibria.formulas.renewal import total_weights
from symbolic.quantities.equilibria.formulas.threshold import in_threshold, least_to_read
from symbolic.quantities.equilibria.text import finding
from symbolic.quantities.shared.facts import own_variables
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics, simplifier


def _shaped(study: Study, state: Sequence[Value]) -> Value:
    """One variable's equilibrium is a number, not a list of one. Earlier values in a delay are left out."""
    own = state[: len(own_variables(study.model))]
    return own[0] if len(own) == 1 else sympy.Tuple(*own) if isinstance(own, tuple) else own


def _printed(study: Study, branch: Branch) -> Expression:
    if branch.chain:
        return _shaped(study, branch.values)
    if branch.later:  # Each is in the workspace, in those before it.
        named = (
            star if star in branch.names else one
            for star, one in zip(branch.stars.values(), branch.values, strict=True)
        )
        return _shaped(study, tuple(named))
    return in_threshold(study, _shaped(study, branch.values))


@dataclass(frozen=True, kw_only=True)
class _Equilibria(Roots):
    """An equation with no closed form stands for all of its roots, however many there are at a site."""

    atlas: Atlas

    def read(self, setting: Setting, printed: Expression, site: Site, number: Value) -> Value:
        atlas, study = self.atlas, self.atlas.study
        listed = [one for one in atlas.patterns if one in atlas.roots and atlas.has_usual_roots(site, one)]
        states = [state for one in atlas.patterns if one not in listed for state in atlas.matched(site, one)]
        branches = {_printed(study, branch): branch for branch in atlas.roots}
        for entry in printed:
            values = list(entry) if isinstance(entry, sympy.Tuple) else [entry]
            values += [values[study.model.variables.index(delay.variable)] for delay in _delays(study)]
            if entry in branches:
                if atlas.roots[branches[entry]][0] in listed:
                    states.append(setting.evaluate(sympy.Tuple(*values), site))
                continue
            sources: list[Branch | None] = [one for one in atlas.explicit if _printed(study, one) == entry]
            states += filter(None, (atlas.admitted(site, values, source) for source in sources or [None]))
        distinct: list[State] = []
        for state in sorted(states, key=state_order):
            if not any(is_same(state, other) for other in distinct):
                distinct.append(state)
        return [_shaped(study, state) for state in distinct]

    def general(self, setting: Setting, printed: Expression | None) -> Value:
        return None


def _delays(study: Study) -> list[Delay]:
    return list(study.model.lags.values())


def _generic(study: Study, special: Sequence[Expression]) -> tuple[Hypothesis, ...]:
    """That the parameters have none of the values at which an equation holds for every state."""
    found = {}
    for formula in special:
        inequality = where_positive(formula, simplifier(study))
        if inequality.is_Relational and frozenset(inequality.args) not in found:
            margin = margin_of(inequality)

            def differs(site: Site, sides: Condition = inequality) -> bool:
                left, right = study.evaluate(sympy.Tuple(*sides.args), site)
                return bool(abs(left - right) > 1e-40 * abs(left))

            if margin.free_symbols:
                found[frozenset(inequality.args)] = Hypothesis(finding.unequal(*inequality.args), differs)
    tests: dict[Text, list[Hypothesis]] = {}
    for one in found.values():
        tests.setdefault(one.text, []).append(one)
    return tuple(Hypothesis(words, partial(_all_hold, group)) for words, group in tests.items())


def _all_hold(hypotheses: Sequence[Hypothesis], site: Site) -> bool:
    return all(one.holds(site) for one in hypotheses)


@quantity("equilibria", traits=Trait.UNORDERED | Trait.STATE)
@on_totals
def equilibria(study: Study) -> Kind:
    """Every non-negative equilibrium, 0 included. The value lists those that exist at the model's values."""
    try:
        atlas = atlas_of(study)
    except NotIsolated as found:
        return family_states(study, found)

    def note(result: Result) -> str:
        absent = 0 if result.value is None else len(atlas.branches) - len(atlas.existing)
        fixed = atlas.totals if study.model.initial is not None else ()
        totals = [study.notation.plain(total.sum_of(study.model.variables)) for total in fixed]
        is_special = result.value is None and study.given is not None
        return finding.note(atlas.coverage, absent, totals, has_values=bool(study.given), is_special=is_special)

    return _Equilibria(
        math(r"\text{equilibria}"),
        formula=lambda: sympy.Tuple(*(_printed(study, branch) for branch in atlas.branches)),
        numeric=lambda site: [_shaped(study, state) for state in atlas.numeric(site)],
        steps=lambda result: _steps(study, atlas, result),
        hypotheses=(*atlas.standing, *_generic(study, atlas.search.special)),
        note=note,
        needs=() if recruited(study.model) else ("population_per_recruit", "spawners_per_recruit"),
        index_names=(),
        atlas=atlas,
    )


def _steps(study: Study, atlas: Atlas, result: Result) -> Iterator[Block]:
    yield from finding.working(study, atlas.search.working, dynamics(study), atlas.totals)
    for number, branch in enumerate(atlas.branches, 1):
        driver = None
        if branch.driver not in (None, 0):
            driver = study.result(f"{'equilibrium_total' if recruited(study.model) else 'recruitment'}(at={number})")
        needed = study.workspace.needed(sympy.Tuple(*branch.values))
        symbols = [*(one for one in needed if study.workspace.definitions[one] == branch.driver), *branch.unknowns]
        yield from finding.equilibrium(
            finding.Found(
                number,
                atlas.title(branch),
                [_label(study, branch, place) for place in range(len(own_variables(study.model)))],
                study.result(f"equilibrium(at={number})") if any(branch.values) else None,
                study.result(f"exists(at={number})") if branch.conditions else None,
                atlas.conditions(branch),
                existence_by_threshold(study, branch),
                (symbols[0], driver) if driver and symbols else None,
                branch.equations() if branch.driver is None and len(own_variables(study.model)) > 1 else (),
                is_positive=atlas.is_positive(branch.values),
                is_absent=study.given is not None and branch not in atlas.existing,
                is_searched=atlas.coverage is Coverage.SEARCHED,
                is_among_many=len(atlas.branches) > 2,
                chain=(chain := _chain(study, branch)),
                first=atlas.number(atlas.first_root(branch)),
                values=_chain_values(study, atlas, branch, chain),
            )
        )
    yield from finding.conclusion(result, study.result("exists"), len(atlas.branches), atlas.coverage)


def _chain(study: Study, branch: Branch) -> Chain | None:
    """A closed form whose later variables are written in earlier ones is a chain too."""
    if not branch.later:
        return branch.chain
    stars = {star: value for star, value in zip(branch.stars.values(), branch.values, strict=True) if value != 0}
    defined = [one for one in study.workspace.needed(sympy.Tuple(*branch.names)) if one in stars]
    plain = [(star, value) for star, value in stars.items() if star not in defined]
    return Chain((), [*plain, *((star, study.workspace.definitions[star]) for star in defined)])


def _chain_values(study: Study, atlas: Atlas, branch: Branch, chain: Chain | None) -> dict[sympy.Symbol, Value]:
    if chain is None or study.given is None or branch not in atlas.existing:
        return {}
    formulas = {**{one: one for one in branch.unknowns}, **dict(chain.links)}
    return dict(zip(formulas, study.evaluate(sympy.Tuple(*formulas.values()), study.given), strict=True))


def _label(study: Study, branch: Branch | None, place: int) -> Side:
    star = branch.stars.get(place) if branch else None
    return math("#^{*}", study.model.variables[place]) if star is None else star


def _of_state(
    study: Study,
    at: int | None,
    label: Side,
    formula: Callable[[Branch], Expression],
    read: Callable[[Site, State], Value],
) -> Formula:
    atlas = atlas_of(study)
    branch, locate, _ = atlas.choose(at)
    return Formula(
        label,
        formula=lambda: formula(branch) if branch else None,
        numeric=lambda site: read(site, locate(site)),
        hypotheses=atlas.hypotheses(at),
        needs=("equilibria",),
    )


def _each(name: str, is_wanted: Callable[[Branch], bool]) -> Callable[[Study], list[str]]:
    def requests(study: Study) -> list[str]:
        atlas = isolated(study)
        own = [f"{name}(at={atlas.number(one)})" for one in atlas.branches if is_wanted(one)] if atlas else []
        return [name, *own] if own else []

    return requests


@quantity(
    "equilibrium",
    "variable?",
    at="count",
    featured=_each("equilibrium", lambda branch: any(branch.values)),
    headline="Equilibrium",
    traits=Trait.STATE | Trait.EQUILIBRIUM,
)
@on_totals
def equilibrium(study: Study, x: sympy.Symbol | None = None, at: int | None = None) -> Kind:
    """The positive equilibrium, or one variable of it. `at` picks another by its place in `equilibria`."""
    if x is None and len(own_variables(study.model)) > 1:
        whole = math("n^{*}")
        return _of_state(study, at, whole, lambda branch: _printed(study, branch), lambda _, one: _shaped(study, one))
    place = 0 if x is None else study.model.variables.index(x)
    label = math("#", _label(study, atlas_of(study).choose(at).branch, place))
    return _of_state(
        study, at, label, lambda one: least_to_read(study, one, one.values[place]), lambda _, one: one[place]
    )


def _driver(study: Study, at: int | None, letters: tuple[str, str], reading: Expression) -> Formula:
    """A formula in the stages, which is what the stages follow from where the model is of that kind."""
    reading, atlas = study.model.expand(reading), atlas_of(study)

    def formula(branch: Branch) -> Expression:
        state = dict(zip(study.model.variables, branch.values, strict=True))
        return reading.xreplace(state) if branch.driver is None else branch.driver

    label: Math = math("#^{*}", sympy.Symbol(study.workspace.letter(*letters)))
    return _of_state(
        study, at, label, formula, lambda site, state: rule_values(site, atlas.system, state, [reading])[0]
    )


@quantity(
    "recruitment",
    scope=with_recruitment,
    at="count",
    featured=_each("recruitment", lambda branch: branch.driver not in (None, 0)),
    headline="Recruits at equilibrium",
)
def recruitment(study: Study, at: int | None = None) -> Kind:
    """R*, the recruits per step at the positive equilibrium. Without harvest this is the unfished recruitment."""
    model = study.model
    law = model.expand(model.recruitment.law).xreplace({model.recruitment.stock: spawning_stock(model)})
    return _driver(study, at, ("R", "r"), law)


@quantity(
    "equilibrium_total",
    scope=crowded,
    at="count",
    featured=_each("equilibrium_total", lambda branch: branch.driver not in (None, 0)),
    headline="Total at equilibrium",
)
def equilibrium_total(study: Study, at: int | None = None) -> Kind:
    """N*, the weighted total that the rates depend on, or else the sum of the stages, at the positive equilibrium."""
    return _driver(study, at, ("N", "Z"), total_of(study))


def total_of(study: Study) -> Expression:
    """The weighted total of the stages that the rates depend on, or else their sum."""
    weights = total_weights(study) or dict.fromkeys(range(len(study.model.variables)), sympy.S.One)
    return dot(weights, dict(enumerate(study.model.variables)))
