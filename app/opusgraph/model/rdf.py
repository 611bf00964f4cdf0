"""Descriptions as triples. Terms are kept as N-Triples text, which every engine here reads."""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import Any

import orjson

from opusgraph.model.elements import Element, Value
from opusgraph.model.entity import Entity
from opusgraph.model.ids import absolute, is_local
from opusgraph.model.jsonld import form_to_json
from opusgraph.namespaces import expand


@cache
def iri(name: str) -> str:
    return f"<{expand(name)}>"


_TYPE, _FIRST, _REST, _NIL = (iri(f"rdf:{name}") for name in ("type", "first", "rest", "nil"))
_TRUE = f'"true"^^{iri("xsd:boolean")}'


def literal(text: str) -> str:
    if '"' in text or "\\" in text or "\n" in text:
        text = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return f'"{text}"'


class Triples:
    """Collects the N-Triples lines of entities.

    An embedded entity without an id becomes a blank node. So do the cells of order lists, unless
    `ground`: the triple store needs IRIs for them, so that a later change can name them.
    """

    def __init__(self, base_url: str, *, ground: bool = False) -> None:
        self.base_url = base_url
        self.ground = ground
        self.lines: list[str] = []
        self._blanks = itertools.count()

    def __str__(self) -> str:
        return "".join(self.lines)

    def add(self, entity: Entity) -> str:
        """Add an entity and what is embedded in it. Returns its node."""
        node = self._node(entity)
        add = self.lines.append
        add(f"{node} {_TYPE} {iri(entity.rdf_class)} .\n")
        for element, value in entity.recorded():
            predicate = iri(element.term)
            if not element.many or element.value is Value.FORM:
                add(f"{node} {predicate} {self._object(element, value)} .\n")
                continue
            objects = [self._object(element, item) for item in value]
            for each in dict.fromkeys(objects):
                add(f"{node} {predicate} {each} .\n")
            if element.ordered and len(objects) > 1:
                self._add_order(node, element, objects)
        return node

    def add_reciprocals(self, entity: Entity) -> None:
        """Add the links back to an entity from those of the catalogue that it links to."""
        node = self._node(entity)
        for element, value in entity.recorded():
            if not element.reciprocal:
                continue
            for target in value if element.many else (value,):
                if is_local(target.id):
                    self.lines.append(f"{self._node(target)} {iri(element.reciprocal)} {node} .\n")
                    if element.citable:
                        # Either end could have stated this relationship, and an import must know which did.
                        self.lines.append(f'{node} {iri("og:stated")} "{element.key} {target.id[-12:]}" .\n')

    def _node(self, entity: Entity) -> str:
        return f"<{absolute(entity.id, self.base_url)}>" if entity.id else f"_:b{next(self._blanks)}"

    def _object(self, element: Element, value: Any) -> str:
        if element.is_link:
            if value.citation:
                return literal(value.citation)
            return self._node(value) if value.is_reference else self.add(value)
        kind = element.value
        if kind is Value.TERM and element.vocabulary and element.vocabulary.iris:
            return f"<{element.vocabulary.iris[value]}>"
        if kind is Value.FORM:
            forms = [form_to_json(form, self.base_url) for form in value]
            return f"{literal(orjson.dumps(forms, option=orjson.OPT_SORT_KEYS).decode())}^^{iri('rdf:JSON')}"
        return _TRUE if kind is Value.FLAG else f"<{value}>" if kind is Value.IRI else literal(value)

    def _add_order(self, node: str, element: Element, objects: list[str]) -> None:
        predicate = iri(f"og:{element.order_key}")
        for cell, each in zip(self._cells(node, element), objects, strict=False):
            self.lines += (f"{node} {predicate} {cell} .\n", f"{cell} {_FIRST} {each} .\n")
            node, predicate = cell, _REST
        self.lines.append(f"{node} {_REST} {_NIL} .\n")

    def _cells(self, node: str, element: Element) -> Iterator[str]:
        if self.ground:
            return (f"{node[:-1]}#{element.key}-{n}>" for n in itertools.count(1))
        return (f"_:b{n}" for n in self._blanks)


def to_ntriples(entity: Entity, base_url: str) -> str:
    triples = Triples(base_url)
    triples.add(entity)
    return str(triples)
