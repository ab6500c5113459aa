"""What is timed. `bench` and the pytest benchmarks both run these."""

from __future__ import annotations

import json
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np

from snakeproof.accel.curves.arcs import PROVING
from snakeproof.accel.floats.backends import Backend, BackendUnavailable, select_backend
from snakeproof.accel.floats.inverses import approximate_inverse
from snakeproof.accel.floats.newton import Newton, Plane
from snakeproof.accel.points.front import Front
from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.arithmetic.ball import Ball
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.contraction import y0, z0, z1
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.inputs import views_along
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import VALUE
from snakeproof.rigorous.contraction.terms import expand
from snakeproof.rigorous.contraction.z2 import SecondDerivative
from snakeproof.rigorous.sequences.enclosure import Enclosures

Work = Callable[[], object]

SIZE = 2000
PAPER_SIZE, PAPER_INVERSES, PAPER_PRODUCTS = 2456, 16, 31
ARB_SIZE = 400
KERNELS = (
    *("product", "inverse", "nodes", "A(s)"),
    *("ball convolution", "terms", "gains", "Y0", "Z0", "Z1", "Z2", "segment"),
)
_GUESS = 1 + 1e-4
"""Newton's method starts from the nodes times this, about as far off as a spline's guesses."""
_CHILD = """
import json, sys
import snakeproof
from snakeproof.bridge.execution.machine import peak_memory
command, arguments, backend = json.loads(sys.argv[1])
proof = getattr(snakeproof, command)(*arguments, backend=backend)
print(json.dumps(proof.as_dict() | {"peak_bytes": peak_memory()}))
"""


def backends() -> dict[str, Backend]:
    found = {"numpy": select_backend("numpy")}
    with suppress(BackendUnavailable):
        found["cupy"] = select_backend("cupy")
    return found


def _matrix(size: int) -> Any:
    return np.random.default_rng(0).normal(size=(size, size))


def seconds(work: Work, rounds: int = 1) -> float:
    """The least of several timings."""

    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(rounds))


def allocated(work: Work) -> int:
    """The most bytes that the work holds at once on the host."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def unit() -> float:
    """G: the time of one 2000×2000 float64 product on all cores of the CPU."""
    matrix = _matrix(SIZE)
    return seconds(lambda: matrix @ matrix, rounds=7)


def kernels(backend: Backend, certificate: Certificate) -> dict[str, Work]:
    """A dense product and inverse, and each step of the certificate's largest segment."""
    segment, radii = max(
        zip(certificate.segments, certificate.radii, strict=True), key=lambda pair: pair[0].nodes.shape[1]
    )
    problem, matrix, engine = segment.problem, backend.upload(_matrix(SIZE)), Engine(backend, True)
    inverse, device = approximate_inverse(segment, backend), backend if backend.on_gpu else CPU
    terms, extent, norms = expand(segment), Extent(segment), Norms(problem, segment.nu)
    gains, values, family = Gains(extent, norms, inverse), y0.column_of(terms, VALUE), problem.families[0]
    algebra = Enclosures(3 * segment.degree + 1, segment.nu[family.name].flat, 0.0)
    roll = views_along(segment, family, family.views[:1], algebra)[family.views[0].name]

    like = Front(problem.system, problem.gauge, problem.layout, segment.nodes[0])
    planes = [Plane(*pair) for pair in zip(segment.scalars, segment.eta, strict=True)]

    def nodes() -> None:
        with backend.working():
            solver = Newton(problem, planes, like.coordinate_units, backend)
            solver.solve(backend.upload(_GUESS * segment.nodes), PROVING)

    def finished(_: object) -> None:
        backend.synchronise()

    works: list[Work] = [
        lambda: finished(backend.product(matrix, matrix)),
        lambda: finished(backend.inverses(matrix[None])),
        nodes,
        lambda: approximate_inverse(segment, backend),
        lambda: algebra.product(algebra.product(roll, roll), roll),
        lambda: expand(segment),
        lambda: Gains(extent, norms, inverse),
        lambda: y0.finite_part(values, extent, inverse, norms, gains) + y0.tail_part(values, extent),
        lambda: z0.finite_block(problem, terms, inverse, norms, gains, device, nullcontext),
        lambda: (
            z1.tail_rows(terms, extent)
            + z1.convolved_columns(terms, extent, gains)
            + z1.summed_columns(extent, gains)
        ),
        lambda: SecondDerivative(extent, gains, radii.reach),
        lambda: engine.bounds(segment, radii.reach),
    ]
    return dict(zip(KERNELS, works, strict=True))


def dense_segment(inverses: int = PAPER_INVERSES, products: int = PAPER_PRODUCTS) -> Work:
    """The dense algebra of one of the paper's Swift-Hohenberg segments, in plain floating point."""
    matrix = _matrix(PAPER_SIZE) + 1j * _matrix(PAPER_SIZE).T

    def work() -> None:
        for _ in range(inverses):
            np.linalg.inv(matrix)
        for _ in range(products):
            matrix @ matrix

    return work


def ball_products() -> dict[str, Work]:
    """One enclosed matrix product, by Arb at 53 bits and by our balls on BLAS."""
    from flint import arb_mat

    matrix = _matrix(ARB_SIZE)
    arb, ball = arb_mat(matrix.tolist()), Ball(matrix, np.abs(matrix) * 2.0**-52)
    return {"Arb": lambda: arb * arb, "balls": lambda: ball @ ball}


def in_new_process(command: str, arguments: list[Any], backend: str) -> dict[str, Any]:
    """The result of `prove` or `verify`, with the `peak_bytes` of a process that did nothing else."""
    request = json.dumps([command, arguments, backend], default=str)
    done = subprocess.run(
        [sys.executable, "-P", "-c", _CHILD, request], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise RuntimeError(f"{command} ended with status {done.returncode}: {done.stderr[-300:]}")
    result: dict[str, Any] = json.loads(done.stdout)
    return result
