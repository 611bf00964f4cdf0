"""The properties that a reconciliation client can match on, and fetch."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from opusgraph.catalog.ledger import Ledger, Summary
from opusgraph.model import TYPES, Entity, Expression, Value
from opusgraph.model.ids import is_local
from opusgraph.model.reading import TARGETS
from opusgraph.model.vocabularies import LANGUAGES

Values = list[str | Summary]

# Properties that stand for different elements in different types of entity.
_ELEMENTS = {
    "date": ("dateOfWork", "dateOfExpression", "birthDate", "deathDate", "periodOfActivity", "conferenceDate"),
    "language": ("language", "originalLanguage"),
    "title": ("preferredTitle",),
}
_CLUES = {key.casefold(): clue for clue, keys in _ELEMENTS.items() for key in (clue, *keys)} | {
    "year": "date",
    "identifier": "identifier",
    "sameas": "identifier",
    "lccn": "identifier",
}
_COMMON = ("variantAccessPoint", "identifier", "sameAs", "marcField")
_PROPOSED = {
    "works": ("preferredTitle", "creator", "partOf", "formOfWork", "dateOfWork", "placeOfOrigin", "originalLanguage"),
    "expressions": ("work", "creator", "language", "contentType", "dateOfExpression"),
    "agents": ("preferredName", "fullerForm", "birthDate", "deathDate"),
}


class Property(NamedTuple):
    key: str
    name: str
    target: str | None = None  # the type of entity that it links to


@cache
def known() -> dict[str, Property]:
    """Every element, by its JSON key, after those that queries use most."""
    found = {
        "creator": Property("creator", "Creator", "Agent"),
        **{key: Property(key, key.capitalize()) for key in (*_ELEMENTS, "identifier")},
        "marcField": Property("marcField", "MARC field"),
    }
    for cls in TYPES.values():
        for key, element in cls.elements.items():
            if element.value not in (Value.FORM, Value.FLAG):
                target = TARGETS[element.value].type if element.is_link else None
                found.setdefault(key, Property(key, element.label[0].upper() + element.label[1:], target))
    return found


def proposed(entity_type: str) -> list[Property]:
    return [known()[key] for key in ("authorizedAccessPoint", *_PROPOSED[TYPES[entity_type].collection], *_COMMON)]


def clue_of(key: str) -> str | None:
    """What a property tells about the entity that is sought: its creator, date, language, identifier or title."""
    role = known().get(key) or known().get(key.lower())
    return "creator" if role and role.target == "Agent" else _CLUES.get(key.casefold())


def values_of(ledger: Ledger, entity_id: str, keys: Sequence[str]) -> dict[str, Values]:
    """An expression answers with its work's values for the elements that only a work has."""
    entity = ledger.live(entity_id).entity
    link = entity.work if isinstance(entity, Expression) else None
    work = ledger.live(link.id).entity if link and link.id and is_local(link.id) else None
    found: dict[str, Values] = {}
    for key in keys:
        if key == "marcField":
            found[key] = [ledger.headings_of(entity_id)[0].field]
            continue
        elements = _ELEMENTS.get(key, (key,))
        holder = work if work and entity.elements.keys().isdisjoint(elements) else entity
        found[key] = [value for each in elements if each in holder.elements for value in _values(ledger, holder, each)]
    return found


def _values(ledger: Ledger, entity: Entity, key: str) -> Values:
    element, values = entity.elements[key], entity.values(key)
    if element.is_link:
        linked = ledger.summaries([link.id for link in values if is_local(link.id)])
        return [linked.get(link.id) or link.citation or link.id for link in values]
    return [LANGUAGES.names.get(value, value) if element.vocabulary is LANGUAGES else value for value in values]
