"""A batch of arrivals, taken into one change. A record that cannot get in costs itself alone."""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from opusgraph.catalog.changes.change import Change
from opusgraph.catalog.changes.editor import Editor, check_fits, with_own_identifier
from opusgraph.catalog.changes.references import MissingLinkError, dereferenced
from opusgraph.catalog.changes.renaming import is_retyped
from opusgraph.catalog.exports.echoes import echo_in
from opusgraph.catalog.headings.draft import flattened, is_from_the_future
from opusgraph.catalog.headings.nesting import builds_headings
from opusgraph.catalog.imports.arrivals import Arrival, Reading, described
from opusgraph.catalog.imports.copies import copied_id, follow_merges
from opusgraph.catalog.imports.report import Fate
from opusgraph.catalog.ledger.commit import Write
from opusgraph.catalog.ledger.imports import take_turns
from opusgraph.catalog.ledger.kept import SourceRecord
from opusgraph.catalog.sources.combination import without_links
from opusgraph.catalog.sources.edits import steps_between
from opusgraph.catalog.sources.records import Stirred, agree, in_force, is_older, key_for, lccn_of, origin_in, roots_of
from opusgraph.catalog.sources.statements import Describer, said_in
from opusgraph.errors import ConflictError, DescriptionError
from opusgraph.formats.record import COPY, Record
from opusgraph.model import Element, Entity
from opusgraph.model.ids import is_local


class Taken(NamedTuple):
    record: Record
    fate: Fate | None = None  # where it does not depend on what changes
    stirred: Stirred = Stirred([])
    edited: str | None = None  # the entity, for a row of an edited export
    later: Sequence[tuple[str, str]] = ()  # its relationships to ids that have not come yet: the key, and the id
    copied: str = ""  # the key, for a copy of another catalogue's entity


class _TrialError(Exception):
    """Ends an attempt that was made only to see what it would do."""


