"""The two tables that frame a derivation: its results, and the checks of what it printed."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import sympy

from symbolic.derivation.titles import title_of
from symbolic.engine.entries import whole_kind
from symbolic.engine.kinds import Fact, Roots
from symbolic.engine.outcome import Status
from symbolic.engine.request import Combination
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.numerics.agreement import flat
from symbolic.prose.blocks import Block, Heading, Paragraph, paragraph, table
from symbolic.prose.text import Math, Piece, Reference, Text, listing, say
from symbolic.quantities.shared.phrases import curled, with_interval

_VERDICTS = {
    Status.AGREES: "agrees",
    Status.FAILED: "FAILED",
    Status.UNDECIDED: "UNDECIDED",
    Status.NUMERIC: "numerical only",
    Status.SIMULATED: "simulated",
    Status.FITTED: "fitted",
}


def _equation(result: Result, keys: Collection[str]) -> Reference | str:
    return Reference(result.name, bare=True) if result.name in keys else ""


def _positive_equilibria(study: Study) -> list[int]:
    """Their numbers, as `at` counts."""
    from symbolic.quantities.equilibria.definitions.totals import isolated

    atlas = isolated(study)
    branches = enumerate(atlas.branches, 1) if atlas else ()
    return [number for number, branch in branches if atlas and atlas.is_positive(branch.values)]


def _headline_results(study: Study, results: Sequence[Result]) -> tuple[list[tuple[Result, Any]], list[int]]:
    """The results for the table, each with its equilibrium's number, and the numbers of the positive equilibria.

    Of an equilibrium on the boundary the table only says that it is stable, if it is.
    """
    listed = [
        (result, dict(result.request.options).get("at"))
        for result in results
        if study.quantity(result.request).headline and not result.request.entry
        if not isinstance(result.value, list | None)
    ]
    positive = _positive_equilibria(study) if any(at for _, at in listed) else []
    attracting = [at for result, at in listed if result.request.name == "stable" and result.value is True]
    kept = [
        (result, at)
        for result, at in listed
        if not at or at in positive or (at in attracting and result.request.name == "stable")
    ]
    return kept, positive


def _cells(result: Result, title: str) -> tuple[Piece, ...]:
    """A result's name, symbol and value."""
    is_word = isinstance(result.label, Math) and result.label.template.startswith(r"\text")
    return (
        f"{title}, at constant rates" if result.study.holds_rates_constant(result.request) else title,
        "" if is_word or result.label is None else result.label,
        with_interval(result) if result.interval else result.value,
    )


def summary(study: Study, results: Sequence[Result], keys: Collection[str]) -> list[Block]:
    """A row for each result that has a headline and is one number or word. `keys` are those of the displays."""
    listed, positive = _headline_results(study, results)
    has_several = len({at for _, at in listed if at}) > 1
    rows: dict[tuple[Piece, ...], tuple[tuple[int, bool], Reference | str]] = {}
    sections: dict[str, int] = {}
    for place, (result, at) in enumerate(listed):
        definition = study.quantity(result.request)
        title = definition.headline
        if at and (has_several or at not in positive):
            title += f" (no. {at})"
        # A result that is shown in the steps of another, as the effort is in those of the greatest yield, follows it.
        later = {one.name for one, _ in listed[place + 1 :]}
        follows = bool(result.derived and later.intersection(result.derived.needs))
        order = (sections.setdefault(definition.section, len(sections)), follows)
        rows.setdefault(_cells(result, title), (order, _equation(result, keys)))
    if len(rows) < 2:
        return []
    ordered = [(*cells, rows[cells][1]) for cells in sorted(rows, key=lambda cells: rows[cells][0])]
    return [
        paragraph("# sums up the results that the next sections derive.", Reference("results")),
        table("Results.", ("Quantity", "Symbol", "Value", "Equation"), ordered, "llrr", "results"),
    ]


