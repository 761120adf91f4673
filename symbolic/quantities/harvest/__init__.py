"""Yields and the harvest that a population can bear."""
