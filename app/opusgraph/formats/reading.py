"""The one door for files. Each reader is loaded only when its format is met."""

from collections.abc import Iterator
from typing import BinaryIO

from opusgraph.formats.decoding import codec_of, text_of
from opusgraph.formats.recognition import MARC, RDF, is_from_lc, recognise_format
from opusgraph.formats.record import Piece, Read, Record
from opusgraph.formats.streams import opened


def read(stream: BinaryIO, name: str = "", *, base_url: str = "", encoding: str | None = None) -> Iterator[Record]:
    """Every record of a file, sound or not. Raises UnreadableError for a file that cannot be read.

    The content decides the format, whatever the file's `name`. `encoding` is for text that does not mark its own.
    """
    for piece in pieces(stream, base_url=base_url, encoding=encoding):
        yield from piece.records()


def pieces(stream: BinaryIO, *, base_url: str = "", encoding: str | None = None) -> Iterator[Piece]:
    """The same records, not yet read where that can be put off. The same file gives the same pieces."""
    head, content = opened(stream)
    found = recognise_format(head)
    if found in MARC:
        from opusgraph.formats.marc.reading import marc_pieces

        return marc_pieces(content, found, encoding)
    if found in RDF and is_from_lc(head):
        return _lc_pieces(head, content, found, encoding)
    return map(Read, _read_whole(head, content, found, base_url, encoding))


def _lc_pieces(head: bytes, content: BinaryIO, serialization: str, encoding: str | None) -> Iterator[Piece]:
    from opusgraph.formats.lc.serializations import pieces_of

    return pieces_of(head, content, serialization, encoding)


def _read_whole(head: bytes, content: BinaryIO, found: str, base_url: str, encoding: str | None) -> Iterator[Record]:
    if found in RDF:
        from opusgraph.formats.rdf import read_rdf

        yield from read_rdf(text_of(content, codec_of(head, encoding)), found)
    elif found == "json":
        from opusgraph.formats.json_reading import read_json

        yield from read_json(text_of(content, codec_of(head, encoding)), base_url)
    else:
        from opusgraph.formats.sheets.reading import read_sheets

        yield from read_sheets(head, content, base_url, encoding)
