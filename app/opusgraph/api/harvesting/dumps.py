"""Dumps of the whole catalogue."""

import asyncio
import re
import time
import zlib
from collections.abc import AsyncIterator, Iterator
from typing import Annotated

import orjson
from fastapi import APIRouter, Path, Request, Response
from fastapi.responses import StreamingResponse

from opusgraph.api.conditions import as_uri, conditional, is_held
from opusgraph.api.harvesting.changes import UNCHANGING
from opusgraph.api.harvesting.declaring import gives
from opusgraph.api.schemas import IRI, NUMBER, TEXT, listed, record
from opusgraph.api.service import service_of
from opusgraph.catalog.harvesting.datestamps import time_of
from opusgraph.catalog.harvesting.dumps import FORMATS, check_state, dump
from opusgraph.catalog.harvesting.feed import page_url
from opusgraph.errors import NotFoundError

router = APIRouter()

_NAME = re.compile(rf"(latest|[0-9]{{1,18}})\.({'|'.join(FORMATS)})\.gz")
_LISTING = record(
    change=NUMBER,
    modified=TEXT,
    continueFrom=IRI,
    **dict.fromkeys(("works", "expressions", "agents"), NUMBER),
    dumps=listed(record(format=TEXT, mediaType=TEXT, url=IRI, latest=IRI)),
)


@router.get("/dumps", **gives(["application/json"], _LISTING))
def list_dumps(request: Request) -> Response:
    """The dumps of the catalogue as it is now, and the page of the feed that follows them."""
    service = service_of(request)
    base_url = service.base_url
    with service.catalog.reading() as ledger:
        change = ledger.position()
        state = {"change": change, "modified": time_of(ledger, change), **ledger.counts()}
    dumps = [
        {
            "format": each.name,
            "mediaType": each.media_type,
            "url": each.url(base_url, change),
            "latest": each.url(base_url),
        }
        for each in FORMATS.values()
    ]
    body = orjson.dumps(state | {"continueFrom": page_url(base_url, change), "dumps": dumps})
    return conditional(request, body, "application/json", {"Cache-Control": "no-cache"})


@router.get("/dumps/{file}", **gives(["application/gzip"]))
def download_dump(
    request: Request,
    file: Annotated[str, Path(examples=["latest.nt.gz"], description="A name from the listing.")],
) -> Response:
    """The catalogue as it stood after one change. The headers and the file both say which."""
    service = service_of(request)
    if not (name := _NAME.fullmatch(file)):
        raise NotFoundError("There is no dump of that name.", remedy="Take an address from /dumps.")
    form, is_latest, base_url = FORMATS[name[2]], name[1] == "latest", as_uri(service.base_url)
    with service.catalog.reading() as ledger:
        change = ledger.position() if is_latest else int(name[1])
        check_state(ledger, change)
        at = time_of(ledger, change)
    headers = {
        # The time tells this state from one with the same number before a restore.
        "ETag": f'W/"{change}-{zlib.crc32(at.encode()):08x}"',
        "Cache-Control": "no-cache" if is_latest else UNCHANGING,
        "Content-Location": form.url(base_url, change),
        "Link": f'<{page_url(base_url, change)}>; rel="next", <{base_url}.well-known/void>; rel="describedby"',
    }
    if is_held(request, headers["ETag"]):
        return Response(status_code=304, headers=headers)
    headers["Content-Disposition"] = f'attachment; filename="{form.file_name(change)}.gz"'
    # A route cannot tell HEAD from GET. This makes such a client hang up, which stops the work.
    headers["Connection"] = "close"
    pieces = _in_turn(request, dump(service.catalog, form, change))
    return StreamingResponse(pieces, headers=headers, media_type="application/gzip")


async def _in_turn(request: Request, pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
    """All the downloads of a process share half its time, and one that waits for its client holds nothing.

    The pieces are made on the event loop. A thread would hold the interpreter for longer, at worse moments.
    """
    state = request.app.state
    if not hasattr(state, "dump_turn"):
        state.dump_turn = asyncio.Lock()
    while True:
        async with state.dump_turn:
            started = time.perf_counter()
            piece = next(pieces, None)
            await asyncio.sleep(time.perf_counter() - started)
        if piece is None:
            return
        yield piece
