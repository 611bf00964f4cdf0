"""The main and added entries of a bibliographic record, as provisional agents, works and expressions."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar

from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.fields import MarcField
from opusgraph.formats.marc.headings import read_heading
from opusgraph.formats.marc.headings.nonfiling import legible, with_filed_titles
from opusgraph.formats.marc.headings.unpunctuated import lacks_punctuation, punctuated, with_accepted_type
from opusgraph.formats.marc.serializations import marc8
from opusgraph.model import Agent, Entity, Expression, Work
from opusgraph.model.ids import LOCAL_ID, is_iri
from opusgraph.model.reading import MAX_TEXT, clean_text
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.rules.builder import builder_for
from opusgraph.rules.profile import load_profile
from opusgraph.rules.transcription import Transcription

E = TypeVar("E", bound=Entity)

PRACTICE = load_profile("lc-pcc")  # what bibliographic records follow
NAMES = ("100", "110", "111")
ADDED = ("700", "710", "711", "730")
SERIES = ("800", "810", "811", "830")

_LCCN = re.compile(r"(?:.*id\.loc\.gov/(?:authorities(?:/names)?|rwo/agents)/|\(DLC\) ?)(n[a-z]?) *(\d{8,10})\b")
_LANGUAGE_NAMES = frozenset(LANGUAGES.names.values())
_ISSN = re.compile(r"\d{4}-\d{3}[\dX]")
_DIRECTION_MARKS = dict.fromkeys([0x200E, 0x200F, *range(0x202A, 0x202F)])
_NATIONALITY = re.compile(r"[a-zæøå]{1,5}\.?(?:-[a-zæøå]{1,5}\.?)*")  # NORMARC's use of $j
_MEDIUM = re.compile(r"\[|(?:sound|video) ?recording|electronic resource|microform|computer file", re.IGNORECASE)


def plain(text: str) -> str:
    """Without what systems leave behind: doubled spaces, marks of direction, escapes, LC's flag on old names."""
    if text.isascii() and text.isalnum():
        return text
    text = legible(text)
    if "[from old catalog]" in text:
        text = re.sub(r" ?\[from old catalog\]\.?", "", text)
    if "$1" in text:
        text = marc8.with_east_asian_restored(text)
    return clean_text(text if text.isascii() else text.translate(_DIRECTION_MARKS))


def role_code(field: MarcField) -> str:
    return "j" if field.tag[1:] == "11" else "e"


def is_heading(field: MarcField, code: str, text: str) -> bool:
    """Whether a subfield is part of the heading. Roles, numbering in a series and designations of material are not."""
    if code == "h":
        return not _MEDIUM.match(text)
    if code == "j" and _NATIONALITY.fullmatch(text):
        return False
    return len(code) == 1 and "a" <= code <= "t" and code != "i" and code != role_code(field)


def names_a_work(field: MarcField) -> bool:
    return field.tag[1:] == "30" or bool(field.values("tk"))


def heading_of(field: MarcField) -> MarcField:
    """The heading alone, coded as in an authority record."""
    field = with_filed_titles(field)
    texts = ((code, plain(text)) for code, text in field.subfields if is_heading(field, code, text))
    subfields = [(code, text) for code, text in texts if text.strip(".,;:/ ")]
    if lacks_punctuation(given := tuple(subfields)):
        subfields = list(punctuated(field.tag, with_accepted_type(given) if names_a_work(field) else given))
    if subfields:
        code, text = subfields[-1]
        subfields[-1:] = _with_language_apart(code, text.rstrip(" ,;:/="), names_a_work(field))
    if field.tag[1:] == "30" and field.first("t") and ", " in field.first("a"):
        return MarcField("100", "1", " ", tuple(subfields))  # a person's name, under the wrong tag
    if field.tag[1:] != "30":
        return MarcField("1" + field.tag[1:], field.ind1, " ", tuple(subfields))
    nonfiling = field.ind2 if field.tag == "830" else field.ind1
    return MarcField("130", " ", nonfiling if nonfiling.isdecimal() else "0", tuple(subfields))


