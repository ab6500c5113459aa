"""From the equations to a first front, with no initial guess. Nothing here is rigorous.

A front is a heteroclinic orbit from a roll, which is a symmetric periodic orbit, to the flat state.

- `shooting` finds orbits that leave the flat state and settle on a roll. It rests on `flow`, `orbits`,
  `survey` and `zoom`.
- `state_shot` reads such an orbit off a long localized state instead.
- `rolls` computes the Floquet multiplier of such a roll, and `first_front` turns the orbit into a zero of F.
- `search` does all that at one value of the parameter, and `parameter_range` chooses the value in a range.
- `selection` picks among the fronts that were found.
- `messages` says why none was found, and `causes` why a curve of fronts ends.
"""
