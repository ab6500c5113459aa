"""Timings of this machine, and their comparison with other machines."""
