"""Access points for the records of a file, without a catalogue."""

from collections.abc import Iterable, Iterator

from opusgraph.errors import DescriptionError
from opusgraph.formats.record import Record, batches
from opusgraph.model import Element, Entity, Finding
from opusgraph.model.ids import is_local
from opusgraph.model.reading import MAX_NESTING
from opusgraph.rules.builder import Builder
from opusgraph.rules.result import Result, resolve_among, result_for

# Conflicts are resolved among this many records at a time, which bounds the memory that a file takes.
TOGETHER = 10_000

Labelled = tuple[Record, Result | None]


def labelled(records: Iterable[Record], builder: Builder) -> Iterator[Labelled]:
    """Each record with its result. One that has none is skipped, or carries the error."""
    for batch in batches(with_own_links(records), TOGETHER):
        pairs = [_built(record, builder) for record in batch]
        # Bibliographic records name one work many times over, which is no conflict.
        rivals = {n: result for n, (_, result) in enumerate(pairs) if result and not result.description.provisional}
        resolved = dict(zip(rivals, resolve_among(builder, list(rivals.values())), strict=True))
        for n, (record, built) in enumerate(pairs):
            if result := resolved.get(n, built):
                result.findings += [Finding("warning", warning) for warning in record.warnings]
            yield record, result


def _built(record: Record, builder: Builder) -> Labelled:
    if record.error or not record.entities:
        return record, None
    try:
        return record, result_for(builder, builder.recorded(record.entities[0]))
    except DescriptionError as error:
        return record._replace(error=str(error)), None


def with_own_links(records: Iterable[Record]) -> Iterator[Record]:
    """In an export, entities link to each other by id. Those records come last, with their links embedded."""
    exported: list[Record] = []
    for record in records:
        if record.entities and is_local(record.entities[0].id):
            exported.append(record)
        else:
            yield record
    by_id = {record.entities[0].id: record.entities[0] for record in exported}

    def embedded(entity: Entity, depth: int) -> Entity:
        def link(element: Element, target: Entity) -> Entity:
            # Relationships may run in circles, and a heading needs them only one step deep.
            is_needed = depth < (1 if element.citable else MAX_NESTING)
            return embedded(by_id[target.id], depth + 1) if is_needed and target.id in by_id else target

        return entity.with_links(link)

    yield from (record._replace(entities=(embedded(record.entities[0], 0),)) for record in exported)
