"""Claims gathered from text and from a file."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

from symbolic.claims.batch import check_claims
from symbolic.claims.claim import Line, Verdicts, read_claim
from symbolic.claims.claims_file import read_claims_file
from symbolic.claims.thesis import Thesis
from symbolic.errors import InputError
from symbolic.models.model import Model


def check_sources(
    model: Model, texts: Iterable[str], file: Path | None, progress: Callable[[str], None] = lambda _: None
) -> Verdicts:
    claims = [read_claim([Line(" ".join(str(text).split()))]) for text in texts]
    unmarked = None
    if file is not None and file.suffix.lower() in (".tex", ".ltx"):
        thesis = Thesis(file)
        claims, unmarked = claims + thesis.claims, thesis.unmarked
        if not thesis.claims:
            raise InputError(
                f"{file}: nothing to check. Put `% check: QUANTITY` before an equation ({unmarked} are unmarked)."
            )
    elif file is not None:
        found = read_claims_file(file)
        if not found:
            raise InputError(f"{file}: nothing to check. Write one claim to a line, such as lambda = 1.36.")
        claims += found
    if not claims:
        raise InputError('there is nothing to check. Give claims such as "lambda = 1.36", or a file of them.')
    verdicts = check_claims(model, claims, progress)
    verdicts.unmarked = unmarked
    return verdicts
