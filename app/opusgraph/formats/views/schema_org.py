"""An entity in schema.org, as search engines read it from a page."""

import re
from functools import cache

from opusgraph.formats.views.mapping import Json, add, inheriting, label, roles, table, values
from opusgraph.model import TYPES, Element, Value
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.resources import DATA, read_table

# Written out, since schema.org's own context would have to be fetched.
CONTEXT = {"@vocab": "https://schema.org/", "sameAs": {"@type": "@id"}}
_ISO_DATE = re.compile(r"[0-9]{4}(-[01][0-9](-[0-3][0-9])?)?")


def schema_org(data: Json) -> Json:
    """JSON-LD for an entity as it is served. An expression whose `work` is a whole description takes its title."""
    described = inheriting(data)
    kind, elements = _type(described), TYPES[data["type"]].elements
    properties: Json = {}
    for row in table("schema-org"):
        if not row["on"] or kind in row["on"].split("|"):
            for value in values(described, row["key"]):
                if converted := _value(value, elements.get(row["key"]), row["class"]):
                    add(properties, row["property"], converted)
    named = [value for each in properties.values() for value in each]
    for _, agent in roles(data):
        if _named(agent) not in named:
            add(properties, "contributor", _named(agent))
    node = {"@context": CONTEXT, "@id": data["id"], "@type": kind, "name": label(data)}
    return node | {name: each[0] if len(each) == 1 else each for name, each in properties.items()}


def _type(data: Json) -> str:
    """The last row that fits is the most specific."""
    fitting = (row["type"] for row in reversed(table("schema-org-types")) if data.get(row["of"]) == row["value"])
    return next(fitting)


def _named(link: Json) -> Json:
    kind = _type({"type": link["type"]}) if "type" in link else "CreativeWork" if "citation" in link else None
    node = {"@id": link.get("id"), "@type": kind, "name": label(link)}
    return {key: value for key, value in node.items() if value}


def _value(value: Json | str, element: Element | None, node_class: str) -> Json | str | None:
    if isinstance(value, dict):
        return _named(value)
    if element and element.value is Value.DATE:
        return value if _ISO_DATE.fullmatch(value) else None
    if element and element.vocabulary is LANGUAGES:
        return _language_tags()[value]
    return {"@type": node_class, "name": value} if node_class else value


@cache
def _language_tags() -> dict[str, str]:
    """BCP 47 takes a language's shortest code."""
    return {row["code"]: min([*row["iso"].split(), row["code"]], key=len) for row in read_table(DATA / "languages.tsv")}
