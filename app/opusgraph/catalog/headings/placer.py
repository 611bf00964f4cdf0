"""Keeps headings unique, and makes them follow the entities that they are built from."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from opusgraph.catalog.headings import variants
from opusgraph.catalog.headings.draft import Draft, Staged, flattened
from opusgraph.catalog.headings.namesakes import Namesake, Namesakes, Share
from opusgraph.catalog.headings.nesting import builds_headings, circular, extent
from opusgraph.catalog.ledger import Action, Heading, Role
from opusgraph.catalog.ledger.keys import filing_key, filing_of
from opusgraph.catalog.sources.combination import INERT
from opusgraph.model import Agent, Entity, Expression, Field, dates
from opusgraph.rules import conflicts
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.builder import Builder
from opusgraph.rules.conflicts import Conflict
from opusgraph.rules.result import MAX_RIVALS, Result

MAX_PLACINGS = 64  # of one entity in one change. Only headings that each displace the other could need more
WANTING: tuple[Role, ...] = ("wanted", "forced")


class Sources(Protocol):
    """What the placer must ask of the change that it works for."""

    def composed(self, entity_id: str) -> Entity:
        """The entity as it is before any conflict is broken."""

    def namesake(self, entity: Entity, is_holder: bool) -> Namesake: ...

    def keeps(self, wanted: Entity, given: Entity) -> bool:
        """Whether additions become the entity's own. Otherwise they go again when the conflict does."""

    def left(self, entity_id: str, heading: Heading) -> bool:
        """Whether a heading that was published becomes a variant."""


