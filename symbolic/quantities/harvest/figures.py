"""The figure of the sustainable yield."""

from __future__ import annotations

import numpy as np
import sympy

from symbolic.engine.figures import Drawn, figure
from symbolic.engine.scopes import harvestable
from symbolic.engine.study import Study
from symbolic.models.dynamics import control_of
from symbolic.notation.floats import float_function
from symbolic.prose.plots import Plot, Series
from symbolic.prose.text import as_text, say
from symbolic.quantities.harvest.facts import is_quota, stock_of
from symbolic.quantities.harvest.numeric.surplus import rough_surplus
from symbolic.quantities.harvest.numeric.tracing import highest_curve
from symbolic.quantities.shared.figures import value_of


@figure("yield", harvestable, "msy")
def _yield(study: Study, _: sympy.Symbol | None) -> Drawn:
    """Against the control, unless that is the yield itself."""
    model, site, control = study.model, study.own_values(), control_of(study.model)
    most, is_by_stock = float(value_of(study, "msy")), control is None or is_quota(model)
    best = float(value_of(study, "msy_stock" if is_by_stock else "msy_effort"))
    law = model.recruitment
    if control is None:
        x = np.sort([best, *np.linspace(0, 4 * best, 400)[1:]])
        with site.precision():
            y = rough_surplus(site)(x)
    else:
        own = highest_curve(site)
        across = float_function(stock_of(model) if is_by_stock else control, own.curve.constants)
        x, y = across(own.curve.values(own.points)), own.heights(own.points)
    # A dip below 0 between two sustainable stocks is drawn, so that no line bridges it.
    is_inside = np.logical_or.accumulate(y >= 0) & np.logical_or.accumulate(y[::-1] >= 0)[::-1]
    is_drawn = is_inside & np.isfinite(y) & (np.abs(x) <= 4 * abs(best) if best else True)
    name = control if not is_by_stock else law.stock if law else stock_of(model)
    series = (
        Series("line", x[is_drawn], y[is_drawn]),
        Series("points", [best], [most], ("Maximum sustainable yield",)),
    )
    return say("The sustainable yield against #.", name), Plot(as_text(name), ("Yield",), series)
