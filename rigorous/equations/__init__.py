"""The equations that a theorem is about, exactly (docs/mathematics/equations.md).

`model.Model` is the way in. It reads the `problem` of a certificate, and takes it in two directions.

- To the system that is proved: `stated` checks the table, `notation` parses its formulas, `meaning` and
  `expansion` multiply them out, and `reduction` solves them for the second derivatives, as a `system`.
- To the equations that are printed: `printed_names` replaces the names that could mislead, `printed_tree`
  removes what could be read in two ways, `printed_model` holds the result, and `printed_text` writes it
  for a terminal. `printed_title` makes the title harmless.

`declarations` tells both directions what a name means. `expression` holds exact expressions, and
`evaluation` computes their values. `sizes` counts the terms of an operation before it is done.
"""
