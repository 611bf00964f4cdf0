"""Descriptions from triples in the properties that we write ourselves."""

from collections.abc import Iterable, Iterator
from typing import Any

import orjson
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple

from opusgraph.errors import DescriptionError
from opusgraph.model.elements import Element, Value
from opusgraph.model.entity import Entity
from opusgraph.model.reading import MAX_NESTING, MAX_VALUES, TYPES
from opusgraph.namespaces import expand

_TYPE, _FIRST, _REST = (expand(f"rdf:{name}") for name in ("type", "first", "rest"))
_CLASSES = {expand(cls.rdf_class): cls for cls in TYPES.values()}
_ELEMENTS = {cls: {expand(element.term): element for element in cls.elements.values()} for cls in TYPES.values()}

Node = NamedNode | BlankNode


class Graph:
    """Triples by subject, read out as JSON descriptions. Blank nodes are embedded; IRIs stay references."""

    def __init__(self, triples: Iterable[Triple | Quad]) -> None:
        self.subjects: dict[Any, dict[str, list[Any]]] = {}
        for triple in triples:
            self.subjects.setdefault(triple.subject, {}).setdefault(triple.predicate.value, []).append(triple.object)

    def type_of(self, node: Any) -> type[Entity] | None:
        """The most specific of the node's types that we model."""
        types = (_CLASSES.get(each.value) for each in self.subjects.get(node, {}).get(_TYPE, ()))
        return max(filter(None, types), key=lambda cls: len(cls.__mro__), default=None)

    def entities(self) -> Iterator[Node]:
        return (node for node in self.subjects if self.type_of(node))

    def description(self, node: Node, depth: int = 0) -> dict[str, Any]:
        cls = self.type_of(node)
        if cls is None or depth > MAX_NESTING:
            raise DescriptionError(f"{node} has no RDA type, or is nested in itself.")
        data: dict[str, Any] = {"id": node.value} if isinstance(node, NamedNode) else {}
        data["type"] = cls.type
        properties = self.subjects[node]
        for predicate, objects in properties.items():
            if element := _ELEMENTS[cls].get(predicate):
                in_order = self._list(properties.get(expand(f"og:{element.order_key}"), []))
                stated = dict.fromkeys(objects)
                ordered = [each for each in in_order if each in stated]
                ordered += [each for each in stated if each not in in_order]
                values = [self._value(element, each, depth) for each in ordered]
                data[element.key] = values[0] if element.value is Value.FORM else values
        return data

    def _list(self, cells: list[Any]) -> list[Any]:
        items: list[Any] = []
        while cells and len(items) <= MAX_VALUES and (cell := self.subjects.get(cells[0], {})).get(_FIRST):
            items.append(cell[_FIRST][0])
            cells = cell.get(_REST, [])
        return items

    def _value(self, element: Element, term: Any, depth: int) -> Any:
        if isinstance(term, BlankNode):
            return self.description(term, depth + 1)
        if element.value is Value.FORM:
            try:
                return orjson.loads(term.value)
            except orjson.JSONDecodeError:
                raise DescriptionError("A variant form is not JSON.", field=element.key) from None
        return {"citation": term.value} if element.citable and isinstance(term, Literal) else term.value
