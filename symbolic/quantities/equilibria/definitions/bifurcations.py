"""Where an equilibrium changes its stability or ceases to exist as a parameter moves, and in what way."""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy

from symbolic.engine.checking import Pairs
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.kinds import Fact, Formula
from symbolic.engine.outcome import Outcome, Status
from symbolic.engine.register import Trait, quantity
from symbolic.engine.result import Kind, Result
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.notation.length import size
from symbolic.notation.types import Condition, Expression, Value
from symbolic.numerics.sampling import describe
from symbolic.numerics.site import Site
from symbolic.prose.blocks import Block
from symbolic.prose.text import Math, math
from symbolic.quantities.equilibria.both_routes.sweeps import Sweep, nearest
from symbolic.quantities.equilibria.definitions.totals import isolated, on_totals
from symbolic.quantities.equilibria.facts import Absent, Bifurcation, Event
from symbolic.quantities.equilibria.formulas.boundaries import edges, reached_when
from symbolic.quantities.equilibria.numeric.sightings import DECADES
from symbolic.quantities.equilibria.text import bifurcations as text

_MOST_VARIABLES = 6  # With more, or with more parameters, the table would take most of a derivation's time.
_MOST_PARAMETERS = 12
_REACH = f"as far as {DECADES} decades to either side"
Pick = Callable[[Site], Event | None]


def _limit(sweep: Sweep, parameter: sympy.Symbol) -> Pick:
    def pick(site: Site) -> Event | None:
        sweep.atlas.space.is_stable(site, sweep.locate(site))
        return nearest(site, [event for event in sweep.events(site, parameter) if not event.is_end])

    return pick


def _fold(sweep: Sweep, parameter: sympy.Symbol) -> Pick:
    return lambda site: nearest(site, [one for one in sweep.events(site, parameter) if one.kind is Bifurcation.FOLD])


def _value_of(sweep: Sweep, parameter: sympy.Symbol, pick: Pick, label: Math, reason: str) -> Formula:
    """The value at which an event happens, in closed form if its equation can be solved for the parameter."""
    study = sweep.study

    root, formula, edge, conditions = None, None, None, []
    with contextlib.suppress(Undefined):
        site = study.given or study.site_where(pick, 8) or study.reference
        with site.precision():
            if first := pick(site):
                root, (branch, edge, _) = sweep.closed_form(site, first), sweep.match(site, first)
                if root:
                    formula = root[parameter]
                    conditions = reached_when(study, sweep.atlas.linearised(branch), parameter, root)

    def is_the_same(site: Site) -> bool:
        return formula is None or ((event := pick(site)) is not None and sweep.closed_form(site, event) == root)

    def witness(site: Site, value: Value) -> Pairs:
        event = pick(site)
        return sweep.placed(site, event, value) if event and formula is None else ([], [])

    return Formula(
        label,
        formula=lambda: formula,
        numeric=lambda site: event.value if (event := pick(site)) else None,
        steps=lambda result: text.value_steps(result, parameter, is_fold=label == text.fold_label(parameter)),
        hypotheses=(*map(sweep.atlas.provided, conditions), Hypothesis(text.same_boundary(parameter), is_the_same)),
        needs=("equilibria",),
        equations=lambda: [edge] if formula is None and edge is not None else [],
        reason=lambda _: reason,
        witness=witness,
    )


@quantity("stability_limit", "parameter", at="count", traits=Trait.VALUE_OF_ARGUMENT)
@on_totals
def stability_limit(study: Study, p: sympy.Symbol, at: int | None = None) -> Kind:
    """The nearest value of p at which the positive equilibrium gains or loses stability."""
    sweep = Sweep(study, at)
    reason = f"no change of stability was found while the equilibrium exists and {p} moves in its range, {_REACH}"
    return _value_of(sweep, p, _limit(sweep, p), math(r"#^{\mathrm{lim}}", p), reason)


@quantity("fold", "parameter", at="count", traits=Trait.VALUE_OF_ARGUMENT)
@on_totals
def fold(study: Study, p: sympy.Symbol, at: int | None = None) -> Kind:
    """The nearest value of p at which two positive equilibria meet and vanish."""
    sweep = Sweep(study, at)
    reason = f"no fold was found while {p} moves in its range, {_REACH}"
    return _value_of(sweep, p, _fold(sweep, p), text.fold_label(p), reason)


@quantity("bifurcation", "parameter", at="count")
@on_totals
def bifurcation(study: Study, p: sympy.Symbol, at: int | None = None) -> Kind:
    """The kind of bifurcation at `stability_limit(p)`, or else at the nearest value at which the equilibrium ends."""
    sweep = Sweep(study, at)

    def pick(site: Site) -> Event | None:
        found = sweep.events(site, p)
        return nearest(site, [event for event in found if not event.is_end] or found)

    def witness(site: Site, kind: Value) -> Pairs:
        event = pick(site)
        return sweep.named(site, event, kind) if event else ([kind], [None])

    def note(result: Result) -> str:
        site = study.given or study.site_where(pick, 4)
        if site is None or result.check.status is not Status.AGREES:
            return ""
        with site.precision():
            return text.place_note(pick(site), None if study.given else describe(site.values))

    return Fact(
        math(r"\text{bifurcation}"),
        formula=None,
        numeric=lambda site: event.kind if (event := pick(site)) else None,
        note=note,
        needs=("equilibria",),
        reason=lambda _: f"no bifurcation was found while {p} moves in its range, {_REACH}",
        witness=witness,
    )


