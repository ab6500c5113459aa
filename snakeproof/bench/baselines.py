"""Work that our own is compared with: the paper's dense algebra, and a matrix product in Arb."""

from __future__ import annotations

import numpy as np

from snakeproof.bench.timing import Work, random_matrix
from snakeproof.rigorous.arithmetic.ball import Ball

PAPER_SIZE = 2456
"""The number of complex unknowns in one of the paper's Swift-Hohenberg segments."""
PAPER_INVERSES = 16
"""The number of dense inverses that such a segment needs."""
PAPER_PRODUCTS = 31
"""The number of dense products that it needs."""
ARB_SIZE = 400
"""The number of rows of the matrix whose square is enclosed in both kinds of arithmetic."""


def dense_segment(inverses: int = PAPER_INVERSES, products: int = PAPER_PRODUCTS) -> Work:
    """Return the dense algebra of one of the paper's segments, in plain floating point with no bounds."""
    matrix = random_matrix(PAPER_SIZE) + 1j * random_matrix(PAPER_SIZE).T

    def work() -> None:
        for _ in range(inverses):
            np.linalg.inv(matrix)
        for _ in range(products):
            matrix @ matrix

    return work


def enclosed_products() -> dict[str, Work]:
    """Return one enclosed matrix product in two ways: "Arb", at 53 bits, and "balls", ours on BLAS."""
    from flint import arb_mat

    matrix = random_matrix(ARB_SIZE)
    in_arb = arb_mat(matrix.tolist())
    in_balls = Ball(matrix, np.abs(matrix) * 2.0**-52)
    return {"Arb": lambda: in_arb * in_arb, "balls": lambda: in_balls @ in_balls}
