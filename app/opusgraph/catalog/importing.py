"""Bringing records into a catalogue. Importing the same records again changes nothing."""

import gc
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from opusgraph.catalog.catalog import Catalog, editor_for
from opusgraph.catalog.committing import commit
from opusgraph.catalog.editor import Editor, MissingLinkError
from opusgraph.catalog.keys import lccns
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.validation import check_stored
from opusgraph.errors import ConflictError, DescriptionError
from opusgraph.formats.record import BATCH, Record, batches
from opusgraph.model import Entity
from opusgraph.model.ids import is_local

MAX_LISTED = 1000

Fate = Literal["created", "updated", "unchanged", "skipped", "rejected"]
FATES: tuple[Fate, ...] = ("created", "updated", "unchanged", "skipped", "rejected")


@dataclass
class Report:
    """Every record has exactly one fate. Warnings and rejects are all counted, and the first thousand listed."""

    fates: Counter[Fate] = field(default_factory=Counter)
    created: Counter[str] = field(default_factory=Counter)  # entities, by collection
    skipped: Counter[str] = field(default_factory=Counter)  # records, by what they are
    warning_count: int = 0
    warnings: list[tuple[str, str]] = field(default_factory=list)
    rejects: list[tuple[str, str]] = field(default_factory=list)

    @property
    def records(self) -> int:
        return self.fates.total()

    def note(self, record: Record, fate: Fate) -> None:
        self.fates[fate] += 1
        self.warning_count += len(record.warnings)
        self.warnings += [(record.position, text) for text in record.warnings][: MAX_LISTED - len(self.warnings)]
        if fate == "skipped":
            self.skipped[record.skipped or "empty record"] += 1
        elif fate == "rejected" and len(self.rejects) < MAX_LISTED:
            self.rejects.append((record.position, record.error))

    def to_json(self) -> dict[str, Any]:
        return {
            "records": self.records,
            **{fate: self.fates[fate] for fate in FATES},
            "entitiesCreated": {name: self.created[name] for name in ("works", "expressions", "agents")},
            "skippedAs": dict(self.skipped),
            "warningCount": self.warning_count,
            "warnings": [{"position": position, "message": message} for position, message in self.warnings],
            "rejects": [{"position": position, "reason": reason} for position, reason in self.rejects],
        }


