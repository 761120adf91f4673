"""The quantities, each of which joins a formula, its numerical route and its wording."""
