"""The formats that an entity is served in, chosen by suffix or by the Accept header."""

from collections.abc import Callable
from typing import NamedTuple

import orjson
from fastapi import Request

from opusgraph.api.negotiation import negotiate
from opusgraph.api.service import Json, Service
from opusgraph.catalog.documents import document_triples
from opusgraph.catalog.ledger import Stored
from opusgraph.errors import NotFoundError
from opusgraph.formats.rdf_writing import to_rdf

Renderer = Callable[[Service, Stored, Json], bytes]


class Representation(NamedTuple):
    suffix: str
    media_type: str
    name: str
    render: Renderer


def with_context(service: Service, document: Json) -> Json:
    return {"@context": f"{service.base_url}context.jsonld", **document}


def _jsonld(service: Service, _: Stored, document: Json) -> bytes:
    return orjson.dumps(with_context(service, document))


def _rdf(name: str) -> Renderer:
    return lambda service, _, document: to_rdf(document_triples(document, service.base_url), name)


def _marc(name: str) -> Renderer:
    def render(service: Service, stored: Stored, _: Json) -> bytes:
        from opusgraph.catalog.exporting import marc_for

        return marc_for(service.catalog, stored.id, name, service.settings.agency)

    return render


REPRESENTATIONS = (
    Representation("jsonld", "application/ld+json", "JSON-LD", _jsonld),
    Representation("json", "application/json", "JSON", _jsonld),
    Representation("ttl", "text/turtle", "Turtle", _rdf("turtle")),
    Representation("nt", "application/n-triples", "N-Triples", _rdf("ntriples")),
    Representation("rdf", "application/rdf+xml", "RDF/XML", _rdf("rdfxml")),
    Representation("marcxml", "application/marcxml+xml", "MARCXML", _marc("marcxml")),
    Representation("mrc", "application/marc", "MARC", _marc("marc")),
)
_BY_TYPE = {each.media_type: each for each in REPRESENTATIONS}
_BY_SUFFIX = {each.suffix: each for each in REPRESENTATIONS}
_OFFERED = tuple(_BY_TYPE)


def chosen(request: Request, suffix: str) -> Representation:
    if not suffix:
        return _BY_TYPE[negotiate(request.headers.get("accept"), _OFFERED)]
    if suffix not in _BY_SUFFIX:
        raise NotFoundError(f"There is no format .{suffix[:20]}.", remedy=f"Use one of: {', '.join(_BY_SUFFIX)}.")
    return _BY_SUFFIX[suffix]
