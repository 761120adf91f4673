"""A life cycle from a matrix's entries, with the options that such files cannot carry."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from symbolic.errors import InputError, located, quoted, suggestion, warn
from symbolic.models import graph
from symbolic.models.life_cycle import LifeCycle
from symbolic.models.matrices import entry_name
from symbolic.readers.found import Entries, Rate, Reading
from symbolic.readers.shapes import is_stepwise, looks_transposed

Link = tuple[int, int]  # (row, column)
_INDEX = re.compile(r"\[?\s*([0-9]{1,6}|:|)\s*,\s*([0-9]{1,6}|:|)\s*\]?")


def _stage(text: str, stages: Sequence[str]) -> int:
    text = text.strip()
    if text in stages:
        return stages.index(text)
    if not (re.fullmatch(r"[0-9]{1,6}", text) and 1 <= int(text) <= len(stages)):
        raise InputError(f"no stage is called {quoted(text)}.{suggestion(text, stages)}")
    return int(text) - 1


def _row_and_column(text: str, stages: Sequence[str]) -> tuple[int | None, int | None]:
    """From a stage (its row), `from -> to`, or `[row,column]`, where `:` stands for all and gives None."""
    if (index := _INDEX.fullmatch(text)) and (index[1].isdigit() or index[2].isdigit()):
        row, column = (int(part) - 1 if part.isdigit() else None for part in index.groups())
        return row, column
    if "->" in text and text not in stages:
        source, target = text.split("->", 1)
        return None if target.strip() in ("", ":") else _stage(target, stages), _stage(source, stages)
    return _stage(text, stages), None


def _births(specifications: Sequence[str], stages: Sequence[str], links: set[Link]) -> set[Link]:
    births, named = set(), set()
    for text in specifications:
        with located(f"--reproduction {quoted(text)}"):
            row, column = _row_and_column(text, stages)
            chosen = {link for link in links if row in (None, link[0]) and column in (None, link[1])}
            if not chosen:
                raise InputError("the matrix has no non-zero entry there.")
        births |= chosen
        named.add((row, column))
    for row, column in sorted(births - named):
        if row == column:
            warn(
                f"--reproduction counts the diagonal entry [{row + 1},{row + 1}] as births. If it is survival within"
                f' stage {quoted(stages[row])}, as in a seed bank, name the births one by one, as in "[1,3]".'
            )
    return births


def _links(matrix: Entries) -> set[Link]:
    return {(entry.target, entry.source) for entry in matrix.entries}


def _warn_if_odd(matrix: Entries) -> None:
    links, numbers = _links(matrix), matrix.numbers
    if looks_transposed(links, numbers, len(matrix.stages)):
        warn('the matrix looks transposed: its columns should be "from" and its rows "to". If so, add --transposed.')
    elif is_stepwise(links):
        high = [column for (row, column), value in numbers.items() if value > 1 and row not in (0, column)]
        if high:
            warn(f"survival out of stage {quoted(matrix.stages[high[0]])} is above 1.")


def _oriented(matrix: Entries, transposed: bool, is_split: bool) -> tuple[Entries, list[str]]:
    """Labels that call the rows "from" are believed unless the numbers deny it.

    A corner "from/to" is often written loosely, so it is believed only where the numbers bear it out.
    """
    if (matrix.rows_are_called_from or matrix.corner_says_from) and not transposed:
        links, size = _links(matrix), len(matrix.stages)
        is_denied = looks_transposed({link[::-1] for link in links}, graph.transposed(matrix.numbers), size)
        transposed = looks_transposed(links, matrix.numbers, size) or (matrix.rows_are_called_from and not is_denied)
        if not transposed:
            warn('the labels call the rows "from", but the numbers do not. If the labels are right, add --transposed.')
    if transposed:
        turned = [entry._replace(source=entry.target, target=entry.source) for entry in matrix.entries]
        return replace(matrix, entries=turned), ["transposed" if matrix.has_direction else 'rows are "from"']
    if matrix.has_direction:
        return matrix, []
    if not is_split:
        _warn_if_odd(matrix)
    return matrix, ['columns are "from"']


def _without_the_dead(matrix: Entries) -> Entries:
    """A stage that only keeps the dead would add an eigenvalue of 1."""
    last = len(matrix.stages) - 1
    dead = next((place for place, name in enumerate(matrix.stages) if name.casefold() in ("dead", "death")), None)
    if dead is None or not last or [entry[1:3] for entry in matrix.entries if entry.source == dead] != [(dead, 1)]:
        return matrix
    warn(f"the stage {quoted(matrix.stages[dead])} was left out, since the dead are no part of the population.")
    entries = [
        entry._replace(source=entry.source - (entry.source > dead), target=entry.target - (entry.target > dead))
        for entry in matrix.entries
        if entry.target != dead
    ]
    initial = matrix.initial and [*matrix.initial[:dead], *matrix.initial[dead + 1 :]]
    return replace(matrix, stages=[*matrix.stages[:dead], *matrix.stages[dead + 1 :]], entries=entries, initial=initial)


def assemble(matrix: Entries, name: str, reproduction: Sequence[str], transposed: bool) -> Reading:
    """The life cycle of a matrix's entries, with remarks on how it was read."""
    for caution in matrix.cautions:
        warn(caution)
    matrix, remarks = _oriented(matrix, transposed, bool(reproduction))
    matrix = _without_the_dead(matrix)
    stages, entries = matrix.stages, matrix.entries
    if reproduction:
        births = _births(reproduction, stages, _links(matrix))
        if len(_links(matrix)) < len(entries):
            raise InputError("the file splits an entry into survival and births itself, so it takes no --reproduction.")
        entries = [
            entry._replace(kind="reproduction" if (entry.target, entry.source) in births else "survival")
            for entry in entries
        ]
    parts: dict[str, dict[tuple[str, str], Rate]] = {entry.kind: {} for entry in entries} or {"transitions": {}}
    parameters, is_numeric = dict(matrix.parameters), all(isinstance(entry.rate, Fraction) for entry in entries)
    for source, target, rate, kind in entries:
        if is_numeric:
            parameters[entry_name(kind, target, source)] = rate
        parts[kind][stages[source], stages[target]] = entry_name(kind, target, source) if is_numeric else rate
    model = LifeCycle(
        survival=parts.get("survival"),
        reproduction=parts.get("reproduction"),
        transitions=parts.get("transitions"),
        stages=stages,
        parameters=parameters,
        definitions=matrix.definitions,
        initial=matrix.initial,
        name=name,
    )
    if model.is_density_dependent:
        remarks.append("a rate has the name of a stage in it, so it depends on density")
    return Reading(model, [*remarks, *matrix.remarks])
