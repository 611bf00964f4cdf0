"""MARC records, in and out."""

from collections.abc import Iterator
from typing import BinaryIO

from opusgraph.formats.marc.serializations.recognition import recognise
from opusgraph.formats.record import Record

__all__ = ["read_marc", "recognise"]


def read_marc(stream: BinaryIO, serialization: str, encoding: str | None = None) -> Iterator[Record]:
    """Every record, sound or not. `encoding` is the code page of those that are not in Unicode."""
    # Every file is recognised, but only a MARC file needs the tables that this loads.
    from opusgraph.formats.marc.reading import marc_pieces

    return (record for piece in marc_pieces(stream, serialization, encoding) for record in piece.records())
