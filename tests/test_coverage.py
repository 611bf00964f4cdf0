"""docs/rules/coverage.md says what the code does."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest

from opusgraph.model import TYPES
from opusgraph.model.work import KINDS
from opusgraph.rules.profile import Profile

ROOT = Path(__file__).parents[1]
NUMBER = r"(?<![\d.])6(?:\.\d+)+"


class Row(NamedTuple):
    instruction: str
    subject: str
    status: str
    note: str


ROWS = [
    Row(*(cell.strip() for cell in line.strip("|").split("|")))
    for line in (ROOT / "docs/rules/coverage.md").read_text(encoding="utf-8").splitlines()
    if line.startswith("| 6.")
]
KEYS = {key for cls in TYPES.values() for key in cls.elements}


@pytest.fixture(scope="module")
def cited():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "app/opusgraph/rules").rglob("*.py"))
    return {number for source in sources for number in re.findall(NUMBER, source)}


def is_under(number, other):
    return f"{number}.".startswith(f"{other}.")


def test_each_instruction_has_one_row_with_a_known_status():
    assert len({row.instruction for row in ROWS}) == len(ROWS) > 0
    assert {row.status for row in ROWS} <= {"applied", "judgment", "not covered"}


def test_what_is_applied_is_cited_in_the_rules(cited):
    assert [row.instruction for row in ROWS if row.status == "applied" and row.instruction not in cited] == []


def test_a_judgment_names_the_key_that_records_it():
    judgments = [row for row in ROWS if row.status == "judgment"]
    assert [row.instruction for row in judgments if KEYS.isdisjoint(re.findall(r"`(\w+)", row.note))] == []


def test_every_key_that_is_named_exists():
    named = {word for row in ROWS for word in re.findall(r"`([a-z]+[A-Z_]\w*)", row.note)}
    assert named - KEYS - set(vars(Profile())) - set(KINDS.terms) == set()


def test_what_the_rules_cite_has_a_row(cited):
    listed = [row.instruction for row in ROWS]
    assert sorted(n for n in cited if not any(is_under(n, other) or is_under(other, n) for other in listed)) == []


def test_every_row_is_an_instruction_of_the_standard(shared):
    texts = (path.read_text(encoding="utf-8") for path in (shared / "standard").glob("00[02]*"))
    numbers = {number for text in texts for number in re.findall(NUMBER, text)}
    assert [row.instruction for row in ROWS if row.instruction not in numbers] == []
