"""The list of quantities, made from their definitions."""

from __future__ import annotations

import textwrap

from symbolic.engine.register import quantities
from symbolic.quantities import CHAPTERS, COMMON


def _common() -> dict[str, list[str]]:
    signatures = {one.name: one.signature for one in reversed(quantities())}
    return {models: [signatures[name] for name in names.split()] for models, names in COMMON.items()}


def reference_text() -> str:
    """The list of quantities by chapter, as `symbolic quantities` prints it."""
    lines = ["Most used"]
    for models, signatures in _common().items():
        lines += [f"  {models}", textwrap.indent(textwrap.fill("  ".join(signatures), 90), "      ")]
    lines.append("")
    for chapter, title in CHAPTERS.items():
        lines.append(f"{title} ({chapter})")
        for definition in quantities():
            if definition.chapter == chapter:
                lines += [f"  {definition.signature}", textwrap.indent(textwrap.fill(definition.summary, 90), "      ")]
        lines.append("")
    return "\n".join(lines).rstrip()


def reference_markdown() -> str:
    """The tables of docs/quantities.md."""
    lines = ["### Most used", ""]
    lines += [f"- {models}: `{'`, `'.join(signatures)}`" for models, signatures in _common().items()]
    lines.append("")
    for chapter, title in CHAPTERS.items():
        lines += [f"### {title} (`{chapter}`)", "", "| Quantity | Meaning |", "|---|---|"]
        lines += [f"| `{one.signature}` | {one.summary} |" for one in quantities() if one.chapter == chapter]
        lines.append("")
    return "\n".join(lines)
