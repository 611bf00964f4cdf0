"""The titles of parts of scriptures (6.23.2.9-6.23.2.19), read as people type them."""

import re
from functools import lru_cache
from typing import NamedTuple

from opusgraph.model import Work
from opusgraph.rules.religion import canon
from opusgraph.rules.religion.canon import BIBLE, QURAN, Division
from opusgraph.rules.religion.numbering import Passage, read_passage

WHOLE_BIBLE = Work(kind="scripture", preferred_title=BIBLE)

_LONGEST_CITATION = 120
_BEFORE_NUMBER = re.compile(r"[,:.]? (?=[0-9IVXLCivxlc])|:(?=[0-9])|(?<=[^\W\d])\.?(?=[0-9])")


class Citation(NamedTuple):
    name: str  # as it was typed
    division: Division
    passage: Passage | None


def outermost(work: Work) -> Work:
    """The scripture as a whole. A book or group of the Bible needs no `partOf` to say where it belongs."""
    while work.part_of:
        work = work.part_of
    title = work.preferred_title
    is_in_bible = title and not work.creator and not canon.known_work(title) and read_citation(BIBLE, title)
    return WHOLE_BIBLE if is_in_bible else work


def scripture_of(work: Work) -> str:
    """The tables' name for the scripture that a work is, or is part of; empty if they have none."""
    known = canon.known_work(outermost(work).preferred_title)
    return known.title if known else ""


def passage_in(division: Division, text: str) -> Passage | None:
    return read_passage(text, division.level == "surah" or division.length == 1)


@lru_cache(maxsize=8192)
def read_citation(scripture: str, text: str) -> Citation | None:
    """A part that the tables know, with or without a passage in it."""
    if len(text) > _LONGEST_CITATION:
        return None
    if division := canon.division(scripture, text):
        return Citation(text, division, None)
    for gap in _BEFORE_NUMBER.finditer(text):
        name = text[: gap.start()]
        division = canon.division(scripture, name) if name else None
        if division and has_passages(scripture, division) and (passage := passage_in(division, text[gap.end() :])):
            return Citation(name, division, passage)
    return None


def has_passages(scripture: str, division: Division) -> bool:
    """Whether it is cited by chapter and verse. Tractates and suttas have numberings of their own."""
    return division.level == "surah" or (division.level == "book" and scripture in (BIBLE, "Book of Mormon"))


def division_of(part: Work, scripture: str) -> Division | None:
    return canon.division(scripture, part.preferred_title) if part.preferred_title else None


def enclosing_book(part: Work, scripture: str) -> Division | None:
    """The book or surah that a passage is described as part of."""
    whole = part.part_of
    division = whole and division_of(whole, scripture)
    return division if division and has_passages(scripture, division) else None


def recorded_part(part: Work) -> Work:
    """The part under the name that the tables give it, with chapter and verse as its numbering."""
    scripture, title, number = scripture_of(part), part.preferred_title, part.numbering_of_part
    if book := enclosing_book(part, scripture):
        if title and not number and passage_in(book, title):
            title, number = None, title
    elif not title and number and scripture == QURAN and read_citation(QURAN, number):
        title, number = number, None
    if title and not part.single_selection and (cited := read_citation(scripture, title)):
        book = cited.division
        if not (cited.passage and number):
            title = book.title if book.level == "surah" else canon.spelled(cited.name, book.title)
            number = str(cited.passage) if cited.passage else number
    if number and book and has_passages(scripture, book):
        number = str(passage_in(book, number) or number)
    if (title, number) == (part.preferred_title, part.numbering_of_part):
        return part
    return part.replace(preferred_title=title, numbering_of_part=number)


def scripture_part(text: str, whole: Work) -> Work:
    """The part of `whole` that a subdivision such as `Corinthians, 1st, XIII, 12` names."""
    return recorded_part(Work(kind="scripture", preferred_title=text, part_of=whole))


def religious_kind(title: str) -> str | None:
    """`scripture`, `creed` or `liturgy`, for a title that the tables know.

    Ask only about a heading that no person stands first in: poets and composers borrow these titles.
    """
    if known := canon.known_work(title):
        return known.kind
    return "scripture" if canon.selection(title) else None
