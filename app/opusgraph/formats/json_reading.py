"""Descriptions in our own JSON."""

from collections.abc import Iterator
from typing import TextIO

from opusgraph.errors import OpusgraphError
from opusgraph.formats.decoding import raw_bytes
from opusgraph.formats.json_members import members
from opusgraph.formats.own import entity_from
from opusgraph.formats.record import Record


def read_json(text: TextIO, base_url: str) -> Iterator[Record]:
    for member in members(text):
        warnings: list[str] = []
        raw = raw_bytes(member.text)
        try:
            entity = entity_from(member.value(warnings), base_url)
        except OpusgraphError as error:
            yield Record(member.position, error=str(error), raw=raw)
        else:
            yield Record(member.position, (entity,), tuple(warnings), raw=raw)
