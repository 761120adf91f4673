"""Verdicts as text or JSON."""

from __future__ import annotations

import json

from symbolic.claims.claim import Verdicts
from symbolic.writers.results import printable


def verdicts_text(verdicts: Verdicts) -> str:
    return "\n".join(map(printable, str(verdicts).split("\n")))


def verdicts_json(verdicts: Verdicts) -> str:
    keys = ("claim", "read_as", "verdict", "expected", "note", "place")
    return json.dumps([{key: getattr(verdict, key) for key in keys} for verdict in verdicts], indent=2)
