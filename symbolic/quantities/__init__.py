"""Each quantity, defined once. A folder holds a topic, with its formulas, numerical route and wording apart."""

from symbolic.models.life_cycle import LifeCycle
from symbolic.models.model import Model

# The sections of a derivation, in order, with their titles.
TOPICS = {
    "model": "The model",
    "structure": "Structure of the life cycle",
    "growth": "Long-term growth",
    "life-history": "Life history",
    "ages": "Ages from stages",
    "perturbation": "Sensitivity analysis",
    "sources": "Where the growth rate comes from",
    "comparison": "Comparing environments",
    "equilibria": "Equilibria",
    "harvest": "Harvest",
    "projection": "Projection",
    "transients": "Transient dynamics",
    "ergodicity": "Ergodicity",
    "environments": "Varying environments",
    "chance": "Chance",
    "fitting": "Fitting",
    "combined": "Results built from results",
}

# Within a section, results stand in the order of these folders, and then of each folder's DEFINITIONS.
FOLDERS = (
    "description",
    "structure",
    "growth",
    "life_history",
    "perturbation",
    "ages",
    "sources",
    "comparison",
    "dynamics",
    "epidemics",
    "equilibria",
    "harvest",
    "projection",
    "life_table",
    "orbits",
    "transients",
    "ergodicity",
    "environments",
    "chance",
    "fitting",
    "combined",
)

SPELLINGS = {"λ": "lambda", r"\lambda": "lambda", "lambda_": "lambda", "R_0": "R0", "R_{0}": "R0"}


# What most people ask for, which a list of the quantities gives first.
COMMON = {
    "Life cycles": "lambda R0 stable_distribution reproductive_value sensitivity elasticity generation_time"
    " damping_ratio charpoly threshold population",
    "Maps and flows": "equilibria equilibrium stable jacobian stability_limit R0 msy solution",
}


def idle_folders(model: Model) -> set[str]:
    """The folders of which a model's usual derivation shows nothing, and which need not be imported for it."""
    if not isinstance(model, LifeCycle):
        idle = {"structure", "growth", "life_history", "ages", "sources", "life_table", "transients", "ergodicity"}
        return idle | {"comparison", "environments", "fitting"} | (set() if model.varies else {"chance"})
    idle = {"dynamics", "epidemics"}
    if model.is_linear:
        idle |= {"equilibria", "orbits"} if model.harvest else {"equilibria", "orbits", "harvest"}
    if not model.varies:
        idle |= {"comparison", "environments"}
    return idle if model.observed else idle | {"fitting"}
