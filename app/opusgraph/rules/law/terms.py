"""The words of data/law/terms.tsv."""

from functools import cache, lru_cache

from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold

LAWS, TREATIES, PROTOCOLS = "Laws, etc.", "Treaties, etc.", "Protocols, etc."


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


def begins(kind: str, text: str) -> bool:
    return fold(text).removeprefix("THE ").startswith(tuple(f"{term} " for term in _terms(kind)))
