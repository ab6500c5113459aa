"""Segments shared over this machine's cores, within its memory.

The module `processes` holds the workers themselves, and says why they are not those of a library.
"""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from multiprocessing.connection import wait

from snakeproof.bridge.execution.allowance import cores, memory_for_workers
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.errands import Errand, GpuRefused
from snakeproof.bridge.execution.processes import Pool, Worker
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Job, Result, Runner
from snakeproof.rigorous.failure import require

_BYTES_A_CORE = 2**30
"""Unasked, the running jobs take at most so much memory for each core, unless memory is plentiful.

A job that needs more gets several cores for its dense algebra. That is slower than a job for each core, but
it leaves a small machine room for other work.
"""
_BYTES_LEFT_TO_OTHERS = 32 * 2**30
"""Memory is plentiful as far as the jobs leave so much of it free."""
_MOST_UNASKED = 60
"""No more workers start unasked. Loops seldom have more segments, and Windows cannot wait for many more."""
_STARTED_EARLY = 8
"""So many start while the search runs, before the segments are counted. A small loop has about as many."""
_IDLE_WORKER_BYTES = 2**28
"""The memory of an interpreter with NumPy and SciPy, with room to spare."""
_GPU_CONTEXT_BYTES = 2**30
"""The memory allowed for each process's CUDA context and libraries, on the card and on the host."""
_USUAL_JOB_BYTES = 2**31
"""The memory of a job whose caller does not say: more than any segment of the built-in problems takes."""
_TRIES = 3
"""A job is tried so often. A lost worker has mostly run out of memory, so the second try has half as many
jobs running at a time, and the third runs alone."""


@dataclass
class _Schedule:
    """How far one call of `PoolRunner.each` has come."""

    waiting: deque[int]
    """The numbers of the jobs that are neither done nor running."""
    at_once: int
    """How many jobs may run at a time."""
    losses: Counter[int] = field(default_factory=Counter)
    """For each job, how many workers were lost while doing it."""


def _shares_of_cores(jobs: int) -> list[int]:
    """Return how many threads each of so many running jobs gets. No core is left over."""
    each, left_over = divmod(cores(), jobs)
    return [each + 1] * left_over + [max(1, each)] * (jobs - left_over)


