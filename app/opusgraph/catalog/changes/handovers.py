"""An entity can gain or lose the MARC record of a shared heading through a change to another."""

from collections.abc import Iterator, Sequence

from opusgraph.catalog.exports.owners import Owners
from opusgraph.catalog.headings.draft import Draft
from opusgraph.catalog.ledger import Heading
from opusgraph.catalog.ledger.commit import Write
from opusgraph.catalog.ledger.kept import Kept
from opusgraph.catalog.ledger.tables import Journal
from opusgraph.catalog.sources.composition import Composer
from opusgraph.rules.builder import Builder


def with_handovers(writes: list[Write], draft: Draft, kept: Kept, composer: Composer, builder: Builder) -> list[Write]:
    """Each of those gets a version too, since harvests and overlays go by versions."""
    written = {write.id for write in writes if write.action}
    if not (headings := list(_shared(writes, draft, written))):
        return writes
    old_draft, old_kept = Draft(draft.ledger), Kept(draft.ledger, Journal())
    old_draft.fetch_filed(heading.filing for heading in headings)
    states = Owners(old_draft, old_kept, Composer(old_kept, old_draft, builder)), Owners(draft, kept, composer)
    handed = {}
    for heading in headings:
        if len(owners := {state.owner_of(heading) for state in states}) > 1:
            for entity_id in sorted(filter(None, owners - written)):
                stored, entity = draft.stored(entity_id)
                handed[entity_id] = Write(entity_id, "cascade", stored, entity, entity, draft.headings_of(entity_id))
    return [*(write for write in writes if write.id not in handed), *handed.values()]


def _shared(writes: Sequence[Write], draft: Draft, written: set[str]) -> Iterator[Heading]:
    """The headings whose record may pass between a written entity and one that is not."""
    touched: dict[str, Heading] = {}
    for write in writes:
        old, new = draft.stored_headings(write.id)[:1], write.headings[:1]
        # A provisional entity has no record of its own, so nothing else about it counts.
        is_provisional = write.before and write.after and write.before.provisional and write.after.provisional
        if write.action and not (is_provisional and old[0].key == new[0].key):
            touched.update((heading.key, heading) for heading in (*old, *new))
    for key, heading in touched.items():
        if any(row.key == key and row.id not in written for row in draft.headings(heading.filing, "authorized")):
            yield heading