def collect_garbage_rarely() -> None:
    """For a process that only imports. A batch holds many objects and few cycles, so looking for them is wasted."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 100)


class Importer:
    def __init__(self, catalog: Catalog, by: str, on_reject: Callable[[Record], object] = lambda _: None) -> None:
        self.report = Report()
        self._catalog = catalog
        self._by = by
        self._on_reject = on_reject
        self._waiting: list[Record] = []
        self._created_early: set[str] = set()

    def run(self, records: Iterable[Record]) -> Report:
        """If the file turns out to be unreadable part-way, the records before that are kept."""
        try:
            for batch in batches(records, BATCH):
                self._import(batch, is_final=False)
        finally:
            self._finish_waiting()
        return self.report

    def _finish_waiting(self) -> None:
        """Records that link to ids later in the file are tried again until no more of them get in."""
        is_final = False
        while waiting := self._waiting:
            self._waiting, early = [], len(self._created_early)
            for batch in batches(waiting, BATCH):
                self._import(batch, is_final)
            is_final = len(self._waiting) == len(waiting) and len(self._created_early) == early

    def _import(self, batch: list[Record], is_final: bool) -> None:
        with self._catalog.database.writing() as connection:
            ledger = Ledger(connection)
            while True:
                editor = editor_for(ledger, enrich=True)
                staged = [self._stage(editor, record, is_final) for record in batch]
                writes = list(editor.draft.writes())
                findings = check_stored(write.after for write in writes if write.after)
                violations = {f.entity: f.message for f in reversed(findings) if f.severity == "violation"}
                if not violations:
                    break
                # The records that broke the shapes are rejected, and the rest staged again without them.
                for n, (_, _, touched) in enumerate(staged):
                    if messages := [violations.pop(each) for each in touched if each in violations]:
                        batch[n] = batch[n]._replace(error=messages[0])
            commit(ledger, writes, self._by)
        written = {write.id for write in writes if write.action}
        self.report.created.update(write.id.partition("/")[0] for write in writes if write.action == "create")
        for record, fate, touched in staged:
            self._account(record, "unchanged" if fate == "updated" and written.isdisjoint(touched) else fate, touched)

    def _account(self, record: Record, fate: Fate | None, touched: Sequence[str]) -> None:
        if fate is None:
            self._waiting.append(record)
            self._created_early.update(touched)
            return
        is_early = fate != "rejected" and any(entity.id in self._created_early for entity in record.entities)
        self.report.note(record, "created" if is_early else fate)
        if fate == "rejected":
            self._on_reject(record)

    def _stage(self, editor: Editor, record: Record, is_final: bool) -> tuple[Record, Fate | None, list[str]]:
        """The record, its fate or None if it must wait, and the entities that it touched."""
        if record.error or record.skipped or not record.entities:
            return record, "rejected" if record.error else "skipped", []
        draft = editor.draft
        mark = len(draft.journal)
        try:
            record = _take(editor, record)
        except MissingLinkError as error:
            draft.undo(mark)
            if is_final:
                return record._replace(error=str(error)), "rejected", []
            return record, None, _take_without_relationships(editor, record.entities[0])
        except (DescriptionError, ConflictError) as error:
            draft.undo(mark)
            return record._replace(error=str(error)), "rejected", []
        entries = draft.journal[mark:]
        is_created = any(earlier is None and draft.is_new(entity_id) for entity_id, earlier in entries)
        touched = list(dict.fromkeys(entity_id for entity_id, _ in entries))
        return record, "created" if is_created else "updated" if touched else "unchanged", touched


def _take(editor: Editor, record: Record) -> Record:
    """The record's own entity must get in. One that it only mentions costs a warning if it cannot."""
    own, *others = record.entities
    warnings = list(record.warnings)
    taken = _take_entity(editor, own)
    if (numbers := lccns(own)) and not own.provisional and (more := lccns(taken) - numbers):
        warnings.append(
            f"LCCN {min(more)} has the same heading, {taken.authorized_access_point!r}. They are one entity."
        )
    for entity in others:
        mark = len(editor.draft.journal)
        try:
            _take_entity(editor, entity)
        except (DescriptionError, ConflictError) as error:
            editor.draft.undo(mark)
            warnings.append(f"A related work was left out. {error}")
    return record._replace(warnings=tuple(warnings))


def _take_entity(editor: Editor, description: Entity) -> Entity:
    entity = editor.prepared(description)
    if not entity.id:
        return editor.absorb(entity)
    # One of our own exports. It keeps its id, and what became of that id here stands.
    stored, current = editor.draft.stored(entity.id)
    if stored and not current:
        raise DescriptionError(f"{entity.id} was {stored.state} in this catalogue.", field="id")
    if not stored and not editor.draft.get(entity.id) and editor.draft.is_taken(entity.id):
        raise DescriptionError(f"The id {entity.id} is another entity's in this catalogue.", field="id")
    editor.replace(entity.id, entity, is_settled=True)
    return editor.draft.resolved(entity.id)


def _take_without_relationships(editor: Editor, entity: Entity) -> list[str]:
    """Two works may each link to the other, so one must get in first with only what its heading needs."""
    if not entity.id or not is_local(entity.id) or editor.draft.get(entity.id):
        return []
    mark = len(editor.draft.journal)
    relationships = {element.name: () for element, _ in entity.recorded() if element.citable}
    try:
        _take_entity(editor, entity.replace(**relationships, variant_form=()))
    except (DescriptionError, ConflictError):
        editor.draft.undo(mark)
        return []
    return [entity.id]
