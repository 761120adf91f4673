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
        lacking: list[list[Hypothesis]] = []
        fresh: list[list[Result]] = []
        for place, (blocks, results) in enumerate(steps):
            fresh.append([result for result in results if result not in self.seen])
            self.seen.update(results)
            own = dict.fromkeys(one for result in fresh[-1] for one in result.provisos if one not in self.inherent)
            self.inherent.update(one for one in own if one.is_inherent or one.is_presumed)
            following = steps[place + 1][0] if steps[place + 1 :] else ()
            passage = [*blocks, *itertools.takewhile(lambda block: not isinstance(block, Heading), following)]
            lacking.append([one for one in own if not _is_said(one, passage, self.study.notation)])
        covered: set[Hypothesis] = set()
        added = []
        for place, results in enumerate(fresh):
            later = [result for step in fresh[place + 1 :] for result in step]
            groups: dict[tuple[Result, ...], list[Hypothesis]] = {}
            for one in (one for one in lacking[place] if one not in covered):
                is_needed = any(one in step for step in lacking[place + 1 :])
                groups.setdefault(tuple(other for other in later if is_needed and one in other.provisos), []).append(
                    one
                )
            covered.update(lacking[place])
            texts = [
                say(
                    "# #.#",
                    _lead(results, is_first=not number),
                    listing(say("that #", one.text) for one in shared),
                    self._also(others, later),
                )
                for number, (others, shared) in enumerate(groups.items())
            ]
            texts += [(remark,) for remark in dict.fromkeys(one.outcome.remark for one in results) if remark]
            words = tuple(part for text in texts for part in (" ", *text))[1:]
            added.append([Paragraph(words, closes=True)] if words else [])
        return added

    def _also(self, sharing: Sequence[Result], later: Sequence[Result]) -> Text:
        if not sharing:
            return ()
        if len(sharing) == len(later):
            return say(" The rest of this section assumes the same.")
        names = dict.fromkeys(name_of(self.study, result) for result in sharing)
        return say(" The same goes for # below.", listing(names, most=40))


def _lead(results: Sequence[Result], *, is_first: bool) -> str:
    if len(results) == 1 and not isinstance(results[0].value, list):
        return "This holds provided" if is_first else "It also assumes"
    return "These results hold provided" if is_first else "They also assume"
