"""Verdicts and fits as text or JSON."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from symbolic.claims.verdicts import Verdicts
from symbolic.writers.results import printable

if TYPE_CHECKING:
    from symbolic.quantities.estimation.facts import Fit


def verdicts_text(verdicts: Verdicts) -> str:
    """Verdicts as printable text."""
    return "\n".join(map(printable, str(verdicts).split("\n")))


def verdicts_json(verdicts: Verdicts) -> str:
    """Verdicts as JSON."""
    keys = ("claim", "read_as", "verdict", "expected", "note", "place")
    return json.dumps([{key: getattr(verdict, key) for key in keys} for verdict in verdicts], indent=2)


def fit_text(fit: Fit) -> str:
    """The report of a fit as text."""
    from symbolic.derivation.document import Document
    from symbolic.writers.documents.terminal import write_terminal

    return write_terminal(Document(fit.model.name, fit.blocks, fit.model.notation(), ())).rstrip()


def fit_json(fit: Fit) -> str:
    """A fit as JSON."""
    keys = ("identifiability", "values", "standard_errors", "held", "residual", "starts", "observed", "fitted")
    return json.dumps({key: getattr(fit, key) for key in keys}, indent=2)
