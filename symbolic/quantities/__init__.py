"""Each quantity, defined once. A folder is a chapter, with its formulas, numerical route and wording apart."""

from symbolic.engine import scopes
from symbolic.engine.register import Listing

# The folders, with their titles in the reference. `derive --only` takes these names.
CHAPTERS = {
    "life_cycle_graph": "The life-cycle graph",
    "asymptotic_growth": "Asymptotic growth",
    "life_history": "Life history",
    "sensitivity": "Sensitivity",
    "transient_dynamics": "Transient dynamics",
    "stochasticity": "Stochasticity",
    "estimation": "Estimation",
    "solutions_and_cycles": "Solutions and cycles",
    "equilibria": "Equilibria",
    "epidemics": "Epidemics",
    "harvest": "Harvest",
    "shared": "Results built from results",
}

# The sections of a derivation, in order, with their titles. `derive --only` takes these names too.
SECTIONS = {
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

# Every module of definitions, with its section and its kind of model. Within a section, results stand in this order.
CONTENTS = (
    Listing("life_cycle_graph.definitions.matrix", "model", scopes.life_cycles),
    Listing("life_cycle_graph.definitions.structure", "structure", scopes.linear),
    Listing("asymptotic_growth.definitions.polynomial", "growth", scopes.linear),
    Listing("asymptotic_growth.definitions.rate", "growth", scopes.linear),
    Listing("asymptotic_growth.definitions.spectrum", "growth", scopes.fixed_matrix),
    Listing("asymptotic_growth.definitions.proportions", "growth", scopes.by_proportions),
    Listing("life_history.definitions.lifetime", "life-history", scopes.split),
    Listing("life_history.definitions.generations", "life-history", scopes.split),
    Listing("sensitivity.definitions.derivatives", "perturbation", scopes.any_model),
    Listing("sensitivity.definitions.entries", "perturbation", scopes.linear),
    Listing("sensitivity.definitions.thresholds", "perturbation", scopes.linear),
    Listing("sensitivity.definitions.targets", "perturbation", scopes.any_model),
    Listing("life_history.definitions.ages", "ages", scopes.split, unasked=None),
    Listing("sensitivity.definitions.loops", "sources", scopes.linear, unasked=None),
    Listing("sensitivity.definitions.ltre", "comparison", scopes.comparable),
    Listing("solutions_and_cycles.definitions.solutions", "equilibria", scopes.systems),
    Listing("epidemics.definitions.generations", "equilibria", scopes.with_infected),
    Listing("epidemics.definitions.outbreak", "equilibria", scopes.outbreaks),
    Listing("equilibria.definitions.recruitment", "equilibria", scopes.recruited),
    Listing("equilibria.definitions.equilibria", "equilibria", scopes.nonlinear),
    Listing("equilibria.definitions.existence", "equilibria", scopes.nonlinear),
    Listing("equilibria.definitions.jacobian", "equilibria", scopes.nonlinear),
    Listing("equilibria.definitions.stability", "equilibria", scopes.nonlinear),
    Listing("equilibria.definitions.invasion", "equilibria", scopes.nonlinear),
    Listing("equilibria.definitions.bifurcations", "equilibria", scopes.nonlinear),
    Listing("equilibria.definitions.sensitivities", "equilibria", scopes.nonlinear),
    Listing("harvest.definitions.steepness", "equilibria", scopes.with_law),
    Listing("harvest.definitions.linear", "harvest", scopes.fixed_matrix, unasked=scopes.harvested),
    Listing("harvest.definitions.per_recruit", "harvest", scopes.cohorts, unasked=scopes.harvested),
    Listing("harvest.definitions.maximum", "harvest", scopes.nonlinear),
    Listing("transient_dynamics.definitions.projection", "projection", scopes.stepped),
    Listing("transient_dynamics.definitions.limits", "projection", scopes.fixed_matrix),
    Listing("life_history.definitions.life_table", "projection", scopes.linear),
    Listing("solutions_and_cycles.definitions.cycles", "equilibria", scopes.nonlinear_maps),
    Listing("solutions_and_cycles.definitions.long_run", "projection", scopes.nonlinear_maps),
    Listing("transient_dynamics.definitions.indices", "transients", scopes.fixed_matrix, unasked=None),
    Listing("transient_dynamics.definitions.ergodicity", "ergodicity", scopes.fixed_matrix),
    Listing("stochasticity.definitions.means", "environments", scopes.with_environments, unasked=scopes.life_cycles),
    Listing("stochasticity.definitions.stochastic_growth", "environments", scopes.random_life_cycles),
    Listing("stochasticity.definitions.seasons", "environments", scopes.seasonal),
    Listing("stochasticity.definitions.chance", "chance", scopes.subject_to_chance),
    Listing("estimation.definitions.standard_error", "sources", scopes.linear, unasked=scopes.with_errors),
    Listing("estimation.definitions.fitting", "fitting", scopes.observed),
    Listing("shared.definitions", "combined", scopes.any_model, unasked=None),
)

SPELLINGS = {"λ": "lambda", r"\lambda": "lambda", "lambda_": "lambda", "R_0": "R0", "R_{0}": "R0"}

# What most people ask for, which a list of the quantities gives first.
COMMON = {
    "Life cycles": "lambda R0 stable_distribution reproductive_value sensitivity elasticity generation_time"
    " damping_ratio charpoly threshold population",
    "Maps and flows": "equilibria equilibrium stable jacobian stability_limit R0 msy solution",
}
