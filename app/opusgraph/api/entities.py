"""Reading works, expressions and agents."""

import re
from collections.abc import Awaitable, Callable
from functools import cache
from typing import Annotated

import orjson
from fastapi import APIRouter, Query, Request, Response

from opusgraph.api.conditions import as_uri, conditional
from opusgraph.api.replies import json_reply
from opusgraph.api.representations import VIEW_NAMES, chosen, links_for
from opusgraph.api.service import service_of
from opusgraph.catalog.exports.documents import brief, live_document
from opusgraph.errors import OpusgraphError

COLLECTIONS = ("works", "expressions", "agents")
_CURSOR = re.compile("[0-9a-hjkmnp-tv-z]{12}")
_VIEW = {
    "name": "view",
    "in": "query",
    "description": "A vocabulary other than RDA. The reply is then JSON-LD with its context written out, or other RDF.",
    "schema": {"type": "string", "enum": list(VIEW_NAMES)},
}


def cursor(request: Request) -> str | None:
    after = request.query_params.get("after") if request.scope["query_string"] else None
    if after and not _CURSOR.fullmatch(after):
        raise OpusgraphError("This is not a cursor.", field="after", remedy="Follow the link to the next page.")
    return after


def reader(collection: str) -> Callable[[Request], Awaitable[Response]]:
    async def read(request: Request) -> Response:
        """An entity, in the format that its suffix or the Accept header asks for."""
        # Two indexed reads take less time than handing them to a thread would.
        service = service_of(request)
        name, _, suffix = request.path_params["id"].partition(".")
        ledger = service.catalog.ledger
        stored, data = live_document(ledger, f"{collection}/{name}", service.base_url, cursor(request))
        representation = chosen(request, suffix)
        headers = {} if suffix else {"Vary": "Accept"}
        headers["Link"] = links_for(representation, service.base_url, stored.id, data.get("more"))
        body = representation.render(service, stored, data)
        return conditional(request, body, representation.media_type, headers, stored.version)

    return read


@cache
def router_for(collection: str) -> APIRouter:
    router = APIRouter(prefix=f"/{collection}", tags=[collection.capitalize()])
    router.get("/{id}", name=f"Read one of the {collection}", openapi_extra={"parameters": [_VIEW]})(reader(collection))

    @router.get("", name=f"List the {collection}")
    def list_(request: Request, limit: Annotated[int, Query(ge=1, le=1000)] = 100) -> Response:
        """A page, oldest first. `next` leads to the following one."""
        service = service_of(request)
        with service.catalog.reading() as ledger:
            page, total = ledger.page(collection, cursor(request), limit + 1), ledger.counts()[collection]
        following = None
        if len(page) > limit:
            following = f"{service.base_url}{collection}?after={page[limit - 1].id[-12:]}&limit={limit}"
        items = [brief(summary, service.base_url) for summary in page[:limit]]
        body = orjson.dumps({"total": total, "items": items, "next": following})
        return conditional(
            request, body, "application/json", {"Link": f'<{as_uri(following)}>; rel="next"'} if following else {}
        )

    @router.get("/{id}/access-points", name=f"Explain the headings of one of the {collection}")
    def explain(request: Request, id: str) -> Response:
        """The entity's access points with their parts, instructions and MARC fields."""
        service = service_of(request)
        return json_reply(service.catalog.explain(f"{collection}/{id}").to_json(service.base_url))

    return router
