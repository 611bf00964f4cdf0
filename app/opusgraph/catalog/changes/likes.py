"""What a description that is not yet saved may duplicate, and which of its links lead to entities that exist."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, Literal, NamedTuple

from rapidfuzz import fuzz

from opusgraph.catalog.changes.change import Change
from opusgraph.catalog.finding.reconciling import reconcile
from opusgraph.catalog.finding.weighing import Query
from opusgraph.catalog.identity import doubts
from opusgraph.catalog.identity.claims import contradict
from opusgraph.catalog.identity.doubts import Doubt
from opusgraph.catalog.identity.groups import together
from opusgraph.catalog.identity.likeness import Name, may_be_one_person, numbers_in
from opusgraph.catalog.identity.probes import Likes, Probe
from opusgraph.catalog.ledger.keys import filing_key, identifier_key
from opusgraph.catalog.sources.forms import person_of
from opusgraph.catalog.sources.spelling import title_words
from opusgraph.catalog.sources.statements import Describer, first_named
from opusgraph.errors import DescriptionError
from opusgraph.model import Agent, Entity, Expression, Finding, Person, Work
from opusgraph.model.ids import absolute, is_local
from opusgraph.rules import title_terms
from opusgraph.rules.result import Result

MOST = 5  # duplicates of one entity
MAX_COMPARED = 50  # from one source of candidates
MAX_LINKS = 100  # of one description, whose duplicates are sought
NEAR = 88  # of 100, letter by letter: one slip in nine letters

_TELLING = ("formOfWork", "placeOfOrigin", "dateOfWork", "distinguishingCharacteristic", "numberingOfPart")
_MUSICAL = ("serialNumber", "opusNumber", "thematicIndexNumber", "key")
_OF_EXPRESSIONS = ("language", "contentType", "dateOfExpression", "distinguishingCharacteristic", "translator")
_SEQUENTIAL = ("precededBy", "succeededBy", "continuationOf", "continuedBy")


class Duplicate(NamedTuple):
    id: str
    label: str
    reason: str
    likelihood: int  # from 0 to 100. It orders them, and is no probability
    field: str | None = None  # the link whose new entity it may be. None: the description's own

    def to_json(self, base_url: str) -> dict[str, Any]:
        return self._replace(id=base_url + self.id)._asdict()


class Link(NamedTuple):
    field: str  # such as work.creator[0]
    state: Literal["existing", "new", "cited"]  # cited: text or an outside IRI, which is kept as it is
    label: str
    type: str
    id: str | None = None

    def to_json(self, base_url: str) -> dict[str, Any]:
        return self._replace(id=self.id and absolute(self.id, base_url))._asdict()


class Outlook(NamedTuple):
    duplicates: list[Duplicate]
    links: list[Link]

    def findings(self, result: Result) -> list[Finding]:
        """A warning for each duplicate that the result does not yet name, for a program that reads only those."""
        named = {finding.entity for finding in result.findings if finding.severity == "warning"}
        return [
            Finding("warning", f"It may be the same as {each.label!r}: {each.reason}.", each.field, None, each.id)
            for each in self.duplicates
            if each.id not in named
        ]

    def to_json(self, base_url: str) -> dict[str, Any]:
        return {key: [each.to_json(base_url) for each in values] for key, values in self._asdict().items()}


class Lookout:
    """It must be asked before its change has staged anything."""

    def __init__(self, change: Change) -> None:
        self._change, self._draft, self._builder = change, change.draft, change.builder
        self._probe = Probe(change.kept, change.draft)

    def outlook(self, entity: Entity) -> Outlook:
        """For a prepared description."""
        outlook = Outlook([], [])
        linked = self._linked(entity, "", outlook, {})
        # A description without a heading has no likes, and building it says what it lacks.
        with suppress(DescriptionError):
            outlook.duplicates[:0] = self._duplicates(linked, self._likes(linked), None)
        # A part and its whole may name one new composer. It is reported once, by the shortest way to it.
        nearest: dict[str, Duplicate] = {}
        for each in sorted(outlook.duplicates, key=lambda each: (each.field or "").count(".")):
            nearest.setdefault(each.id, each)
        return outlook._replace(duplicates=list(nearest.values()))

    def _linked(self, entity: Entity, at: str, outlook: Outlook, seen: dict[Entity, Entity]) -> Entity:
        """With the catalogue's entities in place of their descriptions, as saving would have it."""
        # A composer is listed as a creator too, and the link is reported once, under the closer role.
        in_roles = {agent for role, agents in entity.recorded() if role.general for agent in agents}
        for element, _ in sorted(entity.recorded(), key=lambda pair: pair[0].key == "creator"):
            for n, target in enumerate(entity.values(element.key) if element.is_link else ()):
                field = f"{at}{element.key}{f'[{n}]' if element.many else ''}"
                if not (element.key == "creator" and target in in_roles):
                    seen[target] = self._target(target, field, outlook, seen)
        return entity.with_links(lambda _, target: seen.get(target, target))

    def _target(self, target: Entity, field: str, outlook: Outlook, seen: dict[Entity, Entity]) -> Entity:
        if target.id and is_local(target.id):
            held = self._draft.resolved(self._draft.survivor(target.id))
            outlook.links.append(Link(field, "existing", held.authorized_access_point or "", held.type, held.id))
            return target
        if target.is_reference:
            outlook.links.append(Link(field, "cited", target.citation or target.id or "", target.type, target.id))
            return target
        inner = Outlook([], [])
        target = self._linked(target, f"{field}.", inner, seen)
        try:
            likes, label = self._likes(target), self._builder.current(target).label
        except DescriptionError:
            return target
        if likes.entity:
            return self._target(self._draft.resolved(likes.entity), field, outlook, seen)
        outlook.links.extend([Link(field, "new", label, target.type), *inner.links])
        own = self._duplicates(target, likes, field) if len(seen) < MAX_LINKS else []
        outlook.duplicates.extend([*own, *inner.duplicates])
        return target

    def _likes(self, entity: Entity) -> Likes:
        return self._probe.likes(Describer().statements(entity, is_root=False))[-1]

    def _duplicates(self, entity: Entity, likes: Likes, field: str | None) -> list[Duplicate]:
        # What the cataloguer has linked it to, such as its whole or its earlier title, is another entity.
        apart = {entity.id, *(target.id for _, target in entity.links())}
        best: dict[str, Doubt] = {}
        for other, doubt in self._doubts(entity, likes):
            if other not in apart and other.startswith(entity.collection) and self._draft.get(other):
                best[other] = max(doubt, best.get(other, doubt))
        found = (
            Duplicate(other, self._draft.headings_of(other)[0].label, doubt.reason, doubt.likelihood, field)
            for other, doubt in best.items()
        )
        return sorted(found, key=lambda each: (-each.likelihood, each.label))[:MOST]

    def _doubts(self, entity: Entity, likes: Likes) -> Iterator[tuple[str, Doubt]]:
        for identifier in (*entity.identifier, *entity.same_as)[:MAX_COMPARED]:
            for each in self._draft.ledger.identified(identifier_key(identifier))[:MOST]:
                other = self._draft.resolved(each.id)
                if identifier_key(identifier) in map(identifier_key, (*other.identifier, *other.same_as)):
                    yield each.id, Doubt(95, f"both have the identifier {identifier}")
        for other_id, doubt in (*self._by_headings(entity), *self._by_evidence(entity, likes)):
            if self._draft.get(other_id) and not self._differ(entity, self._draft.resolved(other_id)):
                yield other_id, doubt

    def _by_headings(self, entity: Entity) -> Iterator[tuple[str, Doubt]]:
        heading = self._builder.current(entity)
        rows = self._draft.headings(filing_key(heading.label), "authorized", "alias", "variant", "former", "base")
        for row in rows[:MAX_COMPARED]:
            if row.role in ("variant", "former"):
                yield row.id, Doubt(90, f"that has the variant {row.label!r}")
            elif row.role == "base":
                yield row.id, Doubt(60, "only an addition tells their headings apart")
            else:
                yield row.id, Doubt(94, "their headings file alike")
        for variant in self._builder.variants(entity, heading)[:MAX_COMPARED]:
            for row in self._draft.headings(filing_key(variant.label), "authorized", "alias")[:MOST]:
                yield row.id, Doubt(88, "its heading is a variant of this one")

    def _by_evidence(self, entity: Entity, likes: Likes) -> Iterator[tuple[str, Doubt]]:
        if likes.entity:
            yield likes.entity, Doubt(80, "an import would take the two for one")
        for name in _as_person(entity):
            for other_id in self._draft.ledger.agents_from(filing_key(f"{name[0]} {name[1][:1]}"), 4 * MAX_COMPARED):
                theirs = tuple(person_of(self._draft.get(other_id)))
                if theirs and bool(name[1]) == bool(theirs[1]) and may_be_one_person(name, theirs):
                    yield other_id, Doubt(75, "their names and dates may be one person's")
        if isinstance(entity, Agent):
            label = self._builder.current(entity).label
            for found in reconcile(self._draft.ledger, Query(label, frozenset([entity.type]))):
                if _are_near(label, found.form):
                    yield found.entity.id, Doubt(65, "their names are nearly the same")
        elif isinstance(entity, Work):
            for other_id in dict.fromkeys([*likes.near[:MAX_COMPARED], *self._like_titled(entity)]):
                if doubt := self._of_works(entity, likes, self._draft.resolved(other_id)):
                    yield other_id, doubt

    def _like_titled(self, work: Work) -> Iterator[str]:
        agent, title = first_named(work), work.preferred_title or ""
        if not title:
            return
        creators = [agent.id or agent.get("preferredName") or ""] if agent else []
        # Numbers pick one sonata from thirty.
        text = " ".join([title, *(value for key in _MUSICAL[:3] for value in work.values(key))])
        query = Query(text, frozenset(["Work"]), creators, limit=12)
        yield from (each.entity.id for each in reconcile(self._draft.ledger, query))
        if agent and agent.id:
            others = self._draft.ledger.linked_from(agent.id, "creator", None, 20 * MAX_COMPARED)
            label = self._builder.current(work).label
            yield from islice((each.id for each in others if doubts.may_contain(label, each.label)), MAX_COMPARED)

    def _of_works(self, work: Work, likes: Likes, other: Entity) -> Doubt | None:
        if not isinstance(other, Work) or other.id == work.id:
            return None
        if work.part_of and other.part_of and work.part_of.id != other.part_of.id:
            return None
        mine, theirs, title = first_named(work), first_named(other), work.preferred_title or ""
        if mine and not (theirs and _may_be_one(mine, theirs)):
            return None
        titles = [other.preferred_title or "", *other.variant_title, *self._variant_titles(other)]
        if work.kind == "music" and any(work.get(key) and work.get(key) == other.get(key) for key in _MUSICAL[1:3]):
            is_alike = mine and bool(work.part_of) == bool(other.part_of) and _are_near(title, titles[0], 75)
            if is_alike:
                return Doubt(85, "they have one composer, title and number")
        is_common = likes.claim.forms.is_common or title_terms.is_collective(title) or title_terms.is_generic(title)
        if is_common or work.selections != other.selections:
            return None
        if near := next((each for each in titles if _are_near(title, each)), None):
            is_same = title_words(near) == title_words(title)
            how = f"that has the title {near!r}" if is_same else f"the title is nearly {near!r}"
            if mine:
                return Doubt(85 if is_same else 70, f"{how}, and their creators may be one")
            return None if theirs and not is_same else Doubt(55 if theirs else 70, how)
        return doubts.of_works(together([likes.claim]), self._change.identifier.group_of(other.id or ""))

    def _variant_titles(self, work: Work) -> Iterator[str]:
        """Those in the variants that an authority record gave it."""
        for variant in self._builder.variants(work, self._builder.current(work))[:MAX_COMPARED]:
            own = variant.marc.subfields[len(variant.name().marc.subfields) if variant.tag != "130" else 0 :]
            if len(own) == 1:
                yield own[0][1]

    def _differ(self, one: Entity, other: Entity) -> bool:
        """Whether recorded facts tell them apart."""
        if one.collection != other.collection or doubts.have_other_lccns(one, other):
            return True
        if isinstance(one, Person) and isinstance(other, Person):
            years = zip(person_of(one)[3:], person_of(other)[3:], strict=True)
            return any(a and b and abs(int(a) - int(b)) > 1 for a, b in years)
        if isinstance(one, Expression) and isinstance(other, Expression):
            is_other_work = not (one.work and other.work and one.work.id == other.work.id)
            return is_other_work or any(contradict(one, other, key) for key in _OF_EXPRESSIONS)
        if not isinstance(one, Work):
            return False
        is_sequel = one.id and any(each.id == one.id for key in _SEQUENTIAL for each in other.values(key))
        return bool(is_sequel) or any(contradict(one, other, key) for key in (*_TELLING, *_MUSICAL))


