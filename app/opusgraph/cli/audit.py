import argparse
import csv
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import orjson

from opusgraph.catalog import Catalog
from opusgraph.catalog.audit import KINDS, Item, apply_proposals, audit
from opusgraph.cli import options as shared


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_data(parser)
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table", help="default: table")
    parser.add_argument("--json", dest="format", action="store_const", const="json", help="the same as --format json")
    parser.add_argument("--only", choices=KINDS, action="append", help="report only this kind of item")
    parser.add_argument(
        "--apply",
        nargs="?",
        const=True,
        type=Path,
        metavar="REPORT",
        help="apply the proposed headings: all of them, or those left in a CSV or JSON report",
    )
    shared.add_dry_run(parser)


def run(options: argparse.Namespace) -> int:
    with Catalog.open(shared.settings_from(options), create=False) as catalog:
        if options.apply:
            return _apply(catalog, options)
        counts: Counter[str] = Counter()
        with catalog.snapshot() as ledger:
            items = (item for item in audit(ledger) if item.kind in (options.only or KINDS))
            rows = (item.to_json(catalog.base_url) for item in items if counts.update([item.kind]) is None)
            {"table": _write_table, "csv": _write_csv, "json": _write_json}[options.format](rows)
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
            proposals = [(item.id, item.proposal) for item in audit(ledger) if item.proposal]
    else:
        proposals = list(_proposals_in(options.apply))
    applied = apply_proposals(catalog, proposals, by="audit", dry_run=options.dry_run)
    refused = [each for each in applied if each.refusal]
    for each in applied:
        print(f"{'refused' if each.refusal else 'applied'}\t{each.id}\t{each.heading}\t{each.refusal or ''}".rstrip())
    verb = "would be applied" if options.dry_run else "applied"
    shared.tell(f"{shared.counted(len(applied) - len(refused), 'proposals')} {verb}, {len(refused):,} refused.")
    return 1 if refused else 0


def _proposals_in(path: Path) -> Iterator[tuple[str, str | None]]:
    raise NotImplementedError
