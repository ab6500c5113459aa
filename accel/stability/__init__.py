"""The floating-point choices for a proved count of unstable eigenvalues. No theorem rests on them.

`survey` tries the count on a short circle, in the variables of `basis`, with estimates from `flat_spectrum`.
`plan` turns what it finds into the choices of an attempt. `eigenvectors` diagonalises on a backend.
"""
