"""What several chapters use, and the results that a user builds from other results."""
