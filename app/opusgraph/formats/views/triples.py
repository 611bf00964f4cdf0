"""A view's JSON-LD in the other RDF formats."""

import orjson
from pyoxigraph import BlankNode, RdfFormat, parse

from opusgraph.formats.rdf_writing import to_rdf
from opusgraph.formats.views.mapping import Json
from opusgraph.namespaces import PREFIXES


def serialized(document: Json, name: str) -> bytes:
    """The parser names blank nodes at random. They are numbered here, so that a reply keeps its entity tag."""
    blanks: dict[BlankNode, str] = {}

    def written(term: object) -> str:
        return blanks.setdefault(term, f"_:b{len(blanks)}") if isinstance(term, BlankNode) else str(term)

    quads = parse(orjson.dumps(document), RdfFormat.JSON_LD)
    lines = dict.fromkeys(f"{written(each.subject)} {each.predicate} {written(each.object)} .\n" for each in quads)
    own = {
        "schema" if key == "@vocab" else key: iri for key, iri in document["@context"].items() if isinstance(iri, str)
    }
    return to_rdf("".join(lines), name, PREFIXES | own)
