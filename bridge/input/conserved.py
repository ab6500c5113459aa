"""What to tell the author of a conserved or a travelling-wave form: the integrated equations, to paste."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count, product

from snakeproof.bridge.input.brackets import bare
from snakeproof.bridge.input.integration import Integration
from snakeproof.bridge.input.scope import Scope
from snakeproof.bridge.input.strict_text import strict_text
from snakeproof.rigorous.equations.notation import Node

_LONGEST_ADVICE = 2000

Check = Callable[[list[str], list[str]], bool]
"""Says whether the model is accepted with these equations, and with new constants of these names."""


def integrated_form(equations: Sequence[Node], scope: Scope, speed: str | None, accepts: Check) -> str | None:
    """Return the advice to state the equations integrated, if they are then accepted. Else return None.

    The fewest integrations are taken. With the name of a `speed`, the states travel.
    """
    integration = Integration(scope, speed)
    forms = [[equation, *integration.integrals(equation)] for equation in equations]
    choices = sorted(product(*(range(len(form)) for form in forms)), key=sum)
    for integrations in choices[1:]:
        free_names = (name for name in map(_name_of_constant, count()) if not scope.declares(name))
        texts = []
        constants = []
        for form, times in zip(forms, integrations, strict=True):
            text = strict_text(bare(form[times]))
            if times:
                constants.append(next(free_names))
                text += f" = {constants[-1]}"
            texts.append(text)
        if sum(map(len, texts)) <= _LONGEST_ADVICE and accepts(texts, constants):
            return _advice(texts, constants, speed)
    return None


def _name_of_constant(number: int) -> str:
    return f"mu{number or ''}"


def _advice(texts: list[str], constants: list[str], speed: str | None) -> str:
    states = "Its steady localized states" if speed is None else f"Its localized waves of speed {speed}"
    listed = ", ".join(f'"{text}"' for text in texts)
    names = " and ".join(constants)
    return (
        f"This model can be integrated in x. {states} solve\n"
        f"    equations = [{listed}]\n"
        f"Paste that in. Give {names}, from the integration, a value under [constants], "
        "or swap it with the parameter."
    )
