"""The growth over a fixed cycle of seasons."""

from __future__ import annotations

from functools import partial

import sympy

from symbolic.engine.kinds import Formula
from symbolic.engine.register import Trait, quantity
from symbolic.engine.request import Request
from symbolic.engine.setting import once
from symbolic.engine.study import Study
from symbolic.errors import TooLarge, Undefined
from symbolic.prose.text import math, say
from symbolic.quantities.asymptotic_growth.definitions.eigenvectors import from_eigenvectors, hypotheses_of
from symbolic.quantities.asymptotic_growth.formulas.dominant_root import DominantRoot
from symbolic.quantities.asymptotic_growth.formulas.eigenvectors import dominant_root_of
from symbolic.quantities.stochasticity.formulas.matrices import cycle_entries, growth_per_cycle, season_sensitivities
from symbolic.quantities.stochasticity.numeric import cycle_rows, season_slopes, whole_cycle
from symbolic.quantities.stochasticity.text import seasons as text

_define = partial(quantity, traits=Trait.FOLLOWS_ENVIRONMENTS)
_MOST_PARAMETERS = 12  # A derivation tabulates the sensitivities to no more than these.
_MOST_STAGES = 20  # The check takes a difference for each entry of the matrix.
_OVER_THE_CYCLE = say("over the cycle")


@once
def _root(study: Study) -> DominantRoot:
    symbol = study.workspace.symbol("lambda_cycle")
    return dominant_root_of(study, cycle_entries(study), len(study.model.stages), symbol, whole_cycle, "_cycle")


@_define("cycle_matrix", title="Matrix of one cycle")
def cycle_matrix(study: Study) -> Formula:
    """The product of the seasons' matrices over one cycle, from the start of its first season."""
    size = len(study.model.stages)
    return Formula(
        math("B"),
        formula=lambda: sympy.ImmutableMatrix(sympy.SparseMatrix(size, size, dict(cycle_entries(study)))),
        numeric=cycle_rows,
        steps=text.product_steps,
    )


@_define("cycle_lambda", headline="Growth per cycle")
def cycle_lambda(study: Study) -> Formula:
    """The growth over one whole cycle of seasons. `sensitivity(p, of=cycle_lambda)` differentiates it."""
    root = _root(study)
    used = study.workspace.inputs(sympy.Tuple(*root.entries.values()))
    own = (one.symbol for one in study.model.parameters if one.symbol not in study.model.environments.stand_ins)
    symbols = [symbol for symbol in own if symbol in used or study.model.overriding(symbol)]
    return from_eigenvectors(
        study,
        root.symbol,
        formula=partial(growth_per_cycle, study),
        roots=[root],
        numeric=lambda site: whole_cycle(site).value,
        steps=lambda result: text.growth_steps(result, symbols if len(symbols) <= _MOST_PARAMETERS else []),
        hypotheses=hypotheses_of(root, _OVER_THE_CYCLE, root.symbol),
        smooth=lambda site: whole_cycle(site).require_simple(),
        needs=("cycle_matrix",),
    )


def _featured_seasons(study: Study) -> list[str]:
    environments = study.model.environments
    if not (study.given and 1 < len(study.model.stages) <= 8):
        return []
    names = [environments.names[place] for place in dict.fromkeys(environments.cycle)]
    return [f'cycle_sensitivity_matrix("{name}")' for name in names if '"' not in name][:6]


@_define("cycle_sensitivity_matrix", "environment", title="Sensitivities within the cycle", featured=_featured_seasons)
def cycle_sensitivity_matrix(study: Study, season: int) -> Formula:
    """The sensitivity of the growth per cycle to each entry of one season's matrix."""
    turns = [turn for turn, place in enumerate(study.model.environments.cycle) if place == season - 1]
    if not turns:
        raise Undefined("that environment is not in the cycle")
    if len(study.model.stages) > _MOST_STAGES:
        raise TooLarge(
            f"it is worked out for up to {_MOST_STAGES} stages; sensitivity(p, of=cycle_lambda) has no limit"
        )
    first = study.model.environments.cycle[0] + 1
    return from_eigenvectors(
        study,
        math("S_{#}", int(season)),
        formula=partial(season_sensitivities, study, turns),
        roots=[_root(study)],
        numeric=lambda site: season_slopes(site, turns),
        steps=lambda result: text.entry_steps(result, season - 1, len(turns)),
        hypotheses=hypotheses_of(_root(study), _OVER_THE_CYCLE, _root(study).symbol),
        needs=("cycle_lambda",) if season == first else (str(Request("cycle_sensitivity_matrix", (first,))),),
    )
