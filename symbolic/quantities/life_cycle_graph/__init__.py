"""The matrix of a life cycle, and what its graph alone decides: irreducibility, primitivity and period."""
