"""The authority records of a catalogue: those that it received, and for the other entities ones that it makes."""

from collections.abc import Collection, Sequence
from datetime import datetime

import orjson
import pymarc

from opusgraph.catalog.exports.owners import Owners
from opusgraph.catalog.finding.lookup import sharing_a_heading
from opusgraph.catalog.headings import variants
from opusgraph.catalog.headings.draft import Draft
from opusgraph.catalog.headings.profiles import builder_of
from opusgraph.catalog.ledger import Ledger, Stored
from opusgraph.catalog.ledger.kept import Kept
from opusgraph.catalog.ledger.keys import filing_key
from opusgraph.catalog.ledger.tables import Journal
from opusgraph.catalog.sources.composition import Composer, Composition
from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.authority import revision, writer
from opusgraph.formats.marc.headings.citations import coded_citation
from opusgraph.model import Element, Entity, Field
from opusgraph.model.ids import is_local
from opusgraph.rules.result import Result


class AuthorityRecords(Owners):
    """For a page of entities. With `former`, a heading that an import has replaced is given as a reference too."""

    def __init__(
        self, ledger: Ledger, base_url: str, agency: str, page: Sequence[Stored] = (), *, former: bool = False
    ) -> None:
        self._base_url, self._agency, self._former = base_url, agency, former
        self._builder, draft, kept = builder_of(ledger), Draft(ledger), Kept(ledger, Journal())
        super().__init__(draft, kept, Composer(kept, draft, self._builder))
        self._draft.fetch(ids := [stored.id for stored in page])
        self._composer.fetch(ids)

    def record(self, stored: Stored) -> pymarc.Record:
        iri, modified = self._base_url + stored.id, datetime.fromisoformat(stored.modified)
        if not (received := self.received(stored.id)):
            result = variants.explained(self._draft, self._builder, stored.id)
            result.description = self._with_related(result.description)
            created = datetime.fromisoformat(stored.created)
            return writer.authority_record(
                result, iri=iri, modified=modified, created=created, agency=self._agency, base_url=self._base_url
            )
        if results := self._before_and_after(stored.id, self._composer.compose(stored.id)):
            received = revision.revised(received, *results, modified, self._base_url)
        return writer.as_written(revision.with_iri(received, iri))

    def without_records(self, ids: Collection[str]) -> set[str]:
        """Those among them whose heading is in another entity's record."""
        return {each for each in sharing_a_heading(self._draft.ledger, ids) if self.owner(each) != each}

    def _before_and_after(self, entity_id: str, found: Composition) -> tuple[Result, Result] | None:
        """None where the entity is what its records say."""
        now, said = self._draft.resolved(entity_id), found.sourced
        assert said is not None
        is_renamed = now.established_access_point != said.established_access_point
        if not (found.edits or is_renamed or self._former or len(found.sources) > 1):
            return None
        said = said.replace(id=entity_id)
        if not (is_renamed or self._former):
            # The record's own agency has decided which of its earlier headings it keeps.
            edits = (orjson.loads(edit.body)["steps"] for edit in found.edits if edit.kind == "former")
            earlier = [field for steps in edits for field in steps["formerField"]["add"] if field in now.former_field]
            said = said.replace(former_field=(*said.former_field, *earlier))
        before, after = self._result(said), self._result(now)
        known = {variant.label for variant in before.variants}
        after.variants = [
            each
            for each in after.variants
            if each.label in known or not variants.holders(self._draft, each, (entity_id,))
        ]
        return before, after

    def _result(self, entity: Entity) -> Result:
        entity = self._with_related(entity)
        try:
            heading = self._builder.current(entity)
            return Result(entity, heading, self._builder.variants(entity, heading))
        except DescriptionError:
            # What a record says may rest on an entity that a cataloguer has since unlinked and deleted.
            return Result(entity, self._builder.current(self._draft.resolved(entity.id or "")), [])

    def _with_related(self, entity: Entity) -> Entity:
        def embedded(_: Element, target: Entity) -> Entity:
            if target.citation:
                field = coded_citation(target.citation, self._agent_called)
                return target.replace(established_access_point=field.label, established_field=str(field))
            is_held = target.id and is_local(target.id) and self._draft.get(target.id)
            return self._draft.resolved(target.id) if target.id and is_held else target

        return entity.with_links(embedded)

    def _agent_called(self, name: str) -> Field | None:
        rows = self._draft.headings(filing_key(name), "authorized")
        return next((Field.read(row.field) for row in rows if row.id.startswith("agents/")), None)
