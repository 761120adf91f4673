"""R: its grammar, its vectors and lists, and the functions that are followed."""
