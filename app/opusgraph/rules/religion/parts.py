"""The titles of parts of scriptures (6.23.2.9-6.23.2.19), read as people type them."""

import re
from functools import lru_cache
from typing import NamedTuple

from opusgraph.model import Work
from opusgraph.rules.religion import canon
from opusgraph.rules.religion.canon import BIBLE, QURAN, Division
from opusgraph.rules.religion.numbering import Passage, read_number, read_passage, verse_number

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
    while work.part_of:
        work = work.part_of
    known = canon.known_work(work.preferred_title) or canon.known_work(outermost(work).preferred_title)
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


def is_in_range(division: Division, passage: Passage) -> bool:
    if division.level == "surah":
        return not passage.chapter and verse_number(passage.last_verse) <= division.length
    return not division.length or passage.last_chapter <= division.length


def division_of(part: Work, scripture: str) -> Division | None:
    return canon.division(scripture, part.preferred_title) if part.preferred_title else None


def enclosing_book(part: Work, scripture: str) -> Division | None:
    """The book or surah that a passage is described as part of."""
    division = division_of(part.part_of, scripture) if part.part_of else None
    return division if division and has_passages(scripture, division) else None


def recorded_part(part: Work) -> Work:
    """The part under the name that the tables give it, with chapter and verse as its numbering."""
    scripture = scripture_of(part)
    if part.part_of and (book := enclosing_book(part, scripture)):
        part = _passage_of(part, part.part_of, book)
    title, number = part.preferred_title, part.numbering_of_part
    if not title and number and read_citation(scripture, number):
        title, number = number, None
    cited = read_citation(scripture, title) if title and not part.single_selection else None
    if not cited or (cited.passage and number):
        return part
    division = cited.division
    if cited.passage or (number and has_passages(scripture, division)):
        number = str(cited.passage or passage_in(division, number or "") or number)
    title = _surah_title(cited) if division.level == "surah" else canon.spelled(cited.name, division.title)
    if (title, number) == (part.preferred_title, part.numbering_of_part):
        return part
    return part.replace(preferred_title=title, numbering_of_part=number)


def _surah_title(cited: Citation) -> str:
    """6.23.2.18.1. A name that is already led by its term, macron and all, is the one that the agency has chosen."""
    term, _, name = cited.name.partition(" ")
    return cited.name if term == "Sūrat" and not read_number(name) else cited.division.title


def _passage_of(part: Work, whole: Work, book: Division) -> Work:
    """A passage that is described as part of its book, or of its chapter, takes the book's name for its title."""
    title, number = part.preferred_title, part.numbering_of_part
    if title and not number and passage_in(book, title):
        title, number = None, title
    if not number:
        return part
    chapter, verses = passage_in(book, whole.numbering_of_part or ""), read_passage(number, verses_only=True)
    if chapter and chapter.chapter == chapter.last_chapter and verses and not verses.chapter:
        number = str(verses._replace(chapter=chapter.chapter, last_chapter=chapter.chapter))
    number = str(passage_in(book, number) or number)
    if title and book.level == "surah" and canon.division(QURAN, title) != book:
        # 6.23.2.18.2: the name of a verse is only a variant.
        part, title = part.replace(variant_title=tuple(dict.fromkeys((*part.variant_title, title)))), None
    return part.replace(preferred_title=title or whole.preferred_title, numbering_of_part=number)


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
