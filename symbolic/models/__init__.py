"""Immutable life cycles, maps and flows."""
