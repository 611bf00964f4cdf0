"""Jurisdictions, and the names of places in qualifiers."""

import re
from functools import cache, lru_cache

from opusgraph.resources import DATA, read_table

_QUALIFIED = re.compile(r"([^()]+) \(([^():]+)(?: : [^()]+)?\)")


@cache
def _abbreviations() -> dict[str, str]:
    return {row["name"]: row["abbreviation"] for row in read_table(DATA / "jurisdictions.tsv")}


@cache
def _larger_places() -> dict[str, str]:
    """Each way of naming a country, state or province, with the form that follows a smaller place."""
    forms = {name.partition(" (")[0]: short or name.partition(" (")[0] for name, short in _abbreviations().items()}
    # Georgia is also a country, which is never abbreviated.
    return forms | {short: short for short in forms.values()} | {"Georgia": "Georgia"}


def is_jurisdiction(name: str) -> bool:
    """Whether a heading begins with a country, state or province that we list."""
    first = name.split(". ")[0].removesuffix(".")
    if first in _abbreviations() or f"{first}." in _abbreviations():
        return True
    place, _, qualifier = first.partition(" (")
    return place in _abbreviations() and qualifier.startswith(("Republic", "Kingdom", "Colony", "Territory", "State"))


@cache
def _other_names() -> dict[str, str]:
    rows = read_table(DATA / "jurisdictions.tsv")
    short = {row["abbreviation"]: row["name"] for row in rows if row["abbreviation"]}
    names = short | {name: row["name"] for row in rows for name in row["names"].split("|") if name}
    return {name.replace(".", ""): heading for name, heading in names.items()}


def heading_for(name: str) -> str | None:
    """The heading of a jurisdiction that is named in another way, such as USA or Calif."""
    heading = _other_names().get(name.replace(".", ""))
    return heading if heading != name else None


def is_larger_place(text: str) -> bool:
    """Whether a qualifier ends with a country, state or province: Paris, France."""
    return text.partition(" : ")[0].rpartition(", ")[2] in _larger_places()


@lru_cache(maxsize=4096)
def in_qualifier(place: str) -> str:
    """6.5.1.3: both "Boston (Mass.)" and "Boston, Massachusetts" give "Boston, Mass."."""
    if (qualified := _QUALIFIED.fullmatch(place)) and is_larger_place(qualified[2]):
        place = f"{qualified[1]}, {qualified[2]}"
    smaller, comma, larger = place.rpartition(", ")
    return f"{smaller}, {_larger_places().get(larger, larger)}" if comma else place
