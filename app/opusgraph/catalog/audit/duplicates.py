"""Entities that may be one, though the evidence was too weak to join them; and one that looks like two."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import combinations, islice
from typing import Any

from opusgraph.catalog.audit.items import Item
from opusgraph.catalog.changes.change import Change
from opusgraph.catalog.exports.usage import count_of_records
from opusgraph.catalog.identity import doubts
from opusgraph.catalog.identity.claims import contradict
from opusgraph.catalog.identity.doubts import Doubt
from opusgraph.catalog.identity.likeness import may_be_one_person
from opusgraph.catalog.identity.probes import Probe
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.keys import filing_key, identifier_key, lccns
from opusgraph.catalog.sources.forms import forms_of, person_of
from opusgraph.catalog.sources.provenance import records_of
from opusgraph.catalog.sources.records import in_force
from opusgraph.catalog.sources.statements import said_in
from opusgraph.model import Entity, Expression, Person, Work
from opusgraph.rules import conflicts

MAX_COMPARED = 200  # of one creator's works, one surname's persons, or one person's records
MAX_ITEMS = 3  # with more likes than this, an entity is one of a run

# An ISSN is left out: a serial's works before and after a minor change rightly share one.
_UNIQUE_SCHEMES = ("lccn", "iswc", "isrc", "isan", "doi", "http")


def standing(ledger: Ledger, entity: Entity) -> tuple[Any, ...]:
    """The lower is the better one to keep: established, fuller, in today's form, with a chosen title, more used."""
    return (
        entity.provisional,
        not lccns(entity) or entity.provisional,
        -sum(map(bool, (person := person_of(entity))[3:])),
        not _is_established(entity),
        forms_of(entity).is_irregular,
        -len("".join(person)),
        getattr(entity, "transcribed_title", False),
        -len(entity.source_record),
        -count_of_records(ledger, entity.id or ""),
        (entity.id or "")[-12:],
    )


def _is_established(entity: Entity) -> bool:
    return bool(entity.established_access_point) and not entity.provisional


