"""Reading the ledger: entities, their versions, and the indexes of headings, links and identifiers."""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import groupby, takewhile
from operator import itemgetter
from typing import Any, Literal, NamedTuple

import orjson

from opusgraph.catalog.ledger.database import Connection
from opusgraph.errors import DeletedError, MergedError, NotFoundError
from opusgraph.model import Entity
from opusgraph.model.ids import LOCAL_ID, make_id, number_of
from opusgraph.model.jsonld import from_stored

State = Literal["live", "deleted", "merged"]
Action = Literal["create", "update", "cascade", "restore", "delete", "merge", "unmerge", "split", "undo"]

# alias: a label with its initial article. base: a work's heading without its additions.
# withheld: a variant that another entity's authorized form blocks.
# wanted: the heading that an entity would have but for a namesake. forced: the same, where no fact tells them apart.
Role = Literal["authorized", "variant", "former", "alias", "base", "withheld", "wanted", "forced"]

PAGE = 1000


class Stored(NamedTuple):
    """The current state of an entity. One that is deleted or merged has no graph, and keeps its last label."""

    id: str
    type: str
    state: State
    version: int
    change: int
    label: str
    successor: str | None
    created: str
    modified: str
    graph: str | None

    @property
    def entity(self) -> Entity:
        assert self.graph is not None
        return from_stored(orjson.loads(self.graph))


class Version(NamedTuple):
    change: int
    batch: int
    id: str
    type: str
    version: int
    action: Action
    at: str
    by: str
    label: str
    graph: str | None
    successor: str | None
    import_number: int | None

    @property
    def entity(self) -> Entity | None:
        return from_stored(orjson.loads(self.graph)) if self.graph else None


class Heading(NamedTuple):
    filing: str
    role: Role
    id: str
    label: str
    key: str = ""  # the comparison key, for authorized forms, their aliases, and base forms
    field: str = ""  # the MARC coding, for authorized forms


class Summary(NamedTuple):
    id: str
    type: str
    label: str


class Neighbours(NamedTuple):
    targets: dict[str, Summary]
    pages: list[list[Summary]]
    is_current: bool  # the entity has not changed since it was read, so all this is of one state of the catalogue


_STORED = """SELECT e.collection, e.number, e.type, e.state, e.version, e.change, e.label, e.successor, e.created,
    c.at, c.graph FROM entities e JOIN changes c ON c.number = e.change"""
_VERSION = """SELECT c.number, c.batch, e.collection, e.number, e.type, c.version, c.action, c.at, c.made_by, c.label,
    c.graph, c.successor, c.import_number FROM changes c JOIN entities e ON e.number = c.entity"""
_HEADING = "SELECT filing, role, collection, entity, label, key, field FROM headings"
_SUMMARY = "SELECT e.collection, e.number, e.type, e.label FROM entities e"
_LINKING = """JOIN links l ON e.number = l.source
    WHERE l.target = ? AND l.key = ? AND l.source > ? ORDER BY l.source LIMIT"""


