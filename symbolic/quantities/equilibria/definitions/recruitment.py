"""The population and the spawners that one recruit per step keeps up."""

from __future__ import annotations

import sympy

from symbolic.algebra.elimination import as_vector
from symbolic.engine.kinds import Formula
from symbolic.engine.register import quantity
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.quantities.equilibria.formulas.recruitment import per_recruit, spawners_formula
from symbolic.quantities.equilibria.numeric.recruitment import numeric_per_recruit, numeric_spawners
from symbolic.quantities.equilibria.text import recruitment as text


@quantity("population_per_recruit")
def population_per_recruit(study: Study) -> Formula:
    """The equilibrium (I − A)⁻¹ r that one recruit per step would keep up."""
    return Formula(
        sympy.Symbol(study.workspace.letter("y", "z")),
        formula=lambda: as_vector(per_recruit(study), len(study.model.stages)),
        numeric=numeric_per_recruit,
        steps=text.population_steps,
        hypotheses=(text.is_finite(study.model),),
    )


@quantity(
    "spawners_per_recruit",
    headline="Spawners per recruit",
    featured=lambda study: ["spawners_per_recruit"] if study.model.recruitment.spawning else [],
)
def spawners_per_recruit(study: Study) -> Formula:
    """φ, the spawning stock that one recruit per step would keep up."""
    if not study.model.recruitment.spawning:
        raise Undefined("[recruitment] names no spawning stages")
    return Formula(
        sympy.Symbol(study.workspace.letter("phi", "Phi")),
        formula=lambda: spawners_formula(study),
        numeric=numeric_spawners,
        steps=text.spawners_steps,
        hypotheses=(text.is_finite(study.model),),
        needs=("population_per_recruit",),
    )
