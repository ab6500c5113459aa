"""The result of `prove` or `verify`."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakeproof.bridge.execution.lock import one_at_a_time
from snakeproof.reports.diagram_data import require_norm
from snakeproof.results.display import as_html
from snakeproof.results.loop import Loop, loop_of
from snakeproof.results.parameter_value import Value
from snakeproof.results.profile import Profile, place_of, profile_of
from snakeproof.results.states import States
from snakeproof.results.states_at_value import Request, folder_for, states_of
from snakeproof.rigorous.certificate.verdict import Theorem
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import InputError
from snakeproof.rigorous.statement import terminal
from snakeproof.rigorous.statement.content import LoopStatement, loop_statement
from snakeproof.rigorous.statement.wording import caveats
from snakeproof.runtime.resources import resources
from snakeproof.runtime.sources import Location

if TYPE_CHECKING:
    from snakeproof.reports.picture import Picture

NOT_PROVED = terminal.NOT_PROVED
_KEYS = (
    *("verdict", "reason", "winding", "orientable", "alpha_min", "alpha_max", "folds", "segments"),
    *("backend", "products_on", "seconds", "resumed_segments", "problem", "flat", "localized", "devices"),
    *("left_out", "certificate_sha256"),
)


@dataclass(frozen=True, repr=False)
class Proof:
    """A theorem, or the reason why there is none. `str(proof)` states it.

    Get one from `prove` or `verify`; the constructor is not public. If the verdict is
    "not proved", then `reason` is set, `folds` and `segments` are empty, and the other claims are None.
    """

    _model: Model
    backend: str
    """"numpy" or "cupy"."""
    products_on: str
    """"cpu", or "gpu" if the theorem assumes IEEE arithmetic of the GPU."""
    seconds: dict[str, float]
    """The time of each stage, and the "total"."""
    verdict: str = NOT_PROVED
    """"snaking", "isolas" or "not proved". For a certificate of single states, "states" or "not proved"."""
    reason: str | None = None
    winding: int | None = None
    """How often the fronts' phase turns along the loop. It is 0 for a stack of isolas."""
    orientable: bool | None = None
    """Whether the roll's unstable Floquet multiplier is positive."""
    alpha_min: list[float] | None = None
    """Encloses the least value of the parameter on the loop: the lower edge of the pinning region."""
    alpha_max: list[float] | None = None
    """Encloses the greatest value: the upper edge."""
    folds: list[dict[str, Any]] = field(default_factory=list)
    """Local extremes of the parameter along the loop, each with its kind and alpha. There may be more."""
    segments: list[dict[str, Any]] = field(default_factory=list)
    """For each segment: r0, Y0, Z0, Z1, Z, Z2, unknowns and degree."""
    resumed_segments: int = 0
    """How many segments' bounds were read from saved work."""
    flat: list[list[float]] | None = None
    """The ranges of both variables at the flat state, where the model does not name that state."""
    localized: dict[str, Any] | None = None
    """What is proved of the localized states themselves, if anything."""
    devices: list[str] = field(default_factory=list)
    """The backends that did the work, in words."""
    left_out: list[str] = field(default_factory=list)
    """A sentence on each part that `whole` or `ladders` asked for, and that is not proved."""
    certificate_sha256: str | None = None
    """The hash of the file that `prove` wrote or `verify` read."""
    _theorem: Theorem | None = None

    @property
    def proved(self) -> bool:
        """Whether there is a theorem. `bool(proof)` says the same."""
        return self.verdict != NOT_PROVED

    @property
    def problem(self) -> dict[str, Any]:
        """The exact system, as a certificate stores it."""
        return self._model.table()

    def as_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return {key: getattr(self, key) for key in _KEYS if key != "reason" or not self.proved}

    def __bool__(self) -> bool:
        return self.proved

    def __repr__(self) -> str:
        has_only_a_loop = self.proved and self.localized is None
        outcome = "a loop of fronts, and no localized state" if has_only_a_loop else self.verdict
        return f"<Proof: {self._model.printed_title}, {outcome}>"

    def __str__(self) -> str:
        shortfalls = [f"Not the whole of what was asked for. {sentence}" for sentence in self.left_out]
        return "\n\n".join([self._text(), *shortfalls])

    def _proved(self) -> Theorem:
        """Return the theorem, or raise InputError if there is none."""
        if self._theorem is None:
            raise InputError(f"there is no loop to show, since it was not proved: {self.reason}")
        return self._theorem

    def _statement(self) -> LoopStatement:
        return loop_statement(self._proved(), self.resumed_segments)

    def _text(self) -> str:
        """Return the theorem with a line on the run, or else the reason why there is no theorem."""
        if self.reason is not None:
            return terminal.not_proved_text(self._model, self.reason)
        return f"{terminal.loop_text(self._statement(), self.segments)}\n\n{self._run_text()}"

    def _run_text(self) -> str:
        device = self.products_on.upper()
        return f"Backend {self.backend}, products on the {device}, {self.seconds['total']:.1f} s."

    @one_at_a_time
    def profile(
        self, at: float | None = None, *, value: Value | None = None, pick: int | None = None
    ) -> Profile:
        """Return the front at the position `at` on the loop, from 0 to 1, or at a `value` of the parameter.

        Several fronts have each value. `pick` counts them along the loop, from 1, which is the default.
        """
        theorem = self._proved()
        place = place_of(theorem.certificate, at, value, pick)
        notes = caveats(theorem.products_on_cpu, self.resumed_segments)
        return profile_of(theorem.certificate, theorem.loop.tubes[place.segment], place, notes)

    @one_at_a_time
    def loop(self, steps: int = 200) -> Loop:
        """Enclose the parameter, phase, period and multiplier in so many steps along the loop."""
        theorem = self._proved()
        return loop_of(theorem, steps, caveats(theorem.products_on_cpu, self.resumed_segments))

    def _request(self, value: Value, peaks: int, all_symmetries: bool, stability: bool) -> Request:
        return Request(self._proved().certificate, value, peaks, all_symmetries, stability)

    @one_at_a_time
    def states(
        self,
        value: Value,
        peaks: int = 9,
        *,
        all: bool = False,
        stability: bool = True,
        output: Location | None = None,
        backend: str = "auto",
        workers: int | str = 1,
    ) -> States:
        """Look for the states with up to so many peaks, and prove each that is found at this value.

        The value is exact. It may lie outside the pinning region, if short states reach it. There may be
        other states. One that is expected and not proved is left out, with a warning. The other arguments
        are those of `snakeproof.states`.
        """
        request = replace(self._request(value, peaks, all, stability), output=output)
        with folder_for(output), resources(backend, progress=False, workers=workers) as using:
            found = states_of(request, using)
        for sentence in found.unproved:
            warnings.warn(sentence, stacklevel=2)
        return found

    @one_at_a_time
    def report(self, folder: Location, *, norm: str = "l2") -> list[Path]:
        """Write the figures, the tables and the theorem into `folder`, and return their paths.

        The bifurcation diagram is drawn against `norm`: "l2", "l2-all", "max" or "min".
        """
        from snakeproof.reports.files import write_report  # Matplotlib is slow to import.

        require_norm(norm)
        statement = self._statement()
        return write_report(
            Path(folder), self._proved(), statement, self._text(), self.certificate_sha256, norm
        )

    @one_at_a_time
    def plot(self, *, norm: str = "l2", stability: bool = False) -> Picture:
        """Return a Matplotlib figure of the branches of localized states, with a mark on what is proved.

        With `stability`, they are drawn within the whole numerical diagram, as in a report. That takes as
        long as `diagram`.
        """
        from snakeproof.reports.data import FigureData  # Matplotlib is slow to import.
        from snakeproof.reports.diagram_figure import diagram_picture

        require_norm(norm)
        return diagram_picture(FigureData(self._proved(), stability).scene(norm))

    def _repr_html_(self) -> str:
        """Return what a notebook shows: the theorem, and the picture of its branches."""
        return as_html(str(self), None if self._theorem is None else self.plot())
