"""Records read and described: all of an import that needs no catalogue, and so can run ahead in another process."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO, NamedTuple

from opusgraph.catalog.changes.references import dereferenced, needs_catalogue
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.kept import Statement, digest_of
from opusgraph.catalog.ledger.keys import lccns
from opusgraph.catalog.sources.statements import Describer, Rank
from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.reading import MarcPiece
from opusgraph.formats.reading import pieces
from opusgraph.formats.record import BATCH, Origin, Piece, Read, Record, batches
from opusgraph.model import Entity, to_json
from opusgraph.model.ids import is_local
from opusgraph.rules.builder import Builder

# Raise this when a reader learns to say more. Records that are imported again are then read again.
READING = 1
_ASKED_AT_ONCE = 250

# What can be asked for alone, and what the other records are called.
UNWANTED = {"held": "record of an entity that is not held", "works": "record of an agent that no work names"}


class Reading(NamedTuple):
    """How a file is to be read."""

    base_url: str = ""
    encoding: str | None = None
    source: str = ""  # whose control numbers these are
    only: str = ""  # one of UNWANTED

    def digest(self, content: bytes) -> int:
        return digest_of(b"%d %b %b " % (READING, self.source.encode(), (self.encoding or "").encode()) + content)


class Arrival(NamedTuple):
    record: Record  # it keeps its entities if they are still to be described, or must go to the rejects
    digest: int = 0
    origin: Origin | None = None
    statements: Sequence[Statement] = ()
    roots: Sequence[int] = ()
    needs_catalogue: bool = False


def pieces_in(stream: BinaryIO, reading: Reading, ledger: Ledger) -> Iterator[Piece]:
    """A MARC record whose very bytes the catalogue has had is read no further."""
    found = pieces(stream, base_url=reading.base_url, encoding=reading.encoding)
    if not ledger.execute("SELECT 1 FROM records LIMIT 1").fetchone():
        yield from found
        return
    for some in batches(found, _ASKED_AT_ONCE):
        digests = [reading.digest(each.raw) if isinstance(each, MarcPiece) else 0 for each in some]
        rows = ledger.among("SELECT digest FROM records WHERE digest IN ({})", list(filter(None, digests)))
        known = {digest for (digest,) in rows}
        for piece, digest in zip(some, digests, strict=True):
            if digest in known and isinstance(piece, MarcPiece):
                piece = Read(Record(piece.position, raw=piece.raw, is_known=True))
            yield piece


def arrivals(records: Iterable[Record], builder: Builder, reading: Reading) -> Iterator[Arrival]:
    for n, record in enumerate(records):
        if n % BATCH == 0:
            describer = Describer()
        if record.is_known:
            yield Arrival(record, reading.digest(record.raw))
        elif record.origin and record.origin.is_deleted:
            origin = record.origin._replace(source=reading.source)
            yield Arrival(record._replace(entities=(), marc=""), reading.digest(record.raw), origin)
        elif record.error or record.skipped or not record.entities:
            yield Arrival(record._replace(entities=(), marc=""))
        elif any(map(needs_catalogue, record.entities)):
            yield Arrival(record, needs_catalogue=True)
        else:
            try:
                yield described(record, lambda entity: builder.recorded(dereferenced(None, entity)), reading, describer)
            except DescriptionError as error:
                yield Arrival(record._replace(error=str(error)))


def described(record: Record, prepared: Callable[[Entity], Entity], reading: Reading, describer: Describer) -> Arrival:
    """The record's own entity must get in. One that it only contains costs a warning if it cannot."""
    own, *others = record.entities
    entity, warnings = prepared(own), list(record.warnings)
    rank = Rank.INHERITED if is_local(own.id) else None
    trees = [describer.statements(entity, rank, record.evidence)]
    for other in others:
        try:
            trees.append(describer.statements(prepared(other)))
        except DescriptionError as error:
            warnings.append(f"A related work was left out. {error}")
    roots = list(dict.fromkeys(tree[-1].digest for tree in trees))
    origin = (record.origin or origin_of(own, entity))._replace(source=reading.source)
    digest = reading.digest(record.raw if record.origin else repr([to_json(own), roots]).encode())
    record = record._replace(entities=() if record.raw else record.entities, warnings=tuple(warnings))
    return Arrival(record, digest, origin, [each for tree in trees for each in tree], roots)


def origin_of(given: Entity, entity: Entity) -> Origin:
    """A description is known again by its LCCN. Its IRI or identifier means only what a bare 001 means."""
    if given.id and is_local(given.id):
        return Origin("description", control_number=given.id, agency="Opusgraph")
    titled = getattr(entity, "work", None) or entity
    name = getattr(titled, "preferred_title", None) or getattr(titled, "preferred_name", None) or ""
    title = " ".join([entity.collection, name, *getattr(entity, "language", ())])
    own = given.id or next((each for each in entity.identifier if not each.startswith("ISSN")), "")
    lccn = "" if entity.provisional else min(lccns(entity), default="")
    return Origin("description", lccn, "" if entity.provisional else own[:300], title=title[:300])
