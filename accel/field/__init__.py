"""The vector field in floating point, with its flat states and its Turing points."""
