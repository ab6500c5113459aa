"""Arithmetic with guaranteed errors: upper bounds, balls, constants from Arb, and polynomials in s.

A bare array guarantees nothing. A `Bound` is at least a true nonnegative number, and a `Ball` holds a true
real number. The variable s in [−1, 1] runs along one segment of a curve of solutions. The lemmas that the
docstrings name are those of docs/mathematics.md.
"""