def _as_person(agent: Entity) -> list[Name]:
    """Its name if it may be a person's. One typed in direct order is also read with each likely surname first."""
    if agent.type not in ("Person", "Agent"):
        return []
    text = agent.get("preferredName") or ""
    person, words = agent if isinstance(agent, Person) else Person(preferred_name=text), text.split()
    # Read as one long surname, William Shakespeare would be anyone called William.
    names = [text] if person is agent or len(words) == 1 or "," in text else []
    if "," not in text and 1 < len(words) < 7:
        names += [f"{' '.join(words[n:])}, {' '.join(words[:n])}" for n in range(1, len(words))[-2:]]
        names.append(f"{words[0]}, {' '.join(words[1:])}")
    return [tuple(person_of(person.replace(preferred_name=each))) for each in names]


def _may_be_one(one: Entity, other: Entity) -> bool:
    if one.id and one.id == other.id:
        return True
    if isinstance(other, Person) and (names := _as_person(one)):
        if any(may_be_one_person(name, tuple(person_of(other))) for name in names):
            return True
        if isinstance(one, Person):
            return False
    return not one.id and _are_near(one.get("preferredName") or "", other.get("preferredName") or "")


def _are_near(one: str, other: str, least: int = NEAR) -> bool:
    """But for a slip or two. Another number makes another title."""
    mine, theirs = (" ".join(title_words(each)) for each in (one, other))
    if not mine or fuzz.ratio(mine, theirs) < least:
        return False
    # A slip in a short word leaves a lone letter, which numbers nothing where the other title has none in its place.
    odd = set(numbers_in(one)) ^ set(numbers_in(other))
    return len(odd) < 2 and all(len(each) == 1 and each.isalpha() for each in odd)