class Placer:
    """For one settling of a change. `describe` entities, and then `place` them."""

    def __init__(self, draft: Draft, builder: Builder, sources: Sources, cascade: Action = "cascade") -> None:
        self.conflicts: dict[str, Sequence[Conflict]] = {}
        self._draft, self._builder, self._sources, self._cascade = draft, builder, sources, cascade
        self._pending: dict[str, None] = {}  # their headings count as free until their turn
        self._described: set[str] = set()  # those that are staged as they were composed
        self._outdated: set[str] = set()  # what they rest on has changed since this round began
        self._placed: dict[str, None] = {}
        self._changed: list[Heading] = []  # the headings that were taken or released
        self._placings: Counter[str] = Counter()

    def describe(self, descriptions: Mapping[str, tuple[Entity | None, Action]]) -> None:
        """All are staged at once, so that none is compared with a heading that is about to go."""
        draft, altered, gone = self._draft, [], {}
        draft.fetch_headings(descriptions)
        for entity_id, (entity, action) in descriptions.items():
            before, held = draft.get(entity_id), draft.headings_of(entity_id)
            is_same = before and entity == before.replace(authorized_access_point=None, variant_access_point=())
            if is_same and not any(row.role in WANTING for row in held):
                if held and draft.headings(held[0].filing, *WANTING):
                    self._pending[entity_id] = None
                continue
            draft.stage(entity_id, Staged(entity, held if entity else (), self._action(entity_id, action)))
            draft.forget((entity_id,))
            if entity:
                self._described.add(entity_id)
                self._pending[entity_id] = None
            else:
                gone[entity_id] = held
            if entity and before and may_affect_others(self._builder, before, entity):
                altered.append(entity_id)
        for entity_id, held in gone.items():
            self._pending.pop(entity_id, None)
            self._release(entity_id, held, ())
        self._add_dependents(altered)

    def rebuild(self, ids: Iterable[str]) -> None:
        self._pending.update(dict.fromkeys(filter(self._draft.get, ids)))

    def place(self) -> None:
        """Each entity comes after those that its heading rests on. Variants wait until every heading is known."""
        draft = self._draft
        while self._pending:
            draft.fetch(self._pending)
            draft.fetch_headings(self._pending)
            depths = {entity_id: extent(draft.resolved(entity_id)).depth for entity_id in self._pending}
            lowest = min(depths.values())
            wanting: dict[str, list[Entity]] = defaultdict(list)
            for entity in [self._wanted(entity_id) for entity_id, depth in depths.items() if depth == lowest]:
                wanting[self._builder.current(entity).key].append(entity)
            draft.fetch_filed(map(filing_of, wanting))
            self._outdated.clear()
            for entities in wanting.values():
                self._contest([each for each in entities if each.id in self._pending and each.id not in self._outdated])
        self._place_variants()

    # Cascades

    def _add_dependents(self, ids: Sequence[str]) -> None:
        """Every entity whose access points are built from these."""
        draft, queue, found = self._draft, list(ids), dict[str, None]()
        draft.fetch_sources(ids)
        for target in queue:
            draft.fetch(sources := draft.sources(target))
            draft.fetch_sources(sources)
            for source in sources:
                if source not in found and (entity := draft.get(source)) and _rests_on(entity, target):
                    found[source] = None
                    queue.append(source)
        draft.forget(found)
        self._pending.update(found)
        self._outdated.update(found)

    def _action(self, entity_id: str, action: Action) -> Action:
        """What is staged already says why an entity changes."""
        staged = self._draft.staged.get(entity_id)
        return staged.action if staged and staged.action != "cascade" else action

    def _wanted(self, entity_id: str) -> Entity:
        draft = self._draft
        if entity_id not in self._described and any(row.role in WANTING for row in draft.headings_of(entity_id)):
            return draft.embedding(self._sources.composed(entity_id))
        return draft.resolved(entity_id)

    # Authorized forms

    def _contest(self, entities: Sequence[Entity]) -> None:
        """These want one heading."""
        if not entities:
            return
        # They compare equal, and yet one may keep an article, and so read as a third does.
        forms = {heading.label: heading for heading in map(self._builder.current, entities)}.values()
        draft, heading = self._draft, next(iter(forms))
        holders = [row for form in forms for row in variants.holders(draft, form, but=self._pending)]
        others = [row for form in forms for row in self._rows(form, *WANTING, "base") if row.id not in self._pending]
        if not self._builder.profile.similar_headings_conflict:
            others = [row for row in others if row.role != "base"]
        if self._are_at_peace(entities, holders, bool(others)):
            for entity in entities:
                self._give(entity, Share(entity))
            return
        draft.fetch(row.id for row in (*holders, *others))
        ids = dict.fromkeys(row.id for row in (*holders, *others) if row.role != "base")
        rivals = [self._wanted(entity_id) for entity_id in ids]
        # One that holds the heading only by an addition gives it up, and seeks another.
        rivals = [each for each in rivals if any(conflicts.same_heading(self._builder.current(each), f) for f in forms)]
        members = {each.id or "": each for each in (*entities, *rivals)}
        self._pending.update((row.id, None) for row in holders if row.id not in members)
        for entity in [each for each in members.values() if self._follows_work(each)]:
            if (entity_id := entity.id or "") in self._pending:
                self._give(entity, Share(entity))
            del members[entity_id]
        similar = sorted({(row.label, row.id) for row in others if row.role == "base" and row.id not in members})
        self._share_out(members, heading, [draft.resolved(entity_id) for _, entity_id in similar[:MAX_RIVALS]])

    def _rows(self, heading: AccessPoint, *roles: Role) -> list[Heading]:
        rows = self._draft.headings(filing_of(heading.key), *roles)
        return [row for row in rows if row.key == heading.key or row.label == heading.label]

    def _are_at_peace(self, entities: Sequence[Entity], holders: Sequence[Heading], has_others: bool) -> bool:
        if all(map(self._follows_work, entities)):
            return True
        if has_others:
            return False
        if len(entities) == 1 and not holders:
            return True
        # Those that hold it already share it by right, so one of them stands for all.
        sample = [*entities, *(self._draft.resolved(row.id) for row in holders[:2])]
        is_shared = self._builder.profile.expressions_share_headings or len(sample) == 2
        return is_shared and all(conflicts.may_share(self._builder, each, sample[0]) for each in sample[1:])

    def _follows_work(self, entity: Entity) -> bool:
        """An expression that is known by its work's heading has no conflicts of its own."""
        if not (isinstance(entity, Expression) and entity.work and self._builder.profile.expressions_share_headings):
            return False
        return self._builder.current(entity).key == self._builder.current(entity.work).key

    def _share_out(self, members: Mapping[str, Entity], heading: AccessPoint, similar: Sequence[Entity]) -> None:
        draft, builder = self._draft, self._builder
        blocked: dict[str, list[AccessPoint]] = defaultdict(list)

        def is_free(entity: Entity, form: AccessPoint) -> bool:
            rows = [row for row in variants.holders(draft, form, but=self._pending) if row.id not in members]
            others = [draft.resolved(row.id) for row in rows]
            is_stale = (isinstance(each, Expression) and each.work and each.work.id in members for each in others)
            if all(
                stale or conflicts.may_share(builder, entity, other)
                for stale, other in zip(is_stale, others, strict=True)
            ):
                return True
            blocked[entity.id or ""].append(form)
            return False

        held = {entity_id: draft.stored_headings(entity_id)[:1] for entity_id in members}
        namesakes = [
            self._sources.namesake(entity, any(row.key == heading.key for row in held[entity_id]))
            for entity_id, entity in members.items()
        ]
        for entity_id, share in Namesakes(builder, namesakes, similar, is_free).share_out().items():
            self._give(members[entity_id], share, blocked[entity_id])

    def _give(self, wanted: Entity, share: Share, blocked: Sequence[AccessPoint] = ()) -> None:
        draft, entity, entity_id = self._draft, share.entity, wanted.id or ""
        self._placings[entity_id] += 1
        if self._placings[entity_id] > MAX_PLACINGS:
            raise circular(entity)
        before, held = draft.get(entity_id), draft.headings_of(entity_id)
        rows = list(variants.authorized_rows(self._builder, entity))
        if entity is not wanted and (share.is_forced or not self._sources.keeps(wanted, entity)):
            rows.append(_wanting(entity_id, self._builder.current(wanted), "forced" if share.is_forced else "wanted"))
            rows += [_wanting(entity_id, form, "wanted") for form in blocked]
        flat = before if entity is draft.resolved(entity_id) else flattened(entity)
        assert before is not None and flat is not None
        draft.stage(
            entity_id,
            Staged(flat, (*rows, *filter(variants.is_of_variants, held)), self._action(entity_id, self._cascade)),
        )
        draft.remember(entity_id, entity)
        self._pending.pop(entity_id, None)
        self._described.discard(entity_id)
        self._placed[entity_id] = None
        if share.conflicts:
            self.conflicts[entity_id] = share.conflicts
        if flat is not before and may_affect_others(self._builder, before, flat):
            self._add_dependents([entity_id])
        self._release(entity_id, held, rows)

    def _release(self, entity_id: str, held: Sequence[Heading], rows: Sequence[Heading]) -> None:
        """Those that wanted what it no longer has, or were qualified beside it, are placed again."""
        draft = self._draft
        old, new = (
            {(row.role, row.key): row for row in each if row.key and row.role != "alias"} for each in (held, rows)
        )
        wary = self._builder.profile.similar_headings_conflict and not any(role in WANTING for role, _ in new)
        for row in (each for each in new.values() if wary and each.role == "base"):
            found = (each for each in draft.headings(row.filing, "authorized", *WANTING) if each.key == row.key)
            # One that was placed while this was pending has not seen it.
            unaware = (each.id for each in found if (row.role, row.key) not in old or each.id in self._placed)
            self._pending.update((each, None) for each in unaware if each != entity_id)
        if old.keys() == new.keys():
            return
        self._changed += [row for row in (*old.values(), *new.values()) if row.role == "authorized"]
        kept = {(role == "base", key) for role, key in new}
        for row in old.values():
            for other in draft.headings(row.filing, *WANTING) if (row.role == "base", row.key) not in kept else ():
                if other.id != entity_id and other.key == row.key:
                    self._pending[other.id] = None

    # Variants

    def _place_variants(self) -> None:
        draft, builder = self._draft, self._builder
        filings = {filing for row in self._changed for filing in (row.filing, filing_key(row.label))}
        draft.fetch_filed(filings)
        rows = (
            row
            for filing in sorted(filings)
            for row in draft.headings(filing, "variant", "former", "alias", "withheld")
        )
        ids = self._placed | {row.id: None for row in rows if variants.is_of_variants(row)}
        draft.fetch(ids)
        results = []
        for entity_id in ids:
            entity = self._with_former(draft.resolved(entity_id))
            heading = builder.current(entity)
            results.append(Result(entity, heading, builder.variants(entity, heading)))
        draft.fetch_filed(filing for result in results for each in result.variants for filing in variants.filings(each))
        for entity_id, result in zip(ids, results, strict=True):
            blocked = variants.settle(draft, builder, result)
            labels = {
                "authorized_access_point": result.heading.label,
                "variant_access_point": tuple([variant.label for variant in result.variants]),
                "former_field": result.description.former_field,
            }
            own = [row for row in draft.headings_of(entity_id) if not variants.is_of_variants(row)]
            flat = draft.get(entity_id)
            assert flat is not None
            headings = (own[0], *variants.variant_rows(result, blocked), *own[1:])
            draft.stage(
                entity_id, Staged(flattened(flat.replace(**labels)), headings, self._action(entity_id, self._cascade))
            )
            draft.remember(entity_id, result.description.annotated(**labels))

    def _with_former(self, entity: Entity) -> Entity:
        """A heading that comes back is no longer a former one."""
        draft, heading, entity_id = self._draft, self._builder.current(entity), entity.id or ""
        former = list(entity.former_field)
        if not former and draft.is_new(entity_id):
            return entity
        for row in draft.stored_headings(entity_id)[:1]:
            if row.key != heading.key:
                former += [each for each in self._sources.composed(entity_id).former_field if each not in former]
                former += [row.field] if row.field not in former and self._sources.left(entity_id, row) else []
        forms = {str(field): AccessPoint.from_field(field, "") for field in filter(None, map(Field.read, former))}
        kept = tuple([line for line, form in forms.items() if not conflicts.same_heading(form, heading)])
        return entity if kept == entity.former_field else entity.annotated(former_field=kept)


def may_affect_others(builder: Builder, before: Entity, after: Entity) -> bool:
    old, new = vars(before), vars(after)
    # A variant form's links could close a circle.
    names = (old | new).keys() - INERT | {"variant_form"}
    if before.type == after.type and all(old.get(name) == new.get(name) for name in names):
        return False
    return not isinstance(after, Agent) or _seen_by_works(builder, before) != _seen_by_works(builder, after)


def _seen_by_works(builder: Builder, agent: Entity) -> tuple[object, ...]:
    """All that the rules for works and expressions ask of an agent. Its life shows whether a compilation is early."""
    heading, values = builder.current(agent), vars(agent)
    life = [dates.earliest_year(values.get(name)) for name in ("birth_date", "death_date", "period_of_activity")]
    return agent.type, values.get("preferred_name"), life, heading.parts, heading.tag, heading.ind1


def _wanting(entity_id: str, form: AccessPoint, role: Role) -> Heading:
    return Heading(filing_of(form.key), role, entity_id, form.label, form.key)


def _rests_on(entity: Entity, target: str) -> bool:
    return any(link.id == target and builds_headings(entity, element) for element, link in entity.links())
