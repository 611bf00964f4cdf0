"""What a cataloguer should look at: outdated headings, conflicts, likely duplicates and missing core elements."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, Literal, NamedTuple

from opusgraph.catalog.catalog import Catalog
from opusgraph.catalog.profiles import editor_for
from opusgraph.catalog.committing import commit
from opusgraph.catalog.editor import Editor
from opusgraph.catalog.keys import identifier_key
from opusgraph.catalog.ledger import PAGE, Ledger, Stored
from opusgraph.catalog.matching import contradict
from opusgraph.catalog.validation import check_stored, has_violation
from opusgraph.errors import ConflictError, DescriptionError, OpusgraphError, ShapeError, StaleError
from opusgraph.model import Entity, Expression, Person, Work
from opusgraph.model.ids import LOCAL_ID, absolute
from opusgraph.rules import conflicts
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.builder import Builder
from opusgraph.rules.result import MAX_RIVALS

Kind = Literal["heading", "conflict", "duplicate", "missing"]
KINDS: tuple[Kind, ...] = ("heading", "conflict", "duplicate", "missing")

_ESTABLISHED = {"established_access_point": None, "established_field": None, "conventions": None}
# An ISSN is left out: a serial's works before and after a minor change rightly share one.
_UNIQUE_SCHEMES = ("lccn", "iswc", "isrc", "isan", "doi", "http")


class Item(NamedTuple):
    kind: Kind
    id: str
    heading: str
    message: str
    rule: str | None = None
    proposal: str | None = None  # the heading that the rules build
    other: str | None = None  # the id of the other entity concerned

    def to_json(self, base_url: str) -> dict[str, Any]:
        return self._replace(id=base_url + self.id, other=self.other and absolute(self.other, base_url))._asdict()


class Applied(NamedTuple):
    id: str
    heading: str  # as it now stands
    refusal: str | None = None


def audit(ledger: Ledger) -> Iterator[Item]:
    """The items for every entity, oldest entity first."""
    entities = ledger.entities()
    while page := list(islice(entities, PAGE)):
        yield from _items(ledger, page)


def audit_page(ledger: Ledger, after: str | None, kinds: Collection[Kind] = KINDS) -> tuple[list[Item], str | None]:
    """The items for the next thousand entities, and the id to go on after if there may be more."""
    page = list(islice(ledger.entities(after), PAGE))
    return [item for item in _items(ledger, page) if item.kind in kinds], page[-1].id if len(page) == PAGE else None


def _items(ledger: Ledger, page: Sequence[Stored]) -> Iterator[Item]:
    editor = editor_for(ledger)
    findings = defaultdict(list)
    for finding in check_stored(stored.entity for stored in page):
        findings[finding.entity].append(finding)
    for stored in page:
        yield from _Audit(editor, stored).items()
        yield from (Item("missing", stored.id, stored.label, each.message, each.rule) for each in findings[stored.id])


class _Audit:
    def __init__(self, editor: Editor, stored: Stored) -> None:
        self.draft, self.placer, self.builder = editor.draft, editor.placer, editor.builder
        self.stored = stored
        self.entity = self.draft.resolved(stored.id)
        self.heading = self.builder.current(self.entity)

    def items(self) -> Iterator[Item]:
        yield from self._outdated()
        yield from self._withheld()
        yield from {item.other: item for item in self._duplicates()}.values()
        yield from self._unknown()

    def _item(
        self, kind: Kind, message: str, rule: str | None, proposal: str | None = None, other: str | None = None
    ) -> Item:
        return Item(kind, self.stored.id, self.stored.label, message, rule, proposal, other)

    def _outdated(self) -> Iterator[Item]:
        if not (built := proposal_for(self.builder, self.entity)):
            return
        new = [part for part in built.parts if part.text not in self.stored.label]
        rule = new[0].rule if new else next(reversed(built.rules), "6.27")
        change = (
            f"The rules give {', '.join(repr(part.text) for part in new)}"
            if new
            else "The rules order or punctuate it otherwise"
        )
        yield self._item("heading", f"{change} ({rule}).", rule, built.label)
        for row in self.placer.holders(built):
            if row.id != self.stored.id and not conflicts.may_share(
                self.builder, self.entity, self.draft.resolved(row.id)
            ):
                message = f"The heading that the rules build is held by {row.label!r}. It may be a duplicate."
                yield self._item("conflict", message, "6.27.1.9", other=row.id)

    def _withheld(self) -> Iterator[Item]:
        """Only variants that someone recorded: a title alone is often another work's heading."""
        if not any(row.role == "withheld" for row in self.draft.headings_of(self.stored.id)):
            return
        for variant in self.builder.variants(self.entity, self.heading):
            if variant.tag == self.heading.tag or variant.parts[0].element == "variantField":
                for row in self.placer.holders(variant)[:1]:
                    if variant.parts[0].element != "formerField":
                        message = f"The variant {variant.label!r} is another entity's authorized access point."
                        yield self._item("conflict", message, "6.27.4.1", other=row.id)

    def _duplicates(self) -> Iterator[Item]:
        """Each pair is reported once, at the later entity."""
        for other, reason in self._suspects():
            if other.id and other.id != self.stored.id and other.collection == self.entity.collection:
                message = f"It may be the same as {other.authorized_access_point!r}: {reason}."
                yield self._item("duplicate", message, None, other=other.id)

    def _suspects(self) -> Iterator[tuple[Entity, str]]:
        entity = self.entity
        for identifier in (*entity.identifier, *entity.same_as):
            if identifier.lower().startswith(_UNIQUE_SCHEMES):
                key = identifier_key(identifier)
                for other in filter(self._is_earlier, self.draft.identified(key)):
                    if key in map(identifier_key, (*other.identifier, *other.same_as)):
                        yield other, f"both have the identifier {identifier}"
        filed = self.draft.headings(self.draft.headings_of(self.stored.id)[0].filing, "authorized", limit=MAX_RIVALS)
        for other in filter(self._is_earlier, (self.draft.resolved(row.id) for row in filed)):
            if not self._has_other_facts(other):
                yield other, "their headings file alike, and nothing recorded tells them apart"
        if base := conflicts.unqualified(self.builder, entity):
            for other in (self.draft.resolved(row.id) for row in self.placer.holders(base)):
                if not self._has_other_facts(other):
                    yield other, "only an addition tells their headings apart, and no recorded fact does"
        if isinstance(entity, Person) and (entity.birth_date or entity.death_date):
            undated = self.builder.authorized(Person(preferred_name=entity.preferred_name))
            for other in (self.draft.resolved(row.id) for row in self.placer.holders(undated)):
                if other.provisional or not other.established_access_point:
                    yield other, "they have one name, and that one has no dates"

    def _is_earlier(self, other: Entity) -> bool:
        return other.id is not None and other.id[-12:] < self.stored.id[-12:]

    def _has_other_facts(self, other: Entity) -> bool:
        entity = self.entity
        if not isinstance(entity, Work | Expression):
            return False
        return any(
            contradict(entity, other, key) for key in self.builder.family(entity).distinguishers(entity, [other])
        )

    def _unknown(self) -> Iterator[Item]:
        entity = self.entity
        if isinstance(entity, Expression) and entity.content_type == ("unspecified",):
            yield self._item("missing", "The content type is unspecified (RDA 6.9). Record one from table 6.1.", "6.9")
        if isinstance(entity, Expression) and entity.language == ("und",):
            yield self._item("missing", "The language is undetermined (RDA 6.11). Record it if you can.", "6.11")
        if isinstance(entity, Work | Expression):
            for finding in self.builder.family(entity).findings(entity):
                if finding.severity != "info":
                    yield self._item("missing", finding.message, finding.rule)


