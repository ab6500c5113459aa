"""What a result records about the machine and the code that made it. It never holds a host name."""

from __future__ import annotations

import hashlib
import platform
import re
import sys
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from snakeproof.bridge.execution.allowance import cores

_FINGERPRINTED_PACKAGES = ("rigorous", "accel", "bridge")
_RECORDED_PACKAGES = ("snakeproof", "numpy", "scipy", "python-flint")


def _package_version(name: str) -> str | None:
    """Return the version of an installed package, or None if it is not installed."""
    try:
        return version(name)
    except PackageNotFoundError:
        return None


@cache
def code_fingerprint() -> str:
    """Return a hash of all the source that finds and bounds segments.

    Saved work is used again, and a worker is given jobs, only if its hash is the same.
    """
    digest = hashlib.sha256()
    for package in _FINGERPRINTED_PACKAGES:
        # Start inside each package: in a checkout they are links, which a search from above would not enter.
        folder = Path(import_module(f"snakeproof.{package}").__path__[0])
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()


def _text_in(path: str, pattern: str) -> str | None:
    """Return the text that `pattern` captures in a file, or None if the file is missing or does not match."""
    try:
        match = re.search(pattern, Path(path).read_text())
    except OSError:
        return None
    return match[1] if match else None


def peak_memory() -> int | None:
    """Return the most bytes that this process has held, or None if the system does not say."""
    kibibytes = _text_in("/proc/self/status", r"VmHWM:\s*(\d+)")
    if kibibytes is not None:
        return 1024 * int(kibibytes)
    if sys.platform == "darwin":
        resource = import_module("resource")
        return int(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    return None


def memory_with_children(pid: int) -> int:
    """Return the bytes that a process and its children hold now, or 0 if the system does not say.

    A library that they share counts once for each of them.
    """
    children = _text_in(f"/proc/{pid}/task/{pid}/children", r"(.*)") or ""
    kibibytes = [_text_in(f"/proc/{member}/status", r"VmRSS:\s*(\d+)") for member in [pid, *children.split()]]
    return 1024 * sum(int(held) for held in kibibytes if held is not None)


def _describe_blas(library: dict[str, Any]) -> str:
    """Return the name, the version and the kind of processor of a BLAS, as far as threadpoolctl knows."""
    facts = [library.get(key) for key in ("internal_api", "version", "architecture")]
    return " ".join(str(fact) for fact in facts if fact)


def describe_machine() -> dict[str, Any]:
    """Return the versions, the processor and the BLAS, as certificates, `doctor` and `bench` record them."""
    versions: dict[str, str | None] = {"python": platform.python_version()}
    for name in _RECORDED_PACKAGES:
        versions[name] = _package_version(name)
    blas_libraries = [library for library in threadpool_info() if library["user_api"] == "blas"]
    return {
        "versions": versions,
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _text_in("/proc/cpuinfo", r"model name\s*: (.*)") or platform.processor(),
        "cores": cores(),
        "blas": sorted({_describe_blas(library) for library in blas_libraries}),
        "threads": max((library["num_threads"] for library in blas_libraries), default=None),
    }
