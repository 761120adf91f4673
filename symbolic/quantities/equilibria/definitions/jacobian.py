"""The Jacobian at any state and at an equilibrium, and what is read from it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace

import sympy

from symbolic.algebra.pieces import CORNERS
from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Formula, Function, Roots
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.models.dynamics import dynamics_of
from symbolic.notation.length import size
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression, Point, Scalar, Value
from symbolic.numerics import equilibria
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.site import Site
from symbolic.prose.text import Side, math
from symbolic.quantities.equilibria.both_routes.atlas import atlas_of, printed_jacobian
from symbolic.quantities.equilibria.definitions.totals import isolated, on_totals
from symbolic.quantities.equilibria.formulas import stability
from symbolic.quantities.equilibria.formulas.stability import Linearised
from symbolic.quantities.equilibria.numeric import states
from symbolic.quantities.equilibria.numeric.states import Rows, Space
from symbolic.quantities.equilibria.text import jacobian as text
from symbolic.quantities.solutions_and_cycles.formulas.rules import dynamics

LARGEST_PRINTED = 8  # Variables. A larger Jacobian does not fit across a page.
_LONGEST_GENERAL = 220  # About half a page.


def from_jacobian(
    study: Study,
    at: int | None,
    label: Side,
    formula: Callable[[Study, Linearised], Expression | None],
    read: Callable[[Rows], Value],
    *hypotheses: Hypothesis,
    second: Callable[[Rows], Value] | None = None,
) -> Formula:
    """The kind of a quantity that is read from the Jacobian at the equilibrium `at`, or at the positive one.

    formula  builds the formula from the Jacobian in symbols, or gives None
    read     the value, from the numerical route's Jacobian
    second   the value from the symbolic route's Jacobian, for where there is no formula. If it shares code with
             `read`, add a witness for that code. Without it, such a value is reported as merely numerical
    """
    atlas = atlas_of(study)
    branch, locate, _ = atlas.choose(at)

    def solve(site: Site) -> Value:
        assert branch and second
        return second(printed_jacobian(study, atlas.linearised(branch), site))

    return Formula(
        label,
        formula=lambda: formula(study, atlas.linearised(branch)) if branch else None,
        numeric=lambda site: read(atlas.space.jacobian(site, locate(site))),
        hypotheses=(*atlas.hypotheses(at), *hypotheses),
        needs=("equilibria", "general_jacobian"),
        index_names=[study.model.labels[place] for place in atlas.space.places],
        solve=solve if branch and second else None,
    )


def _invariant(
    study: Study,
    at: int | None,
    label: Side,
    raw: Callable[[Study, Linearised], Expression],
    read: Callable[[Rows], Value],
) -> Formula:
    """A derivation also prints the `raw` form, in the equilibrium's own symbols, so that is checked too."""
    atlas = atlas_of(study)
    branch = atlas.choose(at).branch

    def witness(site: Site, value: Value) -> Pairs:
        try:
            form = raw(study, atlas.linearised(branch)) if branch else None
        except TooLarge:
            form = None
        return ([], []) if form is None else ([study.evaluate(form, site)], [value])

    kind = from_jacobian(study, at, label, lambda _, own: own.shortest(raw(study, own)), read, second=read)
    return replace(kind, witness=witness if branch else None)


def _featured_general(study: Study) -> list[str]:
    try:
        rules = dynamics(study).rules
    except Undefined:
        return []
    if len(rules) > LARGEST_PRINTED or sympy.Tuple(*rules).has(*CORNERS):
        return []
    atlas = isolated(study)
    if atlas and (not atlas.branches or (len(rules) > 2 and any(one.driver is not None for one in atlas.branches))):
        return []
    result = study.result("general_jacobian")
    return [result.name] if result.expression is not None and size(result.expression) <= _LONGEST_GENERAL else []


