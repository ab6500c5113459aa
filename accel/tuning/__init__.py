"""The choices of a proof: truncations, degrees, weights and radii.

Everything here is a pure function of its arguments. `bridge.pipeline` solves and bounds, and asks these
functions what to try next. No choice can make a proof unsound. The thresholds are empirical, unless
their docstrings give a reason.
"""
