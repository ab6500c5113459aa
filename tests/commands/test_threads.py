"""Calls from several threads run one after another."""

import inspect

import pytest

import snakeproof
from snakeproof.bridge.execution.lock import one_at_a_time

FUNCTIONS = [name for name in snakeproof.__all__ if inspect.isfunction(getattr(snakeproof, name))]
METHODS = [
    name for name, member in vars(snakeproof.Proof).items() if inspect.isfunction(member) and name[0] != "_"
]


class Entered(Exception):
    pass


@pytest.mark.parametrize("name", [*FUNCTIONS, *sorted(set(METHODS) - {"as_dict"})])
def test_a_public_call_takes_the_lock_before_anything_else(monkeypatch, name):
    def enter(_):
        raise Entered

    monkeypatch.setattr(type(one_at_a_time), "__enter__", enter)
    with pytest.raises(Entered):
        getattr(snakeproof if name in FUNCTIONS else snakeproof.Proof, name)()
