import pytest

from snakeproof.bridge.execution.progress import Progress
from tests.accel.field.models import published, scalar

__all__ = ["published", "scalar"]


class Heard(Progress):
    """Records the notes, and the counts of steps, that a user would see."""

    def __init__(self):
        self.notes = []
        self.counts = []

    def note(self, text):
        self.notes.append(text)

    def status(self, text, done=0, total=0):
        if total:
            self.counts.append((done, total))


@pytest.fixture
def heard():
    return Heard()
