"""A whole derivation: the model, a summary, a section for each topic or result, and the checks."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from symbolic.derivation import letters, tables
from symbolic.derivation.editor import Editor, run_together
from symbolic.derivation.provisos import Provisos
from symbolic.derivation.selection import Section, by_request, by_topic, leaves_out_constant_rates
from symbolic.derivation.statements import is_told, statement
from symbolic.derivation.titles import heading_of
from symbolic.engine.figures import figures_after
from symbolic.engine.outcome import Status
from symbolic.engine.register import Trait
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.errors import InputError
from symbolic.notation.printing import Notation
from symbolic.prose.blocks import Block, Equations, Graph, Heading, Paragraph, Table, paragraph
from symbolic.prose.text import Reference, sentences
from symbolic.quantities import SECTIONS
from symbolic.quantities.life_cycle_graph.text.opening import model_steps
from symbolic.quantities.shared.phrases import curled, undefined


@dataclass(frozen=True)
class Document:
    """A derivation as blocks, ready for a writer.

    `results` are those that it prints or rests on. `unprinted` gives those for constant rates that it leaves out.
    """

    title: str
    blocks: tuple[Block, ...]
    notation: Notation
    results: tuple[Result, ...]
    unprinted: Callable[[], Iterable[Result]] = tuple

    @cached_property
    def every_result(self) -> tuple[Result, ...]:
        """The printed results, and those for constant rates that a derivation of random ones leaves out."""
        return tuple(dict.fromkeys((*self.results, *self.unprinted())))


def build_document(
    study: Study,
    topics: Sequence[str] | None = None,
    source: Sequence[str] = ("MODEL",),
    requests: Sequence[str] | None = None,
) -> Document:
    """The derivation of some `topics`, or of the results of some `requests`, or of all that the model calls for.

    `source` is how the command line names the model, for the commands that print what is left out.
    """
    if topics and requests:
        raise InputError("ask for topics or for single results, but not for both.")
    study.notation.style.keeps_apart = True
    sections = by_request(study, requests) if requests else by_topic(study, topics)
    author = _Author(study, source)
    opening = [Heading(SECTIONS["model"], "model", 1), *author.opening(with_graph=not requests)]
    body = [letters.typeset(study, block) for section in sections for block in author.section(section)]
    results = author.results
    keys = {block.key for block in body if isinstance(block, Equations)}
    front = [*([] if requests else tables.summary(study, results, keys)), *tables.warning(study, results)]
    rest = [*front, *body, *tables.checks(study, results)]
    blocks = [*opening, *letters.remarks(study, [*opening, *rest]), *rest]
    letters.refuse_clashes(study, blocks)
    is_partial = not topics and not requests and leaves_out_constant_rates(study)
    unprinted = partial(_for_constant_rates, study) if is_partial else tuple
    return Document(
        study.model.name, tuple(run_together(_without_dead_references(blocks))), study.notation, results, unprinted
    )


def _for_constant_rates(study: Study) -> tuple[Result, ...]:
    author = _Author(study, ("MODEL",))
    author.opening(with_graph=False)
    for section in by_topic(study, None, with_constant_rates=True):
        author.section(section)
    return author.results


class _Step(NamedTuple):
    """A result's blocks, and the results that they show."""

    result: Result
    blocks: list[Block]
    shown: list[Result]


class _Author:
    """Turns sections into blocks, and keeps track of the results that they show."""

    def __init__(self, study: Study, source: Sequence[str]) -> None:
        self.study = study
        self.editor = Editor(study, source)
        self.provisos = Provisos(study)
        self.shown: dict[Result, None] = {}
        self.figures: set[str] = set()

    @property
    def results(self) -> tuple[Result, ...]:
        return tuple(result for result in self.shown if result.check.status is not Status.UNDEFINED)

    def opening(self, *, with_graph: bool) -> list[Block]:
        blocks = list(model_steps(self.study, with_graph=with_graph))
        self.shown.update(dict.fromkeys(one for one in self.editor.marked(blocks) if not one.context))
        return self.editor.edited(blocks, "matrix")

    def section(self, section: Section) -> list[Block]:
        steps: list[_Step] = []
        for result in section.results:
            steps.append(self._step(result, section, steps))
        for result in section.asked:
            if result not in section.results:  # It came earlier, among the steps of another.
                steps.append(_Step(result, self.editor.edited(statement(result, "As above,"), result.name), [result]))
                self.shown[result] = None
        steps = [step for step in steps if step.blocks]
        if not steps:
            empty = paragraph("There is nothing to derive here, because #.", curled(section.reason))
            return [Heading(section.title, section.key, 1), empty] if section.reason and section.key != "model" else []
        contexts = {result.context for result, _, _ in steps}
        said = contexts if len(contexts) == 1 else {""}
        blocks: list[Block] = [Heading(section.title, section.key, 1), *(paragraph("#", one) for one in said if one)]
        added = self.provisos.for_section([step[1:] for step in steps])
        pairs = zip(steps, added, strict=True)
        for name, group in itertools.groupby(pairs, lambda pair: pair[0].result.request.name):
            for (result, own, _), more in group:
                more = more if result.context in said | {""} else [*more, paragraph("#", result.context)]
                said.add(result.context)
                blocks += [*own, *self.editor.edited(more, result.name)]
            if not section.asked or any(one.request.name == name for one in section.asked):
                figures = [figure for figure in figures_after(self.study, name) if figure.key not in self.figures]
                self.figures.update(figure.key for figure in figures)
                blocks += figures
        return blocks

    def _step(self, result: Result, section: Section, earlier: Sequence[_Step]) -> _Step:
        kind = result.derived
        blocks = list(kind.steps(result)) if kind and kind.steps else []
        marked = self.editor.marked(blocks)
        if kind is None and Trait.STATE | Trait.UNORDERED in self.study.quantity(result.request).traits:
            blocks = list(undefined(result, f"The list of {heading_of(self.study, result.request).lower()}"))
        if not marked and kind and any(isinstance(block, Equations | Table) for block in blocks):
            marked = [result]  # Nothing is printed unchecked, even by steps that mark nothing.
        if section.asked:
            blocks = [block for block in blocks if not isinstance(block, Heading)]
            before = [block for step in earlier for block in step.blocks]
            is_explained = bool(blocks) and result.check.status is Status.UNDEFINED
            shown = [*(one for step in earlier for one in step.shown), *marked]
            if result in section.asked and not is_explained and not is_told(result, [*before, *blocks], shown):
                blocks += statement(result, "In particular," if blocks or before else "For this model,")
                blocks += self.editor.unknowns(result)
                marked += [result] if kind and result not in marked else []
        self.shown.update(dict.fromkeys(marked))
        return _Step(result, self.editor.edited(blocks, result.name), marked)


def _without_dead_references(blocks: Sequence[Block]) -> list[Block]:
    """Where only some results are shown, a sentence may point to a table that is not there. It is left out."""
    keys = {block.key for block in blocks if isinstance(block, Table | Graph | Equations)}
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, Paragraph) and any(
            isinstance(one, Reference) and one.key not in keys for one in block.text
        ):
            live = [
                sentence
                for sentence in sentences(block.text)
                if all(one.key in keys for one in sentence if isinstance(one, Reference))
            ]
            kept += [replace(block, text=tuple(itertools.chain(*live)))] if live else []
        else:
            kept.append(block)
    return kept
