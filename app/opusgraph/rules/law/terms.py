"""The words of data/law/terms.tsv."""

import re
from functools import cache, lru_cache

from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold

LAWS, TREATIES, PROTOCOLS = "Laws, etc.", "Treaties, etc.", "Protocols, etc."

_NUMBER = re.compile(r"\d+[A-Z]{0,2}|[IVXLC]+|[A-Z]")


@cache
def _terms(kind: str) -> dict[str, str]:
    rows = read_table(DATA / "law" / "terms.tsv")
    return {fold(term): term for row in rows if row["kind"] == kind for term in row["terms"].split("|")}


@lru_cache(maxsize=8192)
def find(kind: str, text: str) -> str | None:
    """The term that the text is, as the table spells it."""
    return _terms(kind).get(fold(text).removeprefix("THE "))


@lru_cache(maxsize=8192)
def mentions(kind: str, text: str) -> bool:
    return not _terms(kind).keys().isdisjoint(fold(text).split())


@lru_cache(maxsize=4096)
def is_division(title: str) -> bool:
    """`Article 4`, `8th Amendment`, `Annex 1C`."""
    words = fold(title).split()
    others = [word for word in words if not _NUMBER.fullmatch(word)]
    return len(others) == 1 < len(words) and others[0] in _terms("division")


def begins(kind: str, text: str) -> bool:
    return fold(text).removeprefix("THE ").startswith(tuple(f"{term} " for term in _terms(kind)))
