"""An entity as it is served: its description, the headings of those it links to, and those that link to it."""

from collections.abc import Iterable
from typing import Any

import orjson

from opusgraph.catalog.ledger import Ledger, Stored, Summary
from opusgraph.model import TYPES, Value
from opusgraph.model.ids import absolute, is_local
from opusgraph.model.jsonld import form_to_json, from_stored, listings
from opusgraph.model.rdf import Triples, iri

LISTED = 100
# The element by which the entities of each listing link to the one that lists them.
_LINKED_BY = {"expressions": "work", "parts": "partOf", "works": "creator"}


def description(ledger: Ledger, graph: str, base_url: str) -> dict[str, Any]:
    """A stored graph as JSON-LD without its context."""
    return descriptions(ledger, (graph,), base_url)[0]


def descriptions(ledger: Ledger, graphs: Iterable[str], base_url: str) -> list[dict[str, Any]]:
    """With one query for all their links."""
    found = list(map(orjson.loads, graphs))
    if links := [link for data in found for link in _made_absolute(data, base_url)]:
        summaries = ledger.summaries({link["id"] for link in links})
        for link in links:
            link.update(brief(summaries[link["id"]], base_url))
    return found


def _made_absolute(data: dict[str, Any], base_url: str) -> list[dict[str, Any]]:
    """In place, since every read comes this way. Gives the links, which are left as they were."""
    elements = TYPES[data["type"]].elements
    links = []
    for key, value in data.items():
        if (element := elements.get(key)) is None:
            if key.endswith("Order") and elements[key.removesuffix("Order")].is_link:
                value[:] = [absolute(each, base_url) for each in value]
        elif element.is_link:
            links += [link for link in (value if element.many else (value,)) if is_local(link.get("id"))]
        elif element.value is Value.FORM:
            value[:] = [form_to_json(from_stored(form, TYPES[data["type"]]), base_url) for form in value]
    data["id"] = base_url + data["id"]
    return links


def live_document(ledger: Ledger, entity_id: str, base_url: str, after: str | None) -> tuple[Stored, dict[str, Any]]:
    """Of one state of the catalogue, without the cost of a transaction."""
    while True:
        stored = ledger.live(entity_id)
        data, is_current = _with_neighbours(ledger, stored, base_url, after)
        if is_current:
            return stored, data


def document(ledger: Ledger, stored: Stored, base_url: str) -> dict[str, Any]:
    """The description with a page of its listings. `more` is the address of the next page."""
    return _with_neighbours(ledger, stored, base_url, None)[0]


def _with_neighbours(ledger: Ledger, stored: Stored, base_url: str, after: str | None) -> tuple[dict[str, Any], bool]:
    assert stored.graph is not None
    data, names = orjson.loads(stored.graph), listings(TYPES[stored.type])
    links, keys = _made_absolute(data, base_url), [_LINKED_BY[name] for name in names]
    found = ledger.neighbours(stored, {link["id"] for link in links}, keys, after, LISTED + 1)
    for link in links:
        link.update(brief(found.targets[link["id"]], base_url))
    pages = dict(zip(names, found.pages, strict=True))
    # All the listings of a page end at one id, so that one cursor serves them all.
    end = min((page[LISTED - 1].id[-12:] for page in pages.values() if len(page) > LISTED), default=None)
    for key, page in pages.items():
        data[key] = [brief(each, base_url) for each in page if not end or each.id[-12:] <= end]
    if end:
        data["more"] = f"{data['id']}?after={end}"
    return data, found.is_current


def brief(summary: Summary, base_url: str) -> dict[str, str]:
    return {"id": base_url + summary.id, "type": summary.type, "authorizedAccessPoint": summary.label}


def document_triples(data: dict[str, Any], base_url: str) -> str:
    """The same triples that a JSON-LD processor gets from the document."""
    entity = from_stored(data)
    triples = Triples(base_url)
    node = triples.add(entity)
    for key, term in listings(type(entity)).items():
        for listed in data.get(key, ()):
            triples.lines.append(f"{node} {iri(term)} {triples.add(from_stored(listed))} .\n")
    return "".join(dict.fromkeys(triples.lines))
