"""A recruitment law in terms of steepness and unfished recruitment, and back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import sympy

from symbolic.algebra.inequalities import margin_of
from symbolic.engine.checking import Pairs
from symbolic.engine.kinds import Formula
from symbolic.engine.register import quantity
from symbolic.engine.result import Kind, Result
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study, derived_of
from symbolic.errors import InputError
from symbolic.models.dynamics import control_of
from symbolic.models.systems import Map
from symbolic.notation.evaluation import to_mpf
from symbolic.notation.types import Expression, Point, Real, Value
from symbolic.numerics.site import Site
from symbolic.prose.text import math
from symbolic.quantities.harvest.both_routes.conditions import by_composed_law
from symbolic.quantities.harvest.formulas.cohorts import law_by_steepness, steepness_symbols
from symbolic.quantities.harvest.formulas.curves import curve_simplifier, law_of
from symbolic.quantities.harvest.formulas.forms import shortest_form
from symbolic.quantities.harvest.numeric.surplus import law_parameters, steepness_at
from symbolic.quantities.harvest.text import cohorts as text
from symbolic.quantities.shared.phrases import fits


def _recruits(study: Study) -> tuple[Result, Kind]:
    return derived_of(study, "equilibrium" if isinstance(study.model, Map) else "recruitment")


def _fished_by(study: Study) -> sympy.Symbol | None:
    """Steepness is defined without fishing, so the reader is told if the model has some."""
    control = control_of(study.model)
    return None if study.model.values.get(control) == 0 else control


def _note(study: Study) -> str:
    return "" if (control := _fished_by(study)) is None else text.as_fished(control)


@quantity("steepness", featured=lambda study: [] if isinstance(study.model, Map) else ["steepness"])
def steepness(study: Study) -> Formula:
    """h, the share of the equilibrium recruitment that a fifth of the equilibrium stock gives."""
    (law, stock, spawners), (recruits, kind) = law_of(study), _recruits(study)

    def formula() -> Expression | None:
        if (whole := recruits.expression) is None:
            return None
        margins = [margin_of(one.condition) for one in kind.hypotheses if hasattr(one.condition, "gts")]
        simplify = curve_simplifier(study, whole).assuming(margins)
        return shortest_form(law.xreplace({stock: spawners * whole / 5}) / whole, simplify)

    return Formula(
        sympy.Symbol(study.workspace.letter("h", "z")),
        formula=formula,
        numeric=lambda site: steepness_at(site, kind.numeric(site)),
        steps=partial(text.steepness_steps, _fished_by(study)),
        hypotheses=kind.hypotheses,
        note=_note(study),
        needs=(recruits.name,),
        solve=lambda site: by_composed_law(study, site, kind.numeric(site))[1],
    )


@dataclass(frozen=True, kw_only=True)
class InOtherTerms(Formula):
    """A formula in further symbols, which have the values `terms` at a site."""

    terms: Callable[[Site], Point]

    def read(self, setting: Setting, printed: Expression, site: Site, number: Value) -> Value:
        """The value of what is printed, with the further symbols at their values."""
        return setting.evaluate(printed, site, self.terms(site))

    def general(self, setting: Setting, printed: Expression | None) -> Value:
        """None, since the further symbols need every value."""
        return None


def _featured(study: Study) -> list[str]:
    if isinstance(study.model, Map):
        return []
    own = [
        one.name for one in study.model.parameters if study.model.expand(study.model.recruitment.law).has(one.symbol)
    ]
    return [f"from_steepness({', '.join(own)})"] if len(own) == 2 and fits(study.result("steepness")) else []


@quantity(
    "from_steepness",
    "parameter",
    "parameter",
    title="Parameters from the steepness",
    steepness="number",
    unfished="number",
    featured=_featured,
)
def from_steepness(
    study: Study,
    p: sympy.Symbol,
    q: sympy.Symbol,
    steepness: sympy.Rational | None = None,
    unfished: sympy.Rational | None = None,
) -> Formula:
    """Two parameters of the law in terms of the steepness h and the unfished recruitment R_0.

    Without `steepness` and `unfished`, the values are those for the model's own h and R_0.
    """
    if p == q or not (law_of(study)[0].has(p) and law_of(study)[0].has(q)):
        raise InputError("name two different parameters of the recruitment law.")
    if (steepness is not None and steepness <= sympy.Rational(1, 5)) or (unfished is not None and unfished <= 0):
        raise InputError("steepness must be above 0.2, and unfished above 0.")
    if unfished is not None and _fished_by(study):
        raise InputError(f"unfished= is about the stock without harvest, so set {_fished_by(study)} = 0.")
    symbols, kind = steepness_symbols(study), _recruits(study)[1]

    def own(site: Site) -> tuple[Real, Real]:
        return steepness_at(site, kind.numeric(site)), kind.numeric(site)

    def wanted(site: Site) -> tuple[Real, Real]:
        share, recruits = own(site)
        return share if steepness is None else to_mpf(steepness), recruits if unfished is None else to_mpf(unfished)

    def witness(site: Site, values: Value) -> Pairs:
        share, recruits = wanted(site)
        return by_composed_law(study, site, recruits, dict(zip((p, q), values, strict=False))), [to_mpf(1), share]

    return InOtherTerms(
        math("(#, #)", p, q),
        formula=lambda: law_by_steepness(study, p, q),
        numeric=lambda site: law_parameters(site, (p, q), own(site), wanted(site)),
        steps=partial(text.law_steps, (p, q), *symbols),
        note=_note(study),
        needs=("steepness",),
        index_names=(p.name, q.name),
        witness=witness,
        terms=lambda site: dict(zip(symbols, wanted(site), strict=True)),
    )
