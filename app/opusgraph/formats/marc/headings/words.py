"""The words of a heading without the punctuation that joins its subfields, and in their RDA forms."""

import re
from functools import cache, lru_cache

from opusgraph.errors import DescriptionError
from opusgraph.model import dates
from opusgraph.resources import DATA, read_table
from opusgraph.rules import title_terms
from opusgraph.rules.builder import Builder, builder_for
from opusgraph.rules.naco import fold
from opusgraph.rules.name_words import is_a
from opusgraph.rules.profile import load_profile

Subfields = tuple[tuple[str, str], ...]

_LAST_WORD = re.compile(r"[^ .\-(]*$")
_INITIALS = re.compile(r"(?:\b[^\W\d_]{1,2}\. ?[^\W\d_]|\b[^\W\d_]\.[^\W\d_]{2}|\.\.)\.$")
# Romanization gives one letter as several: Kh., I͡U., Shch.
_INITIAL = re.compile(r"[A-Z]|[B-DF-HJ-NP-TV-Z]h|SHCH|I[AUE]|T[SZ]|Y[AU]", re.IGNORECASE)


@cache
def practice(profile: str = "lc-pcc") -> Builder:
    """The rules that MARC headings follow."""
    return builder_for(load_profile(profile))


@cache
def terms(kind: str) -> dict[str, str]:
    rows = (row for row in read_table(DATA / "marc-headings.tsv") if row["kind"] == kind)
    return {term.partition("=")[0]: term.rpartition("=")[2] for row in rows for term in row["terms"].split("|")}


def modern(kind: str, text: str) -> str:
    """The text with each older word replaced."""
    return re.sub(r"[^\W\d]+\.?", lambda word: terms(kind).get(word[0], word[0]), text)


def bare(text: str, has_initials: bool = False) -> str:
    """Without a closing mark. `has_initials` says that a last single letter is an initial, as in a forename."""
    if text[-1] in ",;:":
        return text.rstrip(" ,;:") or text
    if text[-1] != "." or _owns_stop(text, has_initials):
        return text
    return text[:-1].rstrip(" ,") or text


@lru_cache(maxsize=8192)
def _owns_stop(text: str, has_initials: bool) -> bool:
    found = _LAST_WORD.search(text[-20:-1])
    word = found[0] if found else ""
    if _INITIALS.search(text) or word in terms("abbreviation") or word in title_terms.spellings("abbreviation"):
        return True
    if not has_initials or not word[:1].isupper():
        return False
    letters = fold(word)
    is_digraph = letters[-1:] == "H" or not word.isascii()
    return is_a("abbreviation", word) or bool(_INITIAL.fullmatch(letters) and (len(letters) == 1 or is_digraph))


def real_date(text: str) -> str:
    try:
        dates.read_day(text)
    except ValueError as error:
        raise DescriptionError(str(error), remedy="Correct the date in the heading.") from None
    return text


def unenclosed(text: str) -> str:
    """One subfield of a qualifier that runs over several, without its share of the parentheses."""
    text = text.rstrip(" :;,")
    if text.endswith(")."):
        text = text[:-1]
    if text.startswith("("):
        text = text[1:]
    return (text[:-1] if text.endswith(")") and text.count(")") > text.count("(") else text).strip()


def closed(subfields: Subfields, has_initials: bool = False) -> Subfields:
    """A stretch of a heading as its own record would have it."""
    code, text = subfields[-1]
    return (*subfields[:-1], (code, bare(text, has_initials)))
