"""The symbolic route."""
