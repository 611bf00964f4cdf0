"""What every reader gives: each record of a file, with the entities it describes or the reason it gave none."""

from typing import NamedTuple

from opusgraph.model import Entity


class Record(NamedTuple):
    position: str  # where a person would look: "record 12", "row 7", "line 3"
    entities: tuple[Entity, ...] = ()  # the record's own entity first, related ones embedded
    warnings: tuple[str, ...] = ()
    error: str = ""  # why it is rejected
    skipped: str = ""  # what it is, if it is sound but not something we model: "manifestation"
    raw: bytes = b""  # as it stood in the file, for the rejects
