"""The population and the spawners that one recruit in each step keeps up."""

from __future__ import annotations

from symbolic.errors import Undefined
from symbolic.models.graph import reachable
from symbolic.notation.precision import mp
from symbolic.notation.types import Real
from symbolic.numerics.growth import Dominant, is_close
from symbolic.numerics.life_history import require_mortal
from symbolic.numerics.linear import solve_positive
from symbolic.numerics.site import Site, at_site, matrix_entries


@at_site
def numeric_per_recruit(site: Site) -> list[Real]:
    """The numbers in each stage that one recruit per step keeps up."""
    source = {stage: site.value(share) for stage, share in site.model.recruitment.into.items()}
    reached = reachable(source, matrix_entries(site))
    entries = {link: entry for link, entry in matrix_entries(site).items() if link[1] in reached}
    survival = {link: entry for link, entry in matrix_entries(site, "survival").items() if link[1] in reached}
    require_mortal(site, survival, "the population per recruit")
    if site.model.breeds and ((rate := Dominant(entries, site.model.stages).value) > 1 or is_close(rate, 1)):
        raise Undefined("the population would not die out without recruits, so with them it grows without bound")
    return solve_positive(entries, len(site.model.stages), 1, source)


@at_site
def numeric_spawners(site: Site) -> Real:
    """The spawners per recruit."""
    numbers = numeric_per_recruit(site)
    return mp.fsum(site.value(weight) * numbers[stage] for stage, weight in site.model.recruitment.spawning.items())
