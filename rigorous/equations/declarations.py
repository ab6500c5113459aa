"""What a name in a formula refers to. Expanding and printing both ask here, so they agree (Lemma 22)."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass

from snakeproof.rigorous.equations.notation import Node

OPERATOR_STEM = "d"
"""The stem of the operators d_x, d_xx, d_t and so on."""
_DERIVATIVE = re.compile(r"(.+)_([xt]+)")


@dataclass(frozen=True)
class Declarations:
    """The names that a model declares. `declared` holds the variables, the parameter and the constants.

    A declared name means only itself: a constant that is called `u_x` or `d_xx` is no derivative.
    """

    variables: Container[str]
    declared: Container[str]

    def split(self, name: str) -> tuple[str, str]:
        """Return a name's stem and the letters of its derivative, which are "" if it is no derivative.

        >>> names = Declarations(variables=["u"], declared=["u", "u_t"])
        >>> names.split("u_xx"), names.split("u_t")
        (('u', 'xx'), ('u_t', ''))
        """
        derivative = _DERIVATIVE.fullmatch(name)
        if derivative is None or name in self.declared:
            return name, ""
        return derivative[1], derivative[2]

    def varies(self, node: Node) -> bool:
        """Return whether a formula holds a variable or a derivative of one, and so may depend on x."""
        for name in node.names:
            stem, _ = self.split(name)
            if stem in self.variables:
                return True
        return False

    def is_operator(self, node: Node) -> bool:
        """Return whether a formula holds an operator such as d_xx, and no variable for it to act on."""
        for name in node.names:
            stem, letters = self.split(name)
            if stem == OPERATOR_STEM and letters:
                return not self.varies(node)
        return False
