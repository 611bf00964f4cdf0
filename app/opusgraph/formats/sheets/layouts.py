"""A cataloguer's word on what a sheet's columns hold, and the guess that it starts from."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import BinaryIO, NamedTuple

from opusgraph.errors import LimitError
from opusgraph.formats.decoding import legible
from opusgraph.formats.recognition import recognise_format
from opusgraph.formats.sheets.columns import HEADER_WITHIN, HEADING, Column, columns_for
from opusgraph.formats.sheets.grids import Row, grids, with_header
from opusgraph.formats.streams import opened
from opusgraph.model import TYPES, Element, Expression, Work
from opusgraph.resources import DATA, read_table

MAX_COLUMNS = 200  # in all the sheets of a file
SAMPLES = 3


class Layout(NamedTuple):
    header: int  # the number of its row, or 0 if the sheet has none
    meanings: Sequence[str]  # by column: an element's key, perhaps after "expression.", or "" to leave it out


class Outline(NamedTuple):
    """A sheet as it is shown for mapping."""

    name: str
    layout: Layout
    headers: list[str]
    samples: list[list[str]]  # by column


def is_sheet(stream: BinaryIO) -> bool:
    return recognise_format(opened(stream)[0]) in ("csv", "xlsx")


def outlines(stream: BinaryIO, encoding: str | None, header_rows: Mapping[int, int]) -> Iterator[Outline]:
    """`header_rows` are by the sheet's place in the file. Any other sheet's is guessed."""
    room = MAX_COLUMNS
    for place, grid in enumerate(grids(*opened(stream), encoding)):
        rows = list(islice(grid.rows, 2 * HEADER_WITHIN))
        number = header_rows.get(place, _header_among(rows))
        width = max((n + 1 for row in rows for n, cell in enumerate(row.cells) if cell.strip()), default=0)
        if (room := room - width) < 0:
            raise LimitError(f"The file has more than {MAX_COLUMNS} columns.", remedy="Upload fewer at a time.")
        cells = {row.number: [legible(cell.strip()) for cell in (*row.cells, *[""] * width)[:width]] for row in rows}
        headers, below = cells.get(number, [""] * width), [each for n, each in cells.items() if n > number]
        samples = [[*islice(dict.fromkeys(row[n][:80] for row in below if row[n]), SAMPLES)] for n in range(width)]
        yield Outline(grid.name, Layout(number, [*map(_guess, columns_for(headers))]), headers, samples)


def _header_among(rows: Sequence[Row]) -> int:
    """Where no header is known, the first of the fullest rows."""
    fullest = max(rows[:HEADER_WITHIN], key=lambda row: sum(bool(cell.strip()) for cell in row.cells), default=None)
    header = with_header(iter(rows))[0] or fullest
    return header.number if header else 0


def _guess(column: Column) -> str:
    meaning = f"{column.scope}.{column.key}"
    return meaning if meaning in meanings() else column.key if column.key in meanings() else ""


@cache
def choices() -> dict[str, dict[str, str]]:
    """What a column can hold, in groups, each with its label."""

    def labelled(elements: Sequence[Element], scope: str = "") -> dict[str, str]:
        usable = (each for each in elements if not each.output)
        remark = f" (of the {scope})" * bool(scope)
        return {f"{scope}.{each.key}".lstrip("."): each.label + remark for each in usable}

    works, expressions = ([*cls.elements.values()] for cls in (Work, Expression))
    shared = [each for each in expressions if each.key in Work.elements]
    groups = {
        "Works": labelled(works),
        "Expressions": labelled([each for each in expressions if each not in shared]) | labelled(shared, "expression"),
        "Works, in a row for an expression": labelled([Work.elements[each.key] for each in shared], "work"),
    }
    known = {key: label for group in groups.values() for key, label in group.items()}
    agents = labelled([each for cls in TYPES.values() for each in cls.elements.values() if each.key not in known])
    known |= agents | {"id": "IRI or number of the row", "type": "type of entity"}
    common = [row["key"] for row in read_table(DATA / "formats" / "columns.tsv") if row["key"] in known]
    rest = {
        name: dict(sorted(((key, label) for key, label in group.items() if key not in common), key=lambda x: x[1]))
        for name, group in (groups | {"Agents": agents}).items()
    }
    return {"Common": {key: known[key] for key in common} | {HEADING: "whole heading, to take apart"}} | rest


@cache
def meanings() -> dict[str, str]:
    return {key: label for group in choices().values() for key, label in group.items()}
