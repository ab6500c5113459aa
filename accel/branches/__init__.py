"""Snakes and isolas as data, in floating point."""
