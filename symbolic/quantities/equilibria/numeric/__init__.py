"""The numerical route, from the model alone."""
