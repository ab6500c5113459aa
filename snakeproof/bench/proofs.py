"""Running a whole `prove` or `verify` in a new process, so that the peak memory is that of the proof."""

from __future__ import annotations

import json
import subprocess
import sys
from contextlib import suppress
from typing import Any

from snakeproof.bridge.execution.machine import memory_with_children

_CHILD_PROGRAM = """
import json, sys
import snakeproof
from snakeproof.bridge.execution.machine import peak_memory
command, arguments, backend, workers = json.loads(sys.argv[1])
proof = getattr(snakeproof, command)(*arguments, backend=backend, workers=workers)
print(json.dumps(proof.as_dict() | {"peak_bytes": peak_memory()}))
"""
_QUOTED_CHARACTERS = 300
"""So much of the end of a failed process's standard error is quoted."""
_SECONDS_A_SAMPLE = 0.05
"""The memory of the process and its workers is read so often."""


def run_in_new_process(
    command: str, arguments: list[Any], backend: str, workers: int | str = 1
) -> dict[str, Any]:
    """Call the public function named `command` with these arguments, in a process that does nothing else.

    Returns the proof's `as_dict()`. The key "peak_bytes" holds the most memory that the process and its
    workers had together, or None if the system does not say. Raises `RuntimeError` if the process fails.
    """
    request = json.dumps([command, arguments, backend, workers], default=str)
    # With -P, a module in the current folder cannot take the place of one that the child imports.
    command_line = [sys.executable, "-P", "-c", _CHILD_PROGRAM, request]
    with subprocess.Popen(command_line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        try:
            output, errors, sampled_peak = _watch(child)
        finally:
            child.kill()
    if child.returncode != 0:
        last_words = errors[-_QUOTED_CHARACTERS:]
        raise RuntimeError(f"{command} ended with status {child.returncode}: {last_words}")
    result: dict[str, Any] = json.loads(output)
    if sampled_peak:
        # The process knows its own peak exactly, which may lie between two samples.
        result["peak_bytes"] = max(result["peak_bytes"], sampled_peak)
    elif workers != 1:
        result["peak_bytes"] = None
    return result


def _watch(child: subprocess.Popen[str]) -> tuple[str, str, int]:
    """Wait for a process to end. Return its output, its errors, and the most memory seen with its workers."""
    peak = 0
    while True:
        peak = max(peak, memory_with_children(child.pid))
        with suppress(subprocess.TimeoutExpired):
            output, errors = child.communicate(timeout=_SECONDS_A_SAMPLE)
            return output, errors, peak
