"""The population step by step, what it does before it settles, and whether it forgets its start."""