class Batch:
    def __init__(self, change: Change, reading: Reading, is_final: bool) -> None:
        """Until `is_final`, a record waits for the ids that it needs."""
        self.waiting: list[Arrival] = []
        self.unwanted: list[Arrival] = []
        self._change, self._reading, self._is_final = change, reading, is_final
        self._kept, self._draft, self._records = change.kept, change.draft, change.records
        self._taken: dict[int, Taken] = {}
        self._turn = 0

    def take(self, arrivals: Sequence[Arrival]) -> None:
        kept = self._kept
        self._turn = take_turns(self._change.ledger, len(arrivals))
        origins = [(each.origin, each.digest) for each in arrivals if each.origin]
        kept.records.fetch("digest", (each.digest for each in arrivals))
        self._records.fetch([key_for(*each) for each in origins])
        kept.records.fetch("control_number", (origin.control_number for origin, _ in origins if origin.control_number))
        kept.statements.fetch("digest", (statement.digest for each in arrivals for statement in each.statements))
        numbered = self._wanted(list(enumerate(arrivals))) if self._reading.only else list(enumerate(arrivals))
        self._take([(n, each) for n, each in numbered if not each.needs_catalogue])
        # Those that link to the catalogue may link to each other, so they come in rounds.
        linking = [(n, each) for n, each in numbered if each.needs_catalogue]
        tried: list[tuple[int, Arrival, Arrival | DescriptionError]] = []
        while linking:
            self._draft.fetch(target for _, each in linking for target in _local_ids(each.record.entities[0]))
            tried = [(n, each, self._described(each)) for n, each in linking]
            self._take(ready := [(n, found) for n, _, found in tried if isinstance(found, Arrival)])
            linking = [(n, each) for n, each, found in tried if not isinstance(found, Arrival)] if ready else []
        if copies := [copied_id(each.copied) for each in self._taken.values() if each.copied]:
            # One may have been given its heading while another that it rests on was still as before.
            self._change.settle(entities=copies)
        for n, each, found in tried:
            if isinstance(found, MissingLinkError) and not self._is_final:
                self.waiting.append(each)
            elif isinstance(found, DescriptionError):
                self._taken[n] = Taken(each.record._replace(error=str(found)), "rejected")
        kept.note_moves(self._import_number, self._turn)

    def _take(self, arrivals: Sequence[tuple[int, Arrival]]) -> None:
        """All at once. If that fails, each half in turn, down to the records that are at fault."""
        try:
            with self._change.journal.attempt():
                taken = {n: self._received(arrival, self._turn + n) for n, arrival in arrivals}
                edited = [each.edited for each in taken.values() if each.edited]
                moved = follow_merges(self._change, (each.copied for each in taken.values()))
                self._change.settle([each.stirred for each in taken.values()], [*edited, *moved], redirected=moved)
                self._change.validate()
        except (DescriptionError, ConflictError) as error:
            if len(arrivals) > 1:
                self._take(arrivals[: len(arrivals) // 2])
                self._take(arrivals[len(arrivals) // 2 :])
                return
            taken = {n: Taken(arrival.record._replace(error=str(error)), "rejected") for n, arrival in arrivals}
        self._taken |= taken

    # Only some

    def _wanted(self, arrivals: list[tuple[int, Arrival]]) -> list[tuple[int, Arrival]]:
        """Whether a record's entity is held is for the evidence to say, so the doubtful ones are tried."""
        keys = {n: self._records.key_of(each.origin, each.digest) for n, each in arrivals if each.origin}
        wanted = {n for n, each in arrivals if self._is_surely_wanted(each, keys.get(n))}
        if doubtful := [(n, each) for n, each in arrivals if n not in wanted and each.roots]:
            with suppress(_TrialError), self._change.journal.attempt():
                stirred = {n: self._received(each, self._turn + n).stirred for n, each in doubtful}
                begun = dict.fromkeys(digest for each in stirred.values() for digest in each.statements)
                self._change.identifier.identify(begun)
                wanted.update(n for n, each in stirred.items() if each.after and self._is_held(each.after[0], begun))
                raise _TrialError
        held = {lccn_of(keys[n]) or keys[n] for n in wanted & keys.keys()}
        wanted.update(n for n, key in keys.items() if (lccn_of(key) or key) in held)
        self.unwanted += [each for n, each in arrivals if n not in wanted]
        return [(n, each) for n, each in arrivals if n in wanted]

    def _is_surely_wanted(self, arrival: Arrival, key: str | None) -> bool:
        all_titles, origin = self._reading.only == "works", arrival.origin
        if arrival.needs_catalogue:
            own = arrival.record.entities[0].id
            return all_titles or bool(own and is_local(own) and self._draft.get(own))
        if not key or not origin:
            return True
        if self._records.standing(key) or (origin.lccn and self._records.replaced_by(origin.lccn)):
            return True
        if origin.is_deleted:
            return bool(origin.successor and self._change.ledger.identified(origin.lccn))
        roots = (each for each in arrival.statements if each.digest == arrival.roots[0])
        return all_titles and any(said_in(each).description.collection != "agents" for each in roots)

    def _is_held(self, digest: int, begun: Container[int]) -> bool:
        entity_id = self._kept.statements[digest].entity or ""
        others = self._kept.statements.where("entity", entity_id)
        return bool(self._draft.get(entity_id)) or any(each.is_live and each.digest not in begun for each in others)

    # One record

    def _received(self, arrival: Arrival, turn: int) -> Taken:
        record, records = arrival.record, self._records
        if not arrival.digest:
            return Taken(record, "rejected" if record.error else "skipped")
        version = next(iter(self._kept.records.where("digest", arrival.digest)), None)
        if version and version.in_force is not None:
            records.deliver(version, self._import_number, turn)
            return Taken(record, "unchanged")
        if (echo := echo_in(self._change.ledger, record.marc)) == "current":
            return Taken(record, "unchanged")
        if echo:
            return Taken(record._replace(skipped="older version"), "skipped")
        origin = origin_in(version) if version else arrival.origin
        assert origin is not None
        key = version.key if version else records.key_of(origin, arrival.digest)
        current = records.current(key)
        if origin.form == COPY:
            return self._copied(arrival, version, key, turn)
        if version and current and records.imports_of(version) & records.imports_of(current) and not origin.stamp:
            return Taken(record, "unchanged")  # an earlier state of the record, in a file that has both
        if origin.agency == "Opusgraph" and origin.kind == "description":
            return self._exported(arrival, version, key, current, turn)
        deletes_nothing = origin.is_deleted and not any(map(in_force, records.standing(key)))
        version = version or records.add(key, arrival.digest, origin, arrival.statements, arrival.roots, record.marc)
        records.deliver(version, self._import_number, turn)
        stirred = records.enforce(key)
        if current and is_older(origin, held := origin_in(current)):
            warning = (
                f"It is dated {_day(origin.stamp)}, and was passed over: the catalogue's is of {_day(held.stamp)}."
            )
            return Taken(_warned(record, warning)._replace(skipped="older version"), "skipped", stirred)
        if deletes_nothing:
            return Taken(record._replace(skipped="deleted record"), "skipped", stirred)
        if (
            current
            and origin.kind == "bibliographic"
            and origin.title
            and not agree(origin, held := origin_in(current))
        ):
            warning = f"It replaces {held.title!r}, which has its control number. If they are two, undo the import"
            record = _warned(record, f"{warning} and name each file's library with --source.")
        return Taken(record, None, stirred)

    @property
    def _import_number(self) -> int:
        assert self._change.import_number is not None
        return self._change.import_number

    # Descriptions that link to the catalogue

    def _described(self, arrival: Arrival) -> Arrival | DescriptionError:
        record = arrival.record
        own = record.entities[0]
        try:
            if own.id and is_local(own.id):
                self._check_id(own.id)
            found = described(record, self._prepared, self._reading, Describer())
        except DescriptionError as error:
            return error
        return found._replace(record=found.record._replace(entities=record.entities))

    def _prepared(self, entity: Entity) -> Entity:
        """Two of our own exports may each link to the other, so a relationship need not have its target yet."""
        later = {element.name: () for element, _ in self._later(entity)}
        prepared = self._change.builder.recorded(dereferenced(self._draft, entity.replace(**later)))
        links = {name: getattr(entity, name) for name in later}
        # A link stays to the id that was given, so that it leads back there if a merge is taken back.
        for element, value in entity.recorded() if is_local(entity.id) else ():
            targets = (value if element.many else (value,)) if element.is_link and element.name not in later else ()
            if any(each.id and is_local(each.id) and self._draft.successor(each.id) for each in targets):
                resolved = tuple(map(self._resolved, targets))
                links[element.name] = resolved if element.many else resolved[0]
        return prepared.replace(**links)

    def _resolved(self, target: Entity) -> Entity:
        survivor = self._draft.survivor(target.id) if target.id and is_local(target.id) else ""
        return self._draft.resolved(survivor).replace(id=target.id) if self._draft.get(survivor) else target

    def _later(self, entity: Entity) -> Iterator[tuple[Element, str]]:
        for element, value in entity.recorded() if is_local(entity.id) else ():
            for target in value if element.citable and not builds_headings(entity, element) else ():
                if target.id and is_local(target.id) and not self._draft.get(self._draft.survivor(target.id)):
                    yield element, target.id

    def _check_id(self, entity_id: str) -> None:
        if self._draft.is_taken(entity_id):
            raise DescriptionError(f"The id {entity_id} is another entity's in this catalogue.", field="id")
        if is_from_the_future(entity_id):
            raise DescriptionError(
                f"No catalogue can have given the id {entity_id}.", field="id", remedy="Leave it out."
            )

    def _copied(self, arrival: Arrival, version: SourceRecord | None, key: str, turn: int) -> Taken:
        """It is no edit: what this catalogue's own records and cataloguers say of the entity stays."""
        assert arrival.origin is not None
        records, entity_id = self._records, arrival.origin.control_number
        version = version or records.add(key, arrival.digest, arrival.origin, arrival.statements, arrival.roots, "")
        records.deliver(version, self._import_number, turn)
        for digest in roots_of(version)[:1]:
            # Its own catalogue has weighed the evidence, so a cancelled number does not merge it here.
            statement = self._kept.statements[digest]
            self._kept.statements.put(statement._replace(entity=entity_id, home=entity_id, is_apart=1))
        later = [(element.key, target) for own in arrival.record.entities for element, target in self._later(own)]
        return Taken(arrival.record, None, records.enforce(key), later=later, copied=key)

    def _exported(
        self, arrival: Arrival, version: SourceRecord | None, key: str, current: SourceRecord | None, turn: int
    ) -> Taken:
        """One of our own exports keeps its id. Where the entity is here already, the record is an edit of it."""
        change, record, draft = self._change, arrival.record, self._draft
        own = record.entities[0]
        assert own.id is not None and arrival.origin is not None
        found, served = change.composer.compose(own.id), draft.get(own.id)
        if not served and (draft.successor(own.id) or any(edit.kind == "delete" for edit in found.edits)):
            state = "merged" if draft.successor(own.id) else "deleted"
            raise DescriptionError(f"{own.id} was {state} in this catalogue.", field="id")
        roots = roots_of(current) if current else [] if served else arrival.roots
        version = version or self._records.add(key, arrival.digest, arrival.origin, arrival.statements, roots, "")
        self._records.deliver(version, self._import_number, turn)
        if not served and roots:
            self._kept.statements.put(self._kept.statements[roots[0]]._replace(entity=own.id, home=own.id))
        taken = Taken(
            record, None, self._records.enforce(key), later=[(e.key, target) for e, target in self._later(own)]
        )
        return self._edited(taken, served, found.sourced) if served else taken

    def _edited(self, taken: Taken, served: Entity, sourced: Entity | None) -> Taken:
        entity_id, editor = served.id or "", Editor(self._change)
        check_fits(entity_id, given := self._prepared(taken.record.entities[0]))
        given = editor.linked(without_links(given, entity_id, *(target for _, target in taken.later)))
        given = given.replace(former_field=tuple(dict.fromkeys((*given.former_field, *served.former_field))))
        if not (steps := steps_between(served, with_own_identifier(flattened(given), entity_id), sourced)):
            return taken
        self._change.tie(entity_id)
        self._change.record("edit", entity_id, {"steps": steps}, import_number=self._import_number)
        return taken._replace(edited=entity_id)

    # Afterwards

    def edited(self) -> list[str]:
        return [each.edited for each in self._taken.values() if each.edited]

    def fates(self, writes: Sequence[Write]) -> Iterator[tuple[Taken, Fate]]:
        """In the order of the file. The first record that brings an entity has created it."""
        written = {write.id: write for write in writes if write.action}
        fresh = {write.id for write in written.values() if write.after and not write.before}
        for _, taken in sorted(self._taken.items()):
            if taken.fate:
                yield taken, taken.fate
                continue
            stirred = taken.stirred
            if brought := self._entities(stirred.after) & fresh:
                fate: Fate = "created"
                fresh -= brought
            else:
                changed = self._entities(stirred.statements)
                is_updated = stirred.is_revised or taken.edited in written or not written.keys().isdisjoint(changed)
                fate = "updated" if is_updated and written else "unchanged"
            warnings = list(self._warnings(taken))
            yield taken._replace(record=_warned(taken.record, *warnings)) if warnings else taken, fate

    def _entities(self, digests: Sequence[int]) -> set[str]:
        ids = {entity_id for digest in digests if (entity_id := self._kept.statements[digest].entity)}
        return ids | set(map(self._draft.survivor, ids))

    def _warnings(self, taken: Taken) -> Iterator[str]:
        """What a cataloguer would not expect of the record's own entity."""
        if (shown := taken.record.heading) and is_retyped(self._draft, taken.record.entities[0].id or "", shown):
            yield f"The heading {shown!r} was not read. To change a heading, edit the cells that it is built from."
        for entity_id in self._entities(taken.stirred.after[:1]) | {taken.edited or ""}:
            if not entity_id or not (rows := self._draft.headings_of(entity_id)):
                continue
            if forced := next((row for row in rows if row.role == "forced"), None):
                yield f"Another entity has the heading {forced.label!r}, so this one is {rows[0].label!r} for now."
            if taken.stirred.before or taken.edited:
                found = self._change.composer.compose(entity_id)
                if found.is_withdrawn:
                    yield f"{rows[0].label!r} is edited or still needed, so it stays. The audit lists it as withdrawn."
                for clash in self._change.composer.clashes(found):
                    yield f"The {clash.label} of {rows[0].label!r} stays as it was edited. The audit lists the clash."


def _local_ids(entity: Entity) -> list[str]:
    return [each.id for each in (entity, *(target for _, target in entity.links())) if each.id and is_local(each.id)]


def _warned(record: Record, *warnings: str) -> Record:
    return record._replace(warnings=(*record.warnings, *warnings)) if warnings else record


def _day(stamp: str) -> str:
    return f"{stamp[:4]}-{stamp[4:6]}-{stamp[6:8]}"
