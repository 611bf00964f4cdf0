import argparse
from collections import Counter
from contextlib import ExitStack

import orjson

from opusgraph.catalog import Catalog
from opusgraph.catalog.backups import trial_copy
from opusgraph.catalog.imports.undo import check_undoable, undo
from opusgraph.cli import changing
from opusgraph.cli import options as shared


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="the import, as opusgraph imports lists it")
    shared.add_data(parser)
    shared.add_dry_run(parser)
    changing.add_changes(parser)
    parser.add_argument("--json", action="store_true", help="print the report as JSON")


def run(options: argparse.Namespace) -> int:
    settings, import_id = shared.settings_from(options), options.id.strip().rpartition("/")[2].lower()
    changing.check_changes(options.changes)
    with ExitStack() as stack:
        catalog = stack.enter_context(Catalog.open(settings, create=False))
        number = check_undoable(catalog.ledger, import_id)
        if options.dry_run:
            catalog = stack.enter_context(trial_copy(settings))
        undone = undo(catalog, import_id, by=shared.BY)
        if options.json:
            shared.report(
                orjson.dumps(
                    {"import": import_id, **undone.to_json(catalog.base_url), "dryRun": options.dry_run}
                ).decode()
            )
        else:
            shared.report(f"{shared.counted(undone.records, 'records')} taken back: {_summary(undone.entities)}")
            if undone.kept:
                shared.report(
                    f"  {undone.kept:,} of them stay as they are, since another import has brought or replaced them"
                )
        changing.write_changes(catalog, options.changes, [number], of_undoing=True)
        changing.finish(settings, catalog, options.dry_run)
    return 0


def _summary(entities: Counter[str]) -> str:
    return (
        ", ".join(f"{count:,} {fate}" for fate, count in entities.items()) + " among the entities"
        if entities
        else "no entity changed"
    )
