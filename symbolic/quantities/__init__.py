"""Each quantity, defined once: its name, formula, numerical route, hypotheses and steps."""
