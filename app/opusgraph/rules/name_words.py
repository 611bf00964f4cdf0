"""The words of data/name-words.tsv, which show what a heading in plain text names."""

import re
from functools import cache, lru_cache

from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold


@cache
def _table(kind: str) -> tuple[frozenset[str], tuple[str, ...], tuple[str, ...], tuple[str, ...]]:
    """Whole words, beginnings, endings and middles."""
    rows = read_table(DATA / "name-words.tsv")
    words = [word for row in rows if row["kind"] == kind for word in row["words"].split()]

    def having(before: bool, after: bool) -> tuple[str, ...]:
        return tuple(fold(word) for word in words if (word[0] == "*", word[-1] == "*") == (before, after))

    return frozenset(having(False, False)), having(False, True), having(True, False), having(True, True)


@lru_cache(maxsize=16384)
def is_a(kind: str, word: str) -> bool:
    return is_among(kind, fold(word))


def is_among(kind: str, word: str) -> bool:
    """For a word that is folded."""
    whole, beginnings, endings, middles = _table(kind)
    if word in whole or word.startswith(beginnings) or word.endswith(endings):
        return True
    return bool(middles) and any(map(word.__contains__, middles))


def mentions(kind: str, text: str) -> bool:
    return any(is_a(kind, word) for word in re.split(r"[ /'’-]", text))
