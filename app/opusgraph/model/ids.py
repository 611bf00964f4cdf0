"""Identifiers. Inside the catalogue an entity's id is a path, `works/0h5k2m9x4t7q`, relative to the base URL."""

import re

_DIGITS = "0123456789abcdefghjkmnpqrstvwxyz"  # Crockford's base 32
_AS_BASE_32 = str.maketrans(_DIGITS, "0123456789abcdefghijklmnopqrstuv")
_PAIRS = [first + second for first in _DIGITS for second in _DIGITS]

LOCAL_ID = re.compile(rf"(works|expressions|agents)/([{_DIGITS}]{{12}})")
_IRI = re.compile(r"(?:https?://|urn:|info:)[^\s<>\"{}|\\^`]+")


def make_id(collection: str, number: int) -> str:
    return f"{collection}/{''.join([_PAIRS[number >> shift & 1023] for shift in (50, 40, 30, 20, 10, 0)])}"


def number_of(local_id: str) -> int:
    return int(local_id[-12:].translate(_AS_BASE_32), 32)


def is_local(entity_id: str | None) -> bool:
    return entity_id is not None and ":" not in entity_id


def is_iri(text: str) -> bool:
    """Whether `text` is an IRI that every RDF format can carry."""
    if not _IRI.fullmatch(text):
        return False
    from pyoxigraph import NamedNode

    try:
        NamedNode(text)
    except ValueError:
        return False
    return True


def absolute(entity_id: str, base_url: str) -> str:
    return entity_id if ":" in entity_id else base_url + entity_id


def relative(iri: str, base_url: str) -> str:
    """The local id for one of our own IRIs or paths. Any other IRI is returned as it is."""
    path = iri.removeprefix(base_url).removeprefix("/")
    return path if LOCAL_ID.fullmatch(path) else iri


def own_identifier(local_id: str) -> str:
    """The service's identifier for an entity, led by the agency that assigns it (6.8.1.3)."""
    return f"Opusgraph: {local_id[-12:]}"


def id_in(identifier: str, collection: str) -> str | None:
    """The id that `own_identifier` made this from, if it did."""
    local_id = f"{collection}/{identifier[-12:]}"
    return local_id if LOCAL_ID.fullmatch(local_id) and identifier == own_identifier(local_id) else None
