"""The cores and the memory that this process may use, which in a container or a batch job is not all.

A limit that the system does not state counts as infinite, so that the least of several can be taken.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROC = Path("/proc")
_CGROUPS = Path("/sys/fs/cgroup")
_KIB = 2**10
_MIB = 2**20


def _number_in(path: Path, pattern: str = r"^(\d+)") -> float:
    """Return the number that `pattern` captures in a file. By default it is the one that starts the file.

    The result is infinite if the file is missing or does not say, as where it reads "max" or -1.
    """
    try:
        text = path.read_text(errors="replace")
    except OSError:
        return math.inf
    match = re.search(pattern, text)
    return int(match[1]) if match else math.inf


def _slurm_limit(name: str) -> float:
    """Return the variable SLURM_`name`. It is infinite if unset, or if 0, which means all of the node."""
    text = os.environ.get(f"SLURM_{name}", "")
    if text.isdecimal() and int(text) > 0:
        return int(text)
    return math.inf


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders in which Linux may limit this process's "cpu" or "memory", the `controller`.

    They are those of its control group and of all the groups above it, since each can set a limit. Version 1
    of the control groups has a tree for each controller. Version 2 has one tree, which names no controller.
    """
    yield _CGROUPS
    yield _CGROUPS / controller
    try:
        memberships = (_PROC / "self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, name = membership.split(":", 2)
        if not controllers:
            tree = _CGROUPS
        elif controller in controllers.split(","):
            tree = _CGROUPS / controller
        else:
            continue
        group = PurePosixPath(name.lstrip("/"))
        for folder in (group, *group.parents):
            yield tree / folder


def _quota_in_cores(group: Path) -> float:
    """Return how many cores' worth of time a control group allows: its quota of time over its period.

    Version 2 keeps both numbers in cpu.max, and version 1 has a file for each.
    """
    quota = min(_number_in(group / "cpu.max"), _number_in(group / "cpu.cfs_quota_us"))
    period = min(_number_in(group / "cpu.max", r" (\d+)"), _number_in(group / "cpu.cfs_period_us"))
    return quota / period if 0 < period < math.inf else math.inf


def _affinity() -> frozenset[int]:
    """Return the numbers of the cores on which this process may run."""
    if hasattr(os, "sched_getaffinity"):
        return frozenset(os.sched_getaffinity(0))
    return frozenset(range(os.cpu_count() or 1))


def cores() -> int:
    """Return how many cores this process may keep busy, by its affinity, Slurm and its control groups."""
    quotas = [_quota_in_cores(group) for group in _control_groups("cpu")]
    allowed = min(len(_affinity()), _slurm_limit("CPUS_ON_NODE"), *quotas)
    return max(1, math.ceil(allowed))


def allotment() -> str:
    """Return a key that the processes of a host share if they draw on the same cores.

    It differs for two batch jobs, or two steps of one.
    """
    job = os.environ.get("SLURM_JOB_ID")
    step = os.environ.get("SLURM_STEP_ID")
    return repr((sorted(_affinity()), job, step))


def _shared_limit() -> float:
    """Return the bytes allowed to this process and its children together.

    That is the least of the control groups' limits, Slurm's, and the machine's physical memory.
    """
    limits = []
    for group in _control_groups("memory"):
        limits.append(_number_in(group / "memory.max"))
        limits.append(_number_in(group / "memory.limit_in_bytes"))
    limits.append(_MIB * _slurm_limit("MEM_PER_NODE"))
    limits.append(_MIB * _slurm_limit("MEM_PER_CPU") * _slurm_limit("CPUS_ON_NODE"))
    with suppress(ValueError, OSError, AttributeError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limits)


def memory_limit() -> float:
    """Return the bytes that this process may hope to use, or infinity if the system does not say."""
    address_space = _number_in(_PROC / "self/limits", r"Max address space\s+(\d+)")
    return min(_shared_limit(), address_space)


def memory_for_workers() -> float:
    """Return the bytes that this process and the other programs leave free, or infinity if not known."""
    held = _KIB * _number_in(_PROC / "self/status", r"VmRSS:\s*(\d+)")
    if held == math.inf:
        held = 0
    available = _KIB * _number_in(_PROC / "meminfo", r"MemAvailable:\s*(\d+)")
    return min(available, _shared_limit() - held)
