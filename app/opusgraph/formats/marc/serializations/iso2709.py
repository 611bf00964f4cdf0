"""ISO 2709, the exchange format, in UTF-8 and MARC-8."""

import re
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, compress
from unicodedata import is_normalized

from opusgraph.errors import UnreadableError
from opusgraph.formats.marc.fields import MarcField, MarcRecord
from opusgraph.formats.marc.serializations import marc8
from opusgraph.formats.marc.serializations.pieces import MAX_RECORD, Serialization, clean, decoded, is_mostly_utf8

FIELD_END, RECORD_END = b"\x1e", b"\x1d"
MARC_8 = "MARC-8"

LEADER = re.compile(rb"\d{5}[a-z ][a-z ][ -~]{3}[2 ]{2}\d{5}[ -~]{3}(?:45[0 ][0 ]| {4})\d{12}")
_PADDING = re.compile(rb"(?:[\r\n\t\x00\x1a\x1d]|\xef\xbb\xbf| +(?=\d{5}|[\r\n]|\Z))+")
_ENTRY = re.compile(r"([0-9A-Za-z ]{3})(.{9})")  # a tag, and a length of four figures with an offset of five
_SUBFIELD = re.compile("\x1f([^\x1f])([^\x1f]*)")
_new = tuple.__new__  # a named tuple's own constructor takes twice as long
_EXPORT_AGAIN = "Export the record again."

Entries = tuple[Sequence[str], Sequence[bytes]]  # the tags, and the bytes of each field


class Iso2709(Serialization):
    def cut(self, buffer: bytes, start: int) -> tuple[int, bool]:
        if padding := _PADDING.match(buffer, start):
            return padding.end(), False
        limit = min(start + MAX_RECORD, len(buffer))
        end = buffer.find(RECORD_END, start, limit) + 1 or limit
        if buffer[start : start + 5] != b"%05d" % (end - start) and (lost := LEADER.search(buffer, start + 1, end)):
            return lost.start(), True
        return end, True

    def parse(self, raw: bytes, warnings: list[str], wanted: Container[str] | None = None) -> MarcRecord:
        tags, fields = _entries(raw, warnings)
        leader, codec = raw[:24].decode("latin-1"), self._codec(raw, warnings)
        if wanted is not None and leader[6] != "z":
            are_wanted = list(map(wanted.__contains__, tags))
            tags, fields = list(compress(tags, are_wanted)), list(compress(fields, are_wanted))
        return MarcRecord(leader, list(map(_field, tags, _texts(fields, codec, warnings))))

    def rewrite(self, raw: bytes, changes: Mapping[int, MarcField]) -> bytes:
        entries, codec = list(zip(*_entries(raw, []), strict=True)), self._codec(raw, [])
        for place, field in changes.items():
            text = field.ind1 + field.ind2 + "".join(f"\x1f{code}{text}" for code, text in field.subfields)
            entries[place] = field.tag, marc8.encode(text) if codec == MARC_8 else text.encode(codec)
        directory, offset = [], 0
        for tag, data in entries:
            directory.append(b"%s%04d%05d" % (tag.encode(), len(data) + 1, offset))
            offset += len(data) + 1
        base = 24 + 12 * len(entries) + 1
        if base + offset >= 99_999 or any(len(entry) != 12 for entry in directory):
            raise UnreadableError("The record would be too long for ISO 2709.", remedy="Use MARCXML for it.")
        leader = b"%05d%s%05d%s4500" % (base + offset + 1, raw[5:12], base, raw[17:20])
        return FIELD_END.join([leader + b"".join(directory), *(data for _, data in entries), RECORD_END])

    def _codec(self, raw: bytes, warnings: list[str]) -> str:
        """The bytes are better evidence than the leader."""
        claimed = "utf-8" if raw[9:10] == b"a" else MARC_8
        if raw.isascii():
            found = MARC_8 if b"\x1b" in raw else claimed
        elif _is_utf8(raw) or (claimed == "utf-8" and is_mostly_utf8(raw)):
            found = "utf-8"
        elif self.encoding:
            return self.encoding
        else:
            # An editor that saves UTF-8 in a code page shortens the record, and leaves its leader as it was.
            is_resaved = claimed == "utf-8" and raw[:5] > b"%05d" % len(raw) and b"\x1b" not in raw
            found = "windows-1252" if is_resaved or marc8.is_rather_latin_1(raw) else MARC_8
        if found != claimed:
            warnings.append(f"The leader says {claimed.upper()}, but the record was read as {found.upper()}.")
        return found


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


