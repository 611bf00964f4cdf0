"""A sheet written back with its headings added, a row at a time."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import IO

import orjson

from opusgraph.errors import UnreadableError
from opusgraph.formats.decoding import mended
from opusgraph.formats.recognition import recognise_format
from opusgraph.formats.sheets.cells import unguarded
from opusgraph.formats.sheets.columns import ADDED, added_places
from opusgraph.formats.sheets.grids import Grid, grids, with_header
from opusgraph.formats.sheets.writing import csv_lines, filled, widen, write_xlsx
from opusgraph.formats.streams import opened
from opusgraph.rules.result import Result


class Results:
    """The cells to add to each row, by `Record.position`. A temporary database goes to disk as it grows."""

    def __init__(self) -> None:
        self._held = sqlite3.connect("")
        self._held.execute("CREATE TABLE results (position TEXT PRIMARY KEY, cells BLOB)")

    def add(self, position: str, result: Result | str) -> None:
        self._held.execute("REPLACE INTO results VALUES (?, ?)", (position, orjson.dumps(_cells(result))))

    def get(self, position: str) -> Sequence[str]:
        row = self._held.execute("SELECT cells FROM results WHERE position = ?", (position,)).fetchone()
        return orjson.loads(row[0]) if row else ()

    def close(self) -> None:
        self._held.close()


def format_of_sheet(source: Path) -> str:
    with source.open("rb") as file:
        found = recognise_format(opened(file)[0])
    if found not in ("csv", "xlsx"):
        raise UnreadableError(f"{source} is not a spreadsheet.", remedy="Leave out --output, or use --json.")
    return found


@contextmanager
def sheets_in(path: Path, encoding: str | None = None) -> Iterator[Iterator[Grid]]:
    with path.open("rb") as file:
        yield grids(*opened(file), encoding)


def write_back(source: Path, suffix: str, output: IO[bytes], results: Results, encoding: str | None = None) -> None:
    """The suffix picks the format. Only a workbook that stays one is held whole, to keep its styles and formulas."""
    found, widths, separator = format_of_sheet(source), [], ","
    with sheets_in(source, encoding) as sheets:
        for grid in sheets:
            widths.append(max((len(row.cells) for row in grid.rows), default=0))
            separator = grid.separator if widths[-1] > 1 else ","
    with sheets_in(source, encoding) as sheets:
        rows = (row for pair in zip(sheets, widths, strict=True) for row in _with_results(*pair, results))
        if suffix != ".xlsx" and (found == "csv" or suffix in (".csv", ".tsv")):
            output.writelines(csv_lines((cells for *_, cells, _ in rows), "\t" if suffix == ".tsv" else separator))
        elif found == "csv":
            write_xlsx((cells for *_, cells, _ in rows), output)
        else:
            from opusgraph.formats.sheets.workbooks import load

            with source.open("rb") as file:
                book = load(BytesIO(opened(file)[1].read()), rich_text=True)
            for name, number, cells, added in rows:
                for column in added:
                    cell = filled(book[name].cell(number, column + 1), cells[column])
                    widen(book[name], cell.column_letter, cells[column])
            book.save(output)


def _with_results(grid: Grid, width: int, results: Results) -> Iterator[tuple[str, int, list[str], list[int]]]:
    """Each row's sheet, number and cells, and the places of those added. The columns of an earlier run are reused."""
    header, rows = with_header(grid.rows)
    names = [*header.cells, *[""] * (width - len(header.cells))] if header else []
    earlier = {names[place] for place in added_places(names)}
    names += [name for name in ADDED if name not in earlier]
    places = added_places(names)
    for row in rows:
        cells = [_plain(cell) for cell in row.cells]
        added = () if not header else ADDED if row.number == header.number else results.get(grid.position(row.number))
        if added:
            cells += [""] * (len(names) - len(cells))
            for place, text in zip(places, added, strict=True):
                cells[place] = text
        yield grid.name, row.number, cells, places if added else []


def _plain(cell: str) -> str:
    with suppress(UnreadableError):
        cell = mended(cell, [])
    return unguarded(cell)


def _cells(result: Result | str) -> tuple[str, ...]:
    if isinstance(result, str):
        return "", "", "", result, "", ""
    variants = " | ".join(variant.label for variant in result.variants)
    conflicts = [f"Another row has the heading {each.label!r}." for each in result.conflicts if not each.resolved]
    others = " | ".join(
        f"{each.label} [{each.reason} RDA {each.rule}. With {each.advice()}]" for each in result.alternatives
    )
    warnings = [each.message for each in result.findings if each.severity != "info" and each.field != "alternatives"]
    heading = result.heading
    return heading.label, str(heading.marc), variants, "".join(conflicts[:1]), others, " | ".join(warnings)
