"""No two authority records may have one 1XX. So of the entities that share a heading, one gets the record."""

from opusgraph.catalog.headings.draft import Draft
from opusgraph.catalog.ledger import Heading
from opusgraph.catalog.ledger.kept import Kept
from opusgraph.catalog.sources.composition import Composer
from opusgraph.catalog.sources.records import in_force
from opusgraph.catalog.sources.statements import Rank
from opusgraph.formats.marc.fields import MarcRecord, from_received


class Owners:
    def __init__(self, draft: Draft, kept: Kept, composer: Composer) -> None:
        self._draft, self._kept, self._composer = draft, kept, composer
        self._owners: dict[str, str | None] = {}

    def owner(self, entity_id: str) -> str:
        """The entity whose record has this one's heading."""
        return self.owner_of(self._draft.headings_of(entity_id)[0]) or entity_id

    def owner_of(self, heading: Heading) -> str | None:
        if heading.key not in self._owners:
            ids = [row.id for row in self._draft.headings(heading.filing, "authorized") if row.key == heading.key]
            self._draft.fetch(ids)
            self._kept.statements.fetch("entity", ids if len(ids) > 1 else ())
            self._owners[heading.key] = min(ids, key=self._standing) if len(ids) > 1 else next(iter(ids), None)
        return self._owners[heading.key]

    def _standing(self, entity_id: str) -> tuple[bool, bool, bool, str]:
        entity = self._draft.get(entity_id)
        assert entity is not None
        return not self.received(entity_id), entity.collection == "expressions", entity.provisional, entity_id

    def received(self, entity_id: str) -> MarcRecord | None:
        """The entity's own authority record. Of several, the best."""
        kept, entity = self._kept, self._draft.get(entity_id)
        sources = self._composer.compose(entity_id).sources if entity and not entity.provisional else ()
        for statement, said in sources:
            for use in sorted(kept.uses.where("statement", statement.digest)) if said.rank is Rank.AUTHORITY else ():
                is_own = in_force(kept.records[use.record])[0] == statement.digest
                if is_own and (found := kept.received.find(use.record)):
                    return from_received(found.marc)
        return None
