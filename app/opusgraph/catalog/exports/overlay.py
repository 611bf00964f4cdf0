"""What has changed since some moment, as records for a library system that has the catalogue as it was then."""

from collections.abc import Container, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import chain

import pymarc

from opusgraph.catalog.exports.files import LeftOut, has_record
from opusgraph.catalog.exports.marc import AuthorityRecords
from opusgraph.catalog.harvesting.datestamps import changed_from, first_change_from
from opusgraph.catalog.headings.nesting import builds_headings
from opusgraph.catalog.headings.profiles import builder_of
from opusgraph.catalog.ledger import PAGE, Ledger, Stored
from opusgraph.catalog.ledger.kept import Kept
from opusgraph.catalog.ledger.keys import filing_of, lccns
from opusgraph.catalog.ledger.tables import Journal
from opusgraph.catalog.sources.records import keys_of, origin_in
from opusgraph.errors import DescriptionError, SettingError
from opusgraph.formats.marc.authority import revision, writer
from opusgraph.formats.marc.authority.reader import normalized_lccn
from opusgraph.formats.marc.fields import MarcField, MarcRecord, from_received
from opusgraph.formats.marc.headings.citations import coded_citation
from opusgraph.formats.record import batches
from opusgraph.model import Element, Entity, Expression
from opusgraph.model.ids import is_local
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.naco import fold
from opusgraph.rules.result import Result

_WORDS = "abcdefghjklmnopqrst"  # the subfields that a heading is made of


def change_before(ledger: Ledger, since: str) -> int:
    """The last change that the library system has. A time without a zone is in UTC."""
    if (since := since.strip()).isascii() and since.isdigit():
        if len(since) < 19 and int(since) <= ledger.position():
            return int(since)
        remedy = "A date has hyphens, as 2025-01-31."
        raise SettingError(f"The last change is number {ledger.position()}.", field="--since", remedy=remedy)
    try:
        time = datetime.fromisoformat(since)
        time = time.astimezone(UTC) if time.tzinfo else time
    except (ValueError, OverflowError):
        remedy = "Give a change number, a date as 2025-01-31, or a time as 2025-01-31T18:00Z."
        raise SettingError(f"{since[:50]!r} is not understood.", field="--since", remedy=remedy) from None
    return first_change_from(ledger, time.replace(tzinfo=None).isoformat(timespec="milliseconds")) - 1


def changed_records(
    ledger: Ledger, after: int, base_url: str, agency: str, left_out: list[LeftOut]
) -> Iterator[tuple[Stored, pymarc.Record]]:
    """Deletions come first, since another record may take over the heading of one."""
    absorbed: dict[str, list[AccessPoint]] = {}  # by survivor, the headings of those that were merged into it
    past = _Past(ledger, after)
    renamed: set[str] = set()
    for page in _changed(ledger, after):
        renamed.update(each.id for each in page if past.had_another_heading(each))
        records = AuthorityRecords(ledger, base_url, agency, [each for each in page if each.graph])
        for stored in page:
            has_own = stored.graph and records.owner(stored.id) == stored.id
            if has_own or not (then := past.with_record(stored.id)):
                continue
            if stored.graph and then.heading.label == stored.label:
                continue  # it shared its heading then too
            heir = ledger.survivor(stored)
            heir = ledger.live(records.owner(heir.id)) if heir.graph else heir
            if heir.graph:
                absorbed.setdefault(heir.id, []).append(then.heading)
            if deletion := _deletion(ledger, records, stored, then, heir, base_url, agency):
                yield stored, deletion
    unchanged = [each for each in ledger.find_all(absorbed) if each.change <= after]
    for page in chain([unchanged], _changed(ledger, after)):
        live = [each for each in page if each.graph]
        records = AuthorityRecords(ledger, base_url, agency, live, former=True)
        for stored in (each for each in live if has_record(records, each, base_url, left_out)):
            then = past.with_record(stored.id)
            former = [*([then.heading] if then else []), *absorbed.get(stored.id, ())]
            yield stored, _with_former(records.record(stored), former, bool(then), ledger)
    yield from _referring(ledger, renamed, after, absorbed, base_url, agency)


def _referring(
    ledger: Ledger, renamed: set[str], after: int, written: Container[str], base_url: str, agency: str
) -> Iterator[tuple[Stored, pymarc.Record]]:
    """The records of unchanged entities, if a 5XX in them has a heading that has changed."""
    linking = {source for each in renamed for source in ledger.sources(each) if source not in written}
    iris = {base_url + each for each in renamed}
    for ids in batches(sorted(linking), PAGE):
        page = [each for each in ledger.find_all(ids) if each.change <= after]
        records = AuthorityRecords(ledger, base_url, agency, page, former=True)
        for stored in (each for each in page if records.owner(each.id) == each.id):
            record = records.record(stored)
            if any(each.tag[0] == "5" and not iris.isdisjoint(each.get_subfields("1")) for each in record.fields):
                yield stored, _with_former(record, [], True, ledger)


def _changed(ledger: Ledger, after: int) -> Iterator[list[Stored]]:
    while page := changed_from(ledger, after + 1, "", PAGE):
        yield page
        after = page[-1].change


