"""Bibliographic records written back with their headings authorized and linked."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import BinaryIO, Literal, NamedTuple

from opusgraph.errors import DescriptionError, OpusgraphError
from opusgraph.formats.marc.bibliographic import coded_data, recoding, uniform_title
from opusgraph.formats.marc.bibliographic.reader import Derivation
from opusgraph.formats.marc.fields import MarcField, MarcRecord
from opusgraph.formats.marc.headings import entries
from opusgraph.formats.marc.headings.entries import ADDED, NAMES, SERIES
from opusgraph.formats.marc.headings.relationships import CONTAINS, NONE, relationship_of
from opusgraph.formats.marc.reading import SERIALIZATIONS, parsed
from opusgraph.formats.marc.serializations.pieces import NotARecordError, Serialization, read_chunks
from opusgraph.formats.record import Evidence
from opusgraph.model import Agent, Entity, Expression, Field

SUBJECTS = ("600", "610", "611", "630")

_SEPARATOR = re.compile(rb"[\s,]+")

Fate = Literal["changed", "unchanged", "not found", "ambiguous", "contradicted", "left", "damaged"]


class Sought(NamedTuple):
    heading: Field  # as the record has it
    plain: Entity | None  # its elements, if they could be read
    description: Entity | None  # the same, with all that an import would take from the record
    evidence: Evidence
    links: tuple[str, ...]  # its $0 and $1
    name_links: tuple[str, ...]  # those of the name in it

    @property
    def is_name(self) -> bool:
        return not entries.names_a_work(MarcField(*self.heading))

    @property
    def is_expression(self) -> bool:
        return isinstance(self.plain, Expression)


class Authority(NamedTuple):
    iri: str
    heading: Field
    facts: str  # that tell it from a namesake
    is_numbered: bool  # its heading is only unique by a number, until a cataloguer has seen to it
    stale: Sequence[str]  # links of the name that it replaces

    def __str__(self) -> str:
        return f"{self.heading.label} [{self.facts}] <{self.iri}>"


class Answer(NamedTuple):
    found: Authority | None = None
    candidates: Sequence[Authority] = ()
    contradicted: tuple[str, Authority] | None = None  # a $0 or $1, and what it identifies


LookUp = Callable[[Sought], Answer]


class Note(NamedTuple):
    """What became of one heading, or of a record that could not be read or written."""

    position: str
    control_number: str
    fate: Fate
    before: str = ""
    after: str = ""
    reason: str = ""
    tag: str = ""


@dataclass
class Linker:
    look_up: LookUp
    base_url: str
    subfield: str = "1"
    with_names: bool = False
    changed_only: bool = False
    records: int = 0
    changed_records: int = 0
    has_bibliographic: bool = False

    def link(self, stream: BinaryIO, serialization: str, out: BinaryIO, encoding: str | None = None) -> Iterator[Note]:
        """Copy the file to `out`. Whatever is not changed is copied byte for byte, damaged records too."""
        head, wide, chunks = read_chunks(stream)
        form = SERIALIZATIONS[serialization](head, encoding)
        decoder = codecs.getincrementaldecoder("utf-8")()
        between, count = b"", 0  # with changed_only, a separator is written only between two records
        for raw, is_record in form.pieces(chunks):
            written, notes = self._record(form, raw) if is_record else (raw, [])
            yield from notes
            if self.changed_only:
                if not is_record and _SEPARATOR.fullmatch(raw):
                    between, written = raw, b""
                elif is_record and written is raw:
                    written = b""
                elif is_record:
                    written, count = between * bool(count) + written, count + 1
            out.write(decoder.decode(written).encode(wide) if wide else written)
        if self.changed_only and count and serialization in ("mrk", "marcjson"):
            out.write("\n".encode(wide or "ascii"))

    def _record(self, form: Serialization, raw: bytes) -> tuple[bytes, list[Note]]:
        self.records += 1
        place = Note(f"record {self.records}", "", "damaged")
        try:
            record = parsed(form, raw, [])
            place = place._replace(control_number=record.control("001").strip())
            changes: dict[int, MarcField] = {}
            is_bibliographic = record.leader[6] not in "zuvwxyq"
            self.has_bibliographic |= is_bibliographic
            headings = _headings(record, self.with_names) if is_bibliographic else ()
            notes = [self._heading(record, places, changes, place) for places in headings]
            written = form.rewrite(raw, changes) if changes else raw
        except NotARecordError:
            return raw, []
        except OpusgraphError as error:
            return raw, [place._replace(reason=str(error))]
        except UnicodeEncodeError as error:
            return raw, [place._replace(reason=f"A heading cannot be written in {error.encoding}. Convert to UTF-8.")]
        self.changed_records += bool(changes)
        return written, notes

    def _heading(self, record: MarcRecord, places: tuple[int, ...], changes: dict[int, MarcField], note: Note) -> Note:
        old = [changes.get(place, record.fields[place]) for place in places]
        note = note._replace(before=_shown(old), tag=old[-1].tag)
        found, candidates, contradicted = self.look_up(sought) if (sought := _sought(old, record)) else Answer()
        if contradicted:
            return note._replace(
                fate="contradicted", reason="The heading contradicts {}, which is {}".format(*contradicted)
            )
        if not found:
            reason = "It could be: " + "; or ".join(map(str, candidates[:5])) if candidates else ""
            return note._replace(fate="ambiguous" if candidates else "not found", reason=reason)
        if found.is_numbered:
            return note._replace(fate="left", reason=f"A cataloguer must first tell it from its namesake: {found}")
        if not (new := recoding.recoded(old, found.heading)):
            return note._replace(fate="left", reason=f"A cataloguer must change the entry, to: {found.heading}")
        new[0] = _without(new[0], lambda link: link in found.stale)
        new[-1] = self._linked(new[-1], found.iri)
        changes |= {place: field for place, field, was in zip(places, new, old, strict=True) if field != was}
        return note._replace(fate="unchanged") if new == old else note._replace(fate="changed", after=_shown(new))

    def _linked(self, field: MarcField, iri: str) -> MarcField:
        """An IRI of ours that was merged away is replaced where it stands. A subdivided subject is not the entity."""
        ours = tuple(
            f"{self.base_url}{each}/"
            for each in (("works", "expressions") if entries.names_a_work(field) or field.tag == "240" else ("agents",))
        )
        if field.tag in SUBJECTS and field.values("vxyz"):
            return _without(field, lambda link: link.startswith(ours))
        subfields = [
            (code, iri if code in "01" and entries.bare_link(text).startswith(ours) else text)
            for code, text in field.subfields
        ]
        if not any(code in "01" and text == iri for code, text in subfields):
            subfields.append((self.subfield, iri))
        return field._replace(subfields=tuple(subfields))


def _without(field: MarcField, is_stale: Callable[[str], bool]) -> MarcField:
    kept = (pair for pair in field.subfields if pair[0] not in "01" or not is_stale(entries.bare_link(pair[1])))
    return field._replace(subfields=tuple(kept))


def _headings(record: MarcRecord, with_names: bool) -> Iterator[tuple[int, ...]]:
    """The places of the fields that make up each heading: one field, or a name and its 240. Names come last."""
    name = next((place for place, field in enumerate(record.fields) if field.tag in NAMES), None)
    names = []
    for place, field in enumerate(record.fields):
        if field.tag == "240":
            yield (place,) if name is None else (name, place)
        elif _is_controlled(field) and entries.names_a_work(field):
            yield (place,)
        elif with_names and (field.tag in NAMES or _is_controlled(field)) and field.tag not in SERIES:
            names += [(place,)] if not entries.names_a_work(field) else []
    yield from names


def _is_controlled(field: MarcField) -> bool:
    """A subject from another thesaurus is not ours to change, and a related manifestation is no work."""
    if field.tag in ADDED:
        return relationship_of(field).key != NONE
    return field.tag in ("130", *SERIES) or (field.tag in SUBJECTS and field.ind2 == "0")


def _sought(fields: list[MarcField], record: MarcRecord) -> Sought | None:
    last = fields[-1]
    if last.tag in ("130", "240"):
        last = uniform_title.recoded(last, coded_data.languages(record).expressed)
    try:
        if len(fields) == 2:
            heading = entries.name_and_title(fields[0], last)
        else:
            heading = entries.heading_of(last._replace(tag="830") if last.tag == "240" else last)
    except DescriptionError:
        return None
    plain, description, evidence = None, None, Evidence()
    with suppress(DescriptionError):
        plain = description = entries.entity_of(heading)
        description, evidence = _as_imported(last, plain, record)
    links = tuple(map(entries.bare_link, entries.work_links(last)))
    name_links = tuple(
        link for link in map(entries.bare_link, fields[0].values("01")) if len(fields) == 2 or link not in links
    )
    return Sought(Field(*heading[:4]), plain, description, evidence, links, name_links) if heading.subfields else None


def _as_imported(field: MarcField, plain: Entity, record: MarcRecord) -> tuple[Entity, Evidence]:
    if isinstance(plain, Agent):
        return entries.agent_of(field), Evidence()
    derivation = Derivation(record)
    if field.tag not in ("130", "240"):
        is_contained = field.tag in ADDED and relationship_of(field).key == CONTAINS
        return _unnumbered(derivation.added_entry(field, is_contained=is_contained)), Evidence()
    own = derivation.entities()[0]
    if derivation.title.contents:
        # The uniform title of an omnibus is only its first work's.
        return _unnumbered(derivation.as_entry(derivation.title.first or plain, is_contained=True)), Evidence()
    return own, derivation.evidence(own)


def _unnumbered(entity: Entity) -> Entity:
    """Without the record's numbers, one heading in many records is one question."""
    return entity.with_links(lambda _, each: _unnumbered(each)).replace(source_record=())


def _shown(fields: list[MarcField]) -> str:
    return " | ".join(str(Field(*field[:4])) for field in fields)
