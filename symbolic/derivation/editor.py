"""One result's steps made fit for a document: complete, no longer than need be, and with keys of their own."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import sympy

from symbolic.derivation.recurrences import Abbreviator
from symbolic.engine.result import Result
from symbolic.engine.study import Study
from symbolic.prose.blocks import (
    Block,
    Command,
    Equations,
    Paragraph,
    Shows,
    Table,
    equations,
    expressions_in,
    paragraph,
)
from symbolic.prose.citations import Method
from symbolic.prose.text import Math, Part, Reference, Text, counted, listing, say

_MOST_INSERTED_LINES = 24  # More definitions than this would bury the formula that needs them.
_MOST_LINES = 60  # About a page. Of a longer display only the start is printed.
_SHORT_PARAGRAPH = 100  # Characters, or about one line.


class Editor:
    """Sees to it that every intermediate is defined where it first appears, or is said to be left out.

    `source` is how a command line names the model, for the commands that print what is left out.
    """

    def __init__(self, study: Study, source: Sequence[str]) -> None:
        self.study, self.workspace = study, study.workspace
        self.source = source
        self.defined = set(study.workspace.own)
        self.abbreviator = Abbreviator(study.workspace)
        self.stated: set[tuple[str, sympy.Basic]] = set()
        self.mentioned: set[sympy.Symbol] = set()
        self.keys: set[tuple[type, str]] = set()
        self.has_explained_semicolons = False

    def marked(self, blocks: Iterable[Block]) -> list[Result]:
        """The results that some steps print or rest on."""
        known = {one.name: one for one in self.study.memory.values() if isinstance(one, Result)}
        found = []
        for block in blocks:
            if isinstance(block, Shows):
                found += [known.get(request) or self.study.result(request) for request in block.requests]
            elif isinstance(block, Equations) and block.key in known:
                found.append(known[block.key])
        return [result for result in dict.fromkeys(found) if result.derived]

    def edited(self, blocks: Iterable[Block], request: str) -> list[Block]:
        """One result's blocks with the names that they use defined, long displays cut, and keys of their own."""
        edited: list[Block] = []
        for block in self._completed(blocks, request):
            if not isinstance(block, Equations):
                edited.append(block)
                continue
            lines = self.abbreviator.lines(block.lines)
            shown = lines if len(lines) <= _MOST_LINES else lines[:8]
            edited.append(replace(block, lines=tuple(tuple(map(self.abbreviator.sums, line)) for line in shown)))
            if len(shown) < len(lines):
                edited.append(self._omission(Command(say("Another # lines are left out.", len(lines) - 8), (request,))))
        self.mentioned |= sympy.Tuple(*expressions_in(tuple(edited))).free_symbols
        return self._rekeyed([*edited, *self._semicolons(edited)])

    def unknowns(self, result: Result) -> Iterator[Block]:
        """The equations of the roots in a formula, where no earlier step has brought them up."""
        implicits = [] if result.shown is None else self.workspace.implicits(result.shown)
        for implicit in implicits:
            is_variable = result.derived is not None and implicit.symbols[0] in result.derived.free
            if (
                self.mentioned.isdisjoint(implicit.symbols)
                and not is_variable
                and result.shown not in implicit.equations
            ):
                yield paragraph(
                    "Here # #", listing(implicit.symbols), "solve" if len(implicit.symbols) > 1 else "is a root of"
                )
                yield equations((equation,) for equation in implicit.equations)

    def _omission(self, command: Command) -> Paragraph:
        words = ["symbolic", "show", self.source[0], *command.quantities, *self.source[1:]]
        line = " ".join(
            f'"{word}"' if "'" in word and not set(word) & set('"$`\\') else shlex.quote(word) for word in words
        )
        return Paragraph(command.text, (line,))

    def _completed(self, blocks: Iterable[Block], request: str) -> Iterator[Block]:
        """The blocks that are printed, with the definitions of their intermediates after each full sentence."""
        used: list[sympy.Basic] = []
        for block in blocks:
            if isinstance(block, Command):
                block = self._omission(block)
            if isinstance(block, Paragraph):
                block = replace(block, text=_spaced(block.text))
            if _is_empty(block):
                continue
            if isinstance(block, Equations):
                self._note(block)
            used += expressions_in(block)
            if isinstance(block, Paragraph) and not _ends_a_sentence(block):
                yield block
            else:
                yield from self._with_definitions(block, used, request)
                used = []

    def _note(self, block: Equations) -> None:
        """Remember the symbols that a display defines, and the formulas that it states."""
        self.defined.update(line[0] for line in block.lines if len(line) > 1 and isinstance(line[0], sympy.Symbol))
        for label, *sides in block.lines:
            if isinstance(label, Math) and not label.parts:
                self.stated.update((label.template, side) for side in sides if isinstance(side, sympy.Basic))

    def _with_definitions(self, block: Block, used: list[sympy.Basic], request: str) -> Iterator[Block]:
        missing = [symbol for symbol in self.workspace.needed(sympy.Tuple(*used)) if not self._is_defined(symbol)]
        self.defined.update(missing)
        lines = tuple((symbol, self.workspace.definitions[symbol]) for symbol in missing)
        if not missing:
            yield block
        elif len(self.abbreviator.lines(lines)) > _MOST_INSERTED_LINES:
            yield block
            text = say("This uses # that are not printed here.", counted(len(missing), "intermediate"))
            yield self._omission(Command(text, (request,)))
        elif isinstance(block, Equations):
            yield from (replace(block, end=","), paragraph("where"), equations(lines, end=block.end or ","))
        else:
            yield from (block, paragraph("Here"), equations(lines))

    def _is_defined(self, symbol: sympy.Symbol) -> bool:
        """By a line of its own, or by a result that looks the same and has the same formula."""
        form = self.study.notation.declared_form(symbol)
        return symbol in self.defined or (form, self.workspace.definitions[symbol]) in self.stated

    def _semicolons(self, blocks: Sequence[Block]) -> Iterator[Paragraph]:
        """The workspace names the derivative of an intermediate with a semicolon."""
        if self.has_explained_semicolons:
            return
        symbols = sympy.Tuple(*expressions_in(tuple(blocks))).free_symbols - self.study.notation.own
        forms = [form for form in map(self.study.notation.form, symbols) if ";" in form]
        if forms:
            self.has_explained_semicolons = True
            is_partial = any(form.startswith(r"\partial") for form in forms)
            yield paragraph(
                "In a subscript, a semicolon stands before the variable of differentiation#.",
                say(", and a leading $\\partial$ means that the unknowns are held fixed") if is_partial else (),
            )

    def _rekeyed(self, blocks: list[Block]) -> list[Block]:
        """A key that an earlier step has used gets a number, in the references to it as well."""
        changed: dict[str, str] = {}
        for place, block in enumerate(blocks):
            if isinstance(block, Table | Equations) and block.key:
                key, count = block.key, 1
                while (type(block), key) in self.keys:
                    key = f"{block.key}-{(count := count + 1)}"
                self.keys.add((type(block), key))
                blocks[place] = replace(block, key=key)
                if isinstance(block, Table):
                    changed[block.key] = key
                else:
                    changed.setdefault(block.key, key)

        def part(one: Part) -> Part:
            return replace(one, key=changed.get(one.key, one.key)) if isinstance(one, Reference) else one

        return [replace(one, text=tuple(map(part, one.text))) if isinstance(one, Paragraph) else one for one in blocks]


