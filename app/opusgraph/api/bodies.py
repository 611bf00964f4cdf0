"""Request bodies, within their limits."""

import json
from typing import Any

import orjson
from fastapi import Request
from starlette.requests import ClientDisconnect

from opusgraph.api.service import service_of
from opusgraph.errors import LimitError, UnreadableError
from opusgraph.formats.marc.headings.typed import work_with_creator
from opusgraph.model import Entity, from_json

# Parsed, a list of empty objects takes 30 times its size. So values are counted, roughly, before it is.
VALUES_PER_MEGABYTE = 50_000


async def json_body(request: Request) -> Any:
    return as_json(request, await request.body())


async def received(request: Request) -> bytes:
    """The body, which cannot be read again. `request.body` takes several times as long over a small one."""
    chunks = []
    while (message := await request.receive())["type"] == "http.request":
        chunks.append(message.get("body", b""))
        if not message.get("more_body"):
            return b"".join(chunks)
    raise ClientDisconnect


def as_json(request: Request, body: bytes) -> Any:
    """Whatever its Content-Type says: curl calls it a form unless told otherwise."""
    if not body.strip():
        raise UnreadableError("The request has no body.", remedy="Send a JSON description.")
    settings = service_of(request).settings
    most = settings.max_body_megabytes * VALUES_PER_MEGABYTE
    if 0 < most < len(body) and sum(map(body.count, (b",", b"{", b"["))) > most:
        raise LimitError(f"The body is over the limit of {most:,} commas and brackets.", remedy="Send it in parts.")
    try:
        data = orjson.loads(body if body[0] in b"{[" and body[1:2] != b"\0" else _decoded(body))
    except orjson.JSONDecodeError as error:
        if body.count(b"[") + body.count(b"{") > 1000 and ("depth" in error.msg or "recursion" in error.msg):
            raise _too_deep(request) from None
        raise UnreadableError(f"The body is not JSON: {error}.", remedy="Send JSON, in UTF-8.") from None
    limit = settings.max_depth
    if limit and body.count(b"[") + body.count(b"{") > limit and _is_deeper(data, limit):
        raise _too_deep(request)
    return data


def _decoded(body: bytes) -> str:
    try:
        return body.decode(json.detect_encoding(body))
    except UnicodeError as error:
        raise UnreadableError(f"The body is not in a Unicode encoding: {error}.", remedy="Send it in UTF-8.") from None


def _is_deeper(data: Any, limit: int) -> bool:
    level = [data]
    for _ in range(limit):
        values = (value for each in level for value in (each.values() if isinstance(each, dict) else each))
        if not isinstance(data, dict | list) or not (level := [v for v in values if isinstance(v, dict | list)]):
            return False
    return True


def _too_deep(request: Request) -> LimitError:
    limit = service_of(request).settings.max_depth
    return LimitError(f"The JSON is nested more than {limit} deep.", remedy="Give inner entities by IRI.")


def check_batch(request: Request, items: list[Any]) -> None:
    if 0 < (limit := service_of(request).settings.max_batch) < len(items):
        raise LimitError(
            f"The list has {len(items):,} members, and the limit is {limit:,}.", remedy="Send it in parts."
        )


def descriptions_in(request: Request, data: Any) -> list[Entity]:
    """The members of a list, or the one description."""
    base_url = service_of(request).base_url
    if not isinstance(data, list):
        return [from_json(data, base_url=base_url, headings=work_with_creator)]
    check_batch(request, data)
    return [from_json(each, base_url=base_url, at=f"[{n}]", headings=work_with_creator) for n, each in enumerate(data)]
