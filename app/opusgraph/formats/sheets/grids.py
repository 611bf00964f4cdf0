"""A sheet as rows of text, whatever file it came in, and where its header is."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

from opusgraph.errors import UnreadableError
from opusgraph.formats.decoding import MAX_RECORD, codec_of, lines_of, text_of
from opusgraph.formats.sheets.columns import HEADER_WITHIN, header_score, heads_a_list, is_header

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)


class Row(NamedTuple):
    number: int
    cells: list[str]
    fault: str = ""


class Grid(NamedTuple):
    name: str  # of the worksheet
    rows: Iterator[Row]
    separator: str = ","
    is_first: bool = True

    def position(self, number: int) -> str:
        return f"row {number}" if self.is_first else f"sheet {self.name!r}, row {number}"


def with_header(rows: Iterator[Row]) -> tuple[Row | None, Iterator[Row]]:
    """The header, and all the rows. A sheet with nothing in its first rows has none of either."""
    first = list(islice(rows, HEADER_WITHIN))
    header = max(first, key=lambda row: header_score([cell.strip() for cell in row.cells]), default=None)
    if not header or not header_score(header.cells):
        return None, chain(first, rows)
    # The fullest header may be that of a second table.
    earlier = (row for row in first if row.number < header.number - 1 and is_header(row.cells))
    return next(earlier, header), chain(first, rows)


def grids(head: bytes, content: BinaryIO, encoding: str | None) -> Iterator[Grid]:
    if head.startswith(b"PK\x03\x04"):
        from opusgraph.formats.sheets.workbooks import worksheets

        yield from worksheets(content)
        return
    csv.field_size_limit(MAX_RECORD)
    codec = codec_of(head, encoding)
    sample = list(islice(io.StringIO(head.decode(codec, "replace"), newline=""), HEADER_WITHIN))
    lines = lines_of(text_of(content, codec))
    if sample and (named := _SEPARATOR_LINE.fullmatch(sample[0])):
        separator = named[1]
        next(lines)
    elif sample and heads_a_list(sample[0].strip("\ufeff")):
        separator = "\t"  # in a plain list of headings, commas are text
    else:
        separator = max(",;\t|", key=lambda mark: _fitness(list(_rows(sample, mark))))
    try:
        csv.reader((), delimiter=separator)
    except ValueError:
        raise UnreadableError(f"{separator!r} cannot separate cells.", remedy="Correct the sep= line.") from None
    yield Grid("", _rows(lines, separator), separator)


def _fitness(rows: list[Row]) -> tuple[int, int]:
    """Of a separator. Where no header is known, the rows should at least be as long as the first."""
    score = max((header_score(row.cells) for row in rows), default=0)
    return score, 0 if score else sum(1 < len(row.cells) == len(rows[0].cells) for row in rows)


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """A quotation mark that is never closed costs its own line. The lines that it swallowed are read again."""
    source = iter(lines)
    again: deque[str] = deque()
    taken: list[str] = []

    def feed() -> Iterator[str]:
        # A cell that ran on through these lines would fail where the last one did.
        while not (taken and len(again) > 1) and (line := again.popleft() if again else next(source, "")):
            taken.append(line)
            yield line

    number = 0
    while True:
        try:
            for cells in csv.reader(feed(), delimiter=separator, strict=True, skipinitialspace=separator != " "):
                number += 1
                taken.clear()
                yield Row(number, cells)
            return
        except csv.Error:
            number += 1
            line = taken[0].rstrip("\r\n")
            again.extendleft(reversed(taken[1:]))
            taken.clear()
            yield _loose_row(number, line, separator)


def _loose_row(number: int, line: str, separator: str) -> Row:
    """Tab-separated files seldom quote, so their quotation marks are text."""
    if separator == "\t":
        return Row(number, line.split("\t"))
    cells = next(csv.reader([line.replace('" ' + separator, '"' + separator).rstrip()], delimiter=separator))
    if line.count('"') % 2 == 0 and not re.search(rf'\w" *[^\s"{re.escape(separator)}]', line):
        return Row(number, cells)
    return Row(number, cells, "A quotation mark is not closed where its cell ends. Double any inside a cell.")
