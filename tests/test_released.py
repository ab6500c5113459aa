"""Programs that were written against an earlier release keep working."""

import inspect
import re
from functools import reduce
from pathlib import Path

import pytest

import snakeproof
from snakeproof.cli import main

LISTED = Path(__file__).parent / "data" / "released-interface.txt"


def released(kind):
    lines = [line.split() for line in LISTED.read_text().splitlines()]
    return [words[1:] for words in lines if words[:1] == [kind]]


def exported(name):
    return reduce(getattr, name.split("."), snakeproof)


def test_every_name_is_still_exported():
    for (name,) in released("name"):
        owner, _, attribute = name.partition(".")
        assert owner in snakeproof.__all__
        if attribute:
            assert attribute in {*dir(exported(owner)), *getattr(exported(owner), "__dataclass_fields__", ())}


@pytest.mark.parametrize("line", released("call"), ids=lambda line: line[0])
def test_a_function_still_takes_its_arguments(line):
    name, *parameters = line
    star = parameters.index("*")
    positional = parameters[:star]
    keywords = {keyword: keyword for keyword in parameters[star + 1 :]}
    given = inspect.signature(exported(name)).bind(*positional, **keywords).arguments
    assert given == {parameter: parameter for parameter in [*positional, *keywords]}


@pytest.mark.parametrize("line", released("command"), ids=lambda line: line[0])
def test_a_command_still_has_its_flags(line, capsys):
    command, *flags = line
    assert main([command, "--help"]) == 0
    assert set(flags) <= set(re.findall(r"-[-\w]+", capsys.readouterr().out))


def test_verify_times_the_same_stages(verified):
    """`report` prints this same object."""
    seconds = verified.as_dict()["seconds"]
    assert seconds.keys() >= {"probes", "inverses", "bounds", "backend", "loop", "total"}
    assert seconds["loop"] > 0
    assert seconds["loop"] + seconds["bounds"] + seconds["inverses"] <= seconds["total"]
