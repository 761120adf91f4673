"""Linear stability of an equilibrium, as inequalities in the parameters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import mpmath
import sympy

from symbolic.algebra.inequalities import margin_of, where_positive, without_implied
from symbolic.algebra.isolation import solve_equation
from symbolic.algebra.stability import Margin, block_coefficients, jury, routh_hurwitz
from symbolic.algebra.tidy import size
from symbolic.errors import TooLarge, Undefined
from symbolic.notation.evaluation import is_real, to_fraction
from symbolic.numerics import equilibria
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.roots import bracketed, newton
from symbolic.numerics.site import Site, at_site
from symbolic.numerics.spectrum import eigenvalues_of, modulus_order
from symbolic.quantities.atlas import atlas_of
from symbolic.quantities.boundaries import on_both_sides, turning_points
from symbolic.quantities.branches import Branch
from symbolic.quantities.checking import formula_value
from symbolic.quantities.definition import Derived, nonlinear, quantity
from symbolic.quantities.equilibria import has_equilibria, title_of
from symbolic.quantities.phrases import curled, equal, fits, stated
from symbolic.quantities.result import Result
from symbolic.quantities.steps import Heading, Reference, Text, display, equations, listing, math, paragraph, say, table
from symbolic.quantities.study import Study, derived_of, once

_LARGEST_PRINTED = 8


def _tag(study: Study, branch: Branch) -> str:
    branches = atlas_of(study).branches
    return "_0" if not any(branch.values) else f"_{branches.index(branch) + 1}" * (sum(any(one.values) for one in branches) > 1)


@once
def _entries(study: Study, branch: Branch) -> dict[Any, Any]:
    """The Jacobian, with its long entries named."""
    workspace, entries = study.workspace, branch.jacobian()
    if len(branch.values) == 1:
        return entries
    return {
        (row, column): workspace.define(f"{workspace.letter('J', 'G')}_{row + 1}_{column + 1}{_tag(study, branch)}", entry, above=9)
        for (row, column), entry in entries.items()
    }


@once
def _blocks(study: Study, branch: Branch) -> list[list[Any]]:
    order = len(branch.values)
    entries = branch.jacobian() if order <= 2 and sum(map(size, branch.jacobian().values())) <= 44 else _entries(study, branch)
    return block_coefficients(entries, order, branch.assuming_it_exists, _tag(study, branch))


class Criterion(NamedTuple):
    """A margin, and the inequality that it comes to where the equilibrium exists."""

    margin: Margin
    condition: Any


@once
def criteria(study: Study, branch: Branch) -> list[Criterion]:
    simplify, workspace = branch.assuming_it_exists, study.workspace
    if branch.feedback:
        margins = [Margin(1 - branch.feedback(), "real")]
    else:
        test = routh_hurwitz if atlas_of(study).system.is_flow else jury

        def name(place: str, body: Any) -> Any:
            return workspace.define(f"{workspace.letter('d', 'k')}_{place}{_tag(study, branch)}", simplify(body), above=12)

        margins = [margin for block in _blocks(study, branch) for margin in test(block, name)]
    if branch.restoring and len(_blocks(study, branch)) == 1:
        margins[0] = Margin(branch.restoring(), "real")
    margins = [margin._replace(expression=simplify(margin.expression)) for margin in margins]
    found = [Criterion(margin, where_positive(margin.expression, simplify)) for margin in dict.fromkeys(margins)]
    kept = without_implied([one.condition for one in found if one.condition.is_Relational], simplify)
    return [one._replace(condition=sympy.true) if one.condition.is_Relational and one.condition not in kept else one for one in found]


def _is_marginal(study: Study, branch: Branch) -> bool:
    found = criteria(study, branch)
    zero = [one for one in found if one.margin.expression == 0]
    return bool(zero) and all(one.condition != sympy.false for one in found if one not in zero)


def _chosen(study: Study, at: int | None, label: Any, formula: Any, numeric: Any, **fields: Any) -> Derived:
    atlas = atlas_of(study)
    branch, locate, holds = atlas.choose(at)
    fields.setdefault("holds", holds)
    return Derived(label, lambda: formula(branch) if branch else None, lambda site: numeric(site, atlas.system, tuple(locate(site))), **fields)


def _each_branch(name: str, is_wanted: Any = lambda _: True) -> Any:
    def requests(study: Study) -> list[str]:
        count = len(atlas_of(study).branches) if has_equilibria(study) and is_wanted(len(study.model.variables)) else 0
        return [f"{name}(at={number})" for number in range(1, min(count, 12) + 1)]

    return requests


@quantity("jacobian", "equilibria", nonlinear, at="count", featured=_each_branch("jacobian", lambda order: 1 < order <= _LARGEST_PRINTED))
def jacobian(study: Study, at: int | None = None) -> Derived:
    """The matrix of the rules' derivatives at the positive equilibrium."""
    order = len(study.model.variables)
    return _chosen(
        study, at, math("J"), lambda branch: sympy.ImmutableMatrix(sympy.SparseMatrix(order, order, _entries(study, branch))), equilibria.jacobian
    )


