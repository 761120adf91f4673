"""A system with conserved totals and no initial state, whose results hold each total as one more parameter."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Concatenate, ParamSpec

import sympy

from symbolic.engine.outcome import Outcome
from symbolic.engine.result import Kind, Result
from symbolic.engine.setting import Setting, once
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.models.parameters import Parameter
from symbolic.notation.types import Expression, Value
from symbolic.numerics.site import Site
from symbolic.quantities.equilibria.both_routes.atlas import Atlas, atlas_of
from symbolic.quantities.equilibria.facts import NotIsolated
from symbolic.quantities.equilibria.formulas.totals import conserved_weights
from symbolic.quantities.solutions_and_cycles.formulas.rules import simplifier

Arguments = ParamSpec("Arguments")


class OnTotals(Study):
    """It shares its symbols and intermediates with the study of the model as it was given."""

    def __init__(self, outer: Study, amounts: list[sympy.Symbol]) -> None:
        extra = (Parameter(symbol.name, latex=outer.notation.latex(symbol)) for symbol in amounts)
        model = outer.model.replaced(parameters=(*outer.model.parameters, *extra))
        Setting.__init__(self, model, outer.digits, outer.pinned, outer.seed)
        self.amounts, self.notation, self.workspace, self.outer = amounts, outer.notation, outer.workspace, outer


@dataclass(frozen=True, kw_only=True)
class OnTotal(Kind):
    """A result of the study with totals, as one of the study without."""

    inner: Kind
    setting: OnTotals

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        """The outcome of the same result with trial amounts for the conserved totals."""
        return self.inner.check(self.setting, printed)


@once
def subject(study: Study) -> Study:
    """The study whose equilibria are isolated, if there is one."""
    is_open = study.model.initial is None and not isinstance(study, OnTotals)
    found = conserved_weights(study) if is_open else []
    if not found or any(simplifier(study).sign(weight) not in (0, 1) for weights, _ in found for weight in weights):
        return study
    letter = study.workspace.letter("N", "T", "M")
    names = [f"{letter}_{number}" for number in range(1, len(found) + 1)] if len(found) > 1 else [letter]
    inner = OnTotals(study, [study.workspace.symbol(name) for name in names])
    try:
        reference = atlas_of(inner).reference
    except NotIsolated:
        return study
    study.typical.update({symbol: reference.value(symbol) for symbol in inner.amounts})
    return inner


def isolated(study: Study) -> Atlas | None:
    """The atlas that a derivation works through."""
    try:
        return atlas_of(subject(study))
    except Undefined:
        return None


def on_totals(
    define: Callable[Concatenate[Study, Arguments], Kind],
) -> Callable[Concatenate[Study, Arguments], Kind]:
    """A decorator for a definition, so that it works where a conserved total has no given amount."""

    @functools.wraps(define)
    def defined(study: Study, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Kind:
        inner = subject(study)
        kind = define(inner, *arguments, **options)
        if not isinstance(inner, OnTotals) or inner is study:
            return kind

        def numeric(site: Site) -> Value:
            raise Undefined("it rests on a conserved total, which only initial values can give")

        def own(result: Result) -> Result:
            return inner.result(result.request)

        steps, note = kind.steps, kind.note
        return OnTotal(
            kind.label,
            formula=kind.formula,
            numeric=numeric,
            steps=(lambda result: steps(own(result))) if steps else None,
            hypotheses=tuple(replace(hypothesis, test=numeric) for hypothesis in kind.hypotheses),
            note=lambda result: " ".join([_meaning(inner), note(own(result)) if callable(note) else note]).strip(),
            needs=kind.needs,
            equations=kind.equations,
            index_names=kind.index_names,
            free=(*kind.free, *inner.amounts),
            inner=kind,
            setting=inner,
        )

    return defined


def _meaning(study: OnTotals) -> str:
    plain, variables = study.notation.plain, study.model.variables
    sums = [f"{total.amount} = {plain(total.sum_of(variables))}" for total in atlas_of(study).totals]
    return (
        f"Here {' and '.join(sums)} {'are' if len(sums) > 1 else 'is'} conserved; initial values would fix the amount."
    )
