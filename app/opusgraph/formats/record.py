"""What every reader gives: each record of a file, with the entities it describes or the reason it gave none."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from opusgraph.errors import UnreadableError
from opusgraph.model import Entity

BATCH = 1000  # records to a transaction: between two, other writers get their turn


class Record(NamedTuple):
    position: str  # where a person would look: "record 12", "row 7", "line 3"
    entities: tuple[Entity, ...] = ()  # the record's own entity first, related ones embedded
    warnings: tuple[str, ...] = ()
    error: str = ""  # why it is rejected
    skipped: str = ""  # what it is, if it is sound but not to be imported: "manifestation"
    raw: bytes = b""  # as it stood in the file, for the rejects


def batches(records: Iterable[Record], size: int) -> Iterator[list[Record]]:
    """If the file turns out to be unreadable part-way, the records before that still come."""
    remaining = iter(records)
    while True:
        batch: list[Record] = []
        try:
            batch.extend(islice(remaining, size))
        except UnreadableError:
            yield batch
            raise
        if not batch:
            return
        yield batch
