"""The growth rate λ, its characteristic polynomial and its eigenvectors."""
