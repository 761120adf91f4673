"""The symbolic route's values at a site, where they take a calculation of their own."""
