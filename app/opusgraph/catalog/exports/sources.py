"""An entity's sources as they are served: its records and edits, and which of them gave each value."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import orjson

from opusgraph.catalog.changes.change import Change
from opusgraph.catalog.exports.documents import description
from opusgraph.catalog.exports.usage import title_of
from opusgraph.catalog.ledger import Ledger, imports
from opusgraph.catalog.ledger.kept import Edit, Kept, SourceRecord, Statement
from opusgraph.catalog.sources.provenance import merged_into, records_of
from opusgraph.catalog.sources.records import in_force, origin_in
from opusgraph.catalog.sources.statements import Rank, said_in
from opusgraph.model import Entity, to_json
from opusgraph.model.ids import absolute, own_identifier

LISTED = 1000  # records to a page
NAMED = 20  # of the records that give one value

Json = dict[str, Any]


def sources_document(ledger: Ledger, entity_id: str, base_url: str, offset: int = 0) -> Json:
    stored, change = ledger.live(entity_id), Change(ledger, "")
    assert stored.graph is not None
    held = records_of(change.kept, entity_id)
    order = sorted(held, key=lambda record: (min(said_in(each).rank for each in held[record]), record.key))
    page = order[offset : offset + LISTED]
    found = [change.composer.compose(each) for each in merged_into(change.kept, entity_id)]
    edits = sorted({edit for each in found for edit in each.edits if edit.kind not in ("keep", "remnant")})
    change.kept.deliveries.fetch("record", (record.number for record in page))
    brought = {record: change.records.imports_of(record) for record in page}
    numbers = {*(edit.import_number or 0 for edit in edits), *(number for each in brought.values() for number in each)}
    addresses = {number: f"{base_url}imports/{name}" for number, name in imports.ids_of(ledger, numbers).items()}
    saying: dict[int, list[str]] = {source.statement.digest: [] for each in found for source in each.sources}
    for record in order:
        for statement in held[record]:
            saying.get(statement.digest, []).append(record.key)
    said = [
        (change.composer.linked(source.said.description), saying[source.statement.digest])
        for each in found
        for source in each.sources
    ]
    own = f"{base_url}{entity_id}/sources"
    return {
        "id": base_url + entity_id,
        "authorizedAccessPoint": stored.label,
        "recordCount": len(order),
        "records": [
            _record(change.kept, each, held[each], [addresses[n] for n in sorted(brought[each])]) for each in page
        ],
        "next": f"{own}?offset={offset + LISTED}" if offset + LISTED < len(order) else None,
        "edits": [_edit(edit, addresses, base_url) for edit in edits],
        "elements": dict(_elements(stored.entity, description(ledger, stored.graph, base_url), said, edits)),
        "evidence": [f"{each[0].upper()}{each[1:]}." for each in change.identifier.evidence_for(entity_id)],
    }


def _record(kept: Kept, record: SourceRecord, statements: Sequence[Statement], brought_by: list[str]) -> Json:
    origin, stamp = origin_in(record), origin_in(record).stamp
    is_own = any(each.digest == in_force(record)[0] or said_in(each).rank < Rank.MENTION for each in statements)
    return {
        "record": record.key,
        "kind": origin.kind,
        "role": "withdrawn" if origin.is_deleted else "own" if is_own else "mention",
        "controlNumber": origin.control_number or None,
        "lccn": origin.lccn or None,
        "source": origin.source or origin.agency or None,
        "title": title_of(kept, record),
        "heading": said_in(statements[0]).description.established_access_point,
        "changed": f"{stamp[:4]}-{stamp[4:6]}-{stamp[6:8]}" if stamp else None,
        "imports": brought_by,
    }


def _edit(edit: Edit, addresses: Mapping[int, str], base_url: str) -> Json:
    body = orjson.loads(edit.body)
    other = edit.entity if edit.kind == "merge" else body.get("from")
    return {
        "edit": edit.number,
        "kind": edit.kind,
        "by": edit.made_by,
        "at": edit.at,
        "import": addresses.get(edit.import_number or 0),
        "elements": [key for key in body.get("steps", ()) if key != "type"],
        "other": absolute(other, base_url) if other else None,
    }


def _elements(
    entity: Entity, shown: Json, said: Sequence[tuple[Entity, list[str]]], edits: Sequence[Edit]
) -> Iterator[tuple[str, list[Json]]]:
    """A value with neither a record nor an edit was built by the rules, or is older than the keeping of records."""
    records: dict[tuple[str, bytes], dict[str, None]] = {}
    for stated, keys in said:
        for key, values in to_json(stated).items():
            for value in _each(values):
                records.setdefault((key, value), {}).update(dict.fromkeys(keys))
    made: dict[tuple[str, bytes], list[int]] = {}
    for edit in edits:
        body = orjson.loads(edit.body)
        steps = body.get("steps", {})
        if edit.kind == "merge":
            steps = {
                "formerField": {"add": [body["heading"]]},
                "variantField": {"add": body["variants"]},
                "identifier": {"add": [own_identifier(edit.entity)]},
            }
        for key, step in steps.items():
            for value in _each(step.get("set") or step.get("add") or []):
                made.setdefault((key, value), []).append(edit.number)
    data = to_json(entity)
    for element, _ in entity.recorded():
        key = element.key
        if not element.output:
            pairs = zip(_each(data[key]), shown[key] if element.many else [shown[key]], strict=True)
            given = ((value, list(records.get((key, form), ())), made.get((key, form), [])) for form, value in pairs)
            yield (
                key,
                [
                    {"value": value, "records": keys[:NAMED], "recordCount": len(keys), "edits": numbers}
                    for value, keys, numbers in given
                ],
            )


def _each(values: Any) -> list[bytes]:
    return [orjson.dumps(value) for value in (values if isinstance(values, list) else [values])]
