"""Descriptions as JSON, which is JSON-LD under the context that the element declarations give."""

from functools import cache
from itertools import repeat
from typing import Any

from opusgraph.model.elements import Element, Value
from opusgraph.model.entity import Entity
from opusgraph.model.ids import absolute
from opusgraph.model.reading import TARGETS, TYPES
from opusgraph.namespaces import PREFIXES

_FORM = Value.FORM
# By type and attribute, the key of each element whose value is JSON as it stands.
_SINGLE = {
    cls.type: {name: each.key for name, each in cls.attributes.items() if not (each.many or each.is_link)}
    for cls in TYPES.values()
}


def to_json(entity: Entity, base_url: str = "", *, order_keys: bool = False) -> dict[str, Any]:
    """A description with its related entities as they are: embedded, or references.

    With `order_keys` it carries every triple of the RDF form. Related entities then need ids.
    """
    data = {"id": absolute(entity.id, base_url), "type": entity.type} if entity.id else {"type": entity.type}
    return _with_elements(data, entity, base_url, order_keys)


def _with_elements(data: dict[str, Any], entity: Entity, base_url: str, order_keys: bool) -> dict[str, Any]:
    attributes, single = entity.attributes, _SINGLE[entity.type]
    for name, value in entity.__dict__.items():
        if name in single:
            data[single[name]] = value
            continue
        if name not in attributes:
            continue
        element = attributes[name]
        if not element.many:
            data[element.key] = value and _link(value, base_url, order_keys)
        elif element.is_link:
            data[element.key] = items = []
            for item in value or ():
                items.append(_link(item, base_url, order_keys))
        elif element.value is _FORM:
            data[element.key] = list(map(form_to_json, value or (), repeat(base_url)))
        else:
            data[element.key] = list(value or ())
        if order_keys and element.ordered and value and len(value) > 1:
            data[element.order_key] = _in_order(element, value, base_url)
    return data


def _in_order(element: Element, values: tuple[Any, ...], base_url: str) -> list[str]:
    return [absolute(item.id, base_url) for item in values] if element.is_link else list(values)


def _link(target: Entity, base_url: str, order_keys: bool) -> dict[str, Any]:
    if target.citation:
        return {"citation": target.citation}
    if not target.id:
        return _with_elements({"type": target.type}, target, base_url, order_keys)
    if target.is_reference:
        return {"id": absolute(target.id, base_url)}
    return to_json(target, base_url, order_keys=order_keys)


def form_to_json(form: Entity, base_url: str) -> dict[str, Any]:
    """A variant form is one JSON literal in RDF, so it names its links by IRI alone."""
    plain = form.with_links(lambda _, target: target.reference() if target.id else target)
    return _with_elements({}, plain, base_url, order_keys=False)


def from_stored(data: dict[str, Any], cls: type[Entity] | None = None) -> Entity:
    """Read what `to_json` wrote, unchecked, with its access points."""
    cls = TYPES[data["type"]] if "type" in data else cls
    assert cls is not None
    elements = cls.elements
    values: dict[str, Any] = {}
    for key, value in data.items():
        element = elements.get(key)
        if element is None:
            if key in ("id", "citation"):
                values[key] = value
        elif value and (element.is_link or element.value is _FORM):
            target = TARGETS.get(element.value, cls)
            many = element.many
            values[element.name] = (
                tuple([from_stored(v, target) for v in value]) if many else from_stored(value, target)
            )
        else:
            values[element.name] = tuple(value) if element.many else value
    return cls.of(values)


# What a reply adds to a description: the reciprocals of links that other entities make.
_LISTINGS = {
    "Work": {"expressions": "rdaw:P10078", "parts": "rdaw:P10147"},
    "Expression": {},
}
_AGENT_LISTINGS = {"works": "rdaa:P50204"}


def listings(cls: type[Entity]) -> dict[str, str]:
    return _LISTINGS.get(cls.type, _AGENT_LISTINGS)


@cache
def context() -> dict[str, Any]:
    """Each type scopes its own keys, because the Registry has another property for each type of entity."""
    terms: dict[str, Any] = {"@version": 1.1, **PREFIXES, "id": "@id", "type": "@type", "citation": "@value"}
    for name, cls in TYPES.items():
        scoped = {key: {"@id": term, "@type": "@id", "@container": "@set"} for key, term in listings(cls).items()}
        for element in cls.elements.values():
            scoped[element.key] = _definition(element, element.term, "@set" if element.many else None)
            if element.ordered:
                scoped[element.order_key] = _definition(element, f"og:{element.order_key}", "@list")
        terms[name] = {"@id": cls.rdf_class, "@context": scoped}
    return terms


def _definition(element: Element, term: str, container: str | None) -> dict[str, Any]:
    definition: dict[str, Any] = {"@id": term}
    if element.value is Value.FORM:
        return definition | {"@type": "@json"}
    if element.is_link or element.value is Value.IRI:
        definition["@type"] = "@id"
    elif (vocabulary := element.vocabulary) and vocabulary.iris:
        scope = {"@vocab": vocabulary.namespace} if vocabulary.namespace else vocabulary.iris
        definition |= {"@type": "@vocab", "@context": scope}
    return definition | ({"@container": container} if container else {})
