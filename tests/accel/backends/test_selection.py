"""Which backend runs, and what the user is told when it is not the GPU."""

import os
import sys

import numpy as np
import pytest

import snakeproof
from snakeproof.accel.floats.backends import BackendUnavailable, select_backend
from snakeproof.bridge.execution.engine import Engine
from snakeproof.bridge.execution.workload import Workload
from snakeproof.cli.program import main
from tests.accel.backends.stand_in import CompileException, CUDARuntimeError, DeviceArray

EMULATION = "CUBLAS_EMULATE_DOUBLE_PRECISION"


def test_cupy_takes_a_working_gpu(card):
    backend = select_backend("cupy")
    assert (backend.name, backend.on_gpu) == ("cupy", True)
    assert backend.describe() == "CuPy 14.1.0 on a stand-in, CUDA driver 12000"
    assert os.environ[EMULATION] == "0"


def test_numpy_leaves_the_gpu_alone(card):
    assert select_backend("numpy").name == "numpy"
    assert (card.uploads, card.products) == ([], 0)


def test_an_unknown_backend(stored_certificate):
    with pytest.raises(snakeproof.InputError, match="must be one of auto, numpy, cupy"):
        snakeproof.verify(stored_certificate, backend="cuda")


def failed_import():
    error = ImportError("=" * 64 + "\nFailed to import CuPy.\n" + "Advice. " * 50)
    error.__cause__ = ImportError("libcublas.so.12: cannot open shared object file")
    return error


def raising(error):
    def call(*_, **__):
        raise error

    return call


def only_stacks(solve):
    return lambda a, b: solve(a, b) if len(a.shape) == 3 else raising(ImportError("libcusolver.so"))()


BROKEN = {
    "cupy is not installed": lambda card, patch: patch.setitem(sys.modules, "cupy", None),
    "cudaErrorInsufficientDriver": CUDARuntimeError("cudaErrorInsufficientDriver: CUDA driver version"),
    "libcublas.so.12: cannot open": failed_import(),
    'cannot open source file "cuda_fp16.h"': CompileException('cannot open source file "cuda_fp16.h"\n'),
    "Out of memory": lambda card, _: setattr(card, "capacity", 2**20),
    "libcusolver.so": lambda card, _: setattr(card.cupy.linalg, "solve", only_stacks(card.cupy.linalg.solve)),
    "thrust": lambda card, _: setattr(card.cupy, "argsort", raising(CUDARuntimeError("thrust"))),
    **{
        f"no kernel for {name}": lambda _, patch, name=name: patch.setattr(
            DeviceArray, name, raising(CompileException(f"no kernel for {name}"))
        )
        for name in ("max", "take", "__setitem__", "__matmul__")
    },
    "came out wrong": lambda card, _: setattr(card, "multiply", lambda a, b: np.nan * a),
    "CuPy 14.0.1 is too old": lambda card, _: setattr(card.cupy, "__version__", "14.0.1"),
    "cuBLAS is in the math mode 8": lambda card, _: setattr(card, "math_mode", 8),
    f"{EMULATION} is set": lambda _, patch: patch.setenv(EMULATION, "1"),
}


@pytest.fixture(params=BROKEN)
def reason(request, card, monkeypatch):
    """Breaks the GPU in one way, and gives what the user must then be told."""
    fault = BROKEN[request.param]
    if isinstance(fault, Exception):
        card.error = fault
    else:
        fault(card, monkeypatch)
    return request.param


def test_auto_falls_back_with_the_reason(reason):
    engine = Engine(select_backend("auto"), gpu_products=True)
    backend = engine.on_backend("bounds", lambda backend: backend, Workload(size=10**5, inverses=10))
    assert (backend.name, backend.on_gpu) == ("numpy", False)
    assert reason in backend.describe()
    assert "\n" not in backend.describe()


def test_asking_for_cupy_without_a_gpu_is_status_2(reason, stored_certificate, tmp_path, capsys):
    for command in (["verify", str(stored_certificate)], ["prove", "sh-snaking", "-o", str(tmp_path / "c")]):
        assert main([*command, "--backend", "cupy"]) == 2
        assert reason in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_emulation_is_refused_before_the_gpu_is_touched(card, monkeypatch):
    monkeypatch.setenv(EMULATION, "")
    with pytest.raises(BackendUnavailable, match=EMULATION):
        select_backend("cupy")
    assert card.uploads == []


def test_doctor_probes_the_gpu(card):
    findings = snakeproof.doctor()
    assert (findings["ok"], findings["backend"]) == (True, "cupy")
    card.multiply = lambda a, b: (a @ b).astype(np.float32).astype(np.float64)
    findings = snakeproof.doctor()
    assert not findings["ok"]
    assert all(findings["probes"]["cpu"].values())


def test_doctor_says_how_to_install_cupy(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert main(["doctor"]) == 0
    printed = capsys.readouterr().out
    assert 'pip install "cupy-cuda13x[ctk]>=14.1"' in printed
    assert "--backend auto takes numpy." in printed


def test_doctor_knows_that_auto_leaves_a_slow_card_alone(card):
    card.float64_slowdown = 64
    findings = snakeproof.doctor()
    assert (findings["backends"]["cupy"]["available"], findings["backend"]) == (True, "numpy")
