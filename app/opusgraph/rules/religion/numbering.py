"""Chapter and verse: roman numerals for the one and arabic for the other (6.23.2.9.2)."""

import re
from functools import lru_cache
from typing import NamedTuple

_NUMERALS = {"C": 100, "XC": 90, "L": 50, "XL": 40, "X": 10, "IX": 9, "V": 5, "IV": 4, "I": 1}
_CHAPTER = r"[1-9][0-9]{0,2}|[IVXLC]{1,9}"
_VERSE = r"[1-9][0-9]{0,2}[a-d]?"
_THEN_VERSE = r" ?[:.,] ?(?:vv?\. ?|verses? )?"
_PASSAGE = re.compile(
    rf"(?:(?:chapters?|chap\.|ch\.) ?)?({_CHAPTER})(?:{_THEN_VERSE}({_VERSE}))?"
    rf"(?: ?[-–—] ?({_CHAPTER}|{_VERSE})(?:{_THEN_VERSE}({_VERSE}))?)?\.?",
    re.IGNORECASE | re.ASCII,
)


@lru_cache(maxsize=512)
def roman(number: int) -> str:
    numeral = ""
    for letters, value in _NUMERALS.items():
        times, number = divmod(number, value)
        numeral += letters * times
    return numeral


_NUMBERS = {roman(number): number for number in range(1, 400)}


def read_number(text: str) -> int | None:
    """A number under 400, in either kind of numeral."""
    number = int(text) if text.isdecimal() and len(text) <= 3 else _NUMBERS.get(text.upper(), 0)
    return number if 0 < number < 400 else None


def in_tractate(text: str) -> str | None:
    """A chapter, with any leaves or paragraphs in it: `3:46b` is III, 46b."""
    first, *within = re.split(r" ?[,:] ?", re.sub(r"(?i)^(?:chapter|chap\.|ch\.|pere[kḳq]) ?", "", text))
    return ", ".join((roman(chapter), *within)) if (chapter := read_number(first)) else None


class Passage(NamedTuple):
    """From one chapter and verse to another. A passage of verses alone has chapter 0."""

    chapter: int
    verse: str
    last_chapter: int
    last_verse: str

    def __str__(self) -> str:
        start, end = _place(self.chapter, self.verse), _place(self.last_chapter, self.last_verse)
        if start == end:
            return start
        return f"{start}-{self.last_verse if self.chapter == self.last_chapter else end}"


def _place(chapter: int, verse: str) -> str:
    return ", ".join(filter(None, (roman(chapter), verse)))


@lru_cache(maxsize=4096)
def read_passage(text: str, verses_only: bool = False) -> Passage | None:
    """`13:12`, `XIII, 12`, `4-14` or `11:26-20:18`. With `verses_only`, as in a book of one chapter, `5` is a verse."""
    if not (match := _PASSAGE.fullmatch(text)):
        return None
    first, verse, last, last_verse = match.groups("")
    if verses_only and first.isdigit() and not verse and not last_verse and not last.isalpha():
        return _in_order(Passage(0, first, 0, last or first))
    if verse and not last_verse and not last.isalpha():
        last, last_verse = first, last or verse
    chapter, last_chapter = read_number(first), read_number(last or first)
    if not chapter or not last_chapter:
        return None
    return _in_order(
        Passage(chapter, verse or ("1" if last_verse and first.isdigit() else ""), last_chapter, last_verse)
    )


def _in_order(passage: Passage) -> Passage | None:
    start = (passage.chapter, verse_number(passage.verse))
    return passage if start <= (passage.last_chapter, verse_number(passage.last_verse)) else None


def verse_number(verse: str) -> int:
    return int(verse.lower().rstrip("abcd") or 0)
