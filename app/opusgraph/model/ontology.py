"""The ontology, from the element declarations. `make ontology` writes it to ontology/, and a test keeps it current."""

from collections.abc import Iterator

import orjson

from opusgraph.model.elements import Element
from opusgraph.model.jsonld import context
from opusgraph.model.rdf import literal
from opusgraph.model.reading import TYPES
from opusgraph.model.reference import reference
from opusgraph.namespaces import PREFIXES
from opusgraph.resources import ONTOLOGY

_INTRODUCTION = """# Written by `make ontology` from the declarations in app/opusgraph/model. Edit those, not this.
# The rdac, rdaw, rdae and rdaa terms are the RDA Registry's (RDA Steering Committee, CC BY 4.0).
"""

_FIXED = """
og: a owl:Ontology ;
    rdfs:label "Opusgraph" ;
    rdfs:comment "The RDA Registry elements that Opusgraph writes, and local terms for what the Registry lacks." .

rdac:C10001 a owl:Class ; rdfs:label "work" .
rdac:C10006 a owl:Class ; rdfs:label "expression" .
rdac:C10002 a owl:Class ; rdfs:label "agent" .
rdac:C10004 a owl:Class ; rdfs:label "person" ; rdfs:subClassOf rdac:C10002 .
rdac:C10008 a owl:Class ; rdfs:label "family" ; rdfs:subClassOf rdac:C10002 .
rdac:C10005 a owl:Class ; rdfs:label "corporate body" ; rdfs:subClassOf rdac:C10002 .

rdaw:P10003 owl:deprecated true ;
    skos:note "The Registry has deprecated this element. It is used because chapter 6 needs it (6.6)." .
rdae:P20003 owl:deprecated true ;
    skos:note "The Registry has deprecated this element. It is used because chapter 6 needs it (6.12)." .

og:otherContentType a skos:Concept ; skos:prefLabel "other" ; og:instruction "6.9.1.3" .
og:unspecifiedContentType a skos:Concept ; skos:prefLabel "unspecified" ; og:instruction "6.9.1.3" .

og:field a owl:AnnotationProperty ; rdfs:comment "The JSON key of an element." .
og:instruction a owl:AnnotationProperty ; rdfs:comment "The number of an RDA instruction." .
og:stated a rdf:Property ;
    rdfs:comment "The key and target of a relationship that this entity's description states. The graph holds each relationship in both directions." .
"""  # noqa: E501


def ontology() -> str:
    prefixes = "".join(f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in PREFIXES.items())
    statements = {term: text for cls in TYPES.values() for e in cls.elements.values() for term, text in _terms(e)}
    return f"{_INTRODUCTION}\n{prefixes}{_FIXED}\n" + "".join(statements[term] for term in sorted(statements))


def _terms(element: Element) -> Iterator[tuple[str, str]]:
    facts = {
        "rdfs:label": literal(element.label),
        "og:field": literal(element.key),
        "og:instruction": element.rule and literal(element.rule),
        "owl:inverseOf": element.reciprocal,
        "rdfs:subPropertyOf": element.general and TYPES["Work"].attributes[element.general].term,
        "rdfs:comment": element.definition and literal(element.definition),
    }
    described = " ; ".join(f"{name} {value}" for name, value in facts.items() if value)
    yield element.term, f"{element.term} a rdf:Property ; {described} .\n"
    if element.ordered:
        term = f"og:{element.order_key}"
        comment = literal(f"The values of {element.key} in their order, where there are several.")
        yield term, f"{term} a rdf:Property ; rdfs:range rdf:List ; rdfs:comment {comment} .\n"


def context_document() -> bytes:
    return orjson.dumps({"@context": context()}, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


if __name__ == "__main__":
    (ONTOLOGY / "opusgraph.ttl").write_text(ontology(), encoding="utf-8")
    (ONTOLOGY / "context.jsonld").write_bytes(context_document())
    (ONTOLOGY.parent / "docs" / "elements.md").write_text(reference(), encoding="utf-8")
