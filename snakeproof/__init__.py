"""Computer-assisted proofs of homoclinic snaking in reversible systems.

The names exported here and the command line are the public interface. Every submodule is internal.

    prove, verify   prove a theorem about a problem, or check the certificate of one; both return a `Proof`
    states          prove the localized states at one value of the parameter, with their stability
    sweep           prove a problem for each of several values of one of its constants
    diagram         compute a bifurcation diagram with its stability, and prove nothing
    pinning         continue the pinning region in a constant, and prove nothing
    fronts, trace   explore the fronts numerically, and prove nothing
    doctor          describe this machine, and test its arithmetic

Each name is imported when it is first used. The program `snakeproof-verify` passes through this file
on its way to `rigorous`, and must load no other code of ours. Nothing slow may be imported here, since
neither program can catch a Ctrl-C until this file has run.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from snakeproof.api.diagram import diagram
    from snakeproof.api.doctor import doctor
    from snakeproof.api.fronts import fronts
    from snakeproof.api.pinning import pinning
    from snakeproof.api.prove import prove
    from snakeproof.api.states import states
    from snakeproof.api.sweep import sweep
    from snakeproof.api.trace import trace
    from snakeproof.api.verify import verify
    from snakeproof.bridge.input.remarks import InputWarning
    from snakeproof.results.diagram import Diagram
    from snakeproof.results.loop import Loop
    from snakeproof.results.pinning import Pinning
    from snakeproof.results.profile import Profile
    from snakeproof.results.proof import Proof
    from snakeproof.results.state import State
    from snakeproof.results.states import States
    from snakeproof.results.states_proof import StatesProof
    from snakeproof.results.trace import Trace
    from snakeproof.rigorous.failure import InputError

_MODULE_OF = {
    "Diagram": "results.diagram",
    "InputError": "rigorous.failure",
    "InputWarning": "bridge.input.remarks",
    "Loop": "results.loop",
    "Pinning": "results.pinning",
    "Profile": "results.profile",
    "Proof": "results.proof",
    "State": "results.state",
    "States": "results.states",
    "StatesProof": "results.states_proof",
    "Trace": "results.trace",
    "diagram": "api.diagram",
    "doctor": "api.doctor",
    "fronts": "api.fronts",
    "pinning": "api.pinning",
    "prove": "api.prove",
    "states": "api.states",
    "sweep": "api.sweep",
    "trace": "api.trace",
    "verify": "api.verify",
}
"""The submodule that defines each exported name."""

__version__: str

__all__ = [
    "Diagram",
    "InputError",
    "InputWarning",
    "Loop",
    "Pinning",
    "Profile",
    "Proof",
    "State",
    "States",
    "StatesProof",
    "Trace",
    "__version__",
    "diagram",
    "doctor",
    "fronts",
    "pinning",
    "prove",
    "states",
    "sweep",
    "trace",
    "verify",
]


def _installed_version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("snakeproof")
    except PackageNotFoundError:
        return "unknown"


def __getattr__(name: str) -> Any:
    """Import an exported name from its submodule, and return it."""
    if name == "__version__":
        return _installed_version()
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'snakeproof' has no attribute {name!r}")
    module = import_module(f"snakeproof.{_MODULE_OF[name]}")
    return getattr(module, name)


def __dir__() -> list[str]:
    """List the exported names too, although they are not imported yet."""
    return sorted({*globals(), *__all__})
