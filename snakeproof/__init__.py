"""Computer-assisted proofs of homoclinic snaking in reversible systems.

The names exported here are the public interface, with the command line. All else is internal.
Each is imported on first use, so that the verifier alone loads nothing but `rigorous`.
"""

from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from snakeproof.api.doctor import doctor
    from snakeproof.api.fronts import fronts
    from snakeproof.api.prove import prove, verify
    from snakeproof.api.sweep import sweep
    from snakeproof.api.trace import Trace, trace
    from snakeproof.results.loop import Loop
    from snakeproof.results.profile import Profile
    from snakeproof.results.proof import Proof
    from snakeproof.results.state import State
    from snakeproof.rigorous.failure import InputError

_HOMES = {
    "InputError": "rigorous.failure",
    "Loop": "results.loop",
    "Profile": "results.profile",
    "Proof": "results.proof",
    "State": "results.state",
    "Trace": "api.trace",
    "doctor": "api.doctor",
    "fronts": "api.fronts",
    "prove": "api.prove",
    "sweep": "api.sweep",
    "trace": "api.trace",
    "verify": "api.prove",
}

try:
    __version__ = version("snakeproof")
except PackageNotFoundError:
    __version__ = "unknown"

__all__ = [
    "InputError",
    "Loop",
    "Profile",
    "Proof",
    "State",
    "Trace",
    "__version__",
    "doctor",
    "fronts",
    "prove",
    "sweep",
    "trace",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'snakeproof' has no attribute {name!r}")
    return getattr(import_module(f"snakeproof.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
