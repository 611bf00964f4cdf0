import argparse
import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import orjson

from opusgraph.catalog import Catalog
from opusgraph.catalog.audit import KINDS, Item, apply_proposals, audit, proposals_in
from opusgraph.catalog.ledger import Ledger
from opusgraph.cli import options as shared
from opusgraph.errors import UnreadableError
from opusgraph.formats.decoding import codec_of, text_of
from opusgraph.formats.streams import opened


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_data(parser)
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table", help="default: table")
    parser.add_argument("--json", dest="format", action="store_const", const="json", help="the same as --format json")
    parser.add_argument("--only", choices=KINDS, action="append", help="report only this kind of item")
    parser.add_argument(
        "--apply",
        nargs="?",
        const=True,
        metavar="REPORT",
        help="apply the proposed headings: all of them, or those left in a CSV or JSON report",
    )
    shared.add_dry_run(parser)


def run(options: argparse.Namespace) -> int:
    with Catalog.open(shared.settings_from(options), create=False) as catalog:
        if options.apply:
            return _apply(catalog, options)
        counts: Counter[str] = Counter()

        def rows(ledger: Ledger) -> Iterator[dict[str, Any]]:
            for item in audit(ledger):
                if item.kind in (options.only or KINDS):
                    counts[item.kind] += 1
                    yield item.to_json(catalog.base_url)

        with catalog.snapshot() as ledger:
            {"table": _write_table, "csv": _write_csv, "json": _write_json}[options.format](rows(ledger))
    shared.tell(", ".join(f"{kind}: {counts[kind]:,}" for kind in options.only or KINDS))
    return 0


def _write_table(rows: Iterable[dict[str, Any]]) -> None:
    for row in rows:
        print(f"{row['kind']:9}  {row['rule'] or '':11}  {row['heading']}")
        details = (row["proposal"] and f"-> {row['proposal']}", row["message"], row["id"])
        print("".join(f"{'':24}{detail}\n" for detail in details if detail), end="")


def _write_csv(rows: Iterable[dict[str, Any]]) -> None:
    from opusgraph.formats.sheets import as_text

    writer = csv.writer(sys.stdout)
    writer.writerow(Item._fields)
    writer.writerows([as_text(value or "") for value in row.values()] for row in rows)


def _write_json(rows: Iterable[dict[str, Any]]) -> None:
    print("[", end="")
    for n, row in enumerate(rows):
        print(",\n" if n else "\n", orjson.dumps(row).decode(), sep="", end="")
    print("\n]")


def _apply(catalog: Catalog, options: argparse.Namespace) -> int:
    if options.apply is True:
        with catalog.snapshot() as ledger:
            proposals = proposals_in([item._asdict() for item in audit(ledger)])
    else:
        proposals = _proposals_in(options.apply)
    applied = apply_proposals(catalog, proposals, by="audit", dry_run=options.dry_run)
    refused = [each for each in applied if each.refusal]
    for each in applied:
        print(f"{'refused' if each.refusal else 'applied'}\t{each.id}\t{each.heading}\t{each.refusal or ''}".rstrip())
    verb = "would be applied" if options.dry_run else "applied"
    shared.tell(f"{shared.counted(len(applied) - len(refused), 'proposals')} {verb}, {len(refused):,} refused.")
    return 1 if refused else 0


def _proposals_in(name: str) -> list[tuple[str, str | None]]:
    """From a report as it was written, or as a spreadsheet program has saved it again."""
    from opusgraph.formats.sheets.cells import unguarded

    with shared.opened(name) as stream:
        head, content = opened(stream)
        text = text_of(content, codec_of(head)).read().lstrip()
        try:
            if text.startswith(("[", "{")):
                return proposals_in(orjson.loads(text))
        except orjson.JSONDecodeError as error:
            raise UnreadableError(f"The report is not JSON: {error}.") from None
        if not (header := re.search(r'^"?kind"?([,;\t])', text, re.I | re.M)):
            raise UnreadableError("This is not an audit report.", remedy="Write one with --format csv or json.")
        rows = csv.DictReader(io.StringIO(text[header.start() :], newline=""), delimiter=header[1])
        items = [{str(key).lower(): unguarded(str(cell or "").strip()) for key, cell in row.items()} for row in rows]
        return proposals_in([item for item in items if any(item.values())])
