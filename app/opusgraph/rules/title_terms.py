"""Titles that do not identify a work by themselves, and the other words of data/title-terms.tsv."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold

ROMAN = r"(?=[IVXLC])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})"
_NUMBER = re.compile(rf"\d+(?:ST|ND|RD|TH|ER|RE|[A-Z])?|{ROMAN}|[A-Z]")


@cache
def spellings(kind: str) -> tuple[str, ...]:
    """The terms of one kind, as the table has them."""
    rows = read_table(DATA / "title-terms.tsv")
    return tuple(term for row in rows if row["kind"] == kind for term in row["terms"].split("|"))


@cache
def _terms(kind: str) -> dict[str, str]:
    return {fold(term.partition("=")[0]): term.rpartition("=")[2] for term in spellings(kind)}


def find(kind: str, text: str) -> str | None:
    """The recorded form of a term, if it is of this kind."""
    return _terms(kind).get(fold(text))


class _Sort(NamedTuple):
    is_collective: bool = False
    is_general: bool = False
    is_numbering: bool = False


_DISTINCTIVE = _Sort()


@cache
def _known_words() -> frozenset[str]:
    kinds = ("collective", "part", "plural", "cardinal", "ordinal")
    return frozenset(word for kind in kinds for term in _terms(kind) for word in term.split())


def _sort(title: str) -> _Sort:
    """Most titles show by their first word that they are distinctive."""
    first = title.partition(" ")[0].upper()
    is_plain = first.isascii() and first.isalpha() and len(first) > 1 and first.strip("IVXLC")
    return _DISTINCTIVE if is_plain and first not in _known_words() else _sort_by_every_word(title)


@lru_cache(maxsize=8192)
def _sort_by_every_word(title: str) -> _Sort:
    words, known, others = fold(title).split(), _known_words(), []
    for word in words:
        if not _NUMBER.fullmatch(word):
            if word not in known:
                return _DISTINCTIVE
            others.append(word)
    # A number in words counts only beside a term: "Book one", but not "Seven".
    if len(others) == 2:
        others = [word for word in others if word not in _terms("cardinal") and word not in _terms("ordinal")] or others
    term, is_numbered = " ".join(others), len(others) < len(words)
    are_terms = is_numbered and all(word in _terms("part") or word in _terms("plural") for word in others)
    is_general = not term or term in _terms("part") or are_terms
    return _Sort(not is_numbered and term in _terms("collective"), is_general, is_numbered and is_general)


def is_distinctive(title: str) -> bool:
    return _sort(title) == _DISTINCTIVE


def is_collective(title: str) -> bool:
    """A conventional collective title (6.2.2.10)."""
    return _sort(title).is_collective


def is_general(title: str) -> bool:
    """A general term for a part, with or without a number (6.27.2.2)."""
    return _sort(title).is_general


def is_numbering(title: str) -> bool:
    return _sort(title).is_numbering


def is_generic(title: str) -> bool:
    """Only a type of publication or its frequency, apart from articles, prepositions and conjunctions."""
    words = fold(title).split()
    return bool(words) and all(word in _terms("generic") for word in words)


@lru_cache(maxsize=8192)
def names_a_serial(title: str) -> bool:
    return any(word in _terms("serial") for word in fold(title).split())


def names_an_edition(text: str) -> bool:
    return any(word in _terms("edition") for word in fold(text).split())


@lru_cache(maxsize=1024)
def class_of_form(form: str | None) -> str:
    """Which of the forms with instructions of their own this form of work is, if any."""
    classes = ("film", "television", "radio", "dance", "software", "art", "serial")
    return next((name for name in classes if form and find(f"{name}-form", form)), "")
