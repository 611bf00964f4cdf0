"""Entities from our own exports, exactly as they were."""

from collections.abc import Iterator
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from opusgraph.errors import DescriptionError
from opusgraph.formats.own import own_base
from opusgraph.formats.rdf.statements import Statement, Statements
from opusgraph.formats.rdf.terms import STATED
from opusgraph.model import TYPES, Entity, from_json
from opusgraph.model.graph_reading import Graph
from opusgraph.namespaces import expand

_CELL = (expand("rdf:first"), expand("rdf:rest"))


def base_of(statements: Statements, node: str) -> str | None:
    """The base URL of the export, if the node is one of our entities."""
    return own_base(node[1:-1], [each.value for each in statements.about(node) if each.key == "identifier"])


def is_list_cell(statements: Statements, node: str) -> bool:
    return any(each.predicate in _CELL for each in statements.about(node))


def exported(statements: Statements, node: str, base_url: str) -> Entity:
    try:
        description = Graph(_triples(statements, node)).description(_term(node))
    except ValueError as error:
        raise DescriptionError(f"An IRI is not valid: {error}.") from None
    return from_json(description, base_url=base_url)


def _triples(statements: Statements, entity: str) -> Iterator[Triple]:
    """The entity's own statements, with its order lists and whatever is embedded in it."""
    stated = {each.value for each in statements.about(entity) if each.predicate == STATED}
    queue, seen = [entity], {entity}
    for node in queue:
        subject = _term(node)
        for each in statements.about(node):
            if not each.predicate or (node == entity and _is_reciprocal(statements, entity, each, stated)):
                continue
            yield Triple(subject, NamedNode(each.predicate), _term(each.value) if each.is_node else Literal(each.value))
            is_inner = each.value.startswith("_:") or each.predicate.endswith(("Order", "#rest"))
            if each.is_node and is_inner and each.value not in seen:
                seen.add(each.value)
                queue.append(each.value)


def _is_reciprocal(statements: Statements, node: str, link: Statement, stated: set[str]) -> bool:
    element = TYPES["Expression" if link.domain == "Expression" else "Work"].elements.get(link.key)
    if not (element and element.citable and link.is_node) or f"{link.key} {link.value[-13:-1]}" in stated:
        return False
    back = expand(element.reciprocal)
    is_mutual = any(each.predicate == back and each.value == node for each in statements.about(link.value))
    return is_mutual and base_of(statements, link.value) is not None


def _term(node: str) -> Any:
    return BlankNode(node[2:]) if node.startswith("_:") else NamedNode(node[1:-1])
