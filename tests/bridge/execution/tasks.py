"""Tiny tasks, which a worker can import by name."""

import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from snakeproof.rigorous.failure import NotProved


def square(job, engine):
    engine.stopwatch.add("backend", 0.25)
    engine.notes.append("A note from a job.")
    return job**2


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def wait_for_threads(job, engine):
    """Gives its first and last number of threads. With none to wait for, it waits for the other to begin."""
    begun, wanted = job
    first = max(blas_threads())
    if wanted:
        begun.touch()
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline and not (blas_threads() == {wanted} if wanted else begun.exists()):
        time.sleep(0.01)
    return first, max(blas_threads())


def surroundings(job, engine):
    return {"pid": os.getpid(), "threads": blas_threads(), "overflow": np.geterr()["over"]}


def named_device(job, engine):
    engine.backend.describe = lambda: f"card {job}"


def fail_or_hang(job, engine):
    if job == "hang":
        threading.Event().wait()
    raise NotProved("bounds", "Z is too large", segment=job)


def fail_beyond_pickling(job, engine):
    raise ValueError("no way home", threading.Lock())


def die(job, engine):
    """Kills its worker the given number of times, which it counts in a file."""
    path, times = job
    with Path(path).open("ab") as file:
        if file.tell() >= times:
            return "survived"
        file.write(b"x")
    os.kill(os.getpid(), signal.SIGKILL)
