"""The typed equations on a grid: their solutions, the curves that these form, and their spectra.

Everything here is in natural units, in which lengths, amplitudes and the parameter are about 1.
"""
