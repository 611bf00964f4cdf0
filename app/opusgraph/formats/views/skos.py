"""An entity as a SKOS concept, whose labels are its access points."""

from opusgraph.formats.views.mapping import Json, add, label, relationships, table, values
from opusgraph.namespaces import PREFIXES

CONTEXT = {prefix: PREFIXES[prefix] for prefix in ("skos", "dcterms")}


def skos(data: Json) -> Json:
    scheme = data["id"].rpartition("/")[0]  # the collection
    node = {"@context": CONTEXT, "@id": data["id"], "@type": "skos:Concept", "skos:inScheme": {"@id": scheme}}
    hierarchy = set()
    for row in table("skos"):
        for value in values(data, row["key"]):
            if isinstance(value, dict):
                hierarchy.add(value["id"])
                add(node, row["property"], _concept(value))
            else:
                add(node, row["property"], {"@id": value} if row["key"] == "sameAs" else value)
    for _, link in relationships(data):
        # SKOS forbids a concept to be both related and broader or narrower.
        if "id" in link and link["id"] not in hierarchy:
            add(node, "skos:related", _concept(link))
    node["skos:prefLabel"] = label(data)
    return node


def _concept(link: Json) -> Json:
    return {"@id": link["id"]} | ({"@type": "skos:Concept", "skos:prefLabel": label(link)} if label(link) else {})
