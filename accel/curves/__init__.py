"""Curves of approximate fronts and localized states: following them, cutting them up, and sampling them."""
