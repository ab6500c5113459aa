"""The contraction argument (Theorem 14) for any zero problem. Nothing here knows an unknown by name.

Read the files in this order:

    problem, structure       what a zero problem is, and the form that it must have
    segment                  a candidate curve x̄(s), and the radii that are claimed for it
    spreads                  the factors by which one reading serves two phases
    inputs, readings, terms  F and DF along the candidate
    picks, assembly          the finite block of DF as a matrix
    products                 the products of that matrix with the approximate inverse A
    norms, extent, gains     the norms of vectors and matrices, of x̄, and of A
    y0, z0, z1               the bounds at x̄(s)
    input_norms, z2          the bound on a ball round x̄(s)
    mirror                   the factors that a mirror ε brings into the bounds
    bounds                   all bounds together, and the radii polynomial
    curves                   from proved segments to one regular curve
"""
