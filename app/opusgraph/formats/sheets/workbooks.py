"""The worksheets of an xlsx file."""

import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import partial
from itertools import islice
from typing import IO, Any, BinaryIO

import openpyxl

from opusgraph.errors import UnreadableError
from opusgraph.formats.sheets.grids import Grid, Row
from opusgraph.formats.streams import check_expansion

MAX_ROWS = 1_048_576  # Excel's own limit


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except UnreadableError:
        raise
    except Exception as error:  # openpyxl lets through whatever zip, XML or its own checks raise
        message = f"The xlsx file is damaged or truncated ({str(error)[:100]})."
        raise UnreadableError(message, remedy="Save it again, as xlsx or CSV.") from None


def load(file: IO[bytes], **options: bool) -> Any:
    with _reading(), warnings.catch_warnings(action="ignore"):
        _check(zipfile.ZipFile(file))
        return openpyxl.load_workbook(file, **options)


def _check(archive: zipfile.ZipFile) -> None:
    members = archive.infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise UnreadableError(
            "The file is a zip archive, but not xlsx.", remedy="Unpack it, or save it as xlsx or CSV."
        )
    check_expansion(sum(each.compress_size for each in members), sum(each.file_size for each in members))
    for member in members:
        with archive.open(member) as part:
            if member.filename.endswith((".xml", ".rels")) and b"<!DOCTYPE" in part.read(65536).replace(b"\0", b""):
                raise UnreadableError(f"{member.filename} in the workbook has a DOCTYPE. Entities are never expanded.")


def worksheets(content: BinaryIO) -> Iterator[Grid]:
    with tempfile.TemporaryFile() as file:
        shutil.copyfileobj(content, file)
        sheets = [sheet for sheet in load(file, read_only=True).worksheets if sheet.sheet_state == "visible"]
        for n, sheet in enumerate(sheets):
            yield Grid(sheet.title, _rows(sheet, file), is_first=n == 0)


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return enumerate(islice(sheet.iter_rows(), MAX_ROWS), 1)


def _rows(sheet: Any, file: IO[bytes]) -> Iterator[Row]:
    """The results of formulas take a second reading, which begins only when one is met."""
    load_results = partial(load, file, read_only=True, data_only=True)
    results = None
    with _reading():
        for number, written in _numbered(sheet):
            cells = written
            if any(cell.data_type == "f" for cell in written):
                results = results or _numbered(load_results()[sheet.title])
                cells = next(row for n, row in results if n == number)
            faults = [
                f"Cell {source.coordinate} has an error, or a formula that was never worked out. Type its value."
                for source, cell in zip(written, cells, strict=False)
                if cell.data_type == "e" or (source.data_type == "f" and cell.value is None and cell.data_type == "n")
            ]
            yield Row(number, [_text(cell) for cell in cells], faults[0] if faults else "")


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date):
        # A date that is shown as a year, or a month, was meant as one.
        shown = cell.number_format.lower()
        day = (value.date() if isinstance(value, datetime) else value).isoformat()
        return day if "d" in shown or "y" not in shown else day[:7] if "m" in shown else day[:4]
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).replace("_x000D_", "")
