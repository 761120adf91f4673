"""Equilibria, their stability and their bifurcations."""

DEFINITIONS = tuple(
    f"definitions.{name}"
    for name in (
        "recruitment",
        "equilibria",
        "existence",
        "jacobian",
        "stability",
        "invasion",
        "direction",
        "bifurcations",
        "sensitivities",
    )
)
