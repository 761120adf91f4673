"""The pairing of each equilibrium's formula with its numerical value, and what is worked out from both."""