class _Past:
    """The catalogue as it was after one change."""

    def __init__(self, ledger: Ledger, position: int) -> None:
        self._ledger, self.position, self._builder = ledger, position, builder_of(ledger)

    def had_another_heading(self, stored: Stored) -> bool:
        then = self._ledger.version_at(stored.id, self.position) if stored.graph and stored.version > 1 else None
        return bool(then and then.graph and then.label != stored.label)

    def with_record(self, entity_id: str) -> Result | None:
        """None if it was not there, or was an expression under its work's heading."""
        if not (entity := self._entity(entity_id)):
            return None
        label = entity.authorized_access_point or ""
        work = entity.work if isinstance(entity, Expression) else None
        is_shared = work and work.authorized_access_point == label
        if work and is_shared and (entity.provisional or not work.provisional or not lccns(entity)):
            return None
        with suppress(DescriptionError):
            if (heading := self._builder.current(entity)).label == label:
                return Result(entity, heading, [])
        # It was built under another profile.
        return Result(entity, AccessPoint.from_field(coded_citation(label), ""), [])

    def _entity(self, entity_id: str) -> Entity | None:
        version = self._ledger.version_at(entity_id, self.position)
        if not version or not (entity := version.entity):
            return None

        def embedded(element: Element, target: Entity) -> Entity:
            is_needed = target.id and is_local(target.id) and builds_headings(entity, element)
            return (self._entity(target.id or "") if is_needed else None) or target

        return entity.with_links(embedded)


def _with_former(record: pymarc.Record, former: list[AccessPoint], was_there: bool, ledger: Ledger) -> pymarc.Record:
    """A library system changes its bibliographic records by these. One that is now another's must not lead here."""
    given = {fold(" ".join(each.get_subfields(*_WORDS))) for each in record.fields if each.tag[0] in "14"}
    for heading in former:
        holders = ledger.headings(filing_of(heading.key), ("authorized",))
        if fold(heading.label) not in given and all(row.key != heading.key for row in holders):
            tag, ind1, ind2, subfields = heading.marc
            reference = MarcField(f"4{tag[1:]}", ind1, ind2, (("w", "nne"), *subfields))
            place = max(n for n, each in enumerate(record.fields) if each.tag < "500") + 1
            record.fields[place:place] = writer.as_written(MarcRecord("", [reference])).fields
            given.add(fold(heading.label))
            for coded in record.get_fields("008"):
                if (data := coded.data or "")[29:30] == "n":
                    coded.data = f"{data[:29]}a{data[30:]}"
    if was_there and record.leader[5] == "n":
        record.leader = pymarc.Leader(f"{record.leader[:5]}c{record.leader[6:]}")
    return record


def _deletion(
    ledger: Ledger,
    records: AuthorityRecords,
    stored: Stored,
    then: Result,
    heir: Stored,
    base_url: str,
    agency: str,
) -> pymarc.Record | None:
    """Under the numbers that the record had. None if a live record has them now, and so will overlay it."""
    entity, iri, modified = then.description, base_url + stored.id, datetime.fromisoformat(stored.modified)
    if received := _received(ledger, entity):
        record = writer.as_written(revision.with_iri(received, iri))
    else:
        created = datetime.fromisoformat(stored.created)
        record = writer.authority_record(then, iri=iri, modified=modified, created=created, agency=agency)
    kept = {tag: record.get_fields(tag) for tag in ("001", "003", "008", "010", "024", "040")}
    kept["024"] = [field for field in kept["024"] if iri in field.get_subfields("a", "0", "1")]
    holders = [each.id for number in lccns(entity) for each in ledger.identified(number)]
    for holder in {*holders, *([heir.id] if heir.graph else [])}:
        live = records.record(ledger.live(holder))
        if received and _numbers(live, "001", "003") == _numbers(record, "001", "003"):
            return None
        if _numbers(live, "010") == _numbers(record, "010"):
            kept["010"] = []
    note = [("i", "This record has been deleted.")]
    if heir.graph:
        note = [("i", "This record has been replaced by"), ("a", heir.label), ("0", base_url + heir.id)]
    stamp = MarcField("005", data=f"{modified:%Y%m%d%H%M%S}.0")
    fields = [stamp, MarcField(*then.heading.marc), MarcField("682", subfields=tuple(note))]
    deletion = writer.as_written(MarcRecord(f"{record.leader[:5]}d{record.leader[6:]}", fields))
    deletion.fields = sorted([*deletion.fields, *(each for found in kept.values() for each in found)], key=_tag)
    return deletion


def _tag(field: pymarc.Field) -> str:
    return field.tag


def _numbers(record: pymarc.Record, *tags: str) -> list[str]:
    return [normalized_lccn(field.data or field.get("a") or "") for field in record.get_fields(*tags)]


def _received(ledger: Ledger, entity: Entity) -> MarcRecord | None:
    """The last MARC record that it had. Every version is kept, also of an import that was undone."""
    if entity.provisional:
        return None
    kept = Kept(ledger, Journal())
    found = [each for number in sorted(lccns(entity)) for each in kept.records.where("key", keys_of(number)[0])]
    for number in () if found else entity.source_record:
        held = kept.records.where("control_number", number.rpartition(")")[2])
        found += [each for each in held if origin_in(each).kind == "authority" and not origin_in(each).lccn]
    # Of two that were merged into one, the record with its heading.
    heading = fold(entity.authorized_access_point or "")
    ranked = sorted(found, key=lambda each: (fold(origin_in(each).title) == heading, each.number))
    live = (each for each in reversed(ranked) if not origin_in(each).is_deleted)
    return next((from_received(marc.marc) for each in live if (marc := kept.received.find(each.number))), None)
