"""The heading that the rules would put in place of an established one, and putting it there."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from opusgraph.catalog.catalog import Catalog
from opusgraph.catalog.differences import audit_words
from opusgraph.catalog.editor import Editor
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.profiles import editor_for
from opusgraph.catalog.saving import save
from opusgraph.errors import ConflictError, DescriptionError, StaleError
from opusgraph.model import CorporateBody, Entity
from opusgraph.model.ids import LOCAL_ID
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.builder import Builder

_ABBREVIATION = re.compile(r"\w+\.")


class Applied(NamedTuple):
    id: str
    heading: str  # as it now stands
    refusal: str | None = None


def proposal_for(builder: Builder, entity: Entity) -> AccessPoint | None:
    """What the rules build from elements alone, if that differs from the established heading."""
    if not (established := entity.established_access_point):
        return None
    built = builder.authorized(_from_elements(builder, entity))
    return None if _plain(built.label) == _plain(established) else built


def _plain(label: str) -> str:
    """A full stop at the very end is a record's own punctuation, and no difference."""
    return unicodedata.normalize("NFC", label).removesuffix(".")


def _stands(builder: Builder, target: Entity) -> bool:
    """Whether a related entity is taken as it is, with nothing outdated in or under its heading."""
    return target.is_reference or bool(target.established_access_point and not proposal_for(builder, target))


def _from_elements(builder: Builder, entity: Entity) -> Entity:
    """The entity without its established heading, nor any outdated one that its heading rests on."""

    def link(_: object, target: Entity) -> Entity:
        return target if _stands(builder, target) else _from_elements(builder, target)

    # Each level asks twice about the one below, so without the memo the time would double with each.
    found: Entity | None = entity.memo.get((_from_elements, builder))
    if found is None:
        found = entity.memo[_from_elements, builder] = _unestablished(entity).with_links(link)
    return found


def _unestablished(entity: Entity) -> Entity:
    # Under RDA a name has an abbreviation only if the body itself uses it.
    if isinstance(entity, CorporateBody) and entity.established_access_point and entity.conventions != "rda":
        name, *units = map(_spelled_out, (entity.preferred_name or "", *entity.subordinate_unit))
        entity = entity.replace(preferred_name=name, subordinate_unit=tuple(units))
    return entity.replace(established_access_point=None, established_field=None, conventions=None)


def _spelled_out(name: str) -> str:
    return _ABBREVIATION.sub(lambda word: audit_words("in_full").get(word[0], word[0]), name)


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
        save(editor.draft, by, dry_run)
    return applied


def _apply(editor: Editor, entity_id: str, proposed: str | None) -> Applied:
    draft = editor.draft
    if draft.get(entity_id) is None:
        return Applied(entity_id, "", "It is not in the catalogue.")
    mark = len(draft.journal)
    refusal = None
    try:
        built = proposal_for(editor.builder, draft.resolved(entity_id))
        # One that an earlier proposal has already changed can no longer be refused.
        if proposed and (built or entity_id not in draft.staged):
            _check(proposed, built.label if built else draft.headings_of(entity_id)[0].label)
        if built:
            _release(editor, entity_id)
    except (ConflictError, DescriptionError, StaleError) as error:
        draft.undo(mark)
        refusal = str(error)
    return Applied(entity_id, draft.headings_of(entity_id)[0].label, refusal)


def _check(proposed: str, built: str) -> None:
    # A spreadsheet saved as Windows-1252 has a question mark for each letter that the code page lacks.
    if _plain(proposed) not in (_plain(built), _plain(built).encode("cp1252", "replace").decode("cp1252")):
        raise StaleError(
            f"The proposal {proposed!r} is not what the rules now build, {built!r}.",
            remedy="A proposal cannot be edited: for another heading, edit the entity."
            " If the entity has changed since the report, run the audit again.",
        )


def _release(editor: Editor, entity_id: str) -> None:
    """Remove an established heading, after the outdated ones that it rests on."""
    for _, target in editor.draft.resolved(entity_id).links():
        if target.id and not _stands(editor.builder, target):
            _release(editor, target.id)
    entity = editor.draft.resolved(entity_id)
    if entity.established_access_point:
        editor.placer.put(_unestablished(entity), "update", is_settled=True)
