"""The solutions of a map or flow, what they conserve, their cycles and where an orbit ends up."""
