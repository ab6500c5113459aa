"""Snakes and isolas as data, in floating point. `diagram.localized_branches` returns them."""
