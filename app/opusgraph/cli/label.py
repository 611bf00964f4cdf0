import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import orjson

from opusgraph import formats
from opusgraph.cli import options as shared
from opusgraph.cli.outputs import check_replaceable, is_input, replacing
from opusgraph.errors import SettingError
from opusgraph.formats.labelling import labelled
from opusgraph.formats.record import Record
from opusgraph.rules.result import Result


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file_to_read(parser)
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print each result in full, as a line of JSON")
    form.add_argument(
        "--explain", action="store_true", help="print each heading's parts, MARC field, variants and alternatives"
    )
    form.add_argument(
        "--output", "-o", type=Path, metavar="SHEET", help="write a spreadsheet back, with headings added"
    )


def run(options: argparse.Namespace) -> int:
    if not options.output:
        return _label(options, partial(_show, options))
    from opusgraph.formats.sheets.write_back import Results, format_of_sheet, write_back

    _check_output(options.output, options.file)
    with shared.opened(options.file):
        format_of_sheet(source := Path(options.file))
    with closing(Results()) as results:
        status = _label(options, lambda record, result: results.add(record.position, result or record.error))
        with shared.opened(options.file), replacing(options.output) as output:
            write_back(source, options.output.suffix.lower(), output, results, options.encoding)
    shared.tell(f"The headings are in {options.output}")
    return status


def _label(options: argparse.Namespace, keep: Callable[[Record, Result | None], None]) -> int:
    builder = shared.builder_from(options)
    status = skipped = 0
    with shared.opened(options.file) as stream:
        for record, result in labelled(formats.read(stream, options.file, encoding=options.encoding), builder):
            if record.error:
                shared.tell(f"opusgraph: {options.file}, {record.position}: {record.error}")
                status = 1
            elif not result:
                skipped += 1
                continue
            keep(record, result)
    if skipped:
        shared.tell(f"{shared.counted(skipped, 'records')} skipped: not a work, an expression or an agent.")
    return status


def _show(options: argparse.Namespace, record: Record, result: Result | None) -> None:
    if result and options.json:
        sys.stdout.buffer.write(orjson.dumps(result.to_json(), option=orjson.OPT_APPEND_NEWLINE))
    elif result:
        print("\n".join(_explanation(result)) if options.explain else result.authorized.label)
        for note in _notes(result):
            shared.tell(f"{options.file}, {record.position}: {note}")


def _check_output(output: Path, source: str) -> None:
    if source == "-":
        raise SettingError("A sheet can be written back only from a file.", remedy="Name the file in place of -.")
    if is_input(output, source):
        return
    if output.suffix.lower() not in (".xlsx", ".csv", ".tsv"):
        raise SettingError(f"{output} must end in .xlsx, .csv or .tsv.")
    check_replaceable(output, "a sheet with headings added", _has_headings)


def _has_headings(path: Path) -> bool:
    from opusgraph.formats.sheets.columns import ADDED
    from opusgraph.formats.sheets.write_back import sheets_in

    with sheets_in(path) as sheets:
        return any(set(ADDED[:4]) <= set(row.cells) for grid in sheets for row in grid.rows)


def _explanation(result: Result) -> Iterator[str]:
    heading = result.authorized
    width = max(len(part.element) for part in heading.parts)
    yield heading.label
    yield f"    RDA {', '.join(heading.rules)}"
    yield from (f"    {part.element:{width}}  {part.rule:11} {part.text}" for part in heading.parts)
    yield f"    {heading.marc}"
    yield from (f"    {variant.marc}" for variant in result.variants)
    for other in result.alternatives:
        yield f"    or: {other.label}"
        yield f"        {other.reason} (RDA {other.rule})"
        yield f"        with {other.advice()}"
    yield ""


def _notes(result: Result) -> Iterator[str]:
    yield from map(str, result.findings)
    for conflict in [conflict for conflict in result.conflicts if not conflict.resolved][:1]:
        yield f"conflict: another has the heading {conflict.label!r}. Record one of: {', '.join(conflict.would_help)}."