def _texts(fields: Sequence[bytes], codec: str, warnings: list[str]) -> list[str]:
    if codec == "utf-8":
        with suppress(UnicodeDecodeError):
            return list(map(bytes.decode, fields))
    return [marc8.decode(data, warnings) if codec == MARC_8 else decoded(data, codec, warnings) for data in fields]


def _entries(raw: bytes, warnings: list[str]) -> Entries:
    base = raw.find(FIELD_END, 24) + 1
    # The directory is measured from its end, since some systems write a leader of 23 characters.
    start = 20 + (base - 21) % 12
    directory = _ENTRY.findall(raw[start:base].decode("latin-1"))
    is_whole = directory and 12 * len(directory) == base - 1 - start
    if not is_whole or (start != 24 and not _by_directory(raw, base, directory)):
        raise UnreadableError("The record has no leader and directory that can be read.", remedy=_EXPORT_AGAIN)
    if start != 24:
        warnings.append(f"The leader has {start} characters instead of 24.")
    if raw[:5] != b"%05d" % len(raw) or raw[12:17] != b"%05d" % base:
        warnings.append("The lengths in the leader are wrong. The record was read by its separators.")
    if (entries := _by_directory(raw, base, directory)) is not None:
        return entries
    *fields, rest = raw[base:].split(FIELD_END)
    if rest.endswith(RECORD_END) and rest != RECORD_END:
        fields.append(rest[:-1])
    if len(fields) != len(directory):
        message = f"The record is cut short or damaged: it lists {len(directory)} fields and has {len(fields)}."
        raise UnreadableError(message, remedy=_EXPORT_AGAIN)
    warnings.append("The lengths in the directory are wrong. The fields were read by their separators.")
    return [tag for tag, _ in directory], fields


def _by_directory(raw: bytes, base: int, directory: list[tuple[str, str]]) -> Entries | None:
    tags, places = zip(*directory, strict=True)
    fields = raw[base:].split(FIELD_END)[:-1]
    sizes = [len(field) + 1 for field in fields]
    # Nearly always the fields stand in the directory's order, which is quicker to check.
    in_order = (size * 100_000 + offset for size, offset in zip(sizes, accumulate(sizes, initial=0), strict=False))
    if "".join(places) == "%09d" * len(sizes) % tuple(in_order):
        return tags, fields
    fields = []
    for place in places:
        if not place.isdecimal():
            return None
        start = base + int(place[4:])
        end = start + int(place[:4]) - 1
        if raw.find(FIELD_END, start) != end or raw[start - 1] != 0x1E:
            return None
        fields.append(raw[start:end])
    return tags, fields


def _field(tag: str, text: str) -> MarcField:
    if tag < "010":
        return _new(MarcField, (tag, " ", " ", (), clean(text.replace("\x00", " "))))
    indicators = text.partition("\x1f")[0]
    subfields = _SUBFIELD.findall(text) if indicators != text else [("a", text[2:])] if text[2:] else []
    if not (text.replace("\x1f", " ").isprintable() and is_normalized("NFC", text)):
        subfields = [(code, clean(data)) for code, data in subfields]
    return _new(MarcField, (tag, indicators[:1] or " ", indicators[1:2] or " ", tuple(subfields), ""))
