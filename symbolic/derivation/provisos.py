"""States the hypotheses of results whose own steps do not."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from symbolic.derivation.titles import name_of
from symbolic.engine.hypotheses import Hypothesis
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.notation.printing import Notation
from symbolic.prose.blocks import Block, Heading, Paragraph, expressions_in
from symbolic.prose.plain_text import plain_text
from symbolic.prose.text import Text, listing, say


def _is_said(hypothesis: Hypothesis, blocks: Sequence[Block], notation: Notation) -> bool:
    words = plain_text(hypothesis.text, notation)[1:]  # The first letter may have become a capital.
    if any(words in plain_text(block.text, notation) for block in blocks if isinstance(block, Paragraph)):
        return True
    return hypothesis.condition is not None and hypothesis.condition in expressions_in(tuple(blocks))


class Provisos:
    """A hypothesis is added once in a section, where it is first lacking, and names the later results that share it.

    One that is inherent, without which a quantity has no value at all, or presumed, is stated once in the document.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.inherent: set[Hypothesis] = set()
        self.seen: set[Result] = set()

    def for_section(self, steps: Sequence[tuple[Sequence[Block], Sequence[Result]]]) -> list[list[Paragraph]]:
        """What to add after each step, given its blocks and the results that it shows."""
        fresh: list[list[Result]] = []
        lacking: list[list[Hypothesis]] = []
        for place, (blocks, results) in enumerate(steps):
            fresh.append([result for result in results if result not in self.seen])
            self.seen.update(results)
            following = steps[place + 1][0] if place + 1 < len(steps) else ()
            passage = [*blocks, *itertools.takewhile(lambda block: not isinstance(block, Heading), following)]
            lacking.append(self._unsaid(fresh[-1], passage))

        added = []
        for place, results in enumerate(fresh):
            covered = {one for step in lacking[:place] for one in step}
            lacked_later = {one for step in lacking[place + 1 :] for one in step}
            later = [result for step in fresh[place + 1 :] for result in step]
            by_sharers: dict[tuple[Result, ...], list[Hypothesis]] = {}
            for hypothesis in lacking[place]:
                if hypothesis not in covered:
                    sharers = [one for one in later if hypothesis in lacked_later and hypothesis in one.provisos]
                    by_sharers.setdefault(tuple(sharers), []).append(hypothesis)
            added.append(self._paragraphs(results, by_sharers, later))
        return added

    def _unsaid(self, results: Sequence[Result], passage: Sequence[Block]) -> list[Hypothesis]:
        """The hypotheses of the results that the passage omits. The inherent ones are noted, so as not to recur."""
        own = dict.fromkeys(one for result in results for one in result.provisos if one not in self.inherent)
        self.inherent.update(one for one in own if one.is_inherent or one.is_presumed)
        return [one for one in own if not _is_said(one, passage, self.study.notation)]

    def _paragraphs(
        self, results: Sequence[Result], by_sharers: dict[tuple[Result, ...], list[Hypothesis]], later: list[Result]
    ) -> list[Paragraph]:
        """One paragraph or none: a sentence for each group of hypotheses, and then the remarks of the checks."""
        texts: list[Text] = []
        for sharers, hypotheses in by_sharers.items():
            clauses = listing(say("that #", one.text) for one in hypotheses)
            texts.append(say("# #.#", _lead(results, is_first=not texts), clauses, self._also(sharers, later)))
        texts += [(remark,) for remark in dict.fromkeys(one.outcome.remark for one in results) if remark]
        words = tuple(part for text in texts for part in (" ", *text))[1:]
        return [Paragraph(words, closes=True)] if words else []

    def _also(self, sharing: Sequence[Result], later: Sequence[Result]) -> Text:
        if not sharing:
            return ()
        if len(sharing) == len(later):
            return say(" The rest of this section assumes the same.")
        names = dict.fromkeys(name_of(self.study, result) for result in sharing)
        return say(" The same goes for # below.", listing(names, most=40))


def _lead(results: Sequence[Result], *, is_first: bool) -> str:
    if len(results) == 1 and not isinstance(results[0].value, list):
        is_formula_alone = results[0].shown is not None and results[0].value is None and results[0].study.given
        if is_first and is_formula_alone:  # The sentence before may say that it has no value.
            return "The formula holds provided"
        return "This holds provided" if is_first else "It also assumes"
    return "These results hold provided" if is_first else "They also assume"