class Duplicates:
    def __init__(self, change: Change) -> None:
        self._change, self._draft, self._ledger = change, change.draft, change.ledger
        self._probe = Probe(change.kept, change.draft)
        self._group = cache(change.identifier.group_of)
        self._works_of = cache(lambda agent: self._ledger.linked_from(agent, "creator", None, MAX_COMPARED))
        self._coauthors = cache(self._taken_for)

    def items(self, entity_id: str, rivals: Sequence[Entity]) -> Iterator[Item]:
        """`rivals` hold the heading that the rules would build for it."""
        entity, found = self._draft.resolved(entity_id), dict[str, Doubt]()
        for other, doubt in (*self._by_headings(entity, rivals), *self._by_evidence(entity)):
            if other != entity_id and other.startswith(entity.collection) and not self._are_decided(entity_id, other):
                found[other] = max(doubt, found.get(other, doubt))
        for other, (likelihood, reason) in found.items() if len(found) <= MAX_ITEMS else ():
            (better, worse) = sorted(map(self._draft.resolved, (entity_id, other)), key=partial(standing, self._ledger))
            own, its = worse.authorized_access_point or "", better.authorized_access_point
            message = f"It may be the same as {its!r}: {reason}."
            yield Item("duplicate", worse.id or "", own, message, None, None, better.id, its, likelihood)
        for reason in islice(self._mixed(entity), 1):
            yield Item("mixed", entity_id, entity.authorized_access_point or "", f"It may be two: {reason}.")

    def _are_decided(self, one: str, other: str) -> bool:
        """A cataloguer has taken the one out of the other."""
        edits = (
            (edit, b) for a, b in ((one, other), (other, one)) for edit in self._change.kept.edits.where("entity", a)
        )
        return any(edit.kind in ("split", "unmerge") and apart in edit.body for edit, apart in edits)

    # From the entities alone

    def _by_headings(self, entity: Entity, rivals: Sequence[Entity]) -> Iterator[tuple[str, Doubt]]:
        draft, builder = self._draft, self._change.builder
        for identifier in (*entity.identifier, *entity.same_as) if not entity.provisional else ():
            key = identifier_key(identifier)
            for each in (
                self._ledger.identified(key)[:MAX_COMPARED] if identifier.lower().startswith(_UNIQUE_SCHEMES) else ()
            ):
                other = draft.resolved(each.id) if each.id != entity.id else entity
                if not other.provisional and key in map(identifier_key, (*other.identifier, *other.same_as)):
                    yield each.id, Doubt(95, f"both have the identifier {identifier}")
        own = draft.headings_of(entity.id or "")[0]
        filed = [row.id for row in draft.headings(own.filing, "authorized") if row.key != own.key]
        base = conflicts.unqualified(builder, entity) if not entity.provisional else None
        bases = [row.id for row in draft.headings(filing_key(base.label), "authorized")] if base else []
        bases += [row.id for row in draft.headings(own.filing, "base") if not draft.resolved(row.id).provisional]
        if _is_established(entity):
            # An agency that has established both made the addition to tell them apart.
            bases = [each for each in bases if not _is_established(draft.resolved(each))]
        for ids, doubt in (
            (
                [each.id or "" for each in rivals],
                Doubt(90, "the rules build one heading for both, and no fact tells them apart"),
            ),
            (filed, Doubt(85, "their headings file alike, and nothing recorded tells them apart")),
            (bases, Doubt(60, "only an addition tells their headings apart, and no recorded fact does")),
        ):
            yield from ((each, doubt) for each in ids[:MAX_COMPARED] if not self._differ(entity, draft.resolved(each)))

    def _differ(self, one: Entity, other: Entity) -> bool:
        if one.collection != other.collection or doubts.have_other_lccns(one, other):
            return True
        if isinstance(one, Work) and doubts.surely_differ(self._group(one.id or ""), self._group(other.id or "")):
            return True
        keys = (
            self._change.builder.family(one).distinguishers(one, [other]) if isinstance(one, Work | Expression) else ()
        )
        return any(contradict(one, other, key) for key in (*keys, *["work"] * isinstance(one, Expression)))

    # From their statements

    def _by_evidence(self, entity: Entity) -> Iterator[tuple[str, Doubt]]:
        if isinstance(entity, Person):
            yield from self._persons(entity)
        elif isinstance(entity, Work):
            group = self._group(entity.id or "")
            claims = self._probe.neighbours(
                {clue for claim in group.claims[:MAX_COMPARED] for clue in claim.clues_to_doubts()}
            )
            near = dict.fromkeys(self._draft.survivor(each.statement.entity or "") for each in claims)
            label = entity.authorized_access_point or ""
            others = self._works_of(group.lead.agent) if group.lead.forms.person and group.lead.agent else ()
            near |= dict.fromkeys(each.id for each in others if doubts.may_contain(label, each.label))
            for other in islice((each for each in near if each != entity.id and self._draft.get(each)), MAX_COMPARED):
                if doubt := doubts.of_works(group, self._group(other)):
                    yield other, doubt

    def _persons(self, person: Person) -> Iterator[tuple[str, Doubt]]:
        namesakes = self._namesakes(person)
        for other in namesakes:
            vaguer, fuller = sorted(
                (person, other), key=lambda each: (sum(map(bool, person_of(each))), len("".join(person_of(each))))
            )
            # A name that could be several persons' is no evidence for any of them.
            is_alone = len(namesakes if vaguer is person else self._namesakes(vaguer)) == 1
            works, years = self._coauthors(vaguer.id or "")
            if doubt := doubts.of_persons(vaguer, fuller, works.get(fuller.id or ""), years, is_alone):
                yield other.id or "", doubt
        # In another language, a name does not file beside this one.
        for other_id, title in self._coauthors(person.id or "")[0].items() if person.provisional else ():
            named = self._draft.get(other_id)
            if isinstance(named, Person) and (doubt := doubts.of_foreign_names(person, named, title)):
                yield other_id, doubt

    def _namesakes(self, person: Person) -> list[Person]:
        name = tuple(person_of(person))
        start = filing_key(f"{name[0]} {name[1][:1]}")
        ids = [each for each in self._ledger.agents_from(start, MAX_COMPARED) if each != person.id]
        self._draft.fetch(ids)
        others = (each for each in map(self._draft.get, ids) if isinstance(each, Person))
        return [
            each
            for each in others
            if bool(name[1]) == bool(person_of(each)[1]) and may_be_one_person(name, tuple(person_of(each)))
        ]

    def _taken_for(self, agent_id: str) -> tuple[dict[str, str], list[str]]:
        """The other agents under whom its records' works stand, each with one such work; and those records' years."""
        kept, works, years = self._change.kept, dict[str, str](), list[str]()
        for record in islice(records_of(kept, agent_id), MAX_COMPARED):
            for statement in (kept.statements[digest] for digest in in_force(record)):
                if (said := said_in(statement)).agent and self._change.identifier.follow(said.agent) == agent_id:
                    work = self._draft.get(self._draft.survivor(statement.entity or ""))
                    years += filter(None, [said.evidence.year])
                    if isinstance(work, Work) and work.creator and work.creator[0].id != agent_id:
                        works[work.creator[0].id or ""] = work.preferred_title or ""
        return works, years

    def _mixed(self, entity: Entity) -> Iterator[str]:
        if any(edit.kind == "merge" for edit in self._change.kept.edits.where("subject", entity.id)):
            return
        if (len(numbers := lccns(entity)) > 1 and entity.collection == "agents") or (
            len(numbers) > 1 and not entity.provisional
        ):
            yield f"its records give it the LCCNs {' and '.join(sorted(numbers)[:3])}"
        if isinstance(entity, Work):
            yield from doubts.divisions(self._group(entity.id or ""))
        elif isinstance(entity, Person) and entity.provisional and not (entity.birth_date or entity.death_date):
            others = map(self._draft.get, sorted(self._coauthors(entity.id or "")[0]))
            for one, other in combinations([each for each in others if isinstance(each, Person)], 2):
                if not may_be_one_person(tuple(person_of(one)), tuple(person_of(other))):
                    yield f"it shares works with {one.authorized_access_point!r} and {other.authorized_access_point!r}"
