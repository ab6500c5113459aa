"""From a certificate of single states to its theorem. `states`, `verify` and the verifier alone end here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from snakeproof.rigorous.arithmetic.device import CPU
from snakeproof.rigorous.certificate.decimals import exact_number
from snakeproof.rigorous.certificate.state_claims import StateClaims, proved_state_claims
from snakeproof.rigorous.certificate.states_content import StatesCertificate, StoredState
from snakeproof.rigorous.contraction.bounds import bound_segment
from snakeproof.rigorous.equations.model import Model
from snakeproof.rigorous.failure import NotProved, require
from snakeproof.rigorous.stability.count import Count, NoCount, count_unstable, why_no_count
from snakeproof.rigorous.theorems.proved_state import ProvedState, judge_state
from snakeproof.rigorous.unproved.approx_inverse import approx_inverse

VERDICT = "states"
_STAGE = "states"
_NO_COUNT_STORED = "the certificate holds no count for it"


@dataclass(frozen=True)
class CheckedState:
    """A proved state, with the proved count of its unstable eigenvalues or the reason why it has none."""

    state: ProvedState
    stability: Count | NoCount

    @property
    def count(self) -> Count | None:
        return self.stability if isinstance(self.stability, Count) else None

    @property
    def stability_note(self) -> str | None:
        return self.stability.reason if isinstance(self.stability, NoCount) else None


Checker = Callable[[StatesCertificate], Iterable[CheckedState]]
"""Proves each stored state in order, as `check_state` does, wherever it likes."""


@contextmanager
def in_state(number: int) -> Iterator[None]:
    """Let any failure within the block name the state with this number, counted from 1."""
    try:
        yield
    except NotProved as failure:
        raise NotProved(f"{failure.stage}, state {number}", failure.cause, failure.advice) from None


@np.errstate(all="ignore")
def check_state(model: Model, alpha: Fraction, stored: StoredState) -> CheckedState:
    """Prove one stored state, and its count if it has the choices for one, on the CPU. Raise NotProved."""
    segment = stored.segment
    radii = stored.radii
    bounds = bound_segment(segment, partial(approx_inverse, segment), radii.reach, CPU, radii)
    state = judge_state(model, alpha, bounds, radii)
    if stored.choices is None:
        return CheckedState(state, NoCount(why_no_count(model) or _NO_COUNT_STORED))
    stability = count_unstable(state.to_count, stored.choices)
    if isinstance(stability, NoCount):
        raise NotProved("stability", stability.reason.removesuffix("."))
    return CheckedState(state, stability)


def plain_checker(certificate: StatesCertificate) -> Iterator[CheckedState]:
    """Prove each state in this process, only when it is asked for. So the work ends at the first failure."""
    for number, stored in enumerate(certificate.states, start=1):
        with in_state(number):
            checked = check_state(certificate.model, certificate.alpha, stored)
        yield checked


@dataclass(frozen=True)
class StatesTheorem:
    """The states exist, differ, and obey the `claims`. Only `judge_states` makes one."""

    certificate: StatesCertificate
    checked: tuple[CheckedState, ...]
    claims: tuple[StateClaims, ...]
    """The figures that were computed, rounded. They replace the stored ones in `certificate` too."""

    @property
    def products_on_cpu(self) -> bool:
        """If not, the counts also assume that a device's products obey Lemma 1."""
        return all(one.count.products_on_cpu for one in self.checked if one.count is not None)

    def as_dict(self) -> dict[str, Any]:
        """Return the theorem's part of what `--json` prints."""
        states = [
            claims.as_dict() | {"stability_note": checked.stability_note}
            for claims, checked in zip(self.claims, self.checked, strict=True)
        ]
        return {
            "verdict": VERDICT,
            "at": exact_number(self.certificate.alpha),
            "states": states,
            "products_on": "cpu" if self.products_on_cpu else "gpu",
            "problem": self.certificate.model.table(),
        }


def _is_proof_of(state: ProvedState, model: Model, alpha: Fraction, stored: StoredState) -> bool:
    """Return whether this is the proof of the stored state, for this model and this value."""
    segment = state.tube.segment
    same_problem = segment.problem == stored.segment.problem and state.tube.radii == stored.radii
    same_point = np.array_equal(segment.nodes, stored.segment.nodes)
    return state.model == model and state.alpha == alpha and same_problem and same_point


def _checked_claims(checked: CheckedState, stored: StateClaims | None) -> StateClaims:
    """Return the rounded figures of a state, once the proved ones imply them and any stored claims."""
    proved = proved_state_claims(checked.state, checked.count)
    if stored is not None:
        stored.check(proved)
    rounded = proved.rounded()
    rounded.check(proved)
    return rounded


@np.errstate(all="ignore")
def judge_states(certificate: StatesCertificate, checker: Checker = plain_checker) -> StatesTheorem:
    """Return what the certificate proves, or raise NotProved. The cheap checks come first.

    Any claims that it stores must follow. The theorem has the figures that are computed here, so a weak
    stored claim is never what gets printed.
    """
    model = Model.read(certificate.model.table())
    require(len(certificate.states) > 0, _STAGE, "there is no state")
    for number, stored in enumerate(certificate.states, start=1):
        with in_state(number):
            stored.segment.check()
            stored.radii.check(stored.segment.problem)

    accepted: list[CheckedState] = []
    claims = []
    pairs = zip(certificate.states, checker(certificate), strict=True)
    for number, (stored, checked) in enumerate(pairs, start=1):
        with in_state(number):
            is_this_state = _is_proof_of(checked.state, model, certificate.alpha, stored)
            require(is_this_state, _STAGE, "the proof is that of another state, model or value")
            is_its_count = checked.count is None or checked.count.is_of(checked.state.to_count)
            require(is_its_count, _STAGE, "the count is that of another state")
            is_new = all(checked.state.differs_from(earlier.state) for earlier in accepted)
            require(is_new, _STAGE, "it may be the same as an earlier state")
            claims.append(_checked_claims(checked, stored.claims))
        accepted.append(checked)

    states = [replace(stored, claims=new) for stored, new in zip(certificate.states, claims, strict=True)]
    judged = StatesCertificate(model, certificate.alpha, tuple(states))
    return StatesTheorem(judged, tuple(accepted), tuple(claims))
