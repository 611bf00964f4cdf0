"""An entity as simple Dublin Core, the format that every OAI-PMH harvester reads."""

from collections.abc import Iterator

from lxml import etree

from opusgraph.formats.views.mapping import Json, inheriting, label, relationships, roles, table, values

OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
DC = "http://purl.org/dc/elements/1.1/"


def record(data: Json) -> etree._Element:
    root = etree.Element(f"{{{OAI_DC}}}dc", nsmap={"oai_dc": OAI_DC, "dc": DC})
    for name, text in dict.fromkeys(_statements(data)):
        etree.SubElement(root, f"{{{DC}}}{name}").text = text
    return root


def _statements(data: Json) -> Iterator[tuple[str, str]]:
    described = inheriting(data)
    for row in table("dublin-core"):
        for value in values(described, row["key"]):
            yield row["property"], (label(value) or value["id"]) if isinstance(value, dict) else value
    creators = values(described, "creator")
    yield from (("contributor", label(agent) or agent["id"]) for _, agent in roles(data) if agent not in creators)
    yield from (("relation", link.get("id") or label(link)) for _, link in relationships(data))
