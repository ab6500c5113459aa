"""Fourier-Taylor series: their spaces and norms, and enclosures of their sums, products and functions.

`space.py` says how a series is stored. docs/mathematics/functions.md proves that the enclosures hold.
"""
