"""F, DF, their inverses and Newton's method in floating point, for any zero problem.

Each works on a batch of points at once. The inverses may run on a GPU. Nothing here is rigorous.
"""