@dataclass(frozen=True, kw_only=True)
class _AtOneSite(Formula):
    """Numbers that are stated for one site only, and so are checked only there."""

    site: Site

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        narrow = copy.copy(setting)
        narrow.sites = lambda: iter([self.site])  # type: ignore[method-assign]
        return super().check(narrow, printed)


def _featured(study: Study) -> list[str]:
    atlas = isolated(study)
    if atlas is None or len(atlas.space.places) > _MOST_VARIABLES or len(study.model.parameters) > _MOST_PARAMETERS:
        return []
    if any(branch in atlas.existing for branch in atlas.positive):
        return ["bifurcations"]
    return [f"bifurcations(at={atlas.number(branch)})" for branch in atlas.existing[-1:]]


@quantity("bifurcations", "parameter?", at="count", featured=_featured)
@on_totals
def bifurcations(study: Study, p: sympy.Symbol | None = None, at: int | None = None) -> Kind:
    """The parameter, value and kind of each bifurcation of a positive equilibrium, as one parameter moves."""
    sweep, names = Sweep(study, at), [parameter.symbol for parameter in study.model.parameters]
    atlas = sweep.atlas

    def moving() -> list[sympy.Symbol]:
        """Those that occur in no condition can cause none."""
        if p is not None:
            return [p]
        equations = [edge for branch in sweep.branches for edge in edges(study, atlas.linearised(branch))]
        equations += [equation for branch in sweep.branches for equation in branch.equations()]
        return [symbol for symbol in names if symbol in study.workspace.inputs(sympy.Tuple(*equations))]

    def found(site: Site) -> list[Event]:
        events = []
        for symbol in moving():
            with contextlib.suppress(Absent):
                events += sweep.events(site, symbol)
        return events

    def witness(site: Site, rows: Value) -> Pairs:
        own, confirmed = list[Value](), list[Value]()
        for (name, value, kind), event in zip(rows, found(site), strict=True):
            named = ([name], [event.parameter.name])
            for left, right in (named, sweep.placed(site, event, value), sweep.named(site, event, kind)):
                own, confirmed = own + left, confirmed + right
        return own, confirmed

    def steps(result: Result) -> Iterator[Block]:
        if result.check.status is not Status.AGREES:
            return iter(())
        with atlas.reference.precision():
            sighted = [(event, sweep.match(atlas.reference, event).edge) for event in found(atlas.reference)]
            solved = _solved(sweep, sighted) if p is None else []
        title = atlas.title(sweep.branch) if sweep.branch and (at or len(atlas.positive) == 1) else None
        return text.steps(result, title, sighted, solved, atlas.space.is_flow)

    return _AtOneSite(
        math(r"\text{bifurcations}"),
        formula=None,
        numeric=lambda site: [[event.parameter.name, event.value, event.kind] for event in found(site)],
        steps=steps,
        note=f"Each parameter was moved in its range, {_REACH}.",
        needs=("equilibria", *(f"stable(at={atlas.number(one)})" for one in sweep.branches if one in atlas.existing)),
        index_names=(),
        witness=witness,
        site=atlas.reference,
    )


def _interest(study: Study, parameter: sympy.Symbol) -> int:
    """0 for the control of a harvest, 1 for a parameter that the model describes, and 2 for any other."""
    if parameter == getattr(study.model.harvest, "control", None):
        return 0
    return 1 if study.model.parameter(parameter.name).meaning else 2


def _solved(sweep: Sweep, sighted: list[tuple[Event, Condition | None]]) -> list[Result]:
    """For each boundary that is not yet solved for a parameter, such a result for the most telling one."""
    site, best = sweep.atlas.reference, dict[Condition, tuple[int, int, str]]()
    option = f", at={sweep.at}" if sweep.at else ""
    for event, edge in sighted:
        is_fold = event.kind is Bifurcation.FOLD
        if edge is None or size(edge) <= 2 or (event.is_end and not is_fold) or (sweep.branch is None and not is_fold):
            continue
        with contextlib.suppress(Undefined):
            is_nearest = (_fold if is_fold else _limit)(sweep, event.parameter)(site) == event
            root = sweep.closed_form(site, event) if is_nearest else None
            if root and size(formula := root[event.parameter]) <= 30:
                own = (
                    _interest(sweep.study, event.parameter),
                    size(formula),
                    f"{'fold' if is_fold else 'stability_limit'}({event.parameter}{option})",
                )
                best[edge] = min(best.get(edge, own), own)
    return [sweep.study.result(request) for *_, request in best.values()]
