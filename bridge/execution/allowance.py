"""The cores and the memory that this process may use, which in a container or a batch job is not all."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")


def _number(path: Path, pattern: str = r"^(\d+)") -> float:
    """Infinite if the file does not say, as where it reads "max" or -1."""
    with suppress(OSError):
        if match := re.search(pattern, path.read_text(errors="replace")):
            return int(match[1])
    return math.inf


def _from_slurm(name: str) -> float:
    """Slurm writes 0 for "all of the node"."""
    text = os.environ.get(f"SLURM_{name}", "")
    return (int(text) if text.isdecimal() else 0) or math.inf


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group, of version 1 or 2, and of all above it: each can set a limit."""
    yield from (_CGROUPS, _CGROUPS / controller)
    with suppress(OSError):
        for line in (_PROC / "self/cgroup").read_text(errors="replace").splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                top, group = _CGROUPS / (controllers and controller), PurePosixPath(name.lstrip("/"))
                yield from (top / part for part in (group, *group.parents))


def _quota(group: Path) -> float:
    """In cores."""
    quota = min(_number(group / "cpu.max"), _number(group / "cpu.cfs_quota_us"))
    period = min(_number(group / "cpu.max", r" (\d+)"), _number(group / "cpu.cfs_period_us"))
    return quota / period if 0 < period < math.inf else math.inf


def _affinity() -> frozenset[int]:
    return frozenset(
        os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
    )


def cores() -> int:
    quotas = map(_quota, _control_groups("cpu"))
    return max(1, math.ceil(min(len(_affinity()), _from_slurm("CPUS_ON_NODE"), *quotas)))


def allotment() -> str:
    """Equal for the processes of a host that draw on the same cores, and different for two batch jobs."""
    return repr((sorted(_affinity()), os.environ.get("SLURM_JOB_ID"), os.environ.get("SLURM_STEP_ID")))


def _shared_limit() -> float:
    """Bytes for this process and its children together."""
    limits = [
        _number(group / name)
        for group in _control_groups("memory")
        for name in ("memory.max", "memory.limit_in_bytes")
    ]
    limits.append(2**20 * _from_slurm("MEM_PER_NODE"))
    limits.append(2**20 * _from_slurm("MEM_PER_CPU") * _from_slurm("CPUS_ON_NODE"))
    with suppress(ValueError, OSError, AttributeError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limits)


def memory_limit() -> float:
    """Bytes that this process may hope to use; infinite if the system does not say."""
    return min(_shared_limit(), _number(_PROC / "self/limits", r"Max address space\s+(\d+)"))


def memory_for_workers() -> float:
    """Bytes that this process and the machine's other programs leave; infinite if the system does not say."""
    held = 1024 * _number(_PROC / "self/status", r"VmRSS:\s*(\d+)")
    available = 1024 * _number(_PROC / "meminfo", r"MemAvailable:\s*(\d+)")
    return min(available, _shared_limit() - (held if held < math.inf else 0))
