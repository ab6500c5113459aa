"""The table of scripts/mutate still fits the source and the tests. The script itself runs them."""

import importlib.machinery
import importlib.util
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def mutations():
    loader = importlib.machinery.SourceFileLoader("mutate", str(ROOT / "scripts" / "mutate"))
    script = importlib.util.module_from_spec(importlib.util.spec_from_loader("mutate", loader))
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "mutate", script)
        patch.setattr(sys, "dont_write_bytecode", True)
        loader.exec_module(script)
    return script.read_table(ROOT)


def test_every_mutation_still_applies(mutations):
    mutants = {(mutation.path, mutation.applied(ROOT)) for mutation in mutations}
    assert len(mutants) == len({mutation.name for mutation in mutations}) == len(mutations)


@pytest.mark.parametrize("change", [{"old": "no such text"}, {"old": "import"}, {"new": "(("}])
def test_a_stale_mutation_is_noticed(mutations, change):
    with pytest.raises(ValueError, match=mutations[0].name):
        replace(mutations[0], **change).applied(ROOT)


def test_the_named_tests_exist(mutations):
    for test in {test for mutation in mutations for test in mutation.tests}:
        path, _, name = test.partition("::")
        assert (f"def {name}(" if name else "def test_") in (ROOT / path).read_text(encoding="utf-8")


def test_each_mutation_names_a_statement_of_the_mathematics_page(mutations):
    page = (ROOT / "docs" / "mathematics.md").read_text(encoding="utf-8")
    statements = set(re.findall(r"\*\*((?:Lemma|Theorem) \d+)\*\*", page))
    assert {mutation.name.partition(":")[0] for mutation in mutations} <= statements


def test_the_referees_page_gives_their_number(mutations):
    assert f"{len(mutations)} mutations" in (ROOT / "docs" / "referee.md").read_text(encoding="utf-8")
