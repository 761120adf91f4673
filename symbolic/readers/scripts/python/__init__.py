"""Python: its lists and dicts, the arrays of numpy, and the functions that are followed."""
