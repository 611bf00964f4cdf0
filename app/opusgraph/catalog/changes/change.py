"""The one way to change a catalogue: alter what is kept, and settle.

    identify -> compose -> head -> validate -> commit

An import does this for a batch of records, and a cataloguer's save for one edit.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import orjson

from opusgraph.catalog.changes.existence import Existence
from opusgraph.catalog.changes.handovers import with_handovers
from opusgraph.catalog.headings.draft import Draft, flattened
from opusgraph.catalog.headings.namesakes import Namesake
from opusgraph.catalog.headings.placer import WANTING, Placer
from opusgraph.catalog.headings.profiles import builder_of
from opusgraph.catalog.identity.identifier import Identifier
from opusgraph.catalog.ledger import Action, Heading, Ledger
from opusgraph.catalog.ledger.commit import Write, commit, mark_unaudited, now
from opusgraph.catalog.ledger.kept import Edit, EditKind, Kept, Move
from opusgraph.catalog.ledger.tables import Journal
from opusgraph.catalog.shapes.validation import check_stored, has_violation
from opusgraph.catalog.sources.composition import Composer, Composition
from opusgraph.catalog.sources.edits import steps_between
from opusgraph.catalog.sources.records import Records, Stirred
from opusgraph.catalog.sources.statements import Rank
from opusgraph.errors import ShapeError
from opusgraph.model import Agent, Entity, to_json
from opusgraph.rules.builder import Builder
from opusgraph.rules.conflicts import Conflict

# A cataloguer's save is refused where its heading cannot be made unique. The others always succeed.
Kind = Literal["save", "import", "follow", "undo", "unmerge", "split", "revoke"]


class Change:
    def __init__(
        self,
        ledger: Ledger,
        by: str,
        kind: Kind = "save",
        import_number: int | None = None,
        builder: Builder | None = None,
    ) -> None:
        self.ledger, self.by, self.kind, self.import_number = ledger, by, kind, import_number
        self.builder = builder or builder_of(ledger)
        self.journal = Journal()
        self.kept, self.draft = Kept(ledger, self.journal), Draft(ledger, self.journal)
        self.records = Records(self.kept)
        self.identifier = Identifier(self.kept, self.draft)
        self.composer = Composer(self.kept, self.draft, self.builder)
        self.conflicts: dict[str, Sequence[Conflict]] = {}  # of the last settling
        self._compositions: dict[str, Composition] = {}
        self._validated: dict[str, Entity] = {}
        self._newcomer: str | None = None
        self._affected: set[str] = set()
        self._tied: list[int] = []  # since the last settling

    # What is kept

    def record(
        self, kind: EditKind, entity_id: str, body: Any, subject: str | None = None, import_number: int | None = None
    ) -> Edit:
        """An edit or a decision."""
        text = orjson.dumps(body).decode()
        number = self.kept.edits.next_number()
        return self.kept.edits.put(Edit(number, entity_id, kind, subject, import_number, self.by, now(), text))

    def tie(self, entity_id: str) -> None:
        """What a cataloguer has seen as one entity stays one, under its id, whatever evidence comes or goes."""
        held = self.kept.statements.where("entity", entity_id)
        # One whose records have all gone is held by what they said.
        for statement in [each for each in held if each.is_live] or (held if self.draft.get(entity_id) else ()):
            if not statement.home:
                self.kept.statements.put(statement._replace(home=entity_id))
                self._tied.append(statement.digest)

    # Settling

    def settle(
        self,
        stirred: Iterable[Stirred] = (),
        entities: Iterable[str] = (),
        *,
        redirected: Iterable[str] = (),
        named: Mapping[str, Action] | None = None,
        newcomer: str | None = None,
        rebuilt: Iterable[str] = (),
        back: Sequence[Move] = (),
    ) -> None:
        """Bring the entities into line with what is kept.

        `named` are those that a cataloguer's change is about, with what the history calls it. The `newcomer` has a
        heading that was not chosen beside any similar ones. Those that are `rebuilt` only have their headings built.
        """
        stirred, named = list(stirred), named or {}
        affected = dict.fromkeys((*named, *entities))
        tied, self._tied = filter(self.kept.statements.find, self._tied), []
        digests = (digest for each in stirred for digest in each.statements)
        affected |= self.identifier.identify([*digests, *tied], redirected, back)
        self._affected.update(affected)
        self._compositions.clear()
        self._newcomer = newcomer
        own, cascade = self._actions()
        existence = Existence(self.draft, self.composer, self._composition, self._keep)
        descriptions = {
            entity_id: (entity, named.get(entity_id, own))
            for entity_id, entity in existence.descriptions(affected).items()
        }
        for entity_id, (entity, _) in descriptions.items():
            if entity and (remnant := self._composition(entity_id).new_remnant):
                self.record("remnant", entity_id, {"description": to_json(remnant)})
        placer = Placer(self.draft, self.builder, self, cascade)
        placer.describe(descriptions)
        placer.rebuild([*rebuilt, *self._revised(stirred)])
        placer.place()
        self.conflicts = placer.conflicts

    def _actions(self) -> tuple[Action, Action]:
        """For the entities that are composed anew, and for those whose headings only follow."""
        if self.kind == "undo":
            return "undo", "undo"
        return "update" if self.kind in ("import", "follow") else "cascade", "cascade"

    def _revised(self, stirred: Sequence[Stirred]) -> list[str]:
        """An authority record can change in fields that no element holds, and harvesters must hear of that too."""
        digests = [each.after[0] for each in stirred if each.is_revised and each.after]
        ids = [self.draft.survivor(self.kept.statements[digest].entity or "") for digest in digests]
        for entity_id in (live := list(filter(self.draft.get, ids))):
            self.journal.set(self.draft.revised, entity_id, True)
        return live

    def _composition(self, entity_id: str) -> Composition:
        if entity_id not in self._compositions:
            self._compositions[entity_id] = self.composer.compose(entity_id)
        return self._compositions[entity_id]

    def _keep(self, entity_id: str) -> bool:
        """Only a record takes a mentioned entity away. It does not vanish because a cataloguer has unlinked it."""
        found = self._composition(entity_id)
        is_deleted = bool(found.edits) and found.edits[-1].kind == "delete"
        if self.kind != "save" or is_deleted or found.is_withdrawn or not found.sources:
            return False
        self.record("keep", entity_id, {})
        del self._compositions[entity_id]
        return True

    # What the placer asks

    def composed(self, entity_id: str) -> Entity:
        entity = self._composition(entity_id).entity
        assert entity is not None
        return entity

    def namesake(self, entity: Entity, is_holder: bool) -> Namesake:
        """Established headings and names come first, then what cataloguers made, and then the rest by value."""
        entity_id = entity.id or ""
        found, stored = self._composition(entity_id), self.draft.stored_headings(entity_id)
        is_fixed, roles = _is_fixed(found), {row.role for row in stored}
        is_own = not entity.provisional and not found.is_withdrawn
        has_wanted = bool(stored) and _wanted(stored) == self.builder.current(entity).key
        is_new = is_fixed or (is_own and roles.isdisjoint(WANTING))
        is_newcomer = self.kind == "save" and not is_holder and not has_wanted and is_new
        is_name = isinstance(entity, Agent)
        rank = 0 if is_own and (is_name or entity.established_access_point) else 1 if is_name else 2
        is_split_off = any(edit.kind in ("split", "unmerge") for edit in found.edits)
        if is_split_off or is_fixed or not found.sources:
            order: tuple[Any, ...] = (2 if is_split_off else 0, entity_id[-12:])
        else:
            order = (1, *found.seniority())
        return Namesake(
            entity,
            (is_newcomer, rank, order),
            found.spare(),
            looks_at_similar=entity_id == self._newcomer or (not is_fixed and not is_newcomer),
            may_be_forced=not is_newcomer or "forced" in roles or (entity.provisional and entity_id != self._newcomer),
        )

    def keeps(self, wanted: Entity, given: Entity) -> bool:
        entity_id = wanted.id or ""
        if self.kind != "save" or not _is_fixed(found := self._composition(entity_id)):
            return False
        steps = steps_between(flattened(wanted), flattened(given), found.sourced)
        self.record("addition", entity_id, {"steps": steps})
        del self._compositions[entity_id]
        return True

    def left(self, entity_id: str, heading: Heading) -> bool:
        """Not if it was a guess, if it is being taken back, or if only a namesake has come or gone."""
        draft = self.draft
        before = draft.stored(entity_id)[1]
        if self.kind not in ("save", "import", "follow") or not before or before.provisional:
            return False
        if self.kind == "follow" and any(s.rank is Rank.INHERITED for _, s in self._composition(entity_id).sources):
            return False  # the catalogue that is followed says which headings it keeps
        old, new = draft.stored_headings(entity_id), draft.headings_of(entity_id)
        if any(row.role == "forced" for row in old) or _wanted(old) == _wanted(new):
            return False
        origin = self.ledger.introduced_by(entity_id)
        if origin is not None and origin == self.import_number:
            return False
        self.record(
            "former", entity_id, {"steps": {"formerField": {"add": [heading.field], "remove": []}}}, None, origin
        )
        return True

    # Committing

    def validate(self) -> None:
        changed = {
            entity_id: entity
            for entity_id, (entity, _, _) in self.draft.staged.items()
            if entity and self._validated.get(entity_id) is not entity and entity != self.draft.stored(entity_id)[1]
        }
        if changed and has_violation(findings := check_stored(changed.values())):
            raise ShapeError(findings)
        self._validated |= changed

    def commit(self, dry_run: bool = False) -> list[Write]:
        self.validate()
        writes = with_handovers(list(self.draft.writes()), self.draft, self.kept, self.composer, self.builder)
        if not dry_run:
            self.kept.commit()
            self.draft.commit_ids()
            commit(self.ledger, writes, self.by, self.import_number)
            unwritten = self._affected.union(self.draft.staged).difference(each.id for each in writes if each.action)
            mark_unaudited(self.ledger, filter(self.draft.get, unwritten))
        return writes


def _is_fixed(found: Composition) -> bool:
    """Whether its heading has been a cataloguer's, or a published one of an earlier catalogue."""
    return found.is_edited or any(said.rank in (Rank.SUPERSEDED, Rank.INHERITED) for _, said in found.sources[:1])


def _wanted(rows: Sequence[Heading]) -> str:
    return next((row.key for row in rows if row.role in WANTING), rows[0].key)
