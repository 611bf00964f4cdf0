import argparse
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import orjson

from opusgraph.catalog import Catalog
from opusgraph.catalog.backups import trial_copy
from opusgraph.catalog.imports.ahead import share_read
from opusgraph.catalog.imports.garbage import collect_garbage_rarely
from opusgraph.catalog.imports.importer import Importer
from opusgraph.catalog.imports.rejects import Rejects, holds_rejects
from opusgraph.catalog.imports.sieve import rounds_of
from opusgraph.cli import changing
from opusgraph.cli import options as shared
from opusgraph.cli.outputs import check_replaceable, is_input
from opusgraph.errors import SettingError, UnreadableError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="MARC, RDF, a spreadsheet or JSON; - for standard input"
    )
    shared.add_data(parser)
    shared.add_profile(parser)
    shared.add_encoding(parser)
    shared.add_dry_run(parser)
    parser.add_argument("--source", default="", metavar="NAME", help="whose control numbers the records have")
    changing.add_only(parser)
    changing.add_changes(parser)
    parser.add_argument(
        "--rejects", type=Path, metavar="FILE", help="where rejected records go (default: under --data)"
    )
    parser.add_argument("--json", action="store_true", help="print each file's report as a line of JSON")


def run(options: argparse.Namespace) -> int:
    settings = shared.settings_from(options)
    for name in options.files:
        # A misspelt name must not leave the files before it imported.
        with shared.opened(name):
            pass
    if options.rejects:
        if is_input(options.rejects, *options.files):
            raise SettingError(f"{options.rejects} is being imported.", remedy="Name another file for --rejects.")
        check_replaceable(options.rejects, "an earlier file of rejects", holds_rejects)
    changing.check_changes(options.changes, *options.files)
    with ExitStack() as stack:
        catalog = stack.enter_context(trial_copy(settings) if options.dry_run else Catalog.open(settings))
        default = None if options.dry_run else Rejects.new_path(settings.data)
        rejects = stack.enter_context(Rejects(options.rejects or default))
        collect_garbage_rarely()
        importers = [_importer(catalog, name, rejects, options) for name in options.files]
        status = max([_import(catalog, *each, options) for each in zip(importers, options.files, strict=True)])
        if rejects.count and rejects.path:
            shared.tell(f"The rejected records are in {rejects.path}")
        changing.write_changes(catalog, options.changes, [each.number for each in importers if each.number])
        changing.finish(settings, catalog, options.dry_run)
    return status


def _importer(catalog: Catalog, name: str, rejects: Rejects, options: argparse.Namespace) -> Importer:
    shown = "".join(filter(str.isprintable, Path(name).name))
    by, on_reject = f"import of {shown}", partial(rejects.add, name)
    return Importer(
        catalog, by, on_reject, name=shown, encoding=options.encoding, source=options.source, only=options.only
    )


def _import(catalog: Catalog, importer: Importer, name: str, options: argparse.Namespace) -> int:
    useless = None
    try:
        with shared.opened(name) as stream, changing.progress(name) as show:

            def on_progress(count: int) -> None:
                show(f"{count:,} records", share_read(stream) if stream.seekable() else None)

            useless = importer.take_rounds(rounds_of(stream, catalog, importer, on_progress)).uselessness
        failure = useless and f"{name}: {useless}"
    except UnreadableError as error:
        failure = str(error)
    if failure:
        shared.tell(f"opusgraph: {failure}")
    report = replace(importer.report, import_id=None) if options.dry_run else importer.report
    if options.json:
        shared.report(orjson.dumps({"file": name, **report.to_json(), "error": failure}).decode())
    elif report.records or not failure:
        shared.report("\n".join(changing.summary(name, report)))
    return 2 if useless or (failure and not report.records) else 1 if failure or report.fates["rejected"] else 0
