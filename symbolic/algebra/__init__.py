"""The symbolic route. It never imports the numerical one."""
