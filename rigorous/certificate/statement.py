"""Names that are about to move."""

from collections.abc import Mapping
from typing import Any

from snakeproof.rigorous.certificate.decimals import interval as interval
from snakeproof.rigorous.certificate.decimals import rounded_up as rounded_up
from snakeproof.rigorous.statement import wording
from snakeproof.rigorous.statement.terminal import NOT_PROVED as NOT_PROVED
from snakeproof.rigorous.statement.terminal import aligned as aligned


def caveats(result: Mapping[str, Any]) -> list[str]:
    return wording.caveats(result["products_on"] != "gpu", result.get("resumed_segments", 0))
