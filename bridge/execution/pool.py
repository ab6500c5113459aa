"""Segments shared over this machine's cores, within its memory."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from multiprocessing.connection import wait

from snakeproof.bridge.execution.allowance import cores, memory_for_workers
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.errands import Errand
from snakeproof.bridge.execution.processes import Pool
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Job, Result, Runner
from snakeproof.rigorous.failure import require

_FEWEST_CORES = 3
"""On two, BLAS uses both already, and workers gain nothing."""
_MOST_UNASKED = 60
"""Loops seldom have more segments, and Windows cannot wait for many more processes."""
_STARTED_EARLY = 8
"""These start while the search runs, before the segments are counted. A small loop has about as many."""
_IDLE_WORKER = 2**28
"""Bytes of an interpreter with NumPy and SciPy, and room to spare."""
_GPU_CONTEXT = 2**30
"""Bytes allowed for each process's CUDA context and libraries, on the card and on the host."""
_USUAL_JOB = 2**31
"""Bytes, where the caller does not say: more than any segment of the built-in problems takes."""
_TRIES = 3
"""A lost worker has mostly run out of memory. So the second try has half the company, and the third none."""


class PoolRunner(Runner):
    """`wanted` is a number of processes, or None for as many as pay."""

    def __init__(
        self, engine: Engine, progress: Progress, pool: Pool, wanted: int | None, gpu_products: bool
    ) -> None:
        super().__init__(engine, progress)
        self._pool, self._wanted, self._gpu_products = pool, wanted, gpu_products
        if (early := self._at_once(_STARTED_EARLY, 0.0)) > 1:
            pool.grow_to(early)

    def _fitting(self, memory: float) -> float:
        backend = self.engine.backend
        memory += _GPU_CONTEXT if backend.on_gpu else 0
        return min(memory_for_workers() / (memory + _IDLE_WORKER), backend.free_memory() / memory)

    def _at_once(self, jobs: int, memory: float) -> int:
        if self._wanted is None:
            useful = min(cores(), _MOST_UNASKED) if cores() >= _FEWEST_CORES else 1
            return max(1, int(min(jobs, useful, self._fitting(memory or _USUAL_JOB))))
        asked = min(jobs, self._wanted)
        count = max(1, int(min(asked, self._fitting(memory)) if memory else asked))
        if count < asked:
            self.tell([f"The memory is enough for {count} of the {self._wanted} workers at a time."])
        return count

    def each(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], memory: float = 0.0
    ) -> Iterator[tuple[int, Result]]:
        waiting, count = deque(jobs), self._at_once(len(jobs), memory)
        if count > 1:
            self.tell([f"Sharing the segments among {count} processes."])
            try:
                yield from self._shared(task, jobs, waiting, count)
            finally:
                for worker in [one for one in self._pool.workers if one.job is not None]:
                    self._pool.dismiss(worker)
            if waiting:
                self.tell(["No worker process could be started: carrying on in this one."])
        elif len(jobs) > 1:
            self._pool.close()  # Idle workers would only take memory.
        yield from super().each(task, {number: jobs[number] for number in waiting})

    def _shared(
        self, task: Callable[[Job, Engine], Result], jobs: Mapping[int, Job], waiting: deque[int], count: int
    ) -> Iterator[tuple[int, Result]]:
        """Leaves jobs in `waiting` only if no worker starts."""
        pool, losses = self._pool, Counter[int]()
        for spare in pool.workers[count:]:
            pool.dismiss(spare)
        pool.grow_to(count)
        while pool.workers and (waiting or any(worker.job is not None for worker in pool.workers)):
            for worker in pool.workers:
                busy = sum(one.job is not None for one in pool.workers)
                if waiting and busy < count and worker.ready and worker.job is None:
                    worker.job = waiting.popleft()
                    errand = Errand(task, jobs[worker.job], pool.backend, self._gpu_products)
                    with suppress(ConnectionError):  # Its loss shows below.
                        worker.line.send((errand, max(1, cores() // count)))
            heard = wait([worker.line for worker in pool.workers])
            for worker in [one for one in pool.workers if one.line in heard]:
                number, worker.job = worker.job, None
                try:
                    answer = worker.line.recv()
                except (EOFError, OSError):
                    pool.dismiss(worker)
                    if number is not None:
                        losses[number] += 1
                        cause = "one segment has ended every worker that tried it"
                        require(losses[number] < _TRIES, "cluster", cause, "Use a machine with more memory.")
                        self.tell(["A worker was lost: doing its segment again, with fewer at a time."])
                        waiting.appendleft(number)
                        count = max(1, count // 2) if losses[number] == 1 else 1
                        pool.grow_to(count)
                    continue
                worker.ready = True
                if isinstance(answer, Exception):
                    raise answer
                if number is not None:
                    self._enter(answer[1])
                    yield number, answer[0]