@quantity("multiplier", "equilibria", nonlinear, at="count", featured=_each_branch("multiplier", lambda order: order == 1))
def multiplier(study: Study, at: int | None = None) -> Derived:
    """The slope of the rule at the positive equilibrium; with several variables, the Jacobian's leading eigenvalue."""
    if len(study.model.variables) > 1:
        return derived_of(study, f"eigenvalues({f'at={at}' if at else ''})[1]")[1]
    label = math("f'(#^{*})", study.model.variables[0])
    return _chosen(study, at, label, lambda branch: _entries(study, branch).get((0, 0), sympy.S.Zero), lambda *place: equilibria.jacobian(*place)[0][0])


@once
def _radicals(study: Study, branch: Branch) -> list[Any] | None:
    roots, simplify = [], branch.assuming_it_exists
    for block in _blocks(study, branch):
        if len(block) > 2:
            return None
        if len(block) == 1:
            roots.append(-block[0])
            continue
        square = simplify(block[0] ** 2 / 4 - block[1])
        root = sympy.I * sympy.sqrt(-square) if simplify.sign(square) == -1 else sympy.sqrt(square)
        roots += [-block[0] / 2 + root, -block[0] / 2 - root]
    return roots


@quantity("eigenvalues", "equilibria", nonlinear, at="count", featured=_each_branch("eigenvalues", lambda order: 1 < order <= 60))
def jacobian_eigenvalues(study: Study, at: int | None = None) -> Derived:
    """Those of the Jacobian at the positive equilibrium: largest modulus first, or in a flow largest real part."""
    atlas = atlas_of(study)
    branch, locate, holds = atlas.choose(at)

    def order(value: Any) -> Any:
        with mpmath.workdps(25):
            return (-mpmath.chop(+mpmath.re(value), 1e-25), -mpmath.im(value)) if atlas.system.is_flow else modulus_order(value)

    def cleaned(values: list[Any]) -> list[Any]:
        """A real or imaginary part far below the accuracy of the differences is 0."""
        noise = max(map(abs, values)) * mpmath.mpf(10) ** (20 - mpmath.mp.dps)
        return sorted((mpmath.chop(value, noise) for value in values), key=order)

    def formula(branch: Branch) -> Any:
        roots = _radicals(study, branch)
        site = roots and study.site_where(lambda one: holds(one) and locate(one))
        if not roots or not site:
            return None
        values = formula_value(study.workspace, sympy.Tuple(*roots), site)
        with site.precision():
            return sympy.Tuple(*(root for _, root in sorted(zip(values, roots), key=lambda pair: order(pair[0]))))

    @once
    def closed(_: Study) -> Any:
        try:
            return formula(branch) if branch else None
        except TooLarge:
            return None

    def in_order(site: Site) -> bool:
        if not holds(site) or closed(study) is None:
            return holds(site)
        values = locate(site) and formula_value(study.workspace, closed(study), site)
        return all(shared_digits(*pair, 20) == 20 for pair in zip(values, sorted(values, key=order)))

    def symbolic(site: Site) -> list[Any]:
        if closed(study) is not None:
            return cleaned(formula_value(study.workspace, closed(study), site))
        return cleaned(eigenvalues_of(formula_value(study.workspace, derived_of(study, f"jacobian({f'at={at}' if at else ''})")[0].expression, site)))

    return _chosen(
        study, at, math(r"\text{eigenvalues}"), lambda _: closed(study), lambda *place: cleaned(eigenvalues_of(equilibria.jacobian(*place))),
        symbolic=symbolic if branch else None, holds=in_order, index_names=(),
    )  # fmt: skip


def _featured_stable(study: Study) -> list[str]:
    return ["stable"] * has_equilibria(study) + _each_branch("stable")(study)


@quantity("stable", "equilibria", nonlinear, at="count", featured=_featured_stable, headline="It is stable")
def stable(study: Study, at: int | None = None) -> Derived:
    """Whether the positive equilibrium exists and is linearly stable, as a condition on the parameters."""
    atlas = atlas_of(study)
    branch, locate, _ = atlas.choose(at)

    def formula(branch: Branch) -> Any:
        if _is_marginal(study, branch):
            return None
        return sympy.And(*(branch.conditions or ()), *(one.condition for one in criteria(study, branch)))

    def verdict(site: Site) -> bool:
        try:
            state = locate(site)
        except Undefined as reason:
            if "positive equilibria" in str(reason):
                raise
            return False
        return equilibria.is_stable(site, atlas.system, state)

    return _chosen(
        study, at, math(r"\text{stable}"), formula, equilibria.is_stable,
        extra=lambda site, printed: on_both_sides(study, site, printed, verdict),
        steps=(lambda result: _steps(study, result, at, branch)) if at and branch else None,
    )  # fmt: skip


