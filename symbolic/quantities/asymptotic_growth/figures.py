"""The figure of the eigenvalues."""

from __future__ import annotations

import numpy as np
import sympy

from symbolic.engine.figures import Drawn, figure
from symbolic.engine.scopes import fixed_matrix
from symbolic.engine.study import Study
from symbolic.prose.plots import Plot, Series
from symbolic.prose.text import say
from symbolic.quantities.shared.figures import value_of


@figure("spectrum", fixed_matrix, "eigenvalues")
def _spectrum(study: Study, _: sympy.Symbol | None) -> Drawn:
    roots = np.array(value_of(study, "eigenvalues"), dtype=complex)
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    series = (
        Series("dashed", circle.real, circle.imag, ("Modulus 1",)),
        Series("thin", abs(roots[0]) * circle.real, abs(roots[0]) * circle.imag, say("Modulus $\\lambda$")),
        Series("points", roots.real, roots.imag),
    )
    return say("The eigenvalues in the complex plane."), Plot(("Real part",), ("Imaginary part",), series, square=True)
