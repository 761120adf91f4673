"""Least-squares estimates of parameters from an observed stage or age distribution."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from symbolic.engine.kinds import Estimate
from symbolic.engine.outcome import Check, Outcome, Status
from symbolic.engine.register import quantity
from symbolic.engine.result import Result
from symbolic.engine.setting import Setting
from symbolic.engine.study import Study
from symbolic.notation.precision import mp
from symbolic.notation.types import Expression
from symbolic.prose.blocks import Block
from symbolic.prose.text import math
from symbolic.quantities.estimation import numeric, text
from symbolic.quantities.estimation.both_routes import fit_distribution
from symbolic.quantities.estimation.facts import Fit
from symbolic.quantities.shared.phrases import shows


@dataclass(frozen=True, kw_only=True)
class Fitted(Estimate):
    """Estimates from data. `run` gives them, and they must be a least-squares fit by the numerical route too."""

    fit: Fit

    def check(self, setting: Setting, printed: Expression | None) -> Outcome:
        """The estimates, which fail if the numerical route finds other shares there, or a better fit close by."""
        estimates, _ = self.run(setting.reference)
        flaw, fit = numeric.flaw_of(self.fit, setting.model.observed, estimates), self.fit
        detail = f"{fit.starts[0]} of {fit.starts[1]} starts reached the best fit, for {', '.join(fit.values)}"
        check = Check(Status.FAILED, 0, 1, text.FLAWS[flaw]) if flaw else Check(Status.FITTED, 6, detail=detail)
        return Outcome(list(map(mp.mpf, estimates)), check)


@quantity("estimates", title="Least-squares estimates")
def estimates(study: Study) -> Fitted:
    """The least-squares estimates of the parameters that the model's [observed] distribution can determine."""
    fit = fit_distribution(study, study.model.observed)

    def steps(result: Result) -> Iterator[Block]:
        yield shows(result)
        yield from fit.blocks

    return Fitted(
        math(r"\hat{p}"),
        steps=steps,
        run=lambda _: (list(fit.values.values()), None),
        confirm=lambda _: None,
        fit=fit,
        index_names=tuple(fit.values),
        note=" ".join(fit.identifiability),
    )
