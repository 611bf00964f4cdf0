"""The titles besides its preferred one by which a bibliographic record lets other records find its work."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from opusgraph.formats.marc.bibliographic import coded_data, subtitles
from opusgraph.formats.marc.bibliographic.original_title import OtherTitle
from opusgraph.formats.marc.bibliographic.subtitles import Subtitle
from opusgraph.formats.marc.bibliographic.title_statement import full_title, without_any_article
from opusgraph.formats.marc.fields import MarcRecord
from opusgraph.formats.marc.headings import entries
from opusgraph.model import Expression, Person, Work
from opusgraph.rules import title_terms
from opusgraph.rules.general import is_translation
from opusgraph.rules.naco import fold

MAX_TITLES = 12
MAX_LENGTH = 300

_OF = "|".join(("DE", "DI", "OF", "BY", "VON", "VAN", "AV", "AF", "PAR", "POR"))
_BEFORE_A_NAME = ("opening", "function")
_DON = re.compile(r"^D\. ?(?=[A-Z]\w{3})")
_NAME = re.compile(r"(?:[A-ZÀ-Þ][^\s,]+|don) [A-ZÀ-Þ]\w+")
_PLACE = r" (?:of|de|av|af|fra) (?:[Ll]a )?[A-ZÀ-Þ]\w+"
_OF_A_PLACE = re.compile(rf"[A-ZÀ-Þ]\w+{_PLACE}")
_PLACED = re.compile(f"({_NAME.pattern}){_PLACE}")
_VOLUME = re.compile(r"\w{3}(?<!Mrs)\. (?:\w+, )?([^.]+ [^.]+)$")


class Titles(NamedTuple):
    published: tuple[str, ...] = ()
    others: tuple[str, ...] = ()  # by which it may be known


def known_titles(
    record: MarcRecord,
    expression: Expression,
    given: Sequence[OtherTitle],
    is_original: bool,
    transcribed: tuple[str, str],
    subtitle: Subtitle,
) -> Titles:
    """`transcribed` is the record's title and what follows it, and `subtitle` is the work's."""
    work, statement, (title, rest) = entries.work_of(expression), record.first("245"), transcribed
    is_translated = is_translation(expression, work) or any(field.ind1 == "1" for field in record.get("041"))
    # Beside a uniform or an original title, one without a label is too often that of its series.
    given = [each for each in given if each.kind != "unplaced" and (work.transcribed_title or each.kind != "unnamed")]
    published = [each.text for each in given if each.kind != "other" and (is_translated or each.kind != "unnamed")]
    others = [each.text for each in given if each.text not in published]
    if statement and (is_original or not work.transcribed_title):
        own = subtitles.weighed(rest)
        published += [full_title(statement)] + [title] * (_is_dispensable(own) and not statement.values("np"))
        # Where the record has two titles, so may the original: A. B is then no whole and its part.
        if is_original and not work.part_of and own.weight != "strong":
            published += _VOLUME.findall(work.preferred_title or "")
    # Before ISBD, the original's title followed a translation's without a mark to say so.
    others += [subtitle.text] * (is_translated and subtitle.weight == "strong" and " " in subtitle.text)
    is_literary = not work.kind and _is_a_persons(work)
    if is_literary and (work.part_of or (statement and statement.first("p"))):
        published += _volume_titles(record, work)
    elif (is_literary or _is_anonymous(record, work)) and subtitle.weight != "strong":
        published += list(_shortened([work.preferred_title or "", *published], coded_data.is_literature(record)))
    return Titles(_distinctive(published), _distinctive([*others, *_without_creator(work)]))


def _is_dispensable(subtitle: Subtitle) -> bool:
    """Perfume : the story of a murderer is known as Perfume. Asterix : hos britene is not known as Asterix."""
    if subtitle.weight != "weak":
        return not subtitle.weight
    return subtitle.text[0].isupper() or subtitles.names_its_kind(subtitle.text)


def _is_a_persons(work: Work) -> bool:
    return isinstance(work.creator[0], Person) if work.creator else bool(work.part_of and _is_a_persons(work.part_of))


def _is_anonymous(record: MarcRecord, work: Work) -> bool:
    return not (work.creator or work.part_of or work.issuing_body or work.kind) and record.leader[6:8] == "am"


def _shortened(titles: Sequence[str], is_literature: bool) -> Iterator[str]:
    """The adventures of Tom Sawyer is also published as Tom Sawyer, and Hamlet, prince of Denmark as Hamlet."""
    for title in map(without_any_article, titles):
        name = subtitles.parted(_after_opening(title, is_literature) or subtitles.after_term("herald", title))[0]
        hero, _, epithet = _DON.sub("Don ", name or title).partition(", ")
        if name or (epithet and subtitles.after_term("epithet", without_any_article(epithet))):
            yield hero
        if (name or (hero.startswith("Don ") and not epithet)) and (placed := _PLACED.fullmatch(hero)):
            yield placed[1]


def _after_opening(title: str, is_literature: bool) -> str:
    """The name in History and adventures of the renowned Don Quixote. History of New York is a title of its own."""
    words = title.split()
    if len(words) < 4 or not subtitles.is_term("opening", words[0]):
        return ""
    opening = list(takewhile(lambda word: any(subtitles.is_term(kind, word) for kind in _BEFORE_A_NAME), words))
    is_florid = sum(subtitles.is_term("opening", word) for word in opening) > 1
    name = " ".join(words[len(opening) :])
    return name if (is_florid or is_literature) and (_NAME.match(name) or _OF_A_PLACE.match(name)) else ""


def _volume_titles(record: MarcRecord, work: Work) -> list[str]:
    """A named volume is also published without the title of its whole."""
    titles = [entries.without_closing_mark(text) for field in record.get("245") for text in field.values("p")[-1:]]
    return [*titles, work.preferred_title or ""] if work.part_of else titles


def _distinctive(titles: Sequence[str]) -> tuple[str, ...]:
    tests = (title_terms.is_collective, title_terms.is_general, title_terms.is_generic, subtitles.is_nondescript)
    found = (
        each
        for each in dict.fromkeys(titles)
        if 0 < len(each) < MAX_LENGTH and not any(test(without_any_article(each)) for test in tests)
    )
    return tuple(found)[:MAX_TITLES]


def _without_creator(work: Work) -> list[str]:
    """Shakespeare's Hamlet; Candide de Voltaire."""
    creator, title = next(iter(work.creator), None), fold(work.preferred_title or "")
    if not isinstance(creator, Person) or work.part_of:
        return []
    surname, _, forenames = (creator.preferred_name or "").partition(",")
    if not (surname := fold(surname)) or surname not in title:
        return []
    name = "".join(f"(?:{re.escape(word)} )?" for word in fold(forenames).split()) + re.escape(surname)
    match = re.fullmatch(rf"{name}S (.+)|(.+?) (?:{_OF}) {name}", title)
    return [match[1] or match[2]] if match else []
