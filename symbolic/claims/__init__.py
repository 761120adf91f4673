"""Checking what a person has written against the model's quantities."""