@quantity("general_jacobian", title="Jacobian at any state", featured=_featured_general)
@on_totals
def general_jacobian(study: Study) -> Kind:
    """The matrix of the rules' derivatives at any state. A conserved total first takes one variable out."""
    atlas = isolated(study)
    space = atlas.space if atlas else Space(dynamics_of(study.model))
    variables = space.reduced.variables

    def formula() -> Expression:
        if len(variables) > 60:
            raise TooLarge("the Jacobian at any state is written out for up to 60 variables")
        return stability.general_jacobian(study, space.totals)

    def points(site: Site) -> list[Point]:
        found: list[Point] = []
        for scale in (1, 37, mp.mpf(1) / 41):
            state = [scale * mp.mpf(3 + 2 * place) / 29 for place in range(len(variables))]
            try:
                equilibria.jacobian(site, space.reduced, tuple(state))
            except Undefined:
                continue
            found.append(dict(zip(variables, state, strict=True)))
        if not found:
            raise Undefined("the rules have no derivative at the states that were tried")
        return found[: 2 if sympy.Tuple(*space.system.rules).has(*CORNERS) else 1]

    return Function(
        math("J"),
        formula=formula,
        numeric=lambda _: None,
        steps=lambda result: text.general_steps(result, space.system, space.totals, variables),
        reason=lambda _: f"it is a function of {' and '.join(map(str, variables[:8]))}",
        needs=("equilibria",) if space.totals else (),
        free=variables,
        index_names=[study.model.labels[place] for place in space.places],
        points=points,
        at=lambda site, point: equilibria.jacobian(site, space.reduced, tuple(point.values())),
    )


@quantity("jacobian", at="count", featured=False, traits=Trait.AT_EQUILIBRIUM)
@on_totals
def jacobian(study: Study, at: int | None = None) -> Kind:
    """The matrix of the rules' derivatives at the positive equilibrium."""
    return from_jacobian(study, at, math("J"), stability.matrix, list, second=list)


@quantity("trace", at="count", featured=False, traits=Trait.AT_EQUILIBRIUM)
@on_totals
def trace(study: Study, at: int | None = None) -> Kind:
    """The sum of the diagonal of the Jacobian at the positive equilibrium."""
    return _invariant(study, at, math(r"\operatorname{tr} J"), stability.raw_trace, states.trace)


@quantity("determinant", at="count", featured=False, traits=Trait.AT_EQUILIBRIUM)
@on_totals
def determinant(study: Study, at: int | None = None) -> Kind:
    """The determinant of the Jacobian at the positive equilibrium."""
    return _invariant(study, at, math(r"\det J"), stability.raw_determinant, states.determinant)


@once
def eigenvalue_symbol(study: Study) -> sympy.Symbol:
    """The letter for an eigenvalue of the Jacobian."""
    return study.workspace.symbol(study.workspace.letter("z", "zeta", "xi"))


@quantity(
    "characteristic_equation",
    title="Characteristic equation of the Jacobian",
    at="count",
    featured=False,
    traits=Trait.CHARACTERISTIC_POLYNOMIAL | Trait.AT_EQUILIBRIUM,
)
@on_totals
def characteristic_equation(study: Study, at: int | None = None) -> Kind:
    """det(zI − J) at the positive equilibrium, whose zeros z are the eigenvalues; also for a map with delays."""
    atlas, unknown = atlas_of(study), eigenvalue_symbol(study)
    branch, locate, _ = atlas.choose(at)
    if branch is None:
        locate(atlas.reference)
        raise Undefined("no one formula gives the positive equilibrium")

    def rows(site: Site) -> Rows:
        return atlas.space.jacobian(site, locate(site))

    def numeric(site: Site) -> None:
        rows(site)

    return Function(
        math(r"\det(# I - J)", unknown),
        formula=lambda: stability.characteristic(study, atlas.linearised(branch), unknown),
        numeric=numeric,
        hypotheses=atlas.hypotheses(at),
        needs=("equilibria", "general_jacobian"),
        reason=lambda _: f"it is a function of {unknown}",
        free=(unknown,),
        points=lambda _: [{unknown: mp.mpf(value) / 7} for value in (2, -9)],
        at=lambda site, point: (-1) ** len(rows(site)) * states.determinant(rows(site), point[unknown]),
    )


