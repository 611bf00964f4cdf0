"""What stands in parentheses after a title, sorted into form, date, place and other characteristic (6.3-6.6)."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from opusgraph.formats.marc.headings.words import terms
from opusgraph.model import Work
from opusgraph.rules import places, title_terms

OTHER = "distinguishingCharacteristic"
YEARS = re.compile(r"\d{4}\??(?:-(?:\d{4})?)?")

_QUALIFIED = re.compile(r"(.*?\S) ?\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))+)\)")
_COLON = re.compile(r" ?: (?![^()]*\))")


def split_qualifier(text: str) -> tuple[str, list[str]]:
    """Words in parentheses that begin in lower case belong to the title."""
    found = _QUALIFIED.fullmatch(text) if text.endswith(")") else None
    if not found or found[2][0].islower() or not found[2][0].isalnum():
        return text, []
    return found[1], terms_of(found[2])


def terms_of(qualifier: str) -> list[str]:
    return [term.strip() for term in _COLON.split(qualifier) if term.strip()]


@lru_cache(maxsize=4096)
def _key(term: str) -> str:
    if YEARS.fullmatch(term):
        return "dateOfWork"
    if term in terms("form") or term in terms("musical-form") or title_terms.class_of_form(term):
        return "formOfWork"
    return "placeOfOrigin" if places.is_larger_place(term) and places.in_qualifier(term) == term else OTHER


def sorted_qualifiers(qualifiers: Sequence[str]) -> dict[str, Any]:
    """The elements, by attribute, with the `additions` that put them back in the same order."""
    keys = [_key(term) for term in qualifiers]
    keys = [OTHER if key in keys[:n] else key for n, key in enumerate(keys)]
    # The other characteristics are added together, so whatever stands between two of them is one too.
    if others := [n for n, key in enumerate(keys) if key == OTHER]:
        keys[others[0] : others[-1]] = [OTHER] * (others[-1] - others[0])
    pairs = list(zip(keys, qualifiers, strict=True))
    values: dict[str, Any] = {Work.elements[key].name: term for key, term in pairs}
    if others:
        values["distinguishing_characteristic"] = tuple(term for key, term in pairs if key == OTHER)
    if "formOfWork" in keys[1:]:
        values["omissions"] = ("formOfWork",)  # or the rules would put it first
    return values | {"additions": tuple(dict.fromkeys(keys))}
