"""The catalogue as a dataset, described in VoID."""

from typing import Any

from opusgraph.catalog.harvesting.datestamps import time_of
from opusgraph.catalog.harvesting.dumps import FORMATS
from opusgraph.catalog.ledger import Ledger
from opusgraph.model.ids import is_iri
from opusgraph.namespaces import PREFIXES, expand
from opusgraph.settings import Settings

_CONTEXT = {
    "void": "http://rdfs.org/ns/void#",
    "foaf": "http://xmlns.com/foaf/0.1/",
    **{prefix: PREFIXES[prefix] for prefix in ("dcterms", "rdfs", "xsd")},
}
_CLASSES = {"works": "rdac:C10001", "expressions": "rdac:C10006"}


def void(ledger: Ledger, base_url: str, settings: Settings) -> dict[str, Any]:
    """JSON-LD. Agents are a subset and not a class partition, since they are typed as persons, families and bodies."""
    address, counts = f"{base_url}.well-known/void", ledger.counts()
    examples = [summary.id for collection in counts for summary in ledger.page(collection, None, 1)]
    dataset: dict[str, Any] = {
        "@id": f"{address}#dataset",
        "@type": "void:Dataset",
        "dcterms:title": settings.name,
        "dcterms:description": "Works, expressions and their agents in RDA, with their access points.",
        "foaf:homepage": {"@id": base_url},
        "void:uriSpace": base_url,
        "void:sparqlEndpoint": {"@id": f"{base_url}sparql"},
        "void:dataDump": {"@id": FORMATS["nt"].url(base_url)},
        "void:vocabulary": [{"@id": PREFIXES[prefix]} for prefix in ("rdac", "rdaw", "rdae", "rdaa", "og")],
        "void:exampleResource": [{"@id": base_url + entity_id} for entity_id in examples],
        "void:entities": sum(counts.values()),
        "rdfs:seeAlso": [{"@id": base_url + path} for path in ("dumps", "changes", "oai?verb=Identify", "ontology")],
        "void:classPartition": [
            {"@id": f"{address}#{name}", "void:class": {"@id": expand(term)}, "void:entities": counts[name]}
            for name, term in _CLASSES.items()
        ],
        "void:subset": {
            "@id": f"{address}#agents",
            "void:uriSpace": f"{base_url}agents/",
            "void:entities": counts["agents"],
        },
    }
    if position := ledger.position():
        dataset["dcterms:modified"] = {"@value": time_of(ledger, position), "@type": "xsd:dateTime"}
    if licence := settings.licence:
        dataset["dcterms:license"] = {"@id": licence} if is_iri(licence) else licence
    return {"@context": _CONTEXT, "@id": address, "@type": "void:DatasetDescription", "foaf:primaryTopic": dataset}