class PoolRunner(Runner):
    """Runs jobs on the workers of `pool`, and starts some of them as soon as it is made.

    `wanted` is the number of processes that the user asked for, or None for as many as pay.
    """

    def __init__(
        self, engine: Engine, progress: Progress, pool: Pool, wanted: int | None, gpu_products: bool
    ) -> None:
        super().__init__(engine, progress)
        self._pool = pool
        self._wanted = wanted
        self._gpu_products = gpu_products
        self._announced = 1
        early = min(_STARTED_EARLY, self._most_workers(memory=0.0))
        if early > 1:
            pool.grow_to(early)

    def _jobs_that_fit(self, memory: float) -> float:
        """Return how many workers with a job of `memory` bytes each fit into the host and into the GPU."""
        backend = self.engine.backend
        if backend.on_gpu:
            memory += _GPU_CONTEXT_BYTES
        on_host = memory_for_workers() / (memory + _IDLE_WORKER_BYTES)
        on_device = backend.free_memory() / memory
        return min(on_host, on_device)

    def _most_workers(self, memory: float) -> int:
        """Return how many workers may run at a time, if each job needs `memory` bytes, or 0 if not known.

        A number that the user asked for is lowered only if the jobs are known not to fit.
        """
        if self._wanted is None:
            share = max(cores() * _BYTES_A_CORE, memory_for_workers() - _BYTES_LEFT_TO_OTHERS)
            useful = min(cores(), _MOST_UNASKED, share / memory if memory else math.inf)
            return max(1, int(min(useful, self._jobs_that_fit(memory or _USUAL_JOB_BYTES))))
        fitting = self._jobs_that_fit(memory) if memory else self._wanted
        return max(1, int(min(self._wanted, fitting)))

    def _announce(self, at_once: int, jobs: int) -> None:
        """Tell the user how many of so many jobs run at a time, unless more workers were announced before."""
        if self._wanted is not None and at_once < min(jobs, self._wanted):
            self.tell([f"The memory is enough for {at_once} of the {self._wanted} workers at a time."])
        if at_once > self._announced:
            self._announced = at_once
            self.tell([f"Sharing the work among {at_once} processes."])

    def expect(self, task: Callable[[Job, Engine], Result]) -> None:
        """Have the workers that have started import the task's module, while this process is busy."""
        for worker in self._pool.workers:
            worker.preload(task.__module__)

    def each(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], memory: float = 0.0
    ) -> Iterator[tuple[int, Result]]:
        """Yield each job's number with its result, as they finish. One job may need `memory` bytes.

        The jobs run in this process if only one fits at a time, or if no worker starts. If a job fails, or
        the caller stops reading, the workers that are still busy are ended.
        """
        most_workers = self._most_workers(memory)
        schedule = _Schedule(deque(jobs), at_once=min(len(jobs), most_workers))
        self._announce(schedule.at_once, len(jobs))
        if schedule.at_once > 1:
            # Workers that these few jobs leave idle are kept for later ones, unless memory is short.
            for spare in self._pool.workers[most_workers:]:
                self._pool.dismiss(spare)
            try:
                yield from self._each_on_workers(task, jobs, schedule)
            finally:
                for worker in self._pool.busy:
                    self._pool.dismiss(worker)
            if schedule.waiting:
                self.tell(["No worker process could be used: carrying on in this one."])
        elif len(jobs) > 1:
            self._pool.close()  # Idle workers would only take memory.
        left_over = {number: jobs[number] for number in schedule.waiting}
        yield from super().each(task, left_over)

    def _each_on_workers(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], schedule: _Schedule
    ) -> Iterator[tuple[int, Result]]:
        """Yield the workers' results, until all the jobs are done or no worker is left.

        A worker's first message says that it is ready. Each later one is a job's outcome or its exception.
        """
        pool = self._pool
        pool.grow_to(schedule.at_once)
        while pool.workers and (schedule.waiting or pool.busy):
            self._hand_out(task, jobs, schedule)
            for worker in self._wait_for_news():
                number = worker.job
                worker.job = None
                try:
                    message = worker.pipe.recv()
                except (EOFError, OSError):
                    pool.dismiss(worker)
                    if number is not None:
                        self._schedule_again(number, schedule)
                    continue
                worker.ready = True
                if isinstance(message, GpuRefused) and number is not None:
                    self.tell(["The GPU refuses a worker process, as it does in exclusive-process mode."])
                    schedule.waiting.appendleft(number)
                    pool.dismiss(worker)
                    continue
                if isinstance(message, Exception):
                    raise message
                if number is not None:
                    result, receipt = message
                    self._record(receipt)
                    yield number, result

    def _hand_out(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], schedule: _Schedule
    ) -> None:
        """Send waiting jobs to idle workers, as far as the schedule allows, and divide the cores anew.

        So when no job waits any more, the cores of each one that ends go to those that are still running.
        """
        pool = self._pool
        running = min(schedule.at_once, len(pool.busy) + len(schedule.waiting))
        shares = _shares_of_cores(max(running, len(pool.busy)))
        for worker in pool.idle[: max(0, running - len(pool.busy))]:
            number = schedule.waiting.popleft()
            worker.begin(number, Errand(task, jobs[number], pool.backend, self._gpu_products), min(shares))
        widest_first = sorted(pool.busy, key=lambda worker: -worker.threads)
        for worker, threads in zip(widest_first, shares, strict=False):
            worker.widen_to(threads)

    def _wait_for_news(self) -> list[Worker]:
        """Wait until some workers have sent a message or have ended, and return those."""
        readable = wait([worker.pipe for worker in self._pool.workers])
        return [worker for worker in self._pool.workers if worker.pipe in readable]

    def _schedule_again(self, number: int, schedule: _Schedule) -> None:
        """Put a lost worker's job first in line, and run fewer at a time. Give up after its last try."""
        schedule.losses[number] += 1
        require(
            schedule.losses[number] < _TRIES,
            "cluster",
            "one segment has ended every worker that tried it",
            "Use a machine with more memory.",
        )
        self.tell(["A worker was lost: doing its segment again, with fewer at a time."])
        schedule.waiting.appendleft(number)
        if schedule.losses[number] == 1:
            schedule.at_once = max(1, schedule.at_once // 2)
        else:
            schedule.at_once = 1
        self._pool.grow_to(schedule.at_once)