def _spaced(text: Text) -> Text:
    """Without the spaces that are left where an optional part of a sentence is empty."""
    parts: list[Part] = []
    for part in text:
        if parts and isinstance(parts[-1], str) and isinstance(part, str):
            parts[-1] += part.lstrip(" ") if parts[-1].endswith(" ") else part
            continue
        if parts and isinstance(parts[-1], str) and isinstance(part, Method):
            parts[-1] = parts[-1].rstrip(" ")
        parts.append(part)
    if parts and isinstance(parts[0], str):
        parts[0] = parts[0].lstrip(" ")
    if parts and isinstance(parts[-1], str):
        parts[-1] = parts[-1].rstrip(" ")
    return tuple(part for part in parts if not isinstance(part, str) or part)


def _is_empty(block: Block) -> bool:
    """Whether a block prints nothing."""
    if isinstance(block, Paragraph):
        return not block.text
    return not block.lines if isinstance(block, Equations) else isinstance(block, Shows)


def _ends_a_sentence(block: Paragraph) -> bool:
    return isinstance(block.text[-1], str) and block.text[-1].rstrip(")”").endswith(".")


def run_together(blocks: Sequence[Block]) -> list[Block]:
    """A paragraph of one short sentence joins its neighbour."""

    def is_short(block: Paragraph) -> bool:
        return sum(len(part) if isinstance(part, str) else 8 for part in block.text) < _SHORT_PARAGRAPH

    joined = list(blocks[:1])
    for place, block in enumerate(blocks[1:], 2):
        last, leads_in = joined[-1], place < len(blocks) and isinstance(blocks[place], Equations)
        if isinstance(block, Paragraph) and isinstance(last, Paragraph) and not last.closes:
            is_joined = is_short(last) or block.closes or (is_short(block) and not leads_in)
            if is_joined:
                joined[-1] = Paragraph((*last.text, " ", *block.text), (*last.commands, *block.commands), block.closes)
                continue
        joined.append(block)
    return joined
