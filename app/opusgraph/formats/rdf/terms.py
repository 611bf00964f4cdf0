"""What a property or a class means to us, however the Registry lets it be spelled."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from opusgraph.model import TYPES
from opusgraph.namespaces import PREFIXES, expand
from opusgraph.resources import DATA, read_table

_REGISTRY = re.compile(r"https?://(?:www\.)?rdaregistry\.info/Elements/([a-z])/(?:datatype/|object/)?(\w+)(?:\.en)?")
_ROWS = {row["term"]: row for row in read_table(DATA / "formats" / "rda-elements.tsv")}
_ALIASES = {f"{term[:4]}:{row['alias']}": term for term, row in _ROWS.items()}
_ELEMENTS = [element for cls in TYPES.values() for element in cls.elements.values()]
_KEYS = (
    {term: row["reading"] for row in read_table(DATA / "formats" / "rdf-readings.tsv") for term in row["terms"].split()}
    | {element.term: element.key for element in _ELEMENTS}
    | {"rdan:P80068": "label", "rdan:nomenString": "label", "rdf:type": "type"}
)
_INVERSES = {element.reciprocal: element for element in _ELEMENTS if element.reciprocal}
# The classes whose properties are not in the table, by the letter of their namespace.
_DOMAINS = {"m": "Manifestation", "i": "Item", "n": "Nomen", "p": "Place", "t": "Timespan"}
_APPELLATIONS = {"rdap:P70018", "rdap:P70019", "rdap:P70045", "rdat:P70047"}
_APPELLATION = re.compile(r"rda[pt]:(?:appellation|preferredName|name|accessPoint|authorizedAccessPoint)(?:Of|For)")


class Meaning(NamedTuple):
    key: str  # of an element, or a reading from the table; empty if we have no use for it
    domain: str  # the class that the property shows its subject to be
    inverse: str = ""  # the key, if it states the object's link to the subject
    range: str = ""  # and then the class of the object


def _term(iri: str) -> str:
    if spelled := _REGISTRY.fullmatch(iri):
        term = f"rda{spelled[1]}:{spelled[2]}"
        return _ALIASES.get(term, term)
    return next((f"{name}:{iri[len(start) :]}" for name, start in PREFIXES.items() if iri.startswith(start)), iri)


def _widening(term: str) -> Iterator[str]:
    """The property and those that it narrows, nearest first."""
    queue = [term]
    for each in queue:
        yield each
        queue += [f"{each[:4]}:{number}" for number in _ROWS.get(each, {}).get("broader", "").split()]


@lru_cache(maxsize=8192)
def meaning(predicate: str) -> Meaning:
    term = _term(predicate)
    domain = _ROWS.get(f"rdac:{_ROWS[term]['domain']}", {}).get("alias", "") if term in _ROWS else ""
    domain = domain or (_DOMAINS.get(term[3], "") if re.match(r"rda\w:", term) else "")
    if term in _APPELLATIONS or _APPELLATION.match(term):
        return Meaning("label", domain)
    wider = list(_widening(term))
    is_unread = any(_KEYS.get(each) == "none" for each in wider)
    for each in wider:
        key = _KEYS.get(each)
        if key and (not is_unread or each == term) and key != "none":
            return Meaning(key, domain)
        if element := _INVERSES.get(each):
            return Meaning("", domain, element.key, "Expression" if element.term.startswith("rdae") else "Work")
    return Meaning("", domain)


@lru_cache(maxsize=1024)
def class_named(iri: str) -> str:
    """The Registry's name for a class. For any other it is empty."""
    term = _term(iri)
    return _ROWS[term]["alias"] if term.startswith("rdac:") and term in _ROWS else ""


STATED = expand("og:stated")
