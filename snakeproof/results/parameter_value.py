"""Reading the exact value of the parameter at which fronts or states of a certificate are wanted."""

from __future__ import annotations

from fractions import Fraction

from snakeproof.bridge.input.formula import as_text, parse_number
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.certificate.decimals import interval
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError

Value = str | int | float | Fraction


def parsed_value(model: Model, value: Value) -> Fraction:
    """Read a value of the model's parameter exactly, or raise `InputError`."""
    place = f"the value of {model.printed_names[2]}"
    return parse_number(as_text(value, place), {}, place)


def exact_value(certificate: Certificate, value: Value, what: str) -> Fraction:
    """Read a value of the parameter exactly. Raise `InputError` if it is too near a fold of the loop.

    `what` names the things that such a value would not tell apart.
    """
    name = certificate.model.printed_names[2]
    alpha = parsed_value(certificate.model, value)
    assert certificate.claims is not None
    for _, (low, high) in certificate.claims.folds:
        if low <= alpha <= high:
            fold = interval((low, high))
            raise InputError(
                f"{name} = {value} is too near the fold that the certificate claims in {fold} "
                f"to tell its {what} apart"
            )
    return alpha


def require_in_pinning_region(
    certificate: Certificate, value: Value, alpha: Fraction, more: str = ""
) -> None:
    """Raise `InputError` unless the certificate's loop may reach `alpha`. `more` ends the message."""
    assert certificate.claims is not None
    low = certificate.claims.alpha_min[0]
    high = certificate.claims.alpha_max[1]
    if not low <= alpha <= high:
        name = certificate.model.printed_names[2]
        ends = interval((low, high))
        raise InputError(
            f"{name} = {value} lies outside the pinning region, which the certificate claims to be within "
            f"{ends} (not verified here){more}"
        )
