"""Bringing a file into a catalogue, a batch to a transaction. Importing the same records again changes nothing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from opusgraph.catalog.catalog import Catalog
from opusgraph.catalog.changes.change import Change, Kind
from opusgraph.catalog.changes.editor import Editor
from opusgraph.catalog.headings.profiles import builder_of
from opusgraph.catalog.imports.arrivals import Arrival, Reading, arrivals
from opusgraph.catalog.imports.batch import Batch
from opusgraph.catalog.imports.garbage import collect_garbage_if_due
from opusgraph.catalog.imports.pace import Overtaken, Pace, works_in
from opusgraph.catalog.imports.report import Report
from opusgraph.catalog.ledger import Ledger, imports
from opusgraph.errors import DescriptionError, ImportStateError, OpusgraphError, UnreadableError
from opusgraph.formats.record import BATCH, Record

MAX_SOURCE = 100


def checked_source(name: str) -> str:
    """It becomes a part of each record's key."""
    if len(name := " ".join(name.split())) > MAX_SOURCE or not name.isprintable():
        raise DescriptionError(f"A source's name is plain text of at most {MAX_SOURCE} characters.", field="source")
    return name.casefold()


class Importer:
    """One import, which can be listed and undone. `begun` is one that its caller has listed, and will end."""

    def __init__(
        self,
        catalog: Catalog,
        by: str,
        on_reject: Callable[[Record], object] = lambda _: None,
        *,
        name: str = "",
        encoding: str | None = None,
        source: str = "",
        only: str = "",
        begun: imports.Import | None = None,
        details: Mapping[str, Any] = {},
        kind: Kind = "import",
    ) -> None:
        self.reading = Reading(catalog.base_url, encoding, checked_source(source), only)
        self.unwanted: list[int] = []  # the numbers of the last round's records that `only` has kept out
        self._details = {"encoding": encoding, "source": self.reading.source, "only": only, **details}
        self.report = Report(base_url=catalog.base_url)
        self._catalog, self._by, self._on_reject, self._name, self._import = catalog, by, on_reject, name, begun
        self._is_own, self._kind = begun is None, kind
        self._pace = Pace(catalog.database)
        self._waiting: list[Arrival] = []
        self._later: list[tuple[str, str, str, str]] = []

    @property
    def number(self) -> int | None:
        """None until it has a record."""
        return self._import.number if self._import else None

    def run(self, records: Iterable[Record]) -> Report:
        return self.take(arrivals(records, builder_of(self._catalog.ledger), self.reading))

    def take(self, arriving: Iterable[Arrival]) -> Report:
        """If the file turns out to be unreadable part-way, the records before that are kept."""
        return self.take_rounds([arriving])

    def take_rounds(self, rounds: Iterable[Iterable[Arrival]]) -> Report:
        """Each round is in the catalogue before the next is asked for."""
        try:
            for arriving in rounds:
                self.unwanted = []
                try:
                    for batch in self._pace.batches(arriving, works_in):
                        self._take(batch, is_final=False)
                        collect_garbage_if_due()
                except UnreadableError:
                    self._finish()
                    raise
                self._finish()
        except BaseException as error:
            with suppress(OpusgraphError):
                self._end(
                    state="failed", error=str(error) if isinstance(error, OpusgraphError) else imports.INTERRUPTED
                )
            raise
        self._end(state="failed" if self.report.uselessness else "done", error=self.report.uselessness, progress=1.0)
        return self.report

    def _take(self, arriving: Sequence[Arrival], is_final: bool) -> None:
        try:
            self._commit(arriving, is_final)
        except Overtaken:
            self._pace.give_way()
            for shorter in self._pace.batches(arriving):
                self._take(shorter, is_final)

    def _commit(self, arriving: Sequence[Arrival], is_final: bool) -> None:
        if not self._import:
            with self._catalog.database.writing() as connection:
                details: dict[str, Any] = self._details | {"report": Report().to_json()}
                self._import = imports.begin(Ledger(connection), self._name, self._by, **details)
        self.report.import_id = self._import.job["id"]
        with self._catalog.database.writing(is_bulk=len(arriving) > BATCH) as connection:
            change = self._change(Ledger(connection))
            if imports.find(change.ledger, self.report.import_id or "").job["undone"]:
                raise ImportStateError("The import was undone while it was running.")
            batch = Batch(change, self.reading, is_final)
            with self._pace.watching(change.ledger, len(arriving)):
                batch.take(arriving)
            for entity_id in filter(change.draft.get, batch.edited()):
                Editor(change).make_known(entity_id)
            writes = change.commit()
            fates = list(batch.fates(writes))
            imports.update(change.ledger, self.report.import_id or "", state="running", error=None)
        self._waiting += batch.waiting
        self.unwanted += [each.record.number for each in batch.unwanted]
        self.report.note_writes(writes)
        for taken, fate in fates:
            self.report.note(taken.record, fate)
            self._later += [(taken.record.position, taken.record.entities[0].id or "", *each) for each in taken.later]
            if fate == "rejected":
                self._on_reject(taken.record)

    def _change(self, ledger: Ledger) -> Change:
        assert self._import is not None
        return Change(ledger, self._by, self._kind, self._import.number)

    def _finish(self) -> None:
        """Records that need ids from later in the file are tried again until no more of them get in."""
        is_final = False
        while waiting := self._waiting:
            self._waiting = []
            for batch in self._pace.batches(waiting, works_in):
                self._take(batch, is_final)
            is_final = len(self._waiting) == len(waiting)
        unlinked, self._later = self._later, []
        for later in self._pace.batches(unlinked):
            with self._catalog.database.writing() as connection:
                change = self._change(Ledger(connection))
                change.settle(entities=[entity_id for _, entity_id, _, _ in later])
                change.commit()
                for position, entity_id, key, target in later:
                    entity, survivor = change.draft.get(entity_id), change.draft.survivor(target)
                    if not entity or all(link.id != survivor for _, link in entity.links()):
                        self.report.warn(
                            position, f"A relationship was left out. {key}: {target} is not in this catalogue."
                        )

    def show_progress(self, **state: object) -> None:
        """In the list of imports, where a long silence would look like a crash."""
        self._end(state="running", **state)

    def _end(self, **state: object) -> None:
        if self.report.import_id and self._is_own:
            with self._catalog.database.writing() as connection:
                imports.update(Ledger(connection), self.report.import_id, None, **state, report=self.report.to_json())
