"""The tables of scripts/mutate still fit the source and the tests. The script itself runs them."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from scripts.mutation_tables import mutated, read_table, read_tables

ROOT = Path(__file__).resolve().parents[2]
each_table = pytest.mark.parametrize(
    "table", sorted((ROOT / "tests" / "truth" / "mutations").glob("*.txt")), ids=lambda table: table.stem
)


@each_table
def test_every_mutation_still_applies(table):
    mutations = list(read_table(table))
    assert len({(mutation.path, mutation.applied(ROOT)) for mutation in mutations}) == len(mutations) > 0


@each_table
def test_the_named_tests_exist(table):
    for test in {test for mutation in read_table(table) for test in mutation.tests}:
        path, _, name = test.partition("[")[0].partition("::")
        assert (f"def {name}(" if name else "def test_") in (ROOT / path).read_text(encoding="utf-8"), test


@each_table
def test_each_mutation_names_a_statement_of_the_mathematics(table):
    pages = [ROOT / "docs" / "mathematics.md", *(ROOT / "docs" / "mathematics").glob("*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    statements = set(re.findall(r"\*\*((?:Lemma|Theorem) [A-Z]?\d+)\b", text))
    assert {mutation.name.partition(":")[0] for mutation in read_table(table)} <= statements


def test_no_two_mutations_share_a_name():
    names = Counter(mutation.name for mutation in read_tables(ROOT))
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize(
    "change",
    [
        {"old": "no.such.code"},
        {"scope": "gone"},
        {"new": "(("},
        {"new": "gone"},
        {"path": "rigorous/gone.py"},
    ],
)
def test_a_stale_mutation_is_noticed(change):
    mutation = read_tables(ROOT)[0]
    with pytest.raises(ValueError, match=re.escape(mutation.name)):
        replace(mutation, **change).applied(ROOT)


@pytest.mark.parametrize(
    "text", ["@ a.py\nLemma 1: x :: f :: a => b", "@ a.py test_a.py\nLemma 1: x :: f :: a -> b"]
)
def test_a_malformed_line_is_named(tmp_path, text):
    (tmp_path / "table.txt").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=r"table\.txt:2"):
        list(read_table(tmp_path / "table.txt"))


SOURCE = """
def bound(size, error):
    total = (size +
             error)
    return 2 * total

def other(size, error):
    return size + error + (size + error)
"""


def test_a_mutation_changes_only_the_named_function_whatever_its_layout():
    weakened = mutated(SOURCE, "bound", "size + error", "size")
    assert "total = size\n" in weakened
    assert "return size + error + (size + error)" in weakened


def test_a_mutation_follows_a_renamed_local_variable():
    weakened = mutated(SOURCE.replace("total", "both"), "bound", "2 * total", "total")
    assert "return both\n" in weakened


def test_a_statement_can_be_removed():
    assert "pass\n    return 2 * total" in mutated(SOURCE, "bound", "total = size + error", "pass")


@pytest.mark.parametrize(
    ("scope", "old", "count"), [("other", "size + error", 2), ("bound", "error + size", 0)]
)
def test_a_mutation_must_match_exactly_once(scope, old, count):
    with pytest.raises(ValueError, match=f"occurs {count} times"):
        mutated(SOURCE, scope, old, "size")
