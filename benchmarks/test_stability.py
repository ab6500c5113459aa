"""The cost of a count of unstable eigenvalues, against that of the proof of its state."""

import time
from fractions import Fraction

import pytest

from snakeproof.bench.timing import peak_bytes
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.pipeline.single_state import prove_guess
from snakeproof.bridge.pipeline.stability_count import count_state
from snakeproof.bridge.pipeline.state_guesses import Wanted, guesses_from_loop
from snakeproof.runtime.sources import load

ALPHA = Fraction(2, 5)


@pytest.fixture(scope="module")
def guesses(snake):
    """The even states of Swift-Hohenberg with up to nine peaks."""
    return guesses_from_loop(snake, Wanted(float(ALPHA), 9, ("even",)), Progress()).found


@pytest.mark.parametrize("peaks", [1, 4, 9])
def test_count(timed, backend, guesses, peaks):
    engine = Engine(backend, gpu_products=True)
    guess = next(guess for guess in guesses if guess.peaks == peaks)
    job = (load("swift-hohenberg").model, ALPHA, guess.state)
    seconds = {}

    def clocked(name, work):
        """Do the work, and keep the least processor time that it has taken."""
        start = time.process_time()
        result = work()
        seconds[name] = min(time.process_time() - start, seconds.get(name, float("inf")))
        return result

    for _ in range(2):
        state = clocked("proof", lambda: prove_guess(job, engine))

    def count():
        return count_state(state.to_count, engine)

    def figures(counted):
        return {
            "unstable": counted.result.unstable,
            "count_over_proof": seconds["count"] / seconds["proof"],
            "peak_MB": peak_bytes(count) / 1e6,
        }

    timed(lambda: clocked("count", count), rounds=2, describe=figures)
