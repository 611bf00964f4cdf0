"""The endpoint's account of itself (SPARQL 1.1 Service Description)."""

from opusgraph.namespaces import PREFIXES

_VOCABULARIES = {
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "formats": "http://www.w3.org/ns/formats/",
    "sh": "http://www.w3.org/ns/shacl#",
    "xsd": PREFIXES["xsd"],
}
_SERVICE = """
<sparql> a sd:Service ;
    sd:endpoint <sparql> ;
    sd:supportedLanguage sd:SPARQL11Query ;
    sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML, formats:SPARQL_Results_CSV,
        formats:SPARQL_Results_TSV, formats:Turtle, formats:N-Triples, formats:RDF_XML, formats:JSON-LD ;
    sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph <> ] .
<> a sd:Graph .
"""


def service_description(base_url: str, media_type: str) -> bytes:
    """It also lists the predeclared prefixes, in the form that query editors read."""
    import pyoxigraph as ox

    turtle = "".join(f"@prefix {prefix}: <{iri}> ." for prefix, iri in _VOCABULARIES.items()) + _SERVICE
    for prefix, iri in PREFIXES.items():
        turtle += f'<sparql> sh:declare [ sh:prefix "{prefix}" ; sh:namespace "{iri}"^^xsd:anyURI ] .'
    quads = sorted(ox.parse(turtle, ox.RdfFormat.TURTLE, base_iri=base_url), key=str)
    return ox.serialize(quads, format=ox.RdfFormat.from_media_type(media_type), prefixes=_VOCABULARIES) or b""
