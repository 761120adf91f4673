"""Parameters fitted to an observed distribution, and the standard error of λ."""
