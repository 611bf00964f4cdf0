"""The OAI-PMH endpoint."""

from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from opusgraph.api.conditions import conditional
from opusgraph.api.harvesting.declaring import gives
from opusgraph.api.harvesting.oai_replies import reply_to
from opusgraph.api.harvesting.oai_requests import SETS, VERBS
from opusgraph.api.schemas import TEXT, one_of, record
from opusgraph.api.service import service_of
from opusgraph.catalog.harvesting.records import FORMATS
from opusgraph.errors import LimitError
from opusgraph.resources import DATA

router = APIRouter()

MAX_FORM_BYTES = 65_536

_TIME = TEXT | {"description": "YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ"}
_ARGUMENTS = {
    "verb": one_of(*VERBS),
    "metadataPrefix": one_of(*FORMATS),
    "set": one_of(*SETS),
    "from": _TIME,
    "until": _TIME,
    "identifier": TEXT | {"description": "An entity's IRI"},
    "resumptionToken": TEXT,
}
_EXAMPLE = {"verb": "ListRecords", "metadataPrefix": "oai_dc"}
_PARAMETERS = [
    {"name": name, "in": "query", "schema": schema} | ({"example": _EXAMPLE[name]} if name in _EXAMPLE else {})
    for name, schema in _ARGUMENTS.items()
]
_FORM = {"content": {"application/x-www-form-urlencoded": {"schema": record(_ARGUMENTS), "example": _EXAMPLE}}}


def _reply(request: Request, form: bytes) -> Response:
    pairs = parse_qsl(form.decode(errors="replace"), keep_blank_values=True)
    return Response(reply_to(service_of(request), pairs), 200, {"Cache-Control": "no-cache"}, "text/xml")


@router.get("/oai", openapi_extra={"parameters": _PARAMETERS}, **gives(["text/xml"]))
def harvest(request: Request) -> Response:
    """OAI-PMH 2.0. As that protocol asks, its errors come with status 200."""
    return _reply(request, request.scope["query_string"])


@router.post("/oai", openapi_extra={"requestBody": _FORM}, **gives(["text/xml"]))
async def harvest_by_form(request: Request) -> Response:
    """The same, with the arguments as a form."""
    if len(form := await request.body()) > MAX_FORM_BYTES:
        raise LimitError(f"The form is over the limit of {MAX_FORM_BYTES:,} bytes.")
    return await run_in_threadpool(_reply, request, form or request.scope["query_string"])


@router.get("/oai/rdf.xsd", **gives(["application/xml"]))
def read_rdf_schema(request: Request) -> Response:
    """The XML Schema of the metadata format `rdf`."""
    return conditional(request, (DATA / "views" / "rdf.xsd").read_bytes(), "application/xml", {})