@once
def _sorted_radicals(study: Study, at: int | None) -> list[Expression] | None:
    """In the order that they have at the model's values."""
    atlas = atlas_of(study)
    branch, locate, holds = atlas.choose(at)
    roots = stability.radicals(study, atlas.linearised(branch)) if branch else None
    site = study.site_where(lambda one: holds(one) and locate(one)) if roots else None
    if not roots or site is None:
        return None
    values = dict(zip(roots, study.evaluate(sympy.Tuple(*roots), site), strict=True))
    with site.precision():
        return sorted(roots, key=lambda root: atlas.space.order(values[root]))


def _spectrum_witness(study: Study, at: int | None) -> Callable[[Site, Value], Pairs] | None:
    """The witness for eigenvalues that have no formula, since then one solver serves both routes."""
    atlas = atlas_of(study)
    branch, locate, _ = atlas.choose(at)

    def witness(site: Site, _: Value) -> Pairs:
        with contextlib.suppress(TooLarge):
            if _sorted_radicals(study, at):
                return [], []
        rows = atlas.space.jacobian(site, locate(site))
        return states.spectrum_identity(rows, atlas.space.eigenvalues(rows))

    return witness if branch else None


@quantity("eigenvalues", at="count", featured=False, traits=Trait.EIGENVALUE | Trait.UNORDERED | Trait.AT_EQUILIBRIUM)
@on_totals
def jacobian_eigenvalues(study: Study, at: int | None = None) -> Kind:
    """Those of the Jacobian at the positive equilibrium: largest modulus first, or in a flow largest real part."""

    def formula(_: Study, own: Linearised) -> Expression | None:
        roots = _sorted_radicals(study, at)
        return roots and sympy.Tuple(*roots)

    read = atlas_of(study).space.eigenvalues
    own = from_jacobian(study, at, math(r"\text{eigenvalues}"), formula, read, second=read)
    return Roots(
        own.label,
        formula=own.formula,
        numeric=own.numeric,
        hypotheses=own.hypotheses,
        needs=own.needs,
        index_names=(),
        solve=own.solve,
        witness=_spectrum_witness(study, at),
    )


@quantity("multiplier", at="count", featured=False, traits=Trait.EIGENVALUE | Trait.AT_EQUILIBRIUM)
@on_totals
def multiplier(study: Study, at: int | None = None) -> Kind:
    """The slope of the rule at the positive equilibrium; with several variables, the Jacobian's leading eigenvalue."""
    atlas = atlas_of(study)
    space, branch = atlas.space, atlas.choose(at).branch
    if len(space.places) == 1:
        (place,) = space.places
        star = branch.stars.get(place, branch.values[place]) if branch else math("#^{*}", study.model.variables[place])
        label = math("#'(#)", text.rule_letter(study), star)
        return from_jacobian(
            study, at, label, lambda *own: stability.matrix(*own)[0, 0], states.trace, second=states.trace
        )

    def formula(_: Study, own: Linearised) -> Expression | None:
        roots = _sorted_radicals(study, at)
        return roots and roots[0]

    def leads(site: Site) -> bool:
        roots = _sorted_radicals(study, at)
        values = study.evaluate(sympy.Tuple(*roots), site) if roots else []
        return not values or shared_digits(values[0], min(values, key=space.order), 20) == 20

    def leading(rows: Rows) -> Scalar:
        return space.eigenvalues(rows)[0]

    label = math("#_{1}", eigenvalue_symbol(study))
    kind = from_jacobian(study, at, label, formula, leading, Hypothesis(text.SAME_LEADER, leads), second=leading)
    return replace(kind, witness=_spectrum_witness(study, at))
