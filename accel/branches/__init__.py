"""Bifurcation diagrams as data, in floating point. docs/diagram-method.md has the method.

`data` holds the results. `discrete/` puts the typed equations on a grid, and a `track` is a curve of their
solutions. `families` finds the snakes, `selection` picks those to draw, and `assembly` adds the rest.
`loop_branches` makes the snakes of a proved loop in another way, from its fronts.
"""
