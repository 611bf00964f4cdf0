"""Entity tags, and the requests that depend on them."""

import re
import zlib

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


def conditional(request: Request, body: bytes, media_type: str, headers: dict[str, str], version: int = 0) -> Response:
    """A reply with a tag, or 304 if the client has it already."""
    tag = headers["ETag"] = etag(version, body)
    if (held := request.headers.get("if-none-match")) and (tag in held or held.strip() == "*"):
        return Response(status_code=304, headers=headers)
    return Response(body, 200, headers, media_type)
