"""An entity is a function of its statements, edits and decisions. This is that function."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import orjson

from opusgraph.catalog.headings.draft import Draft, flattened
from opusgraph.catalog.headings.nesting import builds_headings
from opusgraph.catalog.ledger.kept import Edit, Kept, SourceRecord, Statement
from opusgraph.catalog.ledger.keys import cancelled_lccns, identifier_key, lccns
from opusgraph.catalog.sources.combination import combined, without_links
from opusgraph.catalog.sources.edits import Steps, applied, clashes
from opusgraph.catalog.sources.mentions import first_year, reconciled, spare_facts
from opusgraph.catalog.sources.records import origin_in, roots_of
from opusgraph.catalog.sources.statements import Rank, Said, digest_in, said_in
from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.authority.reader import LC_NAMES
from opusgraph.model import Agent, Element, Entity, to_json
from opusgraph.model.ids import is_local, own_identifier
from opusgraph.model.jsonld import from_stored
from opusgraph.rules.builder import Builder

_MADE_BY_HAND = ("create", "edit", "unmerge")
_NO_CLASH = ("provisional", "establishedField", "conventions", "additions")


class Source(NamedTuple):
    statement: Statement
    said: Said


class Clash(NamedTuple):
    key: str
    label: str
    edited: Any  # in JSON
    sourced: Any


class Composition(NamedTuple):
    entity: Entity | None  # with references for its links, and before any conflict is broken
    sourced: Entity | None  # what the records alone say
    sources: Sequence[Source]  # those that count, the best first
    edits: Sequence[Edit]  # in the order that they are applied
    stands: bool  # otherwise it is in the catalogue only while another entity links to it
    new_remnant: Entity | None = None  # for the change to record, if the entity stays

    @property
    def is_edited(self) -> bool:
        return any(edit.kind in _MADE_BY_HAND for edit in self.edits)

    @property
    def is_withdrawn(self) -> bool:
        """The records that described it have gone."""
        if self.sources:
            return any(source.said.rank is Rank.WITHDRAWN for source in self.sources) and not any(
                source.said.rank <= Rank.AUTHORITY for source in self.sources
            )
        return not any(edit.kind == "create" for edit in self.edits)

    def seniority(self) -> tuple[Any, ...]:
        """Of namesakes, the best founded keeps the plain heading, and then the earliest. Arrival plays no part."""
        assert self.entity is not None
        said = self.sources[0].said
        spare, date = self.spare(), getattr(self.entity, "date_of_work", None)
        is_derived = ("form_of_work" in spare, "distinguishing_characteristic" in spare)
        year = date or first_year([each.said for each in self.sources]) or "~"
        return precedence(said)[:3], sorted(lccns(self.entity)), is_derived, year, self.sources[0].statement.body

    def spare(self) -> dict[str, Any]:
        return spare_facts([source.said for source in self.sources])


def precedence(said: Said) -> tuple[Any, ...]:
    """An entity's own record, then a uniform title before a transcribed one, and a current form before an old one."""
    description = said.description
    is_agent = isinstance(description, Agent)
    return (
        description.provisional,
        said.rank,
        getattr(description, "transcribed_title", False),
        said.evidence.is_original_title,
        _is_translated_title(said),
        said.forms.is_irregular and said.rank is Rank.MENTION,
        not description.established_access_point,
        -len(said.forms.exact) if is_agent else 0,
    )


def _is_translated_title(said: Said) -> bool:
    work, language = said.description, said.evidence.language
    is_transcribed = language and getattr(work, "transcribed_title", False)
    return bool(is_transcribed) and language not in getattr(work, "original_language", ())


