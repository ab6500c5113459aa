"""Figures, tables and the theorem in LaTeX, for a paper."""
