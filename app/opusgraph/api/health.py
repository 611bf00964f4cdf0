"""How the service is doing."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from opusgraph.api.metrics import exposition
from opusgraph.api.replies import json_reply
from opusgraph.api.service import service_of

router = APIRouter(tags=["Operation"])


@router.get("/health")
def health(request: Request) -> Response:
    """200 while the ledger answers. The triple store may be behind it."""
    with service_of(request).catalog.reading() as ledger:
        return json_reply({"status": "ok", "change": ledger.position(), **ledger.counts()})


@router.get("/metrics")
def metrics(request: Request) -> Response:
    """For Prometheus: requests and their times, the size of the catalogue, and the triple store's lag."""
    return Response(exposition(service_of(request)), media_type=CONTENT_TYPE_LATEST)
