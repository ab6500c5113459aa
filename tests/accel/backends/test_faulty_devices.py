"""A faulty device never gives a bound or a theorem, whenever its fault sets in."""

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.floats.backends import select_backend
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.progress import Progress
from snakeproof.bridge.execution.runner import Runner
from snakeproof.bridge.pipeline.loop_proof import verify_certificate
from snakeproof.rigorous.contraction.products import Factors
from snakeproof.rigorous.failure import NotProved
from tests.accel.backends.comparing import assert_same_bounds


def one_entry(change):
    def multiply(left, right):
        product = left @ right
        at = np.unravel_index(np.abs(product).argmax(), product.shape)
        product[at] = change(product[at])
        return product

    return multiply


def flushed(values):
    return np.where(np.abs(values) < np.finfo(float).tiny, 0.0, values)


FAULTS = {
    "one wrong entry": one_entry(lambda entry: entry * (1 + 1e-6)),
    "one NaN": one_entry(lambda entry: np.nan),
    "float32": lambda left, right: (left.astype("f4") @ right.astype("f4")).astype("f8"),
    "identity": lambda left, right: np.eye(len(left), right.shape[1]),
    "zero": lambda left, right: np.zeros((len(left), right.shape[1])),
}
UNDERFLOWS = {
    "results flushed to zero": lambda left, right: flushed(left @ right),
    "operands flushed to zero": lambda left, right: flushed(left) @ flushed(right),
}


@pytest.mark.parametrize("fault", FAULTS | UNDERFLOWS)
def test_a_fault_from_the_start_fails_the_probes(card, tmp_path, fault):
    # The first product, of 4×4 matrices, only shows that there is a GPU.
    card.multiply = lambda a, b: a @ b if len(a) == 4 else (FAULTS | UNDERFLOWS)[fault](a, b)
    proof = snakeproof.prove("sh-snaking", tmp_path / "proof.zip", backend="cupy")
    assert proof.reason.startswith("arithmetic probes: on the GPU")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("fault", ["one wrong entry", "one NaN"])
def test_a_fault_after_the_probes_gives_no_theorem(card, engine, loop, fault):
    card.multiply = FAULTS[fault]
    with pytest.raises(NotProved, match=r"^(device check|inverses|radii polynomial), segment 1"):
        verify_certificate(loop, Runner(engine, Progress()))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_a_single_bounded_product_gives_no_bound(card, engine, point_job, fault):
    engine.bounds(*point_job)
    last = card.products
    # The first product is part of A itself. Then come the values of A†, and then each patch's products.
    for number in (2, 4, last):
        card.reset_counts()
        card.multiply = lambda a, b, number=number: FAULTS[fault](a, b) if card.products == number else a @ b
        with pytest.raises(NotProved, match=r"^device check"):
            engine.bounds(*point_job)


def test_one_wrong_entry_anywhere_is_caught_or_does_not_matter(card, engine, point_job):
    """Some entries of the terms of A† are never used, and a tiny error passes as rounding."""
    sound, random, caught = engine.bounds(*point_job), np.random.default_rng(0), 0
    last = card.products
    for number in range(2, last + 1):

        def multiply(left, right, number=number):
            product = left @ right
            if card.products == number:
                product.flat[random.integers(product.size)] += 10.0 ** random.integers(-9, 2)
            return product

        card.reset_counts()
        card.multiply = multiply
        try:
            assert np.abs(engine.bounds(*point_job).z0.value - sound.z0.value).max() < 1e-4
        except NotProved:
            caught += 1
    assert caught >= last // 3


def test_a_device_that_returns_the_hoped_for_answer_is_caught(engine, point_job, monkeypatch):
    """Each patch of A A† comes back as the same part of the identity, which would make Z0 vanish."""
    launched = Factors._launched

    def hoped_for(factors, device):
        for tile in launched(factors, device):
            panel, unknowns = factors.patches[tile.patch]
            identity = 1.0 * (panel.columns[:, None] == unknowns[tile.span])
            yield tile._replace(values=device.upload(np.broadcast_to(identity, tile.values.shape).copy()))

    monkeypatch.setattr(Factors, "_launched", hoped_for)
    with pytest.raises(NotProved, match=r"^device check: a product from the device breaks"):
        engine.bounds(*point_job)


def test_a_wrong_download_of_the_inverse_gives_no_bound(card, engine, point_job):
    """The host would bound one A, and the device multiply by another."""
    asnumpy = card.cupy.asnumpy
    size = point_job[0].problem.unknowns.size
    card.cupy.asnumpy = lambda array: asnumpy(array) * (1 + 1e-6 if array.shape == (2, size, size) else 1.0)
    with pytest.raises(NotProved, match=r"^device check"):
        engine.bounds(*point_job)


def test_a_nan_in_one_coefficient_of_the_inverse_gives_no_bound(card, point_job):
    engine = Engine(select_backend("cupy"), False)
    card.multiply = lambda left, right: (left @ right) * [[1], [np.nan]]
    assert not np.isfinite(engine.bounds(*point_job).z0.value).any()


def test_verify_does_not_trust_a_faulty_device_for_its_inverses(card, stored_certificate):
    card.multiply = lambda a, b: a @ b if len(a) == 4 else FAULTS["zero"](a, b)
    assert snakeproof.verify(stored_certificate, backend="cupy").reason.startswith("radii polynomial")


@pytest.mark.parametrize("fault", UNDERFLOWS)
def test_flush_to_zero_after_the_probes_changes_no_bound(card, engine, point_job, fault):
    """No check can see it there: the products of a real front stay far above the subnormal range."""
    sound = engine.bounds(*point_job)
    card.multiply = UNDERFLOWS[fault]
    assert_same_bounds(engine.bounds(*point_job), sound)
