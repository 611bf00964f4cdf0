"""Knowing an entity from one of our own exports, under whatever base URL it was published."""

from collections.abc import Container
from typing import Any

from opusgraph.model import Entity, from_json
from opusgraph.model.ids import LOCAL_ID, own_identifier


def own_base(iri: str, identifiers: Container[Any]) -> str | None:
    """The base URL that the entity was published under, if it is ours."""
    local_id = "/".join(iri.split("/")[-2:])
    is_own = LOCAL_ID.fullmatch(local_id) and own_identifier(local_id) in identifiers
    return iri.removesuffix(local_id) if is_own else None


def entity_from(data: Any, base_url: str) -> Entity:
    """A description. If it is ours, it and its links have local ids."""
    if isinstance(data, dict) and isinstance(iri := data.get("id") or data.get("@id"), str):
        identifiers = data.get("identifier")
        base_url = own_base(iri, identifiers if isinstance(identifiers, list) else [identifiers]) or base_url
    return from_json(data, base_url=base_url)
