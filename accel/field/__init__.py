"""The vector field u'' = f1, v'' = f2 in floating point, with its flat states and its Turing points.

A *state* has the four rows u, u', v, v'. A *point* is a row u, v, alpha, where alpha is the parameter.
"""
