"""A text file of claims, one to a line."""

from __future__ import annotations

import re
from pathlib import Path

from symbolic.claims.claim import IMPLIES, Claim, Line, read_claim
from symbolic.errors import located
from symbolic.readers.text import read_text


def read_claims_file(path: Path) -> list[Claim]:
    """# starts a comment. A line that starts with = or => goes on with the claim before it."""
    with located(str(path)):
        text = read_text(path)
    groups: list[list[Line]] = []
    for number, row in enumerate(text.split("\n"), 1):
        line = Line(re.sub(r"(?<!\\)#.*", "", row).strip(), f"{path}:{number}")
        if line.text and groups and re.match(f"=|≈|{IMPLIES}", line.text):
            groups[-1].append(line)
        elif line.text:
            groups.append([line])
    return [read_claim(rows) for rows in groups]
