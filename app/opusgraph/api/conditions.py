"""Entity tags, the requests that depend on them, and addresses in headers."""

import re
import zlib
from functools import lru_cache
from urllib.parse import quote

from fastapi import Request, Response

from opusgraph.errors import StaleError

_VERSION = re.compile(r'"(\d{1,9})-[0-9a-f]{8}"')


def etag(version: int, body: bytes) -> str:
    """The version guards an edit. The checksum tells formats apart, and follows the labels of linked entities."""
    return f'"{version}-{zlib.crc32(body):08x}"'


def version_edited(request: Request) -> int | None:
    """The version that If-Match names. A tag from any format of that version will do."""
    header = request.headers.get("if-match", "*").strip()
    if header == "*":
        return None
    if versions := _VERSION.findall(header):
        return max(map(int, versions))
    raise StaleError("If-Match is not one of this entity's tags.", field="If-Match", remedy="Send the ETag as it came.")


def is_held(request: Request, tag: str) -> bool:
    """If-None-Match compares weakly, so a tag that a proxy has marked with W/ still matches."""
    held = request.headers.get("if-none-match")
    return held is not None and (tag.removeprefix("W/") in held or held.strip() == "*")


def conditional(request: Request, body: bytes, media_type: str, headers: dict[str, str], version: int = 0) -> Response:
    """A reply with a tag, or 304 if the client has it already."""
    headers["ETag"] = etag(version, body)
    if not is_held(request, headers["ETag"]):
        return Response(body, 200, headers, media_type)
    # A cache takes these headers over, and the compressing layer adds its own only to a reply with a body.
    headers["Vary"] = ", ".join(filter(None, (headers.get("Vary"), "Accept-Encoding")))
    return Response(status_code=304, headers=headers)


@lru_cache(maxsize=16)
@lru_cache(maxsize=64)
def as_uri(iri: str) -> str:
    """A header can hold only ASCII."""
    return quote(iri, safe="%/:@[]!$&'()*+,;=?#")
