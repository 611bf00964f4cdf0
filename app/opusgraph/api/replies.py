"""JSON replies, and errors as RFC 9457 problem documents."""

import sqlite3
from collections.abc import Mapping
from http import HTTPStatus
from typing import IO, Any
from urllib.parse import quote

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import StreamingResponse
from starlette.background import BackgroundTask
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from opusgraph.api.conditions import as_uri
from opusgraph.api.service import service_of
from opusgraph.errors import ConflictError, DependencyError, MergedError, OpusgraphError

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}, 503: {"Retry-After": "5"}}


def json_reply(
    content: Any, status: int = 200, headers: Mapping[str, str] | None = None, media_type: str = "application/json"
) -> Response:
    return Response(orjson.dumps(content), status, headers, media_type)


def file_reply(file: IO[bytes], media_type: str, headers: Mapping[str, str] | None = None) -> Response:
    """A temporary file, which is closed once it has been sent."""
    file.seek(0)
    blocks = iter(lambda: file.read(1 << 16), b"")
    return StreamingResponse(blocks, 200, headers, media_type, BackgroundTask(file.close))


def problem(error: OpusgraphError, base_url: str = "") -> Response:
    members = error.details()
    headers = dict(_HEADERS.get(error.status, {}))
    if isinstance(error, ConflictError):
        members["conflicts"] = [conflict.to_json(base_url) for conflict in error.conflicts]
    elif isinstance(error, DependencyError):
        members["dependents"] = [base_url + dependent for dependent in error.dependents]
    elif isinstance(error, MergedError):
        members["successor"] = base_url + error.successor
        headers["Location"] = as_uri(members["successor"])
    return _document(error.status, error.title, str(error), members, headers)


def _document(
    status: int, title: str, detail: str, members: dict[str, Any], headers: Mapping[str, str] | None
) -> Response:
    # A message may quote input that is not valid Unicode.
    detail = detail.encode(errors="replace").decode()
    content = {"type": "about:blank", "title": title, "status": status, "detail": detail, **members}
    return json_reply(content, status, headers, "application/problem+json")


async def _own_error(request: Request, error: Exception) -> Response:
    assert isinstance(error, OpusgraphError)
    if isinstance(error, MergedError) and request.method not in ("GET", "HEAD"):
        # A client that followed a redirect would change the survivor without knowing it.
        error.status = 410
    elif isinstance(error, MergedError):
        # The rest of the address carries over: a suffix, /history, a query.
        rest = request.scope["path"].partition(request.path_params["id"][:12])[2]
        query = quote(request.scope["query_string"], safe="%&=+/:,;@")
        error.successor += quote(rest) + (f"?{query}" if query else "")
    return problem(error, service_of(request).base_url)


async def _storage_error(request: Request, error: Exception) -> Response:
    return problem(service_of(request).catalog.database.explained(error))


async def _http_error(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return _document(error.status_code, HTTPStatus(error.status_code).phrase, str(error.detail), {}, error.headers)


async def _parameter_error(_: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    first = error.errors()[0]
    return problem(OpusgraphError(f"{first['msg']}.", field=str(first["loc"][-1])))


async def _disconnected(_: Request, __: Exception) -> Response:
    return problem(OpusgraphError("The request ended before its body did."))


async def _unexpected(_: Request, __: Exception) -> Response:
    return failure()


def failure() -> Response:
    return _document(500, "Internal Server Error", "Something failed here. The server's log has the cause.", {}, None)


def report_problems(app: FastAPI) -> None:
    app.add_exception_handler(OpusgraphError, _own_error)
    app.add_exception_handler(sqlite3.DatabaseError, _storage_error)
    app.add_exception_handler(HTTPException, _http_error)
    app.add_exception_handler(RequestValidationError, _parameter_error)
    app.add_exception_handler(ClientDisconnect, _disconnected)
    app.add_exception_handler(Exception, _unexpected)
