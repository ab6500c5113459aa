"""Computer-assisted proofs of homoclinic snaking in reversible polynomial systems.

The names exported here are the public interface, with the command line. All else is internal.
"""

from bridge.errors import InputError
from bridge.machine import package_version
from snakeproof.api import prove, verify
from snakeproof.checkup import doctor
from snakeproof.listing import fronts
from snakeproof.profiles import Profile
from snakeproof.proof import Proof
from snakeproof.sweeping import sweep

__version__ = package_version("snakeproof") or "unknown"
__all__ = ["InputError", "Profile", "Proof", "__version__", "doctor", "fronts", "prove", "sweep", "verify"]
