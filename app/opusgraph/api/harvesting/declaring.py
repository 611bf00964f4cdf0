"""The replies of the harvesting routes, for the OpenAPI document."""

from collections.abc import Sequence
from typing import Any

from fastapi import Response

from opusgraph.api.schemas import TEXT, Schema


def gives(media_types: Sequence[str], schema: Schema = TEXT) -> dict[str, Any]:
    """Arguments for a route's decorator. The schema applies to the JSON media types."""
    content = {each: {"schema": schema if each.endswith("json") else TEXT} for each in media_types}
    return {"response_class": Response, "responses": {200: {"description": "Success", "content": content}}}
