"""The limits of containers and batch jobs, on made-up /proc and /sys trees."""

import os

import pytest

from snakeproof.bridge.execution import allowance

GIB = 2**30


@pytest.fixture
def system(tmp_path, monkeypatch):
    """A node of 64 cores and 512 GiB, with the files and Slurm variables given."""
    monkeypatch.setattr(allowance, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(allowance, "_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(allowance, "_affinity", lambda: frozenset(range(64)))
    monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": GIB, "SC_PHYS_PAGES": 512}.get)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)

    def describe(facts):
        for name, value in facts.items():
            if name.startswith("SLURM_"):
                monkeypatch.setenv(name, str(value))
            else:
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / name).write_text(f"{value}\n")

    return describe


@pytest.mark.parametrize(
    ("facts", "gibibytes"),
    [
        ({}, 512),
        ({"cgroup/memory.max": 3 * GIB}, 3),
        ({"proc/self/cgroup": "4:memory:/docker/abc", "cgroup/memory/memory.limit_in_bytes": 5 * GIB}, 5),
        (
            {
                "proc/self/cgroup": "0::/slurm/job_7/step_0",
                "cgroup/slurm/job_7/step_0/memory.max": "max",
                "cgroup/slurm/job_7/memory.max": 16 * GIB,
                "cgroup/slurm/job_8/memory.max": GIB,
            },
            16,
        ),
        (
            {
                "proc/self/cgroup": "5:cpuset:/other\n4:memory:/slurm/job_7/step_0\n0::/",
                "cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes": 2**63 - 4096,
                "cgroup/memory/slurm/job_7/memory.limit_in_bytes": 12 * GIB,
                "cgroup/memory/other/memory.limit_in_bytes": GIB,
            },
            12,
        ),
        ({"SLURM_MEM_PER_NODE": 8192}, 8),
        ({"SLURM_MEM_PER_NODE": 0}, 512),
        ({"SLURM_MEM_PER_CPU": 1024, "SLURM_CPUS_ON_NODE": 6}, 6),
        ({"proc/self/limits": f"Max address space   {2 * GIB}   unlimited   bytes"}, 2),
    ],
)
def test_the_memory_limit(system, facts, gibibytes):
    system(facts)
    assert allowance.memory_limit() == gibibytes * GIB


@pytest.mark.parametrize(
    ("facts", "cores"),
    [
        ({}, 64),
        ({"cgroup/cpu.max": "max 100000"}, 64),
        ({"proc/self/cgroup": "0::/pod/one", "cgroup/pod/cpu.max": "150000 100000"}, 2),
        ({"cgroup/cpu/cpu.cfs_quota_us": -1, "cgroup/cpu/cpu.cfs_period_us": 100000}, 64),
        (
            {
                "proc/self/cgroup": "2:cpu,cpuacct:/job",
                "cgroup/cpu/job/cpu.cfs_quota_us": 400000,
                "cgroup/cpu/job/cpu.cfs_period_us": 100000,
            },
            4,
        ),
        ({"SLURM_CPUS_ON_NODE": 8}, 8),
        ({"SLURM_CPUS_ON_NODE": "many"}, 64),
    ],
)
def test_the_cores(system, facts, cores):
    system(facts)
    assert allowance.cores() == cores


def test_workers_get_what_others_leave(system):
    system({"cgroup/memory.max": 16 * GIB, "proc/self/status": f"VmRSS: {2**20} kB"})
    assert allowance.memory_for_workers() == 15 * GIB
    system({"proc/meminfo": f"MemAvailable: {4 * 2**20} kB"})
    assert allowance.memory_for_workers() == 4 * GIB


def test_two_jobs_on_a_host_have_their_own_cores(system, monkeypatch):
    seen = [allowance.allotment(), allowance.allotment()]
    system({"SLURM_JOB_ID": 7})
    seen.append(allowance.allotment())
    monkeypatch.setattr(allowance, "_affinity", lambda: frozenset(range(8)))
    seen.append(allowance.allotment())
    assert [seen.index(one) for one in seen] == [0, 0, 2, 3]
