"""The folder into which `states` writes. Each file's name holds the value of the parameter."""

from __future__ import annotations

import hashlib
import re
from dataclasses import replace
from fractions import Fraction
from itertools import count
from pathlib import Path

from snakeproof.bridge.execution.machine import describe_machine
from snakeproof.bridge.storage.certificates import write_states_certificate
from snakeproof.bridge.storage.text_files import write_text
from snakeproof.results.state import State
from snakeproof.results.states import States
from snakeproof.rigorous.certificate.decimals import exact_number
from snakeproof.rigorous.certificate.states_content import StatesCertificate

EARLIER = "earlier"
_LONGEST_LABEL = 40
_HASH_DIGITS = 12


def label_of(alpha: Fraction) -> str:
    """Return the value as a part of a file's name. A very long one is cut short, and ends in its hash.

    >>> label_of(Fraction(-27, 2000)), label_of(Fraction(1, 3))
    ('-0.0135', '1over3')
    """
    label = exact_number(alpha).replace("/", "over")
    if len(label) <= _LONGEST_LABEL:
        return label
    digest = hashlib.sha256(label.encode()).hexdigest()[:_HASH_DIGITS]
    return f"{label[: _LONGEST_LABEL - _HASH_DIGITS]}_{digest}"


class StatesFolder:
    """Saves the states at one value as they are proved. Files of other values are left alone."""

    def __init__(self, folder: Path, alpha: Fraction, for_auto: bool) -> None:
        """With `for_auto`, each state gets a data file for AUTO beside its CSV."""
        self._folder = folder
        self._label = label_of(alpha)
        self._for_auto = for_auto
        self._machine = describe_machine()
        self._certificate = folder / f"states-at-{self._label}.cert.zip"
        self._theorem = folder / f"states-at-{self._label}.txt"

    def _set_aside_earlier_run(self) -> None:
        """Move the files of an earlier run at this value into a new folder within `earlier`."""
        name_of_state = re.compile(rf"state-\d+-at-{re.escape(self._label)}-[a-z]+-\d+-peaks\.(csv|dat)")
        old_files = [
            path
            for path in self._folder.iterdir()
            if path in (self._certificate, self._theorem) or name_of_state.fullmatch(path.name)
        ]
        if not old_files:
            return
        places = (self._folder / EARLIER / f"run-{number}" for number in count(1))
        place = next(place for place in places if not place.exists())
        place.mkdir(parents=True)
        for path in old_files:
            path.rename(place / path.name)

    def add(self, state: State, so_far: StatesCertificate) -> State:
        """Write a state, which is the last of these, and their certificate. Return it with its file."""
        number = len(so_far.states)
        if number == 1:
            self._set_aside_earlier_run()
        kind = state.centre or state.symmetry
        path = self._folder / f"state-{number:02}-at-{self._label}-{kind}-{state.peaks}-peaks.csv"
        state.save(path)
        if self._for_auto:
            state.save_auto(path.with_suffix(".dat"))
        write_states_certificate(self._certificate, so_far, self._machine, read_back=False)
        return replace(state, file=str(path))

    def finish(self, states: States, certificate: StatesCertificate) -> None:
        """Write the certificate as it was judged, tell `states` of it, and write their theorem."""
        write_states_certificate(self._certificate, certificate, self._machine, read_back=True)
        states.certificate = str(self._certificate)
        states.certificate_sha256 = hashlib.sha256(self._certificate.read_bytes()).hexdigest()
        write_text(self._theorem, f"{states}\n")
