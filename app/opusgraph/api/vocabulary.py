"""The service's own vocabulary and policies."""

from contextlib import ExitStack
from functools import cache
from itertools import chain, repeat
from tempfile import TemporaryFile
from typing import Literal

import orjson
from fastapi import APIRouter, Request, Response
from pyoxigraph import RdfFormat, parse, serialize

from opusgraph.api.conditions import conditional
from opusgraph.api.editing import Body, DryRun, changed_json
from opusgraph.api.negotiation import negotiate
from opusgraph.api.replies import file_reply, json_reply
from opusgraph.api.service import Writer, service_of
from opusgraph.catalog import Changed
from opusgraph.catalog.shapes.validation import shapes_text
from opusgraph.errors import ProfileError
from opusgraph.model.ontology import context_document, ontology
from opusgraph.rules.profile import named_profile, profile_names

router = APIRouter(tags=["Vocabulary"])

_FORMATS = {
    each.media_type: each for each in (RdfFormat.TURTLE, RdfFormat.JSON_LD, RdfFormat.N_TRIPLES, RdfFormat.RDF_XML)
}
_CACHED = {"Cache-Control": "max-age=3600"}
_context = cache(context_document)
_ontology = cache(ontology)


@cache
def _converted(turtle: str, media_type: str) -> bytes:
    if media_type == "text/turtle":
        return turtle.encode()
    return serialize(parse(turtle, RdfFormat.TURTLE), None, _FORMATS[media_type]) or b""


def _rdf_reply(request: Request, turtle: str) -> Response:
    media_type = negotiate(request.headers.get("accept"), tuple(_FORMATS))
    return conditional(request, _converted(turtle, media_type), media_type, _CACHED | {"Vary": "Accept"})


@router.get("/context.jsonld")
def read_context(request: Request) -> Response:
    """The JSON-LD context of every description."""
    return conditional(request, _context(), "application/ld+json", dict(_CACHED))


@router.get("/ontology")
def read_ontology(request: Request) -> Response:
    """The Registry elements in use, and the local terms."""
    return _rdf_reply(request, _ontology())


@router.get("/shapes")
def read_core_shapes(request: Request) -> Response:
    """The SHACL shapes that every write passes through."""
    return _rdf_reply(request, shapes_text("core"))


@router.get("/shapes/{name}")
def read_shapes(request: Request, name: Literal["core", "catalogue"]) -> Response:
    """The core shapes, or the catalogue-wide ones for running on a dump."""
    return _rdf_reply(request, shapes_text(name))


@router.get("/profiles")
def list_profiles(request: Request) -> Response:
    """Each profile with its options. `current` is the catalogue's own."""
    own = service_of(request).catalog.profile
    profiles = {name: named_profile(name) for name in profile_names()} | {own.name: own}
    return json_reply({"current": own.name, "profiles": [profile.to_json() for profile in profiles.values()]})


@router.put("/profiles/current")
def change_profile(request: Request, by: Writer, data: Body, dry_run: DryRun = False) -> Response:
    """Rebuild every heading under another profile, in one transaction."""
    service = service_of(request)
    if not isinstance(data, dict) or not isinstance(data.get("name"), str):
        raise ProfileError("The profile is not named.", field="name", remedy='Send {"name": "lc-pcc"}.')
    profile = service.builder(data["name"]).profile
    # Every entity may change, so the reply waits in a file.
    with ExitStack() as stack:
        file, commas = stack.enter_context(TemporaryFile()), chain([b""], repeat(b","))

        def note(changed: Changed) -> None:
            file.write(next(commas) + orjson.dumps(changed_json(changed, service.base_url)))

        file.write(b'{"findings":[],"conflicts":[],"changed":[')
        service.catalog.change_profile(profile, by=by, dry_run=dry_run, on_change=note)
        file.write(b'],"dryRun":%b}' % orjson.dumps(dry_run))
        stack.pop_all()
    return file_reply(file, "application/json")
