"""Which entity a heading in a bibliographic record stands for: the one that importing the record would join it to."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from opusgraph.catalog.changes.change import Change
from opusgraph.catalog.identity import agents, works
from opusgraph.catalog.identity.groups import together
from opusgraph.catalog.identity.likeness import may_be_one_person
from opusgraph.catalog.identity.probes import Likes, Probe
from opusgraph.catalog.ledger import Ledger, Role
from opusgraph.catalog.ledger.keys import filing_of, identifier_key, identifier_keys
from opusgraph.catalog.sources.forms import forms_of, says_as_much, title_start
from opusgraph.catalog.sources.statements import Describer, first_named, link_to
from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.bibliographic.linker import Answer, Authority, Sought
from opusgraph.formats.marc.headings.entries import identified
from opusgraph.formats.marc.headings.words import practice
from opusgraph.model import Agent, Element, Entity, Expression, Field, Work, ids
from opusgraph.rules.access_point import AccessPoint

MAX_CANDIDATES = 20
REMEMBERED = 5000  # headings, after which what has been read is forgotten

_FACTS = ("formOfWork", "dateOfWork", "language", "translator", "dateOfExpression", "birthDate", "occupation")


class Authorities:
    def __init__(self, ledger: Ledger, base_url: str) -> None:
        self._ledger, self._base_url = ledger, base_url
        self._forget()

    def _forget(self) -> None:
        self._change = Change(self._ledger, "")
        self._probe, self._describer = Probe(self._change.kept, self._change.draft), Describer()
        self._answers: dict[Sought, Answer] = {}

    def look_up(self, sought: Sought) -> Answer:
        if len(self._answers) > REMEMBERED:
            self._forget()
        if sought not in self._answers:
            self._answers[sought] = self._answer(sought)
        return self._answers[sought]

    def _answer(self, sought: Sought) -> Answer:
        likes = self._likes(sought)
        if not likes:
            # Words that the rules do not understand must not be lost, so only the very same heading will do.
            return self._among(self._filed(sought, "authorized", "alias"))
        if not likes[-1].entity and (renamed := self._under_authorized_name(sought)):
            likes = others if (others := self._likes(renamed)) and others[-1].entity else likes
        own, collection = likes[-1], likes[-1].claim.collection
        found = own.entity
        for link, entity_id in self._cited(sought):
            if entity_id == found or self._is_beside(entity_id, likes):
                continue
            if self._contradicts(likes, entity_id) or (found and not self._is_ours(link)):
                return Answer(contradicted=(link, self._authority(entity_id)))
            found = entity_id if entity_id.startswith(collection) else found
        if collection == "works" and found:
            found = self._translation_called(sought, found) or found
        if found:
            return Answer(self._authority(found, self._stale(sought, likes, found)))
        return self._among(own.near or self._filed(sought, "authorized", "alias", "former", "variant"), is_sure=False)

    def _likes(self, sought: Sought) -> list[Likes]:
        with suppress(DescriptionError):
            heading = AccessPoint.from_field(_without_known_language(sought), "")
            if (
                sought.description
                and sought.plain
                and says_as_much(practice().current(practice().recorded(sought.plain)), heading)
            ):
                statements = self._describer.statements(
                    self._change.builder.recorded(sought.description), None, sought.evidence
                )
                likes = self._probe.likes(statements)
                if sought.is_expression or not isinstance(sought.description, Expression):
                    return likes
                work = likes[-1].claim.said.whole
                return likes[: [link_to(each.digest) for each in statements].index(work) + 1]
        return []

    def _under_authorized_name(self, sought: Sought) -> Sought | None:
        """The same title under the one agent of whom its name is a variant. The two together need no dates."""
        draft, start = self._change.draft, title_start(sought.heading)
        name = (
            AccessPoint.from_field(sought.heading._replace(subfields=sought.heading.subfields[:start]), "").key
            if start
            else ""
        )
        found = {row.id for row in draft.headings(filing_of(name), "former", "variant") if row.id.startswith("agents")}
        if len(found) != 1 or not sought.description:
            return None
        agent = draft.resolved(found.pop())

        def renamed(_: Element, target: Entity) -> Entity:
            is_named = isinstance(target, Agent) and not target.is_reference and practice().current(target).key == name
            return agent if is_named else target.with_links(renamed)

        return sought._replace(description=sought.description.with_links(renamed))

    # Identifiers

    def _cited(self, sought: Sought) -> Iterator[tuple[str, str]]:
        """Each $0 and $1 that leads to one entity, with that entity."""
        draft = self._change.draft
        for link in sought.links:
            if self._is_ours(link):
                found = [draft.survivor(ids.relative(link, self._base_url))]
            else:
                keys = identifier_keys(identified(Work(), [link]))
                found = [each.id for key in keys for each in self._ledger.identified(key)[:MAX_CANDIDATES]]
                # A mention's own $0 is no authority for anything.
                found = [each for each in found if (entity := draft.get(each)) and not entity.provisional]
            if len(set(found)) == 1 and draft.get(found[0]):
                yield link, found[0]

    def _is_ours(self, link: str) -> bool:
        return bool(ids.LOCAL_ID.fullmatch(ids.relative(link, self._base_url)))

    def _is_beside(self, entity_id: str, likes: Sequence[Likes]) -> bool:
        """The number of a heading's author, its whole or its work says nothing against it."""
        is_author = entity_id.startswith("agents") and likes[-1].claim.collection != "agents"
        above = getattr(self._change.draft.get(entity_id), "work", None)
        return (
            is_author
            or any(each.entity == entity_id for each in likes[:-1])
            or bool(above and above.id == likes[-1].entity)
        )

    def _contradicts(self, likes: Sequence[Likes], entity_id: str) -> bool:
        identifier, claim = self._change.identifier, likes[-1].claim
        if not entity_id.startswith(claim.collection):
            return True
        one, other = together([claim]), identifier.group_of(entity_id)
        if claim.collection == "expressions":
            return claim.whole != other.lead.whole or claim.forms.part != other.lead.forms.part
        return agents.UNLIKE.shows(one, other) if claim.collection == "agents" else works.contradicts(one, other)

    def _stale(self, sought: Sought, likes: Sequence[Likes], entity_id: str) -> list[str]:
        """The $0 and $1 of its name, where the heading that it gets is under another's."""
        draft, old = (
            self._change.draft,
            next((each.claim for each in likes[::-1] if each.claim.collection == "works"), None),
        )
        if not old or not sought.name_links:
            return []
        work = getattr(draft.get(entity_id), "work", None)
        agent = first_named(draft.resolved(work.id if work else entity_id))
        if agent and agent.id == old.agent:
            return []
        persons = tuple(old.forms.person), tuple(forms_of(agent).person if agent else ())
        if all(persons) and may_be_one_person(*persons):
            return []
        kept = identifier_keys(agent) | {identifier_key(f"{self._base_url}{agent.id}")} if agent else set()
        return [
            each
            for each in sought.name_links
            if kept.isdisjoint({identifier_key(each), *identifier_keys(identified(Work(), [each]))})
        ]

    # Headings

    def _filed(self, sought: Sought, *roles: Role) -> list[str]:
        rows = self._change.draft.headings(filing_of(AccessPoint.from_field(sought.heading, "").key), *roles)
        found = [row.id for row in rows if row.id.startswith("agents") == sought.is_name]
        # A work and its expressions may share a heading. Without an expression's elements it means the work.
        preferred = [each for each in found if each.startswith("expressions") == sought.is_expression]
        return list(dict.fromkeys(preferred or found))

    def _translation_called(self, sought: Sought, work_id: str) -> str | None:
        """A translation's own title leads to it, and not only to its work."""
        if work_id in self._filed(sought, "authorized", "alias", "former", "variant"):
            return None
        called = (each for each in self._filed(sought, "former", "variant") if each.startswith("expressions"))
        found = [each for each in called if self._change.draft.resolved(each).get("work").id == work_id]
        return found[0] if len(found) == 1 else None

    def _among(self, found: Sequence[str], is_sure: bool = True) -> Answer:
        if is_sure and len(found) == 1:
            return Answer(self._authority(found[0]))
        return Answer(candidates=[self._authority(each) for each in found[:MAX_CANDIDATES]])

    def _authority(self, entity_id: str, stale: Sequence[str] = ()) -> Authority:
        rows, entity = self._change.draft.headings_of(entity_id), self._change.draft.resolved(entity_id)
        heading = Field.read(rows[0].field)
        assert heading is not None
        is_numbered = any(row.role == "forced" for row in rows)
        return Authority(ids.absolute(entity_id, self._base_url), heading, _told(entity), is_numbered, stale)


def _without_known_language(sought: Sought) -> Field:
    """Nothing is lost when Engelsk is read as English."""
    if not isinstance(sought.plain, Expression) or "und" in sought.plain.language:
        return sought.heading
    pairs = sought.heading.subfields
    return sought.heading._replace(subfields=tuple(each for each in pairs if each[0] != "l" or "(" in each[1]))


def _told(entity: Entity) -> str:
    """What tells it from its namesakes."""
    facts = (
        f"{entity.elements[key].label} {getattr(value, 'authorized_access_point', None) or value}"
        for key in _FACTS
        if key in entity.elements
        for value in entity.values(key)[:2]
    )
    numbers = entity.identifier[1:3] or [f"record {each}" for each in entity.source_record[:2]]
    return ", ".join([entity.type.lower() if entity.collection != "agents" else "name", *facts, *numbers])
