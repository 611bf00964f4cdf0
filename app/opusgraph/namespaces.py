"""The vocabularies in use. SPARQL, Turtle and the JSON-LD context all predeclare these prefixes."""

_REGISTRY = "http://rdaregistry.info/"

PREFIXES = {
    "rdac": _REGISTRY + "Elements/c/",
    "rdaw": _REGISTRY + "Elements/w/",
    "rdae": _REGISTRY + "Elements/e/",
    "rdaa": _REGISTRY + "Elements/a/",
    "rdaco": _REGISTRY + "termList/RDAContentType/",
    "rdaep": _REGISTRY + "termList/RDAExtensionPlan/",
    "lang": "http://id.loc.gov/vocabulary/languages/",
    "og": "urn:opusgraph:term:",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "dcterms": "http://purl.org/dc/terms/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}


def expand(name: str) -> str:
    """The IRI of a prefixed name such as `rdaw:P10223`."""
    prefix, _, local = name.partition(":")
    return PREFIXES[prefix] + local
