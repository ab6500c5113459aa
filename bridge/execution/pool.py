"""Segments shared over this machine's cores, within its memory.

The module `processes` holds the workers themselves, and says why they are not those of a library.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import wait

from snakeproof.bridge.execution.allowance import cores, memory_for_workers
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.errands import Errand
from snakeproof.bridge.execution.processes import Pool, Worker
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Job, Result, Runner
from snakeproof.rigorous.failure import require

_FEWEST_CORES = 3
"""With fewer cores no worker starts unasked. On two, BLAS uses both already, and workers gain nothing."""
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
        early = self._jobs_at_once(_STARTED_EARLY, memory=0.0)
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

    def _jobs_at_once(self, jobs: int, memory: float) -> int:
        """Return how many of so many jobs to run at a time, if each needs `memory` bytes, or 0 if not known.

        A number that the user asked for is lowered only if the jobs are known not to fit, and with a note.
        """
        if self._wanted is None:
            useful = min(cores(), _MOST_UNASKED) if cores() >= _FEWEST_CORES else 1
            fitting = self._jobs_that_fit(memory or _USUAL_JOB_BYTES)
            return max(1, int(min(jobs, useful, fitting)))
        asked = min(jobs, self._wanted)
        fitting = self._jobs_that_fit(memory) if memory else asked
        count = max(1, int(min(asked, fitting)))
        if count < asked:
            self.tell([f"The memory is enough for {count} of the {self._wanted} workers at a time."])
        return count

    def each(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], memory: float = 0.0
    ) -> Iterator[tuple[int, Result]]:
        """Yield each job's number with its result, as they finish. One job may need `memory` bytes.

        The jobs run in this process if only one fits at a time, or if no worker starts. If a job fails, or
        the caller stops reading, the workers that are still busy are ended.
        """
        schedule = _Schedule(deque(jobs), self._jobs_at_once(len(jobs), memory))
        if schedule.at_once > 1:
            self.tell([f"Sharing the segments among {schedule.at_once} processes."])
            try:
                yield from self._each_on_workers(task, jobs, schedule)
            finally:
                for worker in self._pool.busy:
                    self._pool.dismiss(worker)
            if schedule.waiting:
                self.tell(["No worker process could be started: carrying on in this one."])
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
        for spare in pool.workers[schedule.at_once :]:
            pool.dismiss(spare)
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
                if isinstance(message, Exception):
                    raise message
                if number is not None:
                    result, receipt = message
                    self._record(receipt)
                    yield number, result

    def _hand_out(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], schedule: _Schedule
    ) -> None:
        """Send waiting jobs to idle workers, as far as the schedule allows, each with its share of cores."""
        pool = self._pool
        for worker in pool.idle:
            if not schedule.waiting or len(pool.busy) >= schedule.at_once:
                return
            worker.job = schedule.waiting.popleft()
            errand = Errand(task, jobs[worker.job], pool.backend, self._gpu_products)
            threads = max(1, cores() // schedule.at_once)
            with suppress(ConnectionError):  # The loss of this worker shows when its pipe is read.
                worker.pipe.send((errand, threads))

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
