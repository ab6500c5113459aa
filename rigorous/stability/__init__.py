"""The proved number of unstable eigenvalues of a localized state (docs/mathematics/stability.md).

`count.count_unstable` is the way in. It takes a `state` and some `choices`, and has three stages.

- `linearisation` makes an `operator` of the state's PDE. `profile` encloses the state at the nodes of a grid,
  and `taylor` between them.
- `rectangle` confines the spectrum, and `flat_resolvent` bounds the operator without its potential.
- `trigonometric` fits the potential on a circle, `galerkin` forms its `matrices`, and `circle_count`
  diagonalises them. `inequalities` carries that count to the line.
"""
