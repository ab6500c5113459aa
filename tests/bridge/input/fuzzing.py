"""The Hypothesis settings and strategies that the tests of the readers share."""

from fractions import Fraction

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

fractions = st.integers(-99, 98).map(lambda numerator: Fraction(numerator, 97))


def seeded(examples):
    """Return settings under which each run of the same code tries the same examples, on any machine."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


def texts_of(pieces, longest, count):
    """Return lists of up to `count` texts, each of 1 to `longest` of the pieces.

    Reading a short text costs far less than Hypothesis spends on an example, so one example is many texts.
    They come from a single string of bytes: for each text its length, and then a pick for each piece. As
    the bytes shrink to zeros, the texts that pass vanish, and the one that fails gets shorter and simpler.
    """
    width = 1 + longest

    def decoded(data):
        texts = []
        for start in range(0, len(data), width):
            length, *picks = data[start : start + width]
            chosen = [pieces[(pick - 1) % len(pieces)] for pick in picks[: length % width] if pick]
            if chosen:
                texts.append("".join(chosen))
        return texts

    return st.binary(min_size=count * width, max_size=count * width).map(decoded)
