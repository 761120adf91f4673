"""Formula text and LaTeX to sympy, and back."""
