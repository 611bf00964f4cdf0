"""The records that use an entity, a page at a time. A prolific author's are counted, and not read."""

from typing import NamedTuple

from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.kept import Kept, SourceRecord
from opusgraph.catalog.ledger.tables import Journal
from opusgraph.catalog.sources.provenance import merged_into
from opusgraph.catalog.sources.records import in_force, origin_in
from opusgraph.catalog.sources.statements import said_in


class Using(NamedTuple):
    key: str
    kind: str  # authority, bibliographic or description
    number: str
    title: str
    year: str
    heading: str  # the entity's, as this record has it


class Usage(NamedTuple):
    total: int
    records: list[Using]


def title_of(kept: Kept, record: SourceRecord) -> str:
    """To know a description again, its title is kept between its collection and its languages."""
    origin = origin_in(record)
    if origin.kind != "description" or origin.form or not (digests := in_force(record)):
        return origin.title
    own = said_in(kept.statements[digests[0]]).description
    languages = "".join(f" {code}" for code in getattr(own, "language", ()))
    return origin.title.removeprefix(f"{own.collection} ").removesuffix(languages)


def _uses(kept: Kept, entity_id: str) -> tuple[str, list[str]]:
    ids = list(merged_into(kept, entity_id))
    marks = ", ".join("?" * len(ids))
    return f"statements s JOIN uses u ON u.statement = s.digest WHERE s.is_live = 1 AND s.entity IN ({marks})", ids


def count_of_records(ledger: Ledger, entity_id: str) -> int:
    tables, ids = _uses(Kept(ledger, Journal()), entity_id)
    return int(ledger.execute(f"SELECT count(DISTINCT u.record) FROM {tables}", ids).fetchone()[0])


def usage(ledger: Ledger, entity_id: str, limit: int, offset: int = 0) -> Usage:
    """In the order in which they came."""
    kept = Kept(ledger, Journal())
    tables, ids = _uses(kept, entity_id)
    sql = f"SELECT u.record, min(u.statement) FROM {tables} GROUP BY u.record ORDER BY u.record LIMIT ? OFFSET ?"
    rows = ledger.execute(sql, (*ids, limit, offset)).fetchall()
    kept.records.fetch("number", (number for number, _ in rows))
    records = []
    for number, digest in rows:
        record = kept.records[number]
        origin, own = origin_in(record), said_in(kept.statements[in_force(record)[0]])
        heading = said_in(kept.statements[digest]).description.established_access_point or ""
        title = title_of(kept, record).rstrip(" /:;=,") or own.description.established_access_point or ""
        name = origin.lccn if origin.kind == "authority" and origin.lccn else origin.control_number
        records.append(Using(record.key, origin.kind, name, title, own.evidence.year, heading))
    return Usage(count_of_records(ledger, entity_id), records)
