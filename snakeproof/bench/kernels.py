"""The kernels that are timed: a dense product and inverse, and each step in the proof of one segment."""

from __future__ import annotations

from contextlib import nullcontext

from snakeproof.accel.curves.arcs import PROVING
from snakeproof.accel.floats.backends import Backend
from snakeproof.accel.floats.inverses import approximate_inverse
from snakeproof.accel.floats.newton import Newton, Plane
from snakeproof.accel.points.front import Front
from snakeproof.bench.timing import Work, random_matrix
from snakeproof.bridge.execution.engine import Engine
from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.arithmetic.rounding import Bound
from snakeproof.rigorous.certificate.content import Certificate
from snakeproof.rigorous.contraction import y0, z0, z1
from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.inputs import views_along
from snakeproof.rigorous.contraction.norms import Norms
from snakeproof.rigorous.contraction.problem import VALUE
from snakeproof.rigorous.contraction.segment import Segment
from snakeproof.rigorous.contraction.terms import expand
from snakeproof.rigorous.contraction.z2 import SecondDerivative
from snakeproof.rigorous.problems.connection import Connection
from snakeproof.rigorous.sequences.enclosure import Enclosures

DENSE_SIZE = 2000
"""The number of rows of the matrix in the kernels "product" and "inverse"."""
KERNEL_NAMES = (
    "product",
    "inverse",
    "nodes",
    "A(s)",
    "ball convolution",
    "terms",
    "gains",
    "Y0",
    "Z0",
    "Z1",
    "Z2",
    "segment",
)
"""The keys of what `kernels_for` returns, which are known before there is a certificate."""
_GUESS_FACTOR = 1 + 1e-4
"""Newton's method starts from the nodes times this, which is about as far off as a spline's guesses."""


def kernels_for(backend: Backend, certificate: Certificate) -> dict[str, Work]:
    """Return each kernel by its name, for the segment of the certificate that has the most unknowns.

    What a step needs from the steps before it is computed here, so that it is not timed with it.
    """
    unknown_counts = [segment.nodes.shape[1] for segment in certificate.segments]
    largest = unknown_counts.index(max(unknown_counts))
    segment = certificate.segments[largest]
    reach = certificate.radii[largest].reach
    engine = Engine(backend, gpu_products=True)

    problem = segment.problem
    device = backend if backend.on_gpu else CPU
    inverse = approximate_inverse(segment, backend)
    terms = expand(segment)
    extent = Extent(segment)
    norms = Norms(problem, segment.nu)
    gains = Gains(extent, norms, inverse)
    residuals = y0.column_of(terms, VALUE)

    def bound_y0() -> object:
        return y0.finite_part(residuals, extent, inverse, norms, gains) + y0.tail_part(residuals, extent)

    def bound_z1() -> Bound:
        return (
            z1.tail_rows(terms, extent)
            + z1.convolved_columns(terms, extent, gains)
            + z1.summed_columns(extent, gains)
        )

    yardstick = bound_z1()
    return {
        **_dense_kernels(backend),
        "nodes": _newton_kernel(segment),
        "A(s)": lambda: approximate_inverse(segment, backend),
        "ball convolution": _convolution_kernel(segment),
        "terms": lambda: expand(segment),
        "gains": lambda: Gains(extent, norms, inverse),
        "Y0": bound_y0,
        "Z0": lambda: z0.finite_block(problem, terms, inverse, norms, gains, yardstick, device, nullcontext),
        "Z1": bound_z1,
        "Z2": lambda: SecondDerivative(extent, gains, reach),
        "segment": lambda: engine.bounds(segment, reach),
    }


def _dense_kernels(backend: Backend) -> dict[str, Work]:
    """Return a product and an inverse of a dense matrix on the backend. Each waits for a GPU to finish."""
    matrix = backend.upload(random_matrix(DENSE_SIZE))

    def product() -> None:
        backend.product(matrix, matrix)
        backend.synchronise()

    def inverse() -> None:
        backend.inverses(matrix[None])
        backend.synchronise()

    return {"product": product, "inverse": inverse}


def _newton_kernel(segment: Segment[Connection]) -> Work:
    """Return Newton's method at all nodes of the segment at once, from slightly perturbed nodes."""
    problem = segment.problem
    first_front = Front(problem.system, problem.gauge, problem.layout, segment.nodes[0])
    planes = [Plane(point, normal) for point, normal in zip(segment.scalars, segment.eta, strict=True)]

    def solve() -> None:
        solver = Newton(problem, planes, first_front.coordinate_units)
        solver.solve(_GUESS_FACTOR * segment.nodes, PROVING)

    return solve


def _convolution_kernel(segment: Segment[Connection]) -> Work:
    """Return the enclosure, along the whole segment, of the cube of the first series of the roll's family."""
    family = segment.problem.families[0]
    view = family.views[0]
    # The cube has three times the segment's degree in s, and one more point than that determines it.
    algebra = Enclosures(3 * segment.degree + 1, segment.nu[family.name].flat, 0.0)
    series = views_along(segment, family, (view,), algebra)[view.name]
    return lambda: algebra.product(algebra.product(series, series), series)
