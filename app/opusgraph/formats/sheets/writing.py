"""Spreadsheets out: rows as CSV or xlsx, the template, and the whole catalogue."""

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import IO, Any

import orjson

from opusgraph.formats.sheets.cells import as_text, cell_for
from opusgraph.model import TYPES, Element, Entity, Value, to_json
from opusgraph.model.ids import absolute
from opusgraph.resources import DATA

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def template(format: str) -> bytes:
    """A sheet to start from, as csv or xlsx."""
    rows = list(csv.reader((DATA / "formats" / "template.csv").read_text(encoding="utf-8").splitlines()))
    if format != "xlsx":
        return b"".join(csv_lines(rows))
    write_xlsx(rows, output := io.BytesIO())
    return output.getvalue()


def csv_lines(rows: Iterable[Sequence[str]], separator: str = ",") -> Iterator[bytes]:
    """Without the byte-order mark, Excel would not read it as UTF-8."""
    line = io.StringIO()
    writer = csv.writer(line, delimiter=separator)
    line.write("\ufeff")
    for row in rows:
        writer.writerow([as_text(cell) for cell in row])
        yield line.getvalue().encode(errors="surrogateescape")
        line.seek(0)
        line.truncate()


def write_xlsx(rows: Iterable[Sequence[str]], output: IO[bytes]) -> None:
    """A row at a time. The first rows set the widths of the columns."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book, rows = openpyxl.Workbook(write_only=True), iter(rows)
    sheet, first = book.create_sheet("Works"), list(islice(rows, 1000))
    for column, texts in enumerate(zip_longest(*first, fillvalue=""), 1):
        widen(sheet, get_column_letter(column), max(texts, key=len))
    for row in chain(first, rows):
        sheet.append([filled(WriteOnlyCell(sheet), text) if text else None for text in row])
    book.save(output)


def filled(cell: Any, text: str) -> Any:
    cell.value = _NOT_XML.sub("\ufffd", text) or None
    if text:
        cell.data_type, cell.number_format = "s", "@"
    return cell


def widen(sheet: Any, letter: str, text: str) -> None:
    column = sheet.column_dimensions[letter]
    column.width = max(column.width, min(len(text) + 2, 60))


def write_csv(entities: Iterable[Entity], base_url: str) -> Iterator[bytes]:
    """A row for each entity, and a column for each element in use. The rows wait on disk until those are known."""
    used = {"id", "type", "authorizedAccessPoint", "preferredTitle"}
    with tempfile.TemporaryFile() as waiting:
        for entity in entities:
            cells = _cells(entity, base_url)
            used.update(cells)
            waiting.write(orjson.dumps(cells, option=orjson.OPT_APPEND_NEWLINE))
        waiting.seek(0)
        first = ("id", "type", "authorizedAccessPoint", "preferredTitle", "preferredName")
        every = dict.fromkeys((*first, *(key for cls in TYPES.values() for key in cls.elements)))
        keys = [key for key in every if key in used]
        # The header "title" means a work's, so a person's goes under its label.
        labels = {"title": TYPES["Person"].elements["title"].label}

        def rows() -> Iterator[list[str]]:
            yield [labels.get(key, key) for key in keys]
            yield from ([row.get(key, "") for key in keys] for row in map(orjson.loads, waiting))

        yield from csv_lines(rows())


def _cells(entity: Entity, base_url: str) -> dict[str, str]:
    data = to_json(entity.with_links(lambda _, target: target.reference() if target.id else target), base_url)
    cells = {"id": data.get("id", ""), "type": entity.type}
    for element, _ in entity.recorded():
        values = data[element.key] if element.many else [data[element.key]]
        if element.is_link:
            pairs = [_link(*each, base_url) for each in zip(entity.values(element.key), values, strict=False)]
            cells[element.key] = cell_for([value for value, _ in pairs], [shown for _, shown in pairs], element)
        else:
            cells[element.key] = _cell(element, values)
    return cells


def _cell(element: Element, values: list[Any]) -> str:
    if element.value is Value.FLAG:
        return "yes" if values[0] else ""
    shown = [str(value) for value in values]
    return " | ".join(shown) if element.output else cell_for(values, shown, element)


def _link(target: Entity, data: dict[str, Any], base_url: str) -> tuple[Any, str]:
    """The value, and how it is shown: a person needs the heading, and an import the IRI."""
    if target.id:
        iri = absolute(target.id, base_url)
        return iri, f"{target.authorized_access_point} <{iri}>" if target.authorized_access_point else iri
    is_plain = target.citation and not re.search(r"://|^(?:urn:|info:|/?\w+/\w{12}$)", target.citation)
    return target.citation if is_plain else data, target.citation or ""
