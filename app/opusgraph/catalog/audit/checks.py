"""The checks that are made of each entity."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from opusgraph.catalog.audit.differences import differences
from opusgraph.catalog.audit.duplicates import Duplicates
from opusgraph.catalog.audit.items import Item, Kind
from opusgraph.catalog.audit.outdated import proposal_for
from opusgraph.catalog.changes.change import Change
from opusgraph.catalog.exports.differences import all_shown, as_list
from opusgraph.catalog.headings import variants
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.shapes.validation import check_stored
from opusgraph.model import Entity, Expression, Work
from opusgraph.model.ids import is_local
from opusgraph.rules import conflicts
from opusgraph.rules.access_point import AccessPoint


def checked(ledger: Ledger, ids: Sequence[str]) -> Iterator[tuple[str, Item]]:
    """Each item with the entity whose check found it. A pair of duplicates may be found from both ends."""
    change = Change(ledger, "")
    change.draft.fetch(ids)
    entities = {entity_id: entity for entity_id in ids if (entity := change.draft.get(entity_id))}
    change.composer.fetch(list(entities))
    duplicates, findings = Duplicates(change), defaultdict(list)
    for finding in check_stored(entities.values()):
        findings[finding.entity].append(finding)
    for entity_id in entities:
        check = _Check(change, entity_id)
        found = [*check.items(), *duplicates.items(entity_id, check.rivals)]
        found += [check.item("missing", each.message, each.rule) for each in findings[entity_id]]
        yield from ((entity_id, item) for item in found)


class _Check:
    def __init__(self, change: Change, entity_id: str) -> None:
        self.change = change
        self.draft, self.builder = change.draft, change.builder
        self.id = entity_id
        self.entity = self.draft.resolved(entity_id)
        self.heading = self.builder.current(self.entity)
        is_numbered = any(row.role == "forced" for row in self.draft.headings_of(entity_id))
        self.proposal = None if is_numbered else proposal_for(self.builder, self.entity)

    def items(self) -> Iterator[Item]:
        yield from self._outdated()
        yield from self._withheld()
        yield from self._numbered()
        yield from self._against_sources()
        yield from self._unknown()

    def item(
        self, kind: Kind, message: str, rule: str | None, proposal: str | None = None, other: str | None = None
    ) -> Item:
        own, others = (self.draft.get(each or "") if each else None for each in (self.id, other))
        assert own is not None
        heading = own.authorized_access_point or ""
        return Item(
            kind, self.id, heading, message, rule, proposal, other, others.authorized_access_point if others else None
        )

    def _outdated(self) -> Iterator[Item]:
        if not self.proposal:
            return
        found = differences(self.heading.label, self.proposal)
        message = "; ".join(f"{change} ({rule})" for change, rule in found)
        yield self.item("heading", f"{message}.", found[0].rule, self.proposal.label)
        for other in self.rivals:
            message = f"The heading that the rules build is held by {other.authorized_access_point!r}."
            yield self.item("conflict", message, "6.27.1.9", other=other.id)

    def _holders(self, heading: AccessPoint) -> list[Entity]:
        return [self.draft.resolved(row.id) for row in variants.holders(self.draft, heading) if row.id != self.id]

    @cached_property
    def rivals(self) -> list[Entity]:
        """Those that stand in the way of the proposal."""
        holders = self._holders(self.proposal) if self.proposal else []
        return [other for other in holders if not conflicts.may_share(self.builder, self.entity, other)]

    def _withheld(self) -> Iterator[Item]:
        """Only variants that someone recorded: a title alone is often another work's heading."""
        if not any(row.role == "withheld" for row in self.draft.headings_of(self.id)):
            return
        for variant in self.builder.variants(self.entity, self.heading):
            if variant.tag == self.heading.tag or variant.parts[0].element == "variantField":
                for row in variants.holders(self.draft, variant)[:1]:
                    if variant.parts[0].element != "formerField":
                        message = f"The variant {variant.label!r} is another entity's authorized access point."
                        yield self.item("conflict", message, "6.27.4.1", other=row.id)

    def _numbered(self) -> Iterator[Item]:
        for row in self.draft.headings_of(self.id):
            rivals = self.draft.headings(row.filing, "authorized") if row.role == "forced" else []
            for other in [each for each in rivals if each.id != self.id][:1]:
                message = f"Only a number tells it from {other.label!r}. Record what does, or merge the two."
                yield self.item("conflict", message, "6.27.1.9", other=other.id)

    def _against_sources(self) -> Iterator[Item]:
        found = self.change.composer.compose(self.id)
        for clash in self.change.composer.clashes(found):
            edited = f"edited to {self._shown(clash.edited, clash.key)}" if clash.edited else "removed by an edit"
            sourced = f"changed to {self._shown(clash.sourced, clash.key)}" if clash.sourced else "removed it"
            message = f"Its {clash.label} was {edited}, which stands. Its source has since {sourced}."
            yield self.item("clash", message, None)
        if found.is_withdrawn:
            linking = self.draft.sources(self.id)
            cause = "it was edited here" if found.is_edited or not linking else "others still link to it"
            yield self.item(
                "withdrawn",
                f"Its record was deleted or taken back, but {cause}.",
                None,
                other=min(linking, default=None),
            )

    def _shown(self, value: Any, key: str) -> str:
        def named(each: Any) -> Any:
            rows = self.draft.headings_of(each["id"]) if isinstance(each, dict) and is_local(each.get("id")) else ()
            return rows[0].label if rows else each

        return repr(all_shown([*map(named, as_list(value))], self.entity.elements.get(key)))

    def _unknown(self) -> Iterator[Item]:
        entity = self.entity
        if isinstance(entity, Expression) and entity.content_type == ("unspecified",):
            yield self.item("missing", "The content type is unspecified (RDA 6.9). Record one from table 6.1.", "6.9")
        if isinstance(entity, Expression) and entity.language == ("und",):
            yield self.item("missing", "The language is undetermined (RDA 6.11). Record it if you can.", "6.11")
        if isinstance(entity, Work | Expression):
            for finding in self.builder.family(entity).findings(entity):
                if finding.severity != "info":
                    yield self.item("missing", finding.message, finding.rule)
