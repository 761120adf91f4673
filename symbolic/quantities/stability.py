"""Linear stability of an equilibrium, as inequalities in the parameters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy

from symbolic.algebra.inequalities import where_positive, without_implied
from symbolic.algebra.stability import Margin, jury, routh_hurwitz
from symbolic.algebra.tidy import size
from symbolic.errors import Undefined
from symbolic.numerics import equilibria
from symbolic.numerics.site import Site
from symbolic.quantities.atlas import atlas_of
from symbolic.quantities.boundaries import on_both_sides
from symbolic.quantities.branches import Branch
from symbolic.quantities.definition import Derived, nonlinear, quantity
from symbolic.quantities.equilibria import has_equilibria, title_of
from symbolic.quantities.jacobian import LARGEST_PRINTED, at_branch, blocks_of, branch_tag, each_branch
from symbolic.quantities.phrases import curled, equal, fits, stated
from symbolic.quantities.result import Result
from symbolic.quantities.steps import Heading, Text, display, equations, listing, math, paragraph, say
from symbolic.quantities.study import Study, once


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
            return workspace.define(
                f"{workspace.letter('d', 'k')}_{place}{branch_tag(study, branch)}", simplify(body), above=12
            )

        margins = [margin for block in blocks_of(study, branch) for margin in test(block, name)]
    if branch.restoring is not None and len(blocks_of(study, branch)) == 1:
        margins[0] = Margin(branch.restoring, "real")
    margins = [margin._replace(expression=simplify(margin.expression)) for margin in margins]
    found = [Criterion(margin, where_positive(margin.expression, simplify)) for margin in dict.fromkeys(margins)]
    kept = without_implied([one.condition for one in found if one.condition.is_Relational], simplify)
    return [
        one._replace(condition=sympy.true) if one.condition.is_Relational and one.condition not in kept else one
        for one in found
    ]


def _is_marginal(study: Study, branch: Branch) -> bool:
    found = criteria(study, branch)
    zero = [one for one in found if one.margin.expression == 0]
    return bool(zero) and all(one.condition != sympy.false for one in found if one not in zero)


def _featured_stable(study: Study) -> list[str]:
    return ["stable"] * has_equilibria(study) + each_branch("stable")(study)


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

    return at_branch(
        study,
        at,
        math(r"\text{stable}"),
        formula,
        equilibria.is_stable,
        extra=lambda site, printed: on_both_sides(study, site, printed, verdict),
        steps=(lambda result: _steps(study, result, at, branch)) if at and branch else None,
    )


def _boundary(study: Study, crossing: str) -> str:
    if atlas_of(study).system.is_flow:
        return {
            "real": "an eigenvalue passes through 0, and this equilibrium meets another",
            "pair": (
                "a complex pair of eigenvalues crosses the imaginary axis, and oscillations set in (a Hopf bifurcation)"
            ),
        }[crossing]
    return {
        "real": "a multiplier passes through 1, and this equilibrium meets another",
        "flip": "a multiplier passes through −1, and the period doubles",
        "pair": (
            "a complex pair of multipliers leaves the unit circle, and oscillations set in (a Neimark–Sacker"
            " bifurcation)"
        ),
    }[crossing]


def _rule(study: Study, branch: Branch) -> Text:
    is_flow, order = atlas_of(study).system.is_flow, len(branch.values)
    if branch.feedback:
        return say(
            "Recruitment does not fall as the stock rises, so $J$ is non-negative. Its dominant eigenvalue is"
            " then below"
            " 1 exactly when one extra recruit gives rise to less than one more, #",
            math("# < 1", study.workspace.tidy(branch.feedback())),
        )
    if order == 1:
        return say(
            "Stability requires this slope to be negative"
            if is_flow
            else "Stability requires this multiplier to lie between $-1$ and 1"
        )
    name = "Routh–Hurwitz" if is_flow else "Jury"
    if len(blocks_of(study, branch)) == order:
        return say(
            "Its eigenvalues are its diagonal entries, and each must #",
            "be negative" if is_flow else "be less than 1 in modulus",
        )
    if order == 2:
        flow, step = r"$\operatorname{tr} J < 0$ and $\det J > 0$", r"$|\operatorname{tr} J| < 1 + \det J < 2$"
        return say(f"The # conditions for stability are {flow if is_flow else step}", name)
    return say("The # conditions on the coefficients of $\\det(z I - J)$ decide whether it is stable", name)


def _steps(study: Study, result: Result, at: int, branch: Branch) -> Iterator[Any]:
    order = len(branch.values)
    if at == 1:
        yield Heading("Stability", "stability")
    slope = study.result(f"{'multiplier' if order == 1 else 'jacobian'}(at={at})") if order <= LARGEST_PRINTED else None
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
        yield paragraph(
            "#. That holds #.",
            _rule(study, branch),
            "whenever it exists" if branch.conditions else "for all parameter values in range",
        )
    else:
        yield paragraph(
            "#. So it # if", _rule(study, branch), "exists and is stable" if branch.conditions else "is stable"
        )
        parts = (
            [result.shown]
            if size(result.shown) <= 24
            else [*(branch.conditions or ()), *(one.condition for one in open_ones)]
        )
        yield equations([(part,) for part in dict.fromkeys(parts)], key=result.name)
        for crossing in dict.fromkeys(one.margin.crossing for one in open_ones):
            edges = [one.condition for one in open_ones if one.margin.crossing == crossing]
            if len(edges) == 1 and size(edges[0]) <= 14:
                yield paragraph("At # #.", equal(*edges[0].args), _boundary(study, crossing))
            else:
                places = [str(parts.index(edge) + 1) for edge in edges if edge in parts]
                yield paragraph(
                    "Where condition # becomes an equality, #.", listing(places, " or "), _boundary(study, crossing)
                )
