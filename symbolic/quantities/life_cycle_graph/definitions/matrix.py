"""The projection matrix as a quantity."""

from __future__ import annotations

from symbolic.engine.kinds import Formula
from symbolic.engine.register import quantity
from symbolic.engine.study import Study
from symbolic.errors import Undefined
from symbolic.prose.text import math
from symbolic.quantities.life_cycle_graph.numeric import matrix_rows


@quantity("matrix", title="Projection matrix", featured=False)
def matrix(study: Study) -> Formula:
    """The projection matrix A. Entry (i, j) is the contribution of stage j to stage i."""
    model = study.model
    if model.is_density_dependent:
        raise Undefined("the rates depend on density; jacobian gives the matrix that acts near the equilibrium")
    return Formula(math("A"), formula=lambda: model.matrix, numeric=matrix_rows)
