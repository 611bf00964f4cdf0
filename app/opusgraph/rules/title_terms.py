"""Titles that do not identify a work by themselves."""

import re
from functools import cache, lru_cache

from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold

_NUMBER = re.compile(r"\d+(?:ST|ND|RD|TH|E|ER|RE|O|A)?|[IVXLC]+|[A-Z]")


@cache
def _terms(kind: str) -> frozenset[str]:
    rows = read_table(DATA / "title-terms.tsv")
    return frozenset(fold(term) for row in rows if row["kind"] == kind for term in row["terms"].split("|"))


@lru_cache(maxsize=4096)
def _words(title: str) -> tuple[str, bool]:
    """The title without its numbers, and whether it had any."""
    words = fold(title).split()
    others = [word for word in words if not _NUMBER.fullmatch(word)]
    return " ".join(others), len(others) < len(words)


def is_collective(title: str) -> bool:
    """A conventional collective title (6.2.2.10)."""
    words, numbered = _words(title)
    return not numbered and words in _terms("collective")


def is_general(title: str) -> bool:
    """A general term for a part, with or without a number (6.27.2.2)."""
    words, _ = _words(title)
    return not words or words in _terms("part")


def is_numbering(title: str) -> bool:
    return _words(title)[1] and is_general(title)


def is_generic(title: str) -> bool:
    """Only a type of publication or its frequency."""
    return _terms("generic").issuperset(fold(title).split())
