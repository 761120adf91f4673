"""The growth rate, its polynomial and its eigenvectors."""

DEFINITIONS = ("definitions.polynomial", "definitions.rate", "definitions.spectrum", "definitions.proportions")
