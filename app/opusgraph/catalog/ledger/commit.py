"""Writing the ledger: each new version with its index entries and its change number, in one transaction."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import orjson

from opusgraph.catalog.finding.indexing import write_entries
from opusgraph.catalog.ledger.keys import bare_number_keys, identifier_keys
from opusgraph.catalog.ledger.reader import Action, Heading, Ledger, State, Stored
from opusgraph.model import Entity, to_json
from opusgraph.model.ids import is_local, number_of


class Write(NamedTuple):
    id: str
    action: Action | None  # None where only the index of headings changes
    stored: Stored | None
    before: Entity | None
    after: Entity | None
    headings: tuple[Heading, ...]
    successor: str | None = None

    @property
    def state(self) -> State:
        return "live" if self.after else "merged" if self.successor else "deleted"

    @property
    def label(self) -> str:
        entity = self.after or self.before
        return (entity.authorized_access_point if entity else self.stored and self.stored.label) or ""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def commit(ledger: Ledger, writes: Sequence[Write], by: str, import_number: int | None = None) -> None:
    versions = [write for write in writes if write.action]
    _write_headings(ledger, writes)
    if versions:
        _write_index(ledger, versions)
        _write_counts(ledger, versions)
        _write_versions(ledger, versions, by, import_number)
    write_entries(ledger, writes)


def mark_unaudited(ledger: Ledger, ids: Iterable[str]) -> None:
    sql = "INSERT INTO unaudited VALUES (?, 0) ON CONFLICT (entity) DO UPDATE SET turn = unaudited.turn + 1"
    ledger.connection.executemany(sql, [(each,) for each in ids])


def _write_versions(ledger: Ledger, writes: Sequence[Write], by: str, import_number: int | None) -> None:
    last = ledger.execute("SELECT number, at FROM changes ORDER BY number DESC LIMIT 1").fetchone() or (0, "")
    # Time never runs backwards in the ledger, though a clock may, or differ from another node's.
    batch, at = last[0] + 1, max(now(), last[1])
    changes, entities = [], []
    for change, write in enumerate(writes, batch):
        assert write.action is not None
        number, version = number_of(write.id), write.stored.version + 1 if write.stored else 1
        graph = write.after and orjson.dumps(to_json(write.after, order_keys=True)).decode()
        entity, collection = write.after or write.before or write.stored, write.id.partition("/")[0]
        assert entity is not None
        changes.append(
            (change, batch, number, version, write.action, at, by, write.label, graph, write.successor, import_number)
        )
        entities.append(
            (number, collection, entity.type, write.state, version, change, write.label, write.successor, at)
        )
    ledger.connection.executemany("INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", changes)
    ledger.connection.executemany(
        """INSERT INTO entities VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (number) DO UPDATE SET
        type = excluded.type, state = excluded.state, version = excluded.version, change = excluded.change,
        label = excluded.label, successor = excluded.successor""",
        entities,
    )


def _write_headings(ledger: Ledger, writes: Sequence[Write]) -> None:
    stale = [(number_of(write.id),) for write in writes if write.stored]
    rows = [
        (heading.filing, heading.role, number, place, collection, heading.label, heading.key, heading.field)
        for write in writes
        for number, collection in [(number_of(write.id), write.id.partition("/")[0])]
        for place, heading in enumerate(write.headings)
    ]
    ledger.connection.executemany("DELETE FROM headings WHERE entity = ?", stale)
    ledger.connection.executemany("INSERT INTO headings VALUES (?, ?, ?, ?, ?, ?, ?, ?)", sorted(rows))


def _write_index(ledger: Ledger, writes: Sequence[Write]) -> None:
    for table, columns, rows_of in (
        ("links", ("target", "key", "source"), _links),
        ("identifiers", ("value", "entity"), _identifiers),
    ):
        before = {row for write in writes if write.before for row in rows_of(write.id, write.before)}
        after = {row for write in writes if write.after for row in rows_of(write.id, write.after)}
        condition = " AND ".join(f"{column} = ?" for column in columns)
        ledger.connection.executemany(f"DELETE FROM {table} WHERE {condition}", before - after)
        marks = ",".join("?" * len(columns))
        ledger.connection.executemany(f"INSERT INTO {table} VALUES ({marks})", sorted(after - before))


def _links(entity_id: str, entity: Entity) -> list[tuple[object, ...]]:
    """A link in a variant form is filed apart, so that it does not list the work under that agent."""
    own = entity.replace(variant_form=()) if entity.variant_form else entity
    targets = [(element.key, target.id) for element, target in own.links()]
    targets += [("variantForm", target.id) for form in entity.variant_form for _, target in form.links()]
    source = number_of(entity_id)
    return [(number_of(target), key, source) for key, target in targets if target and is_local(target)]


def _identifiers(entity_id: str, entity: Entity) -> list[tuple[object, ...]]:
    number = number_of(entity_id)
    return [(key, number) for key in identifier_keys(entity) | bare_number_keys(entity)]


def _write_counts(ledger: Ledger, writes: Sequence[Write]) -> None:
    """Counting a million rows takes too long for a home page."""
    growth: Counter[str] = Counter()
    for write in writes:
        growth[write.id.partition("/")[0]] += bool(write.after) - bool(write.before)
    for collection, count in ledger.counts().items():
        if growth[collection]:
            ledger.set_setting(f"count of {collection}", str(count + growth[collection]))