def warning(study: Study, results: Sequence[Result]) -> list[Block]:
    """A paragraph that names the results whose checks did not pass, if there are any."""
    doubtful = [title_of(study, [result]) for result in results if not result.check.holds]
    if not doubtful:
        return []
    ending = (
        "checks did not pass. Do not rely on them" if len(doubtful) > 1 else "check did not pass. Do not rely on it"
    )
    return [paragraph("Warning about #: the #.", listing(say("“#”", title) for title in doubtful), ending)]


def _is_exact(result: Result) -> bool:
    """Whether it is an answer such as yes or a count, to which digits do not apply."""
    values = [] if result.value is None else list(flat(result.value))
    is_condition = isinstance(result.shown, sympy.logic.boolalg.Boolean) and not isinstance(
        result.shown, sympy.Expr | sympy.Eq
    )
    if is_condition or isinstance(whole_kind(result), Fact):
        return True
    return bool(values) and all(isinstance(one, int | str) for one in values)


def checks(study: Study, results: Sequence[Result]) -> list[Block]:
    """The last section, which says how each printed result was checked and how it fared."""
    groups: dict[tuple[object, ...], list[Result]] = {}
    for result in results:
        request = result.request
        own = request.arguments if any(isinstance(one, Combination) for one in request.arguments) else ()
        options = tuple(option for option in request.options if option[0] != "at" or not result.check.holds)
        groups.setdefault((request.name, own, options, result.check.status), []).append(result)
    rows = [
        (
            title_of(study, group),
            _VERDICTS[group[0].check.status],
            min((one.check.digits for one in group if one.check.digits is not None and not _is_exact(one)), default=""),
            min(one.check.points for one in group) or "",
        )
        for group in groups.values()
    ]
    if not rows:
        return []
    methods = _methods(study, results, any(row[2] != "" for row in rows))
    return [
        Heading("Checks", "checks", 1),
        Paragraph(tuple(part for sentence in methods for part in (" ", *sentence))[1:]),
        table("The checks.", ("Result", "Check", "Digits", "Points"), rows, "llrr", "checks"),
        *(
            paragraph("#: #.", title_of(study, [one]), curled(one.check.detail).replace(":", ";"))
            for one in results
            if not one.check.holds
        ),
    ]


def _methods(study: Study, results: Sequence[Result], has_digits: bool) -> Iterator[Text]:
    """A sentence for each way of checking that was used."""
    statuses = {result.check.status for result in results}
    compared = [result for result in results if result.check.status in (Status.AGREES, Status.FAILED)]
    compared = [result for result in compared if result.interval is None]
    yield say("# lists the results that this document states or rests on.", Reference("checks"))
    if compared:
        has_formula = any(isinstance(result.shown, sympy.Basic) and not _is_exact(result) for result in compared)
        yield say(
            "# compared with a separate numerical calculation from the model alone#.",
            "Each was" if len(compared) == len(results) else "Each one that agreed or failed was",
            f", at {study.digits} digits, with any formula evaluated as it was derived" if has_formula else "",
        )
        if any(isinstance(whole_kind(result), Roots) for result in compared):
            yield say("A list of roots was compared as a whole, so that a missing root would show.")
        if not study.given:
            yield say("The points of comparison were drawn from the parameters' ranges, within any hypotheses.")
        elif any(result.check.points > 1 for result in compared):
            yield say(
                "The points of comparison are the model's values and others drawn from the parameters' ranges, within"
                " any hypotheses."
            )
    if has_digits:
        yield say("The digits are the fewest that were confirmed at any point.")
    if Status.NUMERIC in statuses:
        yield say("A result that is numerical only has no second route, and was repeated at a higher precision.")
    if Status.SIMULATED in statuses:
        yield say("A simulated value has a 95% confidence interval, and comes from the random seed #.", study.seed)
    if Status.FITTED in statuses:
        yield say("A fitted value comes from a numerical search.")