def _boundary(study: Study, crossing: str) -> str:
    if atlas_of(study).system.is_flow:
        return {
            "real": "an eigenvalue passes through 0, and this equilibrium meets another",
            "pair": "a complex pair of eigenvalues crosses the imaginary axis, and oscillations set in (a Hopf bifurcation)",
        }[crossing]
    return {
        "real": "a multiplier passes through 1, and this equilibrium meets another",
        "flip": "a multiplier passes through −1, and the period doubles",
        "pair": "a complex pair of multipliers leaves the unit circle, and oscillations set in (a Neimark–Sacker bifurcation)",
    }[crossing]


def _rule(study: Study, branch: Branch) -> Text:
    is_flow, order = atlas_of(study).system.is_flow, len(branch.values)
    if branch.feedback:
        return say(
            "Recruitment does not fall as the stock rises, so $J$ is non-negative. Its dominant eigenvalue is then below"
            " 1 exactly when one extra recruit gives rise to less than one more, #",
            math("# < 1", study.workspace.tidy(branch.feedback())),
        )
    if order == 1:
        return say("Stability requires this slope to be negative" if is_flow else "Stability requires this multiplier to lie between $-1$ and 1")
    name = "Routh–Hurwitz" if is_flow else "Jury"
    if len(_blocks(study, branch)) == order:
        return say("Its eigenvalues are its diagonal entries, and each must #", "be negative" if is_flow else "be less than 1 in modulus")
    if order == 2:
        flow, step = r"$\operatorname{tr} J < 0$ and $\det J > 0$", r"$|\operatorname{tr} J| < 1 + \det J < 2$"
        return say(f"The # conditions for stability are {flow if is_flow else step}", name)
    return say("The # conditions on the coefficients of $\\det(z I - J)$ decide whether it is stable", name)


def _steps(study: Study, result: Result, at: int, branch: Branch) -> Iterator[Any]:
    order = len(branch.values)
    if at == 1:
        yield Heading("Stability", "stability")
    slope = study.result(f"{'multiplier' if order == 1 else 'jacobian'}(at={at})") if order <= _LARGEST_PRINTED else None
    if slope and slope.shown is not None:
        kind = "slope of the rule" if order == 1 else "Jacobian matrix"
        yield paragraph("At # the # is", title_of(study, at), kind)
        yield stated(slope) if order == 1 else display(slope.label, slope.shown, key=slope.name)
    else:
        yield paragraph("Consider the Jacobian matrix $J$ at #.", title_of(study, at))
    if result.shown is not None:
        yield from _condition_steps(study, result, branch)
    roots = study.result(f"eigenvalues(at={at})") if 1 < order <= 60 else None
    if roots and fits(roots, 12) and not study.workspace.needed(roots.shown):
        yield paragraph("The eigenvalues are #.", listing(roots.shown))
    if result.value is not None:
        leading = say(" The leading eigenvalue is #.", roots.value[0]) if roots and roots.value else ()
        yield paragraph("At the model's values it is #.#", "stable" if result.value else "unstable", leading)
    elif result.reason and "linearisation" in result.reason:
        yield paragraph("Here #.", curled(result.reason))


def _condition_steps(study: Study, result: Result, branch: Branch) -> Iterator[Any]:
    open_ones = [one for one in criteria(study, branch) if one.condition not in (sympy.true, sympy.false)]
    if result.shown == sympy.false:
        yield paragraph("#. That fails for all parameter values in range, so it is unstable.", _rule(study, branch))
    elif not open_ones:
        yield paragraph("#. That holds #.", _rule(study, branch), "whenever it exists" if branch.conditions else "for all parameter values in range")
    else:
        yield paragraph("#. So it # if", _rule(study, branch), "exists and is stable" if branch.conditions else "is stable")
        parts = [result.shown] if size(result.shown) <= 24 else [*(branch.conditions or ()), *(one.condition for one in open_ones)]
        yield equations([(part,) for part in dict.fromkeys(parts)], key=result.name)
        for crossing in dict.fromkeys(one.margin.crossing for one in open_ones):
            edges = [one.condition for one in open_ones if one.margin.crossing == crossing]
            if len(edges) == 1 and size(edges[0]) <= 14:
                yield paragraph("At # #.", equal(*edges[0].args), _boundary(study, crossing))
            else:
                places = [str(parts.index(edge) + 1) for edge in edges if edge in parts]
                yield paragraph("Where condition # becomes an equality, #.", listing(places, " or "), _boundary(study, crossing))