def _with_language_apart(code: str, text: str, is_title: bool) -> list[tuple[str, str]]:
    """Some systems lose the subfield code: Buddenbrooks. English."""
    title, stop, last = text.rstrip(".").rpartition(". ")
    if is_title and code in "at" and stop and last in _LANGUAGE_NAMES:
        return [(code, f"{title}."), ("l", last)]
    return [(code, text)]


def name_and_title(name: MarcField, title: MarcField) -> MarcField:
    """A 1XX and its 240 as one heading."""
    title = with_filed_titles(title)
    named, titled = heading_of(name), heading_of(title._replace(tag="130"))
    if not (named.subfields and titled.subfields):
        raise DescriptionError("The heading is empty.", field=title.tag)
    (code, text), *rest = titled.subfields
    text = without_nonfiling(text, title.ind2)
    return named._replace(subfields=(*named.subfields, ("t" if code == "a" else code, text), *rest))


def without_nonfiling(title: str, indicator: str) -> str:
    """A count that would cut into a word is a slip."""
    count = int(indicator) if indicator.isdecimal() else 0
    if not (0 < count < len(title) and title[count - 1] in " '’-" and title[:count].strip(" '’-.").isalpha()):
        return title
    return title[count].upper() + title[count + 1 :]


@lru_cache(maxsize=4096)
def entity_of(heading: MarcField) -> Entity:
    """Raises DescriptionError unless the catalogue will be able to build its access point."""
    if not heading.first("a"):
        raise DescriptionError("The heading has no subfield $a.")
    if max(len(text) for _, text in heading.subfields) > MAX_TEXT:
        raise DescriptionError(f"The heading is longer than {MAX_TEXT:,} characters.")
    entity = _provisional(read_heading(heading, established=False))
    if not isinstance(entity, Agent):
        builder = builder_for(PRACTICE)
        builder.authorized(builder.recorded(entity))
    elif not entity.preferred_name:
        raise DescriptionError("The heading has no name.")
    return entity


def _provisional(entity: Entity) -> Entity:
    return entity.with_links(lambda _, target: _provisional(target)).replace(provisional=True)


def agent_of(field: MarcField) -> Agent:
    agent = entity_of(heading_of(field))
    if not isinstance(agent, Agent):
        raise DescriptionError("A name is expected, without a title.")
    return identified(agent, field.values("01"))


def work_of(entity: Entity) -> Work:
    work = entity.work if isinstance(entity, Expression) else entity
    if not isinstance(work, Work):
        raise DescriptionError("The heading has no title.")
    return work


def work_links(field: MarcField) -> list[str]:
    """The $0 and $1 of a work. Those that stand before its title are its creator's."""
    codes = [code for code, _ in field.subfields]
    start = codes.index("t") if "t" in codes else 0
    return [text for code, text in field.subfields[start:] if code in "01"]


def identified(entity: E, links: list[str]) -> E:
    """A number without its source, which only the system that wrote it could follow, is left out."""
    if not links:
        return entity
    identifiers, iris = [], []
    for link in map(bare_link, links):
        if lccn := _LCCN.match(link):
            identifiers.append(f"LCCN: {lccn[1]}{lccn[2]}")
        elif link.startswith("(") and len(link) < 100:
            identifiers.append(link)
        if is_iri(link) and not LOCAL_ID.search(link):
            iris.append(link)
    return joined(joined(entity, "identifier", identifiers), "same_as", iris)


def bare_link(text: str) -> str:
    return text.strip().removeprefix("(uri)").strip().rstrip(".")


def issns(texts: list[str]) -> list[str]:
    return [f"ISSN: {match[0]}" for text in texts if (match := _ISSN.search(text.upper()))]


def joined(entity: E, name: str, values: Sequence[str | Entity]) -> E:
    """The entity with more values of an element."""
    if not values:
        return entity
    return entity.replace(**{name: tuple(dict.fromkeys((*getattr(entity, name), *values)))})


def without_closing_mark(text: str) -> str:
    return Transcription(plain(text), None, PRACTICE).title_proper()


def sound_agents(fields: list[MarcField]) -> tuple[Agent, ...]:
    """The agents of those fields that can be read."""
    agents = []
    for field in fields:
        with suppress(DescriptionError):
            agents.append(agent_of(field))
    return tuple(agents)
