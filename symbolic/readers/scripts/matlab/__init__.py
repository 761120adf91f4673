"""MATLAB and Octave: their grammar, their arrays, and the functions that are followed."""
