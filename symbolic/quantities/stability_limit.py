"""The value of a parameter at which an equilibrium gains or loses stability."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import mpmath
import sympy

from symbolic.algebra.inequalities import margin_of
from symbolic.algebra.isolation import solve_equation
from symbolic.errors import Undefined
from symbolic.notation.evaluation import is_real, to_fraction
from symbolic.numerics import equilibria
from symbolic.numerics.agreement import shared_digits
from symbolic.numerics.roots import bracketed, newton
from symbolic.numerics.site import Site, at_site
from symbolic.quantities.atlas import atlas_of
from symbolic.quantities.boundaries import turning_points
from symbolic.quantities.checking import formula_value
from symbolic.quantities.definition import Derived, nonlinear, quantity
from symbolic.quantities.equilibria import has_equilibria
from symbolic.quantities.phrases import equal, fits
from symbolic.quantities.result import Result
from symbolic.quantities.stability import criteria
from symbolic.quantities.steps import Reference, math, paragraph, table
from symbolic.quantities.study import Study, once


@at_site
def _limit(site: Site, study: Study, parameter: sympy.Symbol) -> Any:
    """Where the numerical Jacobian's leading eigenvalue reaches the boundary, while the equilibrium exists."""
    atlas = atlas_of(study)

    def margin(moved: Site) -> Any:
        with moved.precision():
            return equilibria.instability(moved, atlas.system, atlas.the_positive(moved))

    equilibria.is_stable(site, atlas.system, atlas.the_positive(site))
    for near, far in turning_points(study, site, parameter, lambda moved: bool(margin(moved) < 0), 1e-2):
        anchor = site.with_values({parameter: to_fraction(near)}, is_near=False)
        return bracketed(
            lambda value: margin(anchor.with_values({parameter: to_fraction(value)})), mpmath.mpf(near), mpmath.mpf(far)
        )
    return None


def _featured_limits(study: Study) -> list[str]:
    if (
        not has_equilibria(study)
        or not study.given
        or len(study.model.variables) > 3
        or len(study.model.parameters) > 8
    ):
        return []
    branch = atlas_of(study).choose(None)[0]
    if (
        branch is None
        or branch.unknowns
        or study.result("stable").value is None
        or study.result("stable").shown is None
    ):
        return []
    edges = sympy.Tuple(*(one.condition for one in criteria(study, branch) if one.margin.crossing != "real"))
    return [
        f"stability_limit({one.name})" for one in study.model.parameters if one.symbol in study.workspace.inputs(edges)
    ][:3]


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
        solved = (
            branch
            and sides
            and not workspace.implicits(sides)
            and solve_equation(study.model.expand(sides[0]), study.model.expand(sides[1]), p, branch.simplify)
        )
        with site.precision():
            for root in solved.roots if solved else ():
                if (
                    is_real(value := formula_value(workspace, root, site))
                    and shared_digits(value, _limit(site, study, p), 30) > 20
                ):
                    return root
        return None

    def symbolic(site: Site) -> Any:
        if (start := _limit(site, study, p)) is None:
            return None
        if (closed := study.result(f"stability_limit({p})").expression) is not None:
            return formula_value(workspace, closed, site)
        anchor, margin = site.with_values({p: to_fraction(start)}, is_near=False), margin_of(edge(study)[0])
        return newton(
            lambda point: [formula_value(workspace, margin, anchor.with_values({p: to_fraction(point[0])}))], [start]
        )[0]

    def printed_equation() -> list[Any]:
        try:
            return [] if formula() is not None else [equal(*edge(study)[0].args)]
        except Undefined:
            return []

    def steps(_: Result) -> Iterator[Any]:
        results = [study.result(request) for request in _featured_limits(study)]
        rows = [
            (one.request.arguments[0], one.shown if fits(one, 30) else "", one.value)
            for one in results
            if one.value is not None
        ]
        if rows and results[0].request.arguments == (p,):
            yield paragraph("# shows where stability changes as one parameter moves.", Reference("limits"))
            yield table("Limits of stability.", ("Parameter", "Formula", "Limit"), rows, "llr", "limits")

    return Derived(
        math(r"#^{\mathrm{lim}}", p),
        formula,
        lambda site: _limit(site, study, p),
        steps,
        symbolic=symbolic if branch else None,
        holds=lambda site: _limit(site, study, p) is None or edge_at(site) == edge(study)[0],
        equations=printed_equation,
        reason=lambda _: f"stability does not change while {p} moves within its range and the equilibrium exists",
    )
