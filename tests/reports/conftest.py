from dataclasses import replace

import numpy as np
import pytest

from snakeproof.accel.points.front import Front
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import Theorem


@pytest.fixture(scope="session")
def theorem(judged, stored_format_2):
    return judged(stored_format_2)


@pytest.fixture
def quick(monkeypatch):
    """Leaves out the numerical diagram, which takes seconds."""
    monkeypatch.setattr("snakeproof.reports.data.diagram_beside", lambda *_: None)


@pytest.fixture(scope="session")
def unchecked():
    """A certificate's claims, taken on trust. The pictures need no bound."""

    def read(path):
        certificate = read_certificate(path)
        return Theorem(certificate, certificate.claims, None, None, (), True)

    return read


@pytest.fixture(scope="session")
def changed(theorem):
    """The theorem of sh-snaking, with `change` applied to the front at each node. That proves nothing."""

    def apply(change):
        segments = []
        for segment in theorem.certificate.segments:
            problem = segment.problem
            stored = [Front(problem.system, problem.gauge, problem.layout, x.copy()) for x in segment.nodes]
            fronts = [change(front) for front in stored]
            segments.append(
                replace(segment, problem=fronts[0].problem, nodes=np.array([f.x for f in fronts]))
            )
        return replace(theorem, certificate=replace(theorem.certificate, segments=tuple(segments)))

    return apply
