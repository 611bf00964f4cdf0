"""What a trial import made of each record: its heading, whether that is new, and what changed in the catalogue."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from opusgraph.catalog.audit.checks import checked
from opusgraph.catalog.changes.change import Change
from opusgraph.catalog.changes.likes import Lookout
from opusgraph.catalog.exports.usage import title_of
from opusgraph.catalog.imports.arrivals import Arrival
from opusgraph.catalog.imports.effects import Effect, effects
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.kept import SourceRecord
from opusgraph.catalog.sources.records import in_force, origin_in
from opusgraph.model import Entity, Expression, Value
from opusgraph.model.ids import is_local

LISTED = 500  # of the records, and of the changes

Json = dict[str, Any]


class Preview:
    def __init__(self, ledger: Ledger) -> None:
        """`ledger` is the trial copy's, before the import."""
        self._ledger, self._start = ledger, ledger.position()
        self._positions: dict[int, str] = {}

    def watching(self, arrivals: Iterable[Arrival]) -> Iterator[Arrival]:
        """The ledger does not keep a record's place in its file."""
        for arrival in arrivals:
            if arrival.digest and len(self._positions) < 2 * LISTED:
                self._positions.setdefault(arrival.digest, arrival.record.position)
            yield arrival

    def to_json(self, number: int) -> Json:
        """`number` is the import's."""
        ledger, change = self._ledger, Change(self._ledger, "")
        sql = "SELECT record FROM deliveries WHERE import_number = ? ORDER BY turn LIMIT ?"
        records = [change.kept.records[row[0]] for row in ledger.execute(sql, (number, LISTED + 1)).fetchall()]
        rows = [row for each in records[:LISTED] if (row := self._row(change, each))]
        new = {each["id"]: None for row in rows for each in (row, *row["links"]) if each["isNew"]}
        likes = defaultdict(set)
        for entity_id, item in checked(ledger, list(new)):
            if item.kind == "duplicate":
                likes[entity_id].add(item.other_heading if entity_id == item.id else item.heading)
        # Typed names and titles are less regular than the audit expects, so they are checked as the builder's are.
        typed = {each["id"] for row in rows if row["isTyped"] for each in (row, *row["links"])}
        for entity_id in typed & new.keys():
            found = Lookout(change).outlook(change.draft.resolved(entity_id)).duplicates
            likes[entity_id].update(each.label for each in found if ledger.version_at(each.id, self._start))
        for each in (each for row in rows for each in (row, *row["links"])):
            each["likes"] = sorted(filter(None, likes[each["id"]]))
        altered = (each for each in effects(ledger, [number]) if each.action != "create")
        changes = [*map(_change, islice(altered, LISTED))]
        total = len(changes) + sum(1 for _ in altered)
        return {"rows": rows, "isCut": len(records) > LISTED, "changes": changes, "changeCount": total}

    def _row(self, change: Change, record: SourceRecord) -> Json | None:
        origin, draft = origin_in(record), change.draft
        own = [change.kept.statements[digest].entity for digest in in_force(record)[:1]]
        entity_id = next(filter(None, own), origin.control_number if origin.agency == "Opusgraph" else "")
        if not entity_id or not draft.get(entity_id := draft.survivor(entity_id)):
            return None
        entity = draft.resolved(entity_id)
        above = entity.work if isinstance(entity, Expression) and entity.work else None
        links = {
            target.id: self._named(draft.resolved(target.id)) | {"role": element.label}
            for each in filter(None, (entity, above))
            for element, target in sorted(each.links(), key=lambda link: link[0].key != "creator")
            if (element.value is Value.AGENT or element.key in ("work", "partOf"))
            and target.id
            and is_local(target.id)
            and draft.get(target.id)
        }
        place = self._positions.get(record.digest) or origin.control_number
        own_facts: Json = {
            "position": place,
            "title": title_of(change.kept, record).rstrip(" /:;=,."),
            "type": entity.type,
        }
        own_facts["isTyped"] = origin.kind == "description"
        return self._named(entity) | own_facts | {"links": list(links.values())[:10]}

    def _named(self, entity: Entity) -> Json:
        earlier = self._ledger.version_at(entity.id or "", self._start)
        return {"id": entity.id, "heading": entity.authorized_access_point, "isNew": not (earlier and earlier.graph)}


def _change(effect: Effect) -> Json:
    elements = [
        {"element": {"label": each.element.label}, "removed": each.removed[:10], "added": each.added[:10]}
        for each in effect.elements
        if each.element.key != "authorizedAccessPoint"
    ]
    after = effect.after or effect.into_heading
    return {"id": effect.id, "action": effect.action, "before": effect.before, "after": after, "elements": elements}
