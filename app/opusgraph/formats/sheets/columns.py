"""What a column's header means."""

import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from opusgraph.model import TYPES, Entity, Expression, Work
from opusgraph.model.vocabularies import nearest
from opusgraph.resources import DATA, read_table

HEADER_WITHIN = 50  # rows

# What `label` adds to a sheet.
ADDED = (
    "Authorized access point",
    "MARC field",
    "Variant access points",
    "Error",
    "Alternative access points",
    "Heading warnings",
)
BUILT = ("authorizedAccessPoint", "variantAccessPoint")

NAMING = {"preferredTitle", "preferredName", "work"}
# A treaty, a part and a manuscript can do without a title.
UNTITLED = {"kind", "signatory", "partOf", "repository", "formOfWork"}
HEADING = "heading"  # no element, but a whole heading to take apart

_TYPES = {name.casefold(): cls for name, cls in TYPES.items()}


class Column(NamedTuple):
    header: str
    key: str = ""  # empty if the header is not known
    scope: str = ""  # "work" or "expression", where the header says which


def type_called(cell: str) -> type[Entity] | None:
    return _TYPES.get(cell.casefold().replace(" ", ""))


def _loosely(header: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", header.casefold()) if letter.isalnum())


@cache
def _meanings() -> dict[str, str]:
    elements = [element for cls in reversed(TYPES.values()) for element in cls.elements.values()]
    names = {element.label: element.key for element in elements} | {element.key: element.key for element in elements}
    for scope, cls in (("work", Work), ("expression", Expression)):
        for element in cls.elements.values():
            for name in (element.key, element.label):
                names.setdefault(f"{scope} {name}", f"{scope}.{element.key}")
    rows = read_table(DATA / "formats" / "columns.tsv")
    names |= {header: row["key"] for row in rows for header in row["headers"].split("|")}
    return {_loosely(name): key for name, key in names.items()}


@lru_cache(maxsize=4096)
def column_for(header: str) -> Column:
    """Also in the plural, numbered ("Author 2"), or with a remark in brackets."""
    bare = _loosely(header[:100].partition("(")[0]).rstrip("0123456789")
    meanings = _meanings()
    meaning = meanings.get(_loosely(header[:100])) or meanings.get(bare) or meanings.get(bare.removesuffix("s"), "")
    scope, _, key = meaning.rpartition(".")
    return Column(header, key, scope)


def columns_for(headers: Sequence[str]) -> list[Column]:
    """Headings that Opusgraph wrote are passed over. Any others are left out with a warning, if there is a title."""
    own = set(added_places(headers))
    if {"id", "type", BUILT[0]} <= {*headers}:
        own.update(n for n, header in enumerate(headers) if header in BUILT)
    columns = [column_for(header) for header in headers]
    key = "" if any(each.key in NAMING for each in columns) else HEADING
    return [
        Column(each.header, key * _is_heading(each.header)) if each.key in BUILT and n not in own else each
        for n, each in enumerate(columns)
    ]


def added_places(headers: Sequence[str]) -> list[int]:
    """Of the columns that an earlier `label` added. One of the cataloguer's own may have the same header."""
    places = {header: n for n, header in enumerate(headers)}
    return [places[name] for name in ADDED if name in places] if {*ADDED[:4]} <= places.keys() else []


def _is_heading(header: str) -> bool:
    return _loosely(header[:100]).removesuffix("s") in ("heading", "authorizedaccesspoint")


def heads_a_list(line: str) -> bool:
    """Whether a file's first line is the header of its one column, of whole headings."""
    return set(",;\t|").isdisjoint(line) and (_is_heading(line) or column_for(line).key == "establishedAccessPoint")


def header_score(cells: Sequence[str]) -> int:
    """How much a row looks like the header. It must have a column that names the entity."""
    keys = {column_for(cell).key for cell in cells if cell} - {""}
    is_named = keys & NAMING or "establishedAccessPoint" in keys or (BUILT[0] in keys and any(map(_is_heading, cells)))
    return 2 * len(keys) + ("preferredTitle" in keys) if is_named else 0


def is_header(cells: Sequence[str]) -> bool:
    """Beyond doubt: most of its cells are known, and they are a title and one more, or three."""
    filled = [cell for cell in cells if cell.strip()]
    if not filled or not column_for(filled[0]).key:
        return False
    return header_score(filled) >= 5 and 2 * sum(bool(column_for(cell).key) for cell in filled) > len(filled)


@lru_cache(maxsize=4096)
def unknown_column(header: str) -> str:
    if column_for(header).key in BUILT:
        advice = "Head it 'Established access point' to keep a heading as it stands, or 'Variant title' for titles."
        return f"The column {header!r} was left out, since headings are built from the other columns. {advice}"
    guess = nearest(_loosely(header), _meanings())
    advice = f" Did you mean {_meanings()[guess]!r}?" if guess else ""
    return f"The column {header!r} is not known, and was left out.{advice}"
