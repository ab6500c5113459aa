"""Reading a formula as people write it into a tree of the strict notation. Two readings mean a refusal.

    cursor        the place in the tokens, and how a refusal points at it
    parser        sums, products, powers and brackets
    ambiguities   the rules that refuse what has two readings
    labels        those for an equation's number, or a citation, that was pasted with it
    powers        those for exponents
    words         what a name stands for: the author's own, a built-in constant, a function or a derivative
    calls         functions and their arguments
    derivatives   derivatives, and operators such as d_xx
    suffixes      the marks that may follow a name or a bracket

docs/problem-file.md lists what is read and what is refused. The nodes are those of `notation.Node`.
"""
