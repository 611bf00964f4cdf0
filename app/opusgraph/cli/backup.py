import argparse
from contextlib import closing
from pathlib import Path

from opusgraph.catalog import schema
from opusgraph.catalog.copying import back_up
from opusgraph.catalog.opening import LEDGER_FILE, database_for
from opusgraph.cli import options as shared
from opusgraph.errors import NotFoundError, SettingError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the backup to write")
    shared.add_data(parser)


def run(options: argparse.Namespace) -> int:
    settings = shared.settings_from(options)
    ledger_files = {(settings.data / f"{LEDGER_FILE}{suffix}").resolve() for suffix in ("", "-wal", "-shm")}
    if options.file.resolve() in ledger_files or (options.file.exists() and not options.file.is_file()):
        raise SettingError(f"{options.file} cannot be the backup.", remedy="Name a file of its own.")
    if not options.file.parent.is_dir():
        raise SettingError(f"There is no directory {options.file.parent}.")
    with closing(database_for(settings, create=False)) as database:
        # A mistyped address must not put an empty catalogue in the place of the last backup.
        if database.is_blank():
            raise NotFoundError("There is no catalogue in this database.")
        schema.prepare(database)
        back_up(database, options.file)
    shared.tell(f"The catalogue is backed up in {options.file}")
    return 0
