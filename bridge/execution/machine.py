"""What a result records about the machine, and how much memory it has. No host name."""

from __future__ import annotations

import hashlib
import platform
import re
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from snakeproof.bridge.execution.allowance import cores
from snakeproof.bridge.execution.allowance import memory_limit as memory_limit


def package_version(name: str) -> str | None:
    try:
        return version(name)
    except PackageNotFoundError:
        return None


@cache
def code_fingerprint() -> str:
    """Differs for any other version of the code that finds and bounds segments."""
    digest = hashlib.sha256()
    for package in ("rigorous", "accel", "bridge"):
        for source in sorted(Path(import_module(f"snakeproof.{package}").__path__[0]).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()


def _reading(path: str, pattern: str) -> str | None:
    with suppress(OSError):
        match = re.search(pattern, Path(path).read_text())
        return match[1] if match else None
    return None


def peak_memory() -> int | None:
    """The most bytes that this process has held, if the system says."""
    kibibytes = _reading("/proc/self/status", r"VmHWM:\s*(\d+)")
    if kibibytes is None and sys.platform == "darwin":
        return int(import_module("resource").getrusage(0).ru_maxrss)
    return 1024 * int(kibibytes) if kibibytes else None


def describe_machine() -> dict[str, Any]:
    packages = ("snakeproof", "numpy", "scipy", "python-flint")
    blas = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    return {
        "versions": {"python": platform.python_version()}
        | {name: package_version(name) for name in packages},
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _reading("/proc/cpuinfo", r"model name\s*: (.*)") or platform.processor(),
        "cores": cores(),
        "blas": sorted(
            {
                " ".join(str(p[k]) for k in ("internal_api", "version", "architecture") if p.get(k))
                for p in blas
            }
        ),
        "threads": max((pool["num_threads"] for pool in blas), default=None),
    }
