"""The numerical route. It works from the model alone, and never imports the symbolic one."""