class Composer:
    def __init__(self, kept: Kept, draft: Draft, builder: Builder) -> None:
        self._kept, self._draft, self._builder = kept, draft, builder
        self._trees: dict[int, Entity] = {}

    def fetch(self, ids: Sequence[str]) -> None:
        """Read ahead for these entities."""
        kept = self._kept
        kept.statements.fetch("entity", ids)
        kept.edits.fetch("entity", ids)
        kept.edits.fetch("subject", ids)
        live = [each for entity_id in ids for each in kept.statements.where("entity", entity_id) if each.is_live]
        kept.statements.fetch("digest", (digest for each in live for digest in said_in(each).linked_statements()))

    def compose(self, entity_id: str) -> Composition:
        found = self._unlinked(entity_id)
        if found.entity is None:
            return found
        own = own_identifier(entity_id)
        entity = self.linked(found.entity)
        unknown = [target.id for _, target in entity.links() if target.id and not self._may_be_linked(target.id)]
        entity = without_links(entity, entity_id, *unknown)
        identifiers = (own, *[each for each in entity.identifier if each != own])
        return found._replace(entity=flattened(entity.replace(id=entity_id, identifier=identifiers)))

    def clashes(self, found: Composition) -> list[Clash]:
        """Where a source has changed what a cataloguer changed."""
        if not found.sourced or not found.entity:
            return []
        steps: Steps = {}
        for edit in found.edits:
            if edit.kind in ("create", "edit"):
                own = orjson.loads(edit.body)["steps"]
                steps = (
                    {key: step for key, step in steps.items() if key not in own} if edit.import_number else steps | own
                )
        # A mere mention that differs from what a cataloguer first described has changed nothing.
        steps = {key: step for key, step in steps.items() if step.get("was") or not found.sourced.provisional}
        elements, own = found.sourced.elements | found.entity.elements, to_json(found.entity)
        differing = clashes(steps, found.sourced, self._draft.survivor)
        return [
            Clash(key, elements[key].label, own.get(key), value)
            for key, value in differing.items()
            if key in elements and key not in _NO_CLASH
        ]

    def _unlinked(self, entity_id: str) -> Composition:
        statements = self._kept.statements.where("entity", entity_id)
        # An entity whose record was cancelled in favour of this one brings its edits along.
        homes = dict.fromkeys([entity_id, *sorted(each.home for each in statements if each.home)])
        edits = sorted((edit for home in homes for edit in self._edits_of(home)), key=_turn)
        sources, cancelled = self._sources(statements)
        entity = sourced = self._from_sources(sources, cancelled)
        remnant = None
        if entity is None and not any(edit.kind == "create" for edit in edits):
            recorded = (orjson.loads(edit.body)["description"] for edit in edits if edit.kind == "remnant")
            entity = next(map(from_stored, recorded), None) or (remnant := self._remnant(entity_id))
        stands = False
        for edit in edits:
            body = orjson.loads(edit.body)
            if body.get("isFollowed") and not self._has_local_word(edit.entity):
                continue
            if edit.kind == "merge":
                entity = self._with_merged(entity, edit.entity, body, sources)
            elif edit.kind == "create" and entity is sourced and sourced and sourced.provisional:
                # What a cataloguer has described is only added to by a mention.
                created = self.linked(applied(None, body["steps"], None, self._draft.survivor))
                entity = self._combined(created, [sourced], sources)
            elif "steps" in body and (entity or edit.kind == "create"):
                if body.get("isBuilt") and entity and sourced and sourced.provisional:
                    # Nor does a mention that comes later fix another heading for one that a cataloguer has named.
                    entity = entity.replace(established_access_point=None, established_field=None)
                if edit.kind != "proposal" or (entity and entity.established_access_point == body["of"]):
                    entity = applied(entity, body["steps"], sourced, self._draft.survivor)
                if edit.kind == "edit" and edit.import_number and sourced:
                    sourced = applied(sourced, body["steps"], sourced, self._draft.survivor)
            is_kept = edit.kind == "keep" and bool(sources) and sources[0].said.rank is not Rank.WITHDRAWN
            stands = edit.kind != "delete" and (stands or is_kept or edit.kind in (*_MADE_BY_HAND, "merge"))
        deleted = {mark for edit in edits if edit.kind == "delete" for mark in orjson.loads(edit.body)["of"]}
        stands = stands or any(said.is_root and not (deleted and deleted & record_marks(said)) for _, said in sources)
        return Composition(entity, sourced, sources, edits, stands and entity is not None, remnant)

    def _edits_of(self, entity_id: str) -> list[Edit]:
        edits = self._kept.edits
        own = [edit for edit in edits.where("entity", entity_id) if edit.kind not in ("merge", "decline")]
        return own + [edit for edit in edits.where("subject", entity_id) if edit.kind == "merge"]

    # Statements

    def _sources(self, statements: Iterable[Statement]) -> tuple[list[Source], list[Source]]:
        """Those that count, and those of records that one of them has replaced."""
        live = [
            Source(each, said) for each in statements if each.is_live and (said := said_in(each)).rank < Rank.EDITED
        ]
        if len(live) < 2 and not (live and live[0].said.rank is Rank.INHERITED):
            return live, []
        own = [source for source in live if source.said.rank <= Rank.AUTHORITY]
        replaced = {number for source in own for number in cancelled_lccns(source.said.description)}
        cancelled = [
            each for each in live if each.said.rank is not Rank.MENTION and lccns(each.said.description) & replaced
        ]
        if all(source in cancelled for source in own):
            cancelled = []
        # A deleted record still shows what the entity was, until a live one takes its place.
        outdone: tuple[Rank, ...] = (Rank.SUPERSEDED, Rank.WITHDRAWN) if own else ()
        if any(source.said.rank is Rank.WITHDRAWN for source in live):
            outdone += (Rank.SUPERSEDED,)
        live = [each for each in live if each.said.rank not in outdone and each not in cancelled]
        is_attached = any(source.said.rank is not Rank.INHERITED for source in live)
        live = [source for each in live if (source := self._unless_held(each, is_attached))]
        forms = Counter(form for _, said in live for form in _forms(said))
        live.sort(
            key=lambda each: (
                precedence(each.said),
                [-forms[form] for form in _forms(each.said)],
                len(each.said.forms.exact),
                each.statement.body,
            )
        )
        return live, cancelled

    def _unless_held(self, source: Source, is_attached: bool) -> Source | None:
        """A mention from before records were kept no longer speaks for those of its records that have come again."""
        description = source.said.description
        if source.said.rank is not Rank.INHERITED or not description.provisional or not description.source_record:
            return source
        numbers = [each.rpartition(")")[2] for each in description.source_record]
        self._kept.records.fetch("control_number", numbers)
        records = (record for number in numbers for record in self._kept.records.where("control_number", number))
        held: set[str] = set()
        for record in records:
            if record.in_force is not None and (origin := origin_in(record)).kind == "bibliographic":
                held.update(origin.numbers)
                # Another library's record 1 is not the one that the entity was made from.
                if not set(origin.numbers).isdisjoint(description.source_record) or self._was_of(record, source):
                    held.add(origin.control_number)
        if left := tuple(each for each in description.source_record if each not in held):
            return source._replace(said=source.said._replace(description=description.replace(source_record=left)))
        said = source.said._replace(description=description.replace(source_record=()), is_root=False)
        return source._replace(said=said) if is_attached else None

    def _was_of(self, record: SourceRecord, source: Source) -> bool:
        """Whether any version of a record has said anything of a source's entity."""
        statements = self._kept.statements
        digests = [digest for each in self._kept.records.where("key", record.key) for digest in roots_of(each)]
        digests += [linked for digest in digests for linked in said_in(statements[digest]).linked_statements()]
        return any(statements[digest].entity == source.statement.entity for digest in digests)

    def _from_sources(self, sources: Sequence[Source], cancelled: Sequence[Source]) -> Entity | None:
        if not sources:
            return None
        first, *others = [self.linked(each) for each in reconciled([source.said for source in sources])]
        if others:
            if numbers := lccns(first) if not first.provisional else None:
                others = [_without_other_lccns(other, numbers) if other.provisional else other for other in others]
            first = self._combined(first, others, sources)
        former = [field for each in cancelled if (field := each.said.description.established_field)]
        return first.replace(former_field=tuple(dict.fromkeys((*first.former_field, *former)))) if former else first

    def _combined(self, winner: Entity, others: Sequence[Entity], sources: Sequence[Source]) -> Entity:
        stated: dict[str | None, int] = {}

        def embedded(element: Element, target: Entity) -> Entity:
            if not target.id or not is_local(target.id) or not builds_headings(winner, element):
                return target
            if target.id in stated:
                return self._tree(stated[target.id])
            return self._draft.resolved(target.id) if self._draft.get(target.id) else target

        def heading_of(entity: Entity) -> str | None:
            for source in () if stated else sources:
                for digest in source.said.linked_statements():
                    stated.setdefault(self._entity_of(digest), digest)
            try:
                return self._builder.authorized(entity.with_links(embedded)).label
            except DescriptionError:
                return None

        return combined(winner, others, heading_of)

    def _tree(self, digest: int) -> Entity:
        """A statement's description as its record gave it."""

        def embedded(_: Element, target: Entity) -> Entity:
            if (linked := digest_in(target.id)) is not None:
                return self._tree(linked)
            survivor = target.id and is_local(target.id) and self._draft.survivor(target.id)
            return self._draft.resolved(survivor) if survivor and self._draft.get(survivor) else target

        if digest not in self._trees:
            self._trees[digest] = said_in(self._kept.statements[digest]).description.with_links(embedded)
        return self._trees[digest]

    # Links

    def linked(self, entity: Entity) -> Entity:
        """With links to the entities that its statements, and ids that have been merged, now stand for."""

        def link(_: Element, target: Entity) -> Entity:
            if (digest := digest_in(target.id)) is not None:
                return target.of({"id": self._entity_of(digest)})
            if target.id and is_local(target.id) and (survivor := self._draft.survivor(target.id)) != target.id:
                return target.of({"id": survivor})
            return target

        return entity.with_links(link)

    def _entity_of(self, digest: int) -> str:
        entity_id = self._kept.statements[digest].entity
        assert entity_id is not None, "a statement is identified before it is composed"
        return self._draft.survivor(entity_id)

    def _may_be_linked(self, target: str) -> bool:
        """An export may name an entity that has not been imported."""
        if not is_local(target) or self._draft.get(target) or self._draft.stored(target)[0]:
            return True
        return bool(self._kept.statements.where("entity", target))

    # Decisions

    def _with_merged(
        self, survivor: Entity | None, merged_id: str, body: Any, sources: Sequence[Source]
    ) -> Entity | None:
        """The survivor keeps its heading, and the other's headings lead to it."""
        merged = self._unlinked(merged_id)
        if survivor is None or merged.entity is None:
            return survivor
        has_word = merged.sources or merged.is_edited or body.get("isFollowed")
        loser = self.linked(merged.entity) if has_word else merged.entity.of({})
        loser = loser.replace(
            identifier=(own_identifier(merged_id), *loser.identifier),
            former_field=(*loser.former_field, body["heading"]),
            variant_field=(*loser.variant_field, *body["variants"]),
        )
        if (history := getattr(loser, "history", None)) and getattr(survivor, "history", None) not in (None, history):
            loser = loser.replace(note=(*loser.note, history))
        loser = without_links(loser, self._draft.survivor(merged_id))
        whole = self._combined(self.linked(survivor), [loser], [*sources, *merged.sources])
        return whole.replace(provisional=survivor.provisional and merged.entity.provisional)

    def _has_local_word(self, merged_id: str) -> bool:
        """Where a catalogue that is followed made the merge, the survivor's own record has all that it gained there."""
        merged = self._unlinked(merged_id)
        return bool(merged.sources) or merged.stands

    def _remnant(self, entity_id: str) -> Entity | None:
        """An entity whose records have all gone stays as it last was, for as long as it is edited or needed."""
        stored, entity = self._draft.stored(entity_id)
        entity = entity or (stored and self._draft.ledger.last_description(entity_id)) or self._draft.get(entity_id)
        return entity.replace(authorized_access_point=None, variant_access_point=()) if entity else None


def record_marks(said: Said) -> set[str]:
    """What a statement's record is known by in all its versions."""
    return {*lccns(said.description), *said.description.source_record} or {said.forms.exact}


def _forms(said: Said) -> tuple[str, str]:
    """The commonest title wins, and then its commonest spelling."""
    return f"~{said.forms.main or ''.join(said.forms.own[:1])}", said.forms.exact


def _turn(edit: Edit) -> tuple[bool, bool, int]:
    """What a cataloguer has changed outranks an edited export, whichever came first."""
    return edit.kind != "create", not (edit.kind == "edit" and edit.import_number), edit.number


def _without_other_lccns(mention: Entity, numbers: set[str]) -> Entity:
    """A $0 gets mistyped, and is often the author's."""
    if not (others := lccns(mention) - numbers):
        return mention
    return mention.replace(
        identifier=tuple(each for each in mention.identifier if identifier_key(each) not in others),
        same_as=tuple(each for each in mention.same_as if each.removeprefix(LC_NAMES) not in others),
    )
