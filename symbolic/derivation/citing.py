"""A document with a citation where each method is first used, and its list of references."""

from __future__ import annotations

from dataclasses import replace

from symbolic.derivation.document import Document
from symbolic.prose.bibliography import WORKS
from symbolic.prose.blocks import Bibliography, Block, Paragraph
from symbolic.prose.citations import Citation, Method
from symbolic.prose.text import Part, Text


def with_citations(document: Document) -> Document:
    """A document in which each method is cited where it is first used, and that ends with its references."""
    cited: set[Method] = set()

    def citing(text: Text) -> Text:
        parts: list[Part] = []
        for part in text:
            if not isinstance(part, Method):
                parts.append(part)
            elif part in WORKS and part not in cited:
                cited.add(part)
                before = parts[-1].works if parts and isinstance(parts[-1], Citation) else ()
                parts[len(parts) - bool(before) :] = [Citation(tuple(dict.fromkeys((*before, WORKS[part]))))]
        return tuple(parts)

    blocks: list[Block] = [
        replace(block, text=citing(block.text)) if isinstance(block, Paragraph) else block for block in document.blocks
    ]
    works = sorted({WORKS[method] for method in cited}, key=lambda work: (work.authors[0].lower(), work.year))
    return replace(document, blocks=(*blocks, Bibliography(tuple(works))) if works else tuple(blocks))
