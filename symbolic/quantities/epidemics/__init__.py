"""Infections: R0 by the next-generation matrix, and the size of an outbreak."""
