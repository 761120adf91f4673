"""How the growth rate, and other numbers, respond to the parameters."""

DEFINITIONS = ("definitions.slopes", "definitions.entries", "definitions.thresholds", "definitions.targets")
