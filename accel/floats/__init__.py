"""F, DF, their inverses and Newton's method in floating point, for any zero problem.

Each works on a batch of points at once, on NumPy or on CuPy. Nothing here is rigorous.
"""
