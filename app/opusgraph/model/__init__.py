"""Works, expressions and agents as typed values, with their JSON and RDF forms."""

from opusgraph.model.agent import Agent, CorporateBody, Family, Person
from opusgraph.model.elements import Element, Value
from opusgraph.model.entity import Entity
from opusgraph.model.field import Field
from opusgraph.model.finding import Finding
from opusgraph.model.jsonld import to_json
from opusgraph.model.reading import TYPES, from_json
from opusgraph.model.work import Expression, Work

__all__ = [
    "TYPES",
    "Agent",
    "CorporateBody",
    "Element",
    "Entity",
    "Expression",
    "Family",
    "Field",
    "Finding",
    "Person",
    "Value",
    "Work",
    "from_json",
    "to_json",
]