class Ledger:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.execute = connection.execute

    def among(self, sql: str, values: Sequence[Any]) -> Iterator[Any]:
        """The rows of a query that has `IN ({})`, for any number of values."""
        for start in range(0, len(values), PAGE):
            page = values[start : start + PAGE]
            yield from self.execute(sql.format(_marks(page)), page).fetchall()

    def setting(self, name: str) -> str | None:
        row = self.execute("SELECT value FROM settings WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def set_setting(self, name: str, value: str) -> None:
        sql = "INSERT INTO settings VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value"
        self.execute(sql, (name, value))

    def position(self) -> int:
        """The number of the last change. They count up from 1 without gaps."""
        return self.execute("SELECT max(number) FROM changes").fetchone()[0] or 0

    # Entities

    def find(self, entity_id: str) -> Stored | None:
        if not LOCAL_ID.fullmatch(entity_id):
            return None
        row = self.execute(f"{_STORED} WHERE e.number = ?", (number_of(entity_id),)).fetchone()
        return Stored(entity_id, *row[2:]) if row and entity_id.startswith(row[0]) else None

    def find_all(self, ids: Collection[str]) -> Iterator[Stored]:
        return map(_stored, self.among(f"{_STORED} WHERE e.number IN ({{}})", sorted(map(number_of, ids))))

    def live(self, entity_id: str) -> Stored:
        """The entity, or the error that says what became of it."""
        stored = self.find(entity_id)
        if stored is None:
            raise NotFoundError(f"There is no {entity_id[:80]} in this catalogue.")
        if stored.state == "merged":
            raise MergedError(f"{stored.label} was merged into another entity.", self.survivor(stored).id)
        if stored.state == "deleted":
            raise DeletedError(f"{stored.label} was deleted on {stored.modified[:10]}.")
        return stored

    def survivor(self, stored: Stored) -> Stored:
        while stored.successor and (successor := self.find(stored.successor)):
            stored = successor
        return stored

    def entities(self, after_id: str | None = None) -> Iterator[Stored]:
        """Every live entity, oldest first."""
        after = number_of(after_id) if after_id else -1
        sql = f"{_STORED} WHERE e.number > ? AND e.state = 'live' ORDER BY e.number LIMIT {PAGE}"
        while rows := self.execute(sql, (after,)).fetchall():
            yield from map(_stored, rows)
            after = rows[-1][1]

    def summaries(self, ids: Collection[str]) -> dict[str, Summary]:
        rows = self.among(f"{_SUMMARY} WHERE e.number IN ({{}})", [number_of(entity_id) for entity_id in ids])
        return {summary.id: summary for summary in map(_summary, rows)}

    def page(self, collection: str, after: str | None, limit: int) -> list[Summary]:
        sql = f"{_SUMMARY} WHERE e.collection = ? AND e.state = 'live' AND e.number > ? ORDER BY e.number LIMIT ?"
        return [_summary(row) for row in self.execute(sql, (collection, number_of(after) if after else -1, limit))]

    def counts(self) -> dict[str, int]:
        """How many live entities each collection has."""
        return {name: int(self.setting(f"count of {name}") or 0) for name in ("works", "expressions", "agents")}

    def last_number(self) -> int:
        return self.execute("SELECT max(number) FROM entities").fetchone()[0] or 0

    # Versions

    def versions(self, entity_id: str) -> list[Version]:
        rows = self.execute(f"{_VERSION} WHERE c.entity = ? ORDER BY c.version", (number_of(entity_id),))
        return [_version(row) for row in rows]

    def histories(self, ids: Collection[str]) -> dict[str, list[Version]]:
        rows = self.among(
            f"{_VERSION} WHERE c.entity IN ({{}}) ORDER BY c.entity, c.version", sorted(map(number_of, ids))
        )
        return {entity_id: list(each) for entity_id, each in groupby(map(_version, rows), lambda version: version.id)}

    def version(self, entity_id: str, version: int) -> Version | None:
        sql = f"{_VERSION} WHERE c.entity = ? AND c.version = ?"
        row = self.execute(sql, (number_of(entity_id), version)).fetchone() if 0 < version < 2**31 else None
        return _version(row) if row else None

    def version_at(self, entity_id: str, position: int) -> Version | None:
        sql = f"{_VERSION} WHERE c.entity = ? AND c.number <= ? ORDER BY c.version DESC LIMIT 1"
        row = self.execute(sql, (number_of(entity_id), position)).fetchone()
        return _version(row) if row else None

    def last_description(self, entity_id: str) -> Entity | None:
        """Whatever has become of the entity since."""
        sql = f"{_VERSION} WHERE c.entity = ? AND c.graph IS NOT NULL ORDER BY c.version DESC LIMIT 1"
        row = self.execute(sql, (number_of(entity_id),)).fetchone()
        return _version(row).entity if row else None

    def introduced_by(self, entity_id: str) -> int | None:
        """The number of the import, if any, that gave an entity the heading that it now has."""
        sql = "SELECT label, import_number FROM changes WHERE entity = ? ORDER BY version DESC"
        rows = self.execute(sql, (number_of(entity_id),)).fetchall()
        number: int | None = [*takewhile(lambda row: row[0] == rows[0][0], rows)][-1][1]
        return number

    def changes(self, after: int, limit: int) -> list[Version]:
        rows = self.execute(f"{_VERSION} WHERE c.number > ? ORDER BY c.number LIMIT ?", (after, limit))
        return [_version(row) for row in rows]

    # Indexes

    def headings(self, filing: str, roles: Sequence[Role], limit: int = 2**31) -> list[Heading]:
        sql = f"{_HEADING} WHERE filing = ? AND role IN ({_marks(roles)}) LIMIT ?"
        return [_heading(row) for row in self.execute(sql, (filing, *roles, limit))]

    def filed_under(self, filings: Collection[str]) -> Iterator[Heading]:
        """In any role."""
        return map(_heading, self.among(f"{_HEADING} WHERE filing IN ({{}})", sorted(filings)))

    def filed_from(self, start: str, limit: int) -> list[Heading]:
        """The first authorized headings whose filing keys begin with these words."""
        sql = f"{_HEADING} WHERE filing >= ? AND filing < ? AND role = 'authorized' ORDER BY filing LIMIT ?"
        return [_heading(row) for row in self.execute(sql, (start, f"{start}!", limit))]

    def agents_from(self, start: str, limit: int) -> list[str]:
        """The first whose headings' filing keys begin with these letters."""
        sql = """SELECT entity FROM headings WHERE collection = 'agents' AND filing >= ? AND filing < ?
            AND role = 'authorized' ORDER BY filing LIMIT ?"""
        rows = self.execute(sql, (start, f"{start}\U0010ffff", limit))
        return [make_id("agents", number) for (number,) in rows]

    def headings_of(self, entity_id: str) -> tuple[Heading, ...]:
        rows = self.execute(f"{_HEADING} WHERE entity = ? ORDER BY place", (number_of(entity_id),))
        return tuple(map(_heading, rows))

    def headings_of_all(self, ids: Collection[str]) -> dict[str, tuple[Heading, ...]]:
        rows = self.among(f"{_HEADING} WHERE entity IN ({{}}) ORDER BY entity, place", sorted(map(number_of, ids)))
        return {entity_id: tuple(each) for entity_id, each in groupby(map(_heading, rows), lambda row: row.id)}

    def linked_to(self, ids: Collection[str]) -> set[str]:
        """Those of them that any entity links to."""
        sql = """SELECT collection, number FROM entities e
            WHERE number IN ({}) AND (SELECT 1 FROM links WHERE target = e.number LIMIT 1) IS NOT NULL"""
        return {make_id(*row) for row in self.among(sql, sorted(map(number_of, ids)))}

    def sources(self, target: str) -> list[str]:
        """The entities that link to `target`."""
        sql = "SELECT e.collection, e.number FROM links l JOIN entities e ON e.number = l.source WHERE l.target = ?"
        return list(dict.fromkeys(make_id(*row) for row in self.execute(sql, (number_of(target),))))

    def link_keys(self, target: str) -> list[str]:
        """The elements by which others link to `target`. It steps through the index, a key at a time."""
        keys = [""]
        sql = "SELECT min(key) FROM links WHERE target = ? AND key > ?"
        while key := self.execute(sql, (number_of(target), keys[-1])).fetchone()[0]:
            keys.append(key)
        return keys[1:]

    def linked_from(self, target: str, key: str, after: str | None, limit: int) -> list[Summary]:
        """A page of the entities whose element `key` links to `target`."""
        sql, start = f"{_SUMMARY} {_LINKING} ?", number_of(after) if after else -1
        return [_summary(row) for row in self.execute(sql, (number_of(target), key, start, limit))]

    def neighbours(
        self, stored: Stored, targets: Collection[str], keys: Sequence[str], after: str | None, limit: int
    ) -> Neighbours:
        """The entities that it links to, and `linked_from` for each key, in one statement."""
        own, start, targets = number_of(stored.id), number_of(after) if after else -1, list(targets)
        values: list[object] = [own, *map(number_of, targets[:PAGE])]
        sql = _neighbours(len(values), len(keys), limit)
        for key in keys:
            values += (own, key, start)
        found, pages = self.summaries(targets[PAGE:]), [list[Summary]() for _ in keys]
        rows, is_current = sorted(self.execute(sql, values), key=itemgetter(1)), False
        for collection, number, entity_type, label, change, page in rows:
            summary = Summary(make_id(collection, number), entity_type, label)
            if page < 0:
                found[summary.id] = summary
                is_current |= change == stored.change
            else:
                pages[page].append(summary)
        return Neighbours(found, pages, is_current)

    def identified(self, key: str) -> list[Summary]:
        """The entities with an identifier, an outside IRI or a source record that has this key."""
        sql = f"{_SUMMARY} JOIN identifiers i ON e.number = i.entity WHERE i.value = ? ORDER BY i.entity LIMIT {PAGE}"
        return [_summary(row) for row in self.execute(sql, (key,))]


@lru_cache(maxsize=256)
def _neighbours(targets: int, pages: int, limit: int) -> str:
    """With the limit in its text, PostgreSQL keeps one plan for it."""
    select = "SELECT e.collection, e.number, e.type, e.label, e.change, {} FROM entities e"
    listings = (f"SELECT * FROM ({select.format(n)} {_LINKING} {limit:d}) page" for n in range(pages))
    return " UNION ALL ".join([f"{select.format(-1)} WHERE e.number IN ({_marks(range(targets))})", *listings])


def _marks(values: Collection[object]) -> str:
    return ",".join("?" * len(values))


def _stored(row: Any) -> Stored:
    return Stored(make_id(row[0], row[1]), *row[2:])


def _summary(row: Any) -> Summary:
    return Summary(make_id(row[0], row[1]), row[2], row[3])


def _version(row: Any) -> Version:
    return Version(row[0], row[1], make_id(row[2], row[3]), *row[4:])


def _heading(row: Any) -> Heading:
    return Heading(row[0], row[1], make_id(row[2], row[3]), *row[4:])
