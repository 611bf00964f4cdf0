"""What the views share: their tables, and reading the JSON of an entity as it is served."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from opusgraph.model import TYPES, Element
from opusgraph.resources import DATA, read_table

Json = dict[str, Any]

# What an expression takes from its work, in vocabularies that do not tell the two apart.
_INHERITED = ("preferredTitle", "kind", "formOfWork", "principalCreator", "creator")


@cache
def table(name: str) -> list[dict[str, str]]:
    return read_table(DATA / "views" / f"{name}.tsv")


def values(data: Json, key: str) -> list[Any]:
    value = data.get(key) or []
    return value if isinstance(value, list) else [value]


def add(node: Json, name: str, value: Any) -> None:
    if value not in node.setdefault(name, []):
        node[name].append(value)


def inheriting(data: Json) -> Json:
    work = data.get("work", {})
    return {key: work[key] for key in _INHERITED if key in work} | data


def label(link: Json) -> str:
    """The heading of a linked entity, or its citation. One outside the catalogue has neither."""
    return str(link.get("authorizedAccessPoint") or link.get("citation") or "")


def _links(data: Json) -> Iterator[tuple[Element, Json]]:
    elements = TYPES[data["type"]].elements
    for key in data:
        if (element := elements.get(key)) and element.is_link:
            yield from ((element, link) for link in values(data, key))


def roles(data: Json) -> list[tuple[Element, Json]]:
    """The agents with their roles. An expression has its work's creators first."""
    own = [(element, agent) for element, agent in _links(data) if element.group == "role"]
    inherited = roles(work) if "type" in (work := data.get("work", {})) else []
    return [(element, agent) for element, agent in inherited if element.general or element.key == "creator"] + own


def relationships(data: Json) -> list[tuple[Element, Json]]:
    return [(element, link) for element, link in _links(data) if element.group not in ("", "role")]
