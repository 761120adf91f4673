"""How λ and other numbers respond to the parameters: derivatives, thresholds, loops and LTREs."""
