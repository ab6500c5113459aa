"""The stand-in is as strict as the other tests need it to be, and offers nothing that CuPy lacks."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.accel.backends import stand_in
from tests.accel.backends.stand_in import Card, DeviceArray

HOST = np.eye(2)


@pytest.mark.parametrize(
    "use",
    [
        np.asarray,
        np.isfinite,
        lambda array: bool(array.max() > 0),
        lambda array: float(array.max()),
        lambda array: array[array > 0],
        lambda array: array @ HOST,
        lambda array: array.__setitem__(..., 1j * array),
        lambda array: array + HOST,
        lambda array: HOST * array,
        lambda array: HOST @ array,
        lambda array: array[np.arange(2)],
        lambda array: array.take(np.arange(2)),
        lambda array: array.__setitem__(0, HOST[0]),
        lambda array: HOST.copy().__setitem__(..., array),
    ],
)
def test_host_and_device_do_not_mix_and_nothing_is_read_unseen(use):
    with pytest.raises(TypeError):
        use(Card().cupy.asarray(HOST))


@pytest.mark.parametrize(
    "use",
    [
        lambda cupy, array: array.__setitem__(cupy.asarray(np.array([1, -1])), 1.0),
        lambda cupy, array: array.__setitem__((..., cupy.asarray(np.array([2, -1]))), 1.0),
        lambda cupy, array: array.__setitem__((0, slice(1, 3)), array[0, :2]),
    ],
)
def test_what_is_undefined_on_a_gpu_is_refused(use):
    cupy = Card().cupy
    with pytest.raises(IndexError, match="undefined"):
        use(cupy, cupy.zeros((2, 3)))


def test_an_index_out_of_range_is_refused_where_cupy_would_wrap_it():
    cupy = Card().cupy
    with pytest.raises(IndexError):
        cupy.zeros(3).take(cupy.asarray(np.array([3])))


def test_memory_is_held_by_views():
    card = Card()
    view = card.cupy.zeros((4, 4))[0]
    assert card.used == 128
    del view
    assert (card.used, card.peak) == (0, 128)


def test_work_is_counted_and_views_are_not():
    card = Card()
    array = card.cupy.zeros((4, 4))
    array[0] = array[1] * 2
    array += 1
    array[:2].reshape(-1)
    assert card.calls == 4


def assert_offered(ours, theirs):
    for name, value in vars(ours).items():
        if not name.startswith("_"):
            assert hasattr(theirs, name), name
        if isinstance(value, SimpleNamespace):
            assert_offered(value, getattr(theirs, name))


@pytest.mark.gpu
def test_every_name_is_in_the_real_cupy():
    """This needs CuPy, but no GPU."""
    cupy = pytest.importorskip("cupy", exc_type=ImportError)
    card = Card()
    assert_offered(card.cupy, cupy)
    assert_offered(card.cupy.get_default_pinned_memory_pool(), cupy.cuda.PinnedMemoryPool)
    assert_offered(card.cupy.cuda.Device(), cupy.cuda.Device)
    assert_offered(card.cupy.get_default_memory_pool(), cupy.cuda.MemoryPool)
    used = [
        name for name, value in vars(DeviceArray).items() if callable(value) or isinstance(value, property)
    ]
    assert [name for name in used if not hasattr(cupy.ndarray, name)] == []
    for ours, theirs in [
        (stand_in.OutOfMemoryError, cupy.cuda.memory.OutOfMemoryError),
        (stand_in.CUDARuntimeError, cupy.cuda.runtime.CUDARuntimeError),
        (stand_in.CompileException, cupy.cuda.compiler.CompileException),
    ]:
        assert (ours.__module__, ours.__bases__) == (theirs.__module__, theirs.__bases__)
