"""How the positive equilibrium responds to each parameter."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import sympy

from symbolic.engine.register import quantity
from symbolic.engine.result import Kind, Result
from symbolic.engine.study import Study, derived_of
from symbolic.errors import Undefined
from symbolic.models.life_cycle import LifeCycle
from symbolic.prose.blocks import Block
from symbolic.quantities.equilibria.both_routes.atlas import atlas_of
from symbolic.quantities.equilibria.definitions.equilibria import total_of
from symbolic.quantities.equilibria.definitions.totals import isolated, on_totals
from symbolic.quantities.equilibria.text import sensitivities as text
from symbolic.quantities.shared.facts import own_variables


def _subject(study: Study, x: sympy.Symbol | None) -> str:
    if x is not None or not isinstance(study.model, LifeCycle):
        return f"equilibrium({study.model.labels[0 if x is None else study.model.variables.index(x)]})"
    return "recruitment" if study.model.recruitment else "equilibrium_total"


def _featured(study: Study) -> list[str]:
    atlas = isolated(study)
    if (
        not atlas
        or not 0 < len(study.model.parameters) <= 30
        or any(one.chain for one in atlas.positive if len(one.values) > 3)
    ):
        return []
    count = min(len(own_variables(study.model)), 4)
    names = [variable.name for variable in study.model.variables[:count]]
    if isinstance(study.model, LifeCycle):  # A constant number of recruits says nothing of the stages.
        names = ["", *names] if study.model.has_constant_recruitment and len(study.model.stages) <= count else [""]
    return [f"equilibrium_sensitivities({name})" for name in names]


@quantity("equilibrium_sensitivities", "variable?", featured=_featured)
@on_totals
def equilibrium_sensitivities(study: Study, x: sympy.Symbol | None = None) -> Kind:
    """The sensitivity of a variable's equilibrium to every parameter; in a life cycle, by default, that of R* or N*."""
    of = _subject(study, x)
    subject = study.result(of)
    if subject.expression is None and subject.value is None:
        raise Undefined(subject.reason)

    def steps(result: Result) -> Iterator[Block]:
        is_first = x is None or (x == study.model.variables[0] and not isinstance(study.model, LifeCycle))
        relative = study.result(f"elasticities(of={of})")
        is_new = of == "equilibrium_total" and not any(one.driver for one in atlas_of(study).positive)
        return text.steps(result, subject, relative, total_of(study) if is_new else None, is_first=is_first)

    return replace(derived_of(study, f"sensitivities(of={of})")[1], steps=steps, needs=("equilibria",))
