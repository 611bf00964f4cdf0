"""The change feed."""

from typing import Annotated

import orjson
from fastapi import APIRouter, Query, Request, Response

from opusgraph.api.conditions import as_uri, conditional
from opusgraph.api.harvesting.declaring import gives
from opusgraph.api.negotiation import negotiate
from opusgraph.api.schemas import IRI, NUMBER, TEXT, either, listed, one_of, record
from opusgraph.api.service import service_of
from opusgraph.catalog.harvesting import dumps, feed

router = APIRouter()

# Not for ever: restoring a backup rewinds the feed.
UNCHANGING = "public, max-age=86400"
_TYPES = ("application/ld+json", "application/activity+json", "application/json")

_LINK = record(id=IRI, type=TEXT)
_ACTIVITY = record(
    {"target": _LINK},
    type=one_of(*dict.fromkeys(kind for kind, _ in feed.ACTIVITIES.values())),
    change=NUMBER,
    published=TEXT,
    summary=TEXT,
    object=record(id=IRI, type=IRI, name=TEXT, updated=TEXT),
)
_REPLY = either(
    record(id=IRI, type=TEXT, summary=TEXT, totalItems=NUMBER, first=_LINK, last=_LINK, url=listed(IRI)),
    record(
        {"prev": _LINK, "next": _LINK},
        id=IRI,
        type=TEXT,
        partOf=_LINK,
        totalItems=NUMBER,
        orderedItems=listed(_ACTIVITY),
    ),
)


@router.get("/changes", **gives(_TYPES, _REPLY))
def follow_changes(
    request: Request,
    after: Annotated[int | None, Query(ge=0, description="The last change that you have.", examples=[0])] = None,
) -> Response:
    """The Entity Metadata Management feed: its entry point, or with `after` a page of activities, oldest first."""
    service = service_of(request)
    media_type = negotiate(request.headers.get("accept"), _TYPES)
    with service.catalog.reading() as ledger:
        if after is None:
            data = feed.entry_point(ledger, service.base_url, service.settings.name)
            data["url"] = [form.url(service.base_url) for form in dumps.FORMATS.values()]
        else:
            data = feed.page(ledger, service.base_url, after)
    headers = {"Vary": "Accept", "Cache-Control": UNCHANGING if "next" in data else "no-cache"}
    if relations := [name for name in ("first", "last", "prev", "next") if name in data]:
        headers["Link"] = ", ".join(f'<{as_uri(data[name]["id"])}>; rel="{name}"' for name in relations)
    return conditional(request, orjson.dumps(data), media_type, headers)