def proposal_for(builder: Builder, entity: Entity) -> AccessPoint | None:
    """What the rules build from elements alone, if that differs from the established heading.

    A full stop at the very end is a record's own punctuation, and no difference.
    """
    if not (established := entity.established_access_point):
        return None
    built = builder.authorized(_from_elements(builder, entity))
    return built if built.label.removesuffix(".") != established.removesuffix(".") else None


def _from_elements(builder: Builder, entity: Entity) -> Entity:
    """The entity without its established heading, nor any outdated one that its heading rests on."""

    def link(_: object, target: Entity) -> Entity:
        is_right = target.established_access_point and not proposal_for(builder, target)
        return target if target.is_reference or is_right else _from_elements(builder, target)

    return entity.replace(**_ESTABLISHED).with_links(link)


def proposals_in(report: Any) -> list[tuple[str, str | None]]:
    """The ids and proposed headings in a report's items. An item that is only an IRI takes whatever the rules build."""
    items = report.get("items") if isinstance(report, dict) else report
    if not isinstance(items, list):
        raise DescriptionError("This is not a list of audit items.", remedy="Give the items as the audit wrote them.")
    proposals: list[tuple[str, str | None]] = []
    for n, given in enumerate(items):
        item = given if isinstance(given, dict) else {"id": given}
        if not (local := LOCAL_ID.search(str(item.get("id")))):
            raise DescriptionError("The item does not name an entity.", field=f"[{n}].id")
        if item.get("proposal") or "kind" not in item:
            proposals.append((local[0], str(item["proposal"]) if item.get("proposal") else None))
    return proposals


def apply_proposals(
    catalog: Catalog, proposals: Iterable[tuple[str, str | None]], *, by: str, dry_run: bool = False
) -> list[Applied]:
    """Let the rules build these entities' headings, in one transaction. The old ones become variants.

    Each id comes with the heading that was proposed for it, or None. One that cannot be applied is refused alone.
    """
    with catalog.database.reading() if dry_run else catalog.database.writing() as connection:
        editor = editor_for(Ledger(connection))
        applied = [_apply(editor, entity_id, proposed) for entity_id, proposed in proposals]
        writes = list(editor.draft.writes())
        if has_violation(findings := check_stored(write.after for write in writes if write.after)):
            raise ShapeError(findings)
        if not dry_run:
            commit(editor.draft.ledger, writes, by)
    return applied


def _apply(editor: Editor, entity_id: str, proposed: str | None) -> Applied:
    draft = editor.draft
    if draft.get(entity_id) is None:
        return Applied(entity_id, "", "It is not in the catalogue.")
    mark = len(draft.journal)
    refusal: OpusgraphError | None = None
    try:
        built = proposal_for(editor.builder, draft.resolved(entity_id))
        if built and proposed and built.label != proposed:
            raise StaleError(f"The rules now build {built.label!r}.", remedy="Run the audit again.")
        if built:
            _release(editor, entity_id)
    except (ConflictError, DescriptionError, StaleError) as error:
        draft.undo(mark)
        refusal = error
    return Applied(entity_id, draft.headings_of(entity_id)[0].label, str(refusal) if refusal else None)


def _release(editor: Editor, entity_id: str) -> None:
    """Remove an established heading, after the outdated ones that it rests on."""
    for _, target in editor.draft.resolved(entity_id).links():
        if target.id and not target.is_reference:
            is_right = target.established_access_point and not proposal_for(editor.builder, target)
            if not is_right:
                _release(editor, target.id)
    entity = editor.draft.resolved(entity_id)
    if entity.established_access_point:
        editor.placer.put(entity.replace(**_ESTABLISHED), "update", is_settled=True)
