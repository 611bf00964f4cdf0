"""MARC files, record by record."""

from collections.abc import Container, Iterator
from typing import BinaryIO, NamedTuple

from opusgraph.errors import OpusgraphError, UnreadableError
from opusgraph.formats.marc.authority.reader import normalized_lccn, read_authority
from opusgraph.formats.marc.bibliographic.reader import TAGS, read_bibliographic
from opusgraph.formats.marc.fields import MarcRecord, as_received
from opusgraph.formats.marc.origin import origin_of
from opusgraph.formats.marc.serializations.iso2709 import Iso2709
from opusgraph.formats.marc.serializations.marcjson import MarcJson
from opusgraph.formats.marc.serializations.marcxml import MarcXml
from opusgraph.formats.marc.serializations.mrk import Mrk
from opusgraph.formats.marc.serializations.pieces import UNKNOWN, NotARecordError, Serialization, read_chunks
from opusgraph.formats.record import Glance, Record

SERIALIZATIONS: dict[str, type[Serialization]] = {"marc": Iso2709, "marcxml": MarcXml, "marcjson": MarcJson, "mrk": Mrk}

_NOT_DESCRIPTIVE = dict.fromkeys("uvxy", "holdings record") | {"w": "classification record", "q": "community record"}
_HEADINGS = ("100", "110", "111", "130", "240", "245")


class MarcPiece(NamedTuple):
    reader: Serialization
    raw: bytes
    position: str

    def glance(self) -> Glance | None:
        try:
            marc = self.reader.parse(self.raw, [], ())
        except OpusgraphError:
            return None
        if not marc.is_authority or not (heading := marc.first("100", "110", "111", "130", "151")):
            return None
        forms = [heading, *(field for field in marc.fields if field.tag[:1] == "4" or field.tag == "880")]
        numbers = [normalized_lccn(text) for field in marc.get("010") for text in field.values("az")]
        numbers += [text for field in marc.get("024") for text in field.values("a01")] + [marc.control("001")]
        headings = [" ".join(field.values("abcdfghjklmnopqrst" + "e" * (field.tag[1:] == "11"))) for field in forms]
        return Glance(headings, numbers, heading.tag == "130" or bool(heading.values("tk")))

    def records(self) -> list[Record]:
        return [_read(*self)]


def marc_pieces(stream: BinaryIO, serialization: str, encoding: str | None) -> Iterator[MarcPiece]:
    head, _, chunks = read_chunks(stream)
    reader = SERIALIZATIONS[serialization](head, encoding)
    records = (raw for raw, is_record in reader.pieces(chunks) if is_record)
    return (MarcPiece(reader, raw, f"record {number}") for number, raw in enumerate(records, 1))


def _read(reader: Serialization, raw: bytes, position: str) -> Record:
    warnings: list[str] = []
    try:
        marc = parsed(reader, raw, warnings, TAGS)
        if other := _NOT_DESCRIPTIVE.get(marc.leader[6]):
            record = Record(position, skipped=other)
        elif marc.is_authority:
            record = read_authority(marc, position)._replace(origin=origin_of(marc), marc=as_received(marc))
        else:
            record = read_bibliographic(marc, position)._replace(origin=origin_of(marc))
    except NotARecordError as error:
        record = Record(position, skipped=error.message)
    except OpusgraphError as error:
        return Record(position, error=str(error), raw=raw)
    return record._replace(warnings=tuple(dict.fromkeys((*warnings, *record.warnings))), raw=raw)


def parsed(reader: Serialization, raw: bytes, warnings: list[str], wanted: Container[str] | None = None) -> MarcRecord:
    """A record whose heading can be trusted."""
    marc = reader.parse(raw, warnings, wanted)
    if marc.get(""):
        warnings.append("A field has no tag, and was left out.")
    if not marc.leader[6].isalpha():
        # Only authority records have a heading without a title statement.
        is_authority = not marc.get("245") and len(marc.control("008")) > 9 and marc.control("008")[9].isalpha()
        marc.leader = marc.leader[:6] + ("z" if is_authority else "a") + marc.leader[7:]
        warnings.append(f"The leader has no type of record. It was read as {'authority' if is_authority else 'text'}.")
    if lost := [warning for warning in warnings if UNKNOWN in warning]:
        for field in marc.get(*_HEADINGS):
            if UNKNOWN in "".join(field.values("anp" if field.tag == "245" else "abcdnpqt")):
                message = f"{lost[0]} The heading in field {field.tag} cannot be trusted."
                raise UnreadableError(message, remedy="Correct it, or name the file's code page with --encoding.")
    return marc
