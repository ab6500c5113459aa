"""Everything that a referee must trust. Internal: only `snakeproof` is a public interface.

The lemmas named in the docstrings are those of docs/mathematics.md.

`command` starts `snakeproof-verify` with the help of `interrupts`, and `program` is that verifier.
"""