@at_site
def _limit(site: Site, study: Study, parameter: sympy.Symbol) -> Any:
    """Where the numerical Jacobian's leading eigenvalue reaches the boundary, while the equilibrium goes on existing."""
    atlas = atlas_of(study)

    def margin(moved: Site) -> Any:
        with moved.precision():
            return equilibria.instability(moved, atlas.system, atlas.the_positive(moved))

    equilibria.is_stable(site, atlas.system, atlas.the_positive(site))
    for near, far in turning_points(study, site, parameter, lambda moved: bool(margin(moved) < 0), 1e-2):
        anchor = site.with_values({parameter: to_fraction(near)}, is_near=False)
        return bracketed(lambda value: margin(anchor.with_values({parameter: to_fraction(value)})), mpmath.mpf(near), mpmath.mpf(far))  # noqa: B023
    return None


def _featured_limits(study: Study) -> list[str]:
    if not has_equilibria(study) or not study.given or len(study.model.variables) > 3 or len(study.model.parameters) > 8:
        return []
    branch = atlas_of(study).choose(None)[0]
    if branch is None or branch.unknowns or study.result("stable").value is None or study.result("stable").shown is None:
        return []
    edges = sympy.Tuple(*(one.condition for one in criteria(study, branch) if one.margin.crossing != "real"))
    return [f"stability_limit({one.name})" for one in study.model.parameters if one.symbol in study.workspace.inputs(edges)][:3]


@quantity("stability_limit", "equilibria", nonlinear, "parameter", featured=_featured_limits)
def stability_limit(study: Study, p: sympy.Symbol) -> Derived:
    """The nearest value of p at which the positive equilibrium gains or loses stability."""
    workspace, branch = study.workspace, atlas_of(study).choose(None)[0]

    def edge_at(site: Site) -> Any:
        """The printed inequality that is closest to an equality at the numerical limit."""
        edges = [one.condition for one in criteria(study, branch) if one.condition.is_Relational] if branch else []
        moved = site.with_values({p: to_fraction(_limit(site, study, p))}, is_near=False)
        return min(edges, key=lambda edge: abs(formula_value(workspace, margin_of(edge), moved)))

    @once
    def edge(_: Study) -> tuple[Any, Site]:
        site = study.site_where(lambda one: _limit(one, study, p) is not None, 4)
        if site is None or branch is None:
            raise Undefined("stability does not change")
        return edge_at(site), site

    def formula() -> Any:
        condition, site = edge(study)
        sides = workspace.closed(sympy.Tuple(*map(study.model.expand, condition.args)), 80)
        solved = branch and sides and not workspace.implicits(sides) and solve_equation(*study.model.expand(sides), p, branch.simplify)
        with site.precision():
            for root in solved.roots if solved else ():
                if is_real(value := formula_value(workspace, root, site)) and shared_digits(value, _limit(site, study, p), 30) > 20:
                    return root
        return None

    def symbolic(site: Site) -> Any:
        if (start := _limit(site, study, p)) is None:
            return None
        if (closed := study.result(f"stability_limit({p})").expression) is not None:
            return formula_value(workspace, closed, site)
        anchor, margin = site.with_values({p: to_fraction(start)}, is_near=False), margin_of(edge(study)[0])
        return newton(lambda point: [formula_value(workspace, margin, anchor.with_values({p: to_fraction(point[0])}))], [start])[0]

    def printed_equation() -> list[Any]:
        try:
            return [] if formula() is not None else [equal(*edge(study)[0].args)]
        except Undefined:
            return []

    def steps(_: Result) -> Iterator[Any]:
        results = [study.result(request) for request in _featured_limits(study)]
        rows = [(one.request.arguments[0], one.shown if fits(one, 30) else "", one.value) for one in results if one.value is not None]
        if rows and results[0].request.arguments == (p,):
            yield paragraph("# shows where stability changes as one parameter moves.", Reference("limits"))
            yield table("Limits of stability.", ("Parameter", "Formula", "Limit"), rows, "llr", "limits")

    return Derived(
        math(r"#^{\mathrm{lim}}", p), formula, lambda site: _limit(site, study, p), steps,
        symbolic=symbolic if branch else None,
        holds=lambda site: _limit(site, study, p) is None or edge_at(site) == edge(study)[0],
        equations=printed_equation,
        reason=lambda _: f"stability does not change while {p} moves within its range and the equilibrium exists",
    )  # fmt: skip
