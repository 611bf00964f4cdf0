"""Building headings. Nothing here is stored, so no token is needed."""

from collections.abc import Iterator
from typing import Any

import orjson
from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams

from opusgraph.api.bodies import as_json, check_batch, descriptions_in, json_body, received
from opusgraph.api.replies import json_reply
from opusgraph.api.service import Json, Service, service_of
from opusgraph.api.spooling import SMALL_BODY
from opusgraph.errors import OpusgraphError
from opusgraph.model import Entity
from opusgraph.rules.builder import Builder
from opusgraph.rules.result import results_for
from opusgraph.rules.titles import titles

router = APIRouter(tags=["Access points"])

_NONE = QueryParams()


@router.post("/access-points")
async def build_access_points(request: Request) -> Response:
    """The access points for a description, or for a list with the conflicts among its members resolved."""
    data = as_json(request, body := await received(request))
    parameters = request.query_params if request.scope["query_string"] else _NONE
    with_check, profile = _flag(parameters, "check", False), parameters.get("profile")
    # A small body is quicker to answer at once than to hand to a thread.
    if with_check or len(body) > SMALL_BODY:
        return await run_in_threadpool(_access_points, request, data, profile, with_check)
    return _access_points(request, data, profile, with_check)


def _flag(parameters: QueryParams, name: str, default: bool) -> bool:
    if (given := parameters.get(name)) is None:
        return default
    if given.lower() not in ("true", "1", "", "false", "0"):
        raise OpusgraphError("This is true or false.", field=name)
    return given.lower() not in ("false", "0")


def _access_points(request: Request, data: Any, profile: str | None, with_check: bool) -> Response:
    service = service_of(request)
    builder = service.builder(profile)
    descriptions = descriptions_in(request, data)
    if with_check:
        return _reply(data, _checked(service, descriptions, builder, _flag(request.query_params, "duplicates", True)))
    if any(map(_has_references, descriptions)):
        results = results_for(builder, service.catalog.prepared(descriptions, builder))
    else:
        results = results_for(builder, [builder.recorded(description) for description in descriptions])
    return _reply(data, (result.to_json(service.base_url) for result in results))


def _checked(service: Service, descriptions: list[Entity], builder: Builder, warn: bool) -> Iterator[Json]:
    results = service.catalog.check(descriptions, builder)
    if not warn:
        yield from (result.to_json(service.base_url) for result in results)
        return
    for result, outlook in zip(results, service.catalog.outlooks(descriptions, builder), strict=True):
        result.findings += outlook.findings(result)
        yield result.to_json(service.base_url) | outlook.to_json(service.base_url)


def _reply(data: Any, results: Iterator[Json]) -> Response:
    # As dictionaries, all the results together would take several times the reply's size.
    body = b",".join(map(orjson.dumps, results))
    return Response(b"[%s]" % body if isinstance(data, list) else body, media_type="application/json")


def _has_references(entity: Entity) -> bool:
    return any(target.id or _has_references(target) for _, target in entity.links())


@router.post("/titles")
async def derive_title(request: Request) -> Response:
    """The mechanical part of choosing a preferred title, with its steps."""
    data = await json_body(request)
    profile = service_of(request).builder(request.query_params.get("profile")).profile
    if isinstance(data, list):
        check_batch(request, data)
    found: Any = await run_in_threadpool(titles, data, profile)
    return json_reply([each.to_json() for each in found] if isinstance(found, list) else found.to_json())
