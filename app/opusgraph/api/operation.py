"""How the service is doing."""

from fastapi import APIRouter, Request, Response

from opusgraph.api.replies import json_reply
from opusgraph.api.service import service_of

router = APIRouter(tags=["Operation"])


@router.get("/health")
def health(request: Request) -> Response:
    """200 while the ledger answers. The triple store may be behind it."""
    with service_of(request).catalog.reading() as ledger:
        return json_reply({"status": "ok", "change": ledger.position(), **ledger.counts()})
