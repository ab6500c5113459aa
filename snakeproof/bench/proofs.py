"""Running a whole `prove` or `verify` in a new process, so that the peak memory is that of the proof."""

from __future__ import annotations

import json
import subprocess
import sys
from typing import Any

_CHILD_PROGRAM = """
import json, sys
import snakeproof
from snakeproof.bridge.execution.machine import peak_memory
command, arguments, backend = json.loads(sys.argv[1])
proof = getattr(snakeproof, command)(*arguments, backend=backend)
print(json.dumps(proof.as_dict() | {"peak_bytes": peak_memory()}))
"""
_QUOTED_CHARACTERS = 300
"""So much of the end of a failed process's standard error is quoted."""


def run_in_new_process(command: str, arguments: list[Any], backend: str) -> dict[str, Any]:
    """Call the public function named `command` with these arguments, in a process that does nothing else.

    Returns the proof's `as_dict()`, and the process's peak memory under the key "peak_bytes".
    Raises `RuntimeError` if the process fails.
    """
    request = json.dumps([command, arguments, backend], default=str)
    # With -P, a module in the current folder cannot take the place of one that the child imports.
    command_line = [sys.executable, "-P", "-c", _CHILD_PROGRAM, request]
    child = subprocess.run(command_line, capture_output=True, text=True, check=False)
    if child.returncode != 0:
        last_words = child.stderr[-_QUOTED_CHARACTERS:]
        raise RuntimeError(f"{command} ended with status {child.returncode}: {last_words}")
    result: dict[str, Any] = json.loads(child.stdout)
    return result
