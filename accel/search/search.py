"""The search for fronts at one value of the parameter.

It computes the flat state's stable manifold, and shoots from the mirror image of that manifold's edge. The
rolls that the shots reach are cheap, and a front costs far more. So each front is solved for only on demand.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from snakeproof.accel.field.flat_states import same_states
from snakeproof.accel.field.singularities import Singularity, singularities, undefined_at_rest
from snakeproof.accel.field.vector_field import Field, value_of
from snakeproof.accel.floats.newton import Diverged
from snakeproof.accel.points.front import Front
from snakeproof.accel.points.scales import STABLE_LEVEL
from snakeproof.accel.search.first_front import connected, stable_manifold, with_roll_manifold
from snakeproof.accel.search.orbits import OutgoingOrbits, reversed_states
from snakeproof.accel.search.rolls import Roll, roll_of
from snakeproof.accel.search.shooting import Shooting, Shot
from snakeproof.rigorous.arithmetic.rounding import Array
from snakeproof.rigorous.equations.system import System
from snakeproof.rigorous.failure import NotProved
from snakeproof.rigorous.problems.layout import STABLE

_E_FOLDINGS = 4.0
"""An orbit from the edge of the manifold is given the time to grow by so many factors of e."""
_SHOT_SAMPLES = 4096
"""At so many points a shot is tested for having stepped over a singularity."""
_SAME_PERIOD = 0.02
"""If Newton's method changes the period by this share, it has left the shot's roll."""


def flat_state_name(system: System) -> str:
    """Return what a message calls the flat state: "the origin" if it is 0 for every alpha."""
    if system.origin_is_flat and not any(system.origin):
        return "the origin"
    return "the flat state"


def require_saddle_focus(field: Field) -> None:
    """Raise NotProved unless the equations are defined at the flat state, nonlinear, and spiral there."""
    parameter = field.system.names[2]
    where = value_of(field.system, field.alpha)
    undefined = undefined_at_rest(field)
    if undefined:
        advice = f"Check the equations, or try another {parameter}."
        raise NotProved("first front", f"at {where}, {undefined}", advice)
    if not field.is_saddle_focus:
        raise NotProved(
            "first front",
            f"at {where} {flat_state_name(field.system)}'s eigenvalues are {field.eigenvalue_kind}",
            f"The method needs a saddle-focus, with eigenvalues ±a ± ib: try another {parameter}.",
        )
    if field.nonlinear_amplitude == np.inf:
        cause = f"the equations are linear at {where}, so they have no roll"
        raise NotProved("first front", cause, "Check the nonlinear terms.")


def _stable_manifold_or_failure(field: Field) -> Front:
    """Return a front that holds the flat state's stable manifold, or raise NotProved with the reason."""
    require_saddle_focus(field)
    try:
        return stable_manifold(field)
    except Diverged:
        system = field.system
        where = value_of(system, field.alpha)
        cause = f"{flat_state_name(system)}'s stable manifold could not be computed at {where}"
        raise NotProved("first front", cause, f"Try another {system.names[2]}.") from None


class Search:
    """The rolls and the fronts that can be reached from the flat state at one value of the parameter.

    Making one raises NotProved if that flat state is no saddle-focus, or its manifold cannot be computed.
    """

    def __init__(self, system: System, alpha: float) -> None:
        self.system = system
        self.alpha = alpha
        self.field = Field(system, alpha)
        stable = _stable_manifold_or_failure(self.field)
        self._stable = stable

        def circle(angles: Array) -> Array:
            """Return states on the edge of the unstable manifold, which mirrors the stable one."""
            levels = np.full(len(angles), STABLE_LEVEL)
            return reversed_states(stable.on_manifold(STABLE, angles, levels))

        self.spiral_period = 2 * np.pi / stable["spin"]
        """The period with which orbits spiral round the flat state."""
        self.orbits = OutgoingOrbits(self.field, circle, growth_time=_E_FOLDINGS / -stable["decay"])
        self._shooting = Shooting(self.orbits)
        self._fronts: dict[Roll, Front | None] = {}
        self._manifolds: dict[Roll, Front] = {}

    @property
    def flat_state(self) -> Array:
        """The flat state's u and v, in the variables of f1 and f2."""
        return np.asarray(self.system.origin + self.field.flat[::2])

    def is_same_as(self, other: Search) -> bool:
        """Return whether both searches start from one flat state, at one value of the parameter."""
        return self.alpha == other.alpha and bool(same_states(self.flat_state[None], other.flat_state)[0])

    def _with_rolls_of(self, shots: list[Shot], known_rolls: list[Roll]) -> list[Roll]:
        """Return the known rolls, and then one for each new shot that settles on a hyperbolic roll."""
        rolls = list(known_rolls)
        for shot in shots:
            if any(known.shot.resembles(shot) for known in rolls):
                continue
            roll = roll_of(self.field, shot)
            if roll is not None:
                rolls.append(roll)
        return rolls

    @np.errstate(all="ignore")
    def find_rolls(self, quick: bool) -> list[Roll]:
        """Return a `Roll` for each distinct orbit that settles on a hyperbolic roll, the simplest first.

        With `quick` only the most promising orbits are followed.
        """
        return self._with_rolls_of(self._shooting.shots(quick), [])

    @cached_property
    def rolls(self) -> list[Roll]:
        """The rolls of a full search."""
        return self.find_rolls(quick=False)

    @np.errstate(all="ignore")
    def look_closer(self, fan_size: int) -> None:
        """Add to the end of `rolls` those that a zoom with wider fans finds, with no pulse before them."""
        shots = self._shooting.shots(fan_size=fan_size)
        self.rolls = self._with_rolls_of([shot for shot in shots if shot.direct], self.rolls)

    def crossed_singularity(self, roll: Roll) -> Singularity | None:
        """Return a pole or a branch point that the roll's shot has stepped over, so that it is no orbit."""
        for singularity in singularities(self.field):
            places = np.linspace(0, roll.shot.settles + roll.period, _SHOT_SAMPLES)
            if not singularity.margins(roll.shot.states(places)).min() > 0:
                return singularity
        return None

    def _both_manifolds(self, roll: Roll) -> Front:
        """Return a front that holds the stable manifold and this roll's manifold.

        Many fronts reach the same roll, and its manifold is most of their cost, so they share it.
        """
        for known_roll, manifolds in self._manifolds.items():
            if roll.is_same_as(known_roll):
                return manifolds
        self._manifolds[roll] = with_roll_manifold(self._stable, roll)
        return self._manifolds[roll]

    def _solved_front(self, roll: Roll) -> Front | None:
        """Run Newton's method from the roll's shot. Return None if it fails, or ends at another roll."""
        if self.crossed_singularity(roll) is not None:
            return None
        try:
            front = connected(self._both_manifolds(roll), roll.shot)
        except (Diverged, NotProved):
            return None
        if abs(front.period / roll.period - 1) < _SAME_PERIOD:
            return front
        return None

    @np.errstate(all="ignore")
    def front(self, roll: Roll) -> Front | None:
        """Return the front along that roll's shot, or None if there is none. Each is solved for once."""
        if roll not in self._fronts:
            self._fronts[roll] = self._solved_front(roll)
        return self._fronts[roll]
