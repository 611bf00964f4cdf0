import argparse
from pathlib import Path

from opusgraph.catalog import Catalog
from opusgraph.catalog.catalog import LEDGER_FILE
from opusgraph.catalog.copying import back_up
from opusgraph.cli import options as shared
from opusgraph.errors import SettingError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the backup to write")
    shared.add_data(parser)


def run(options: argparse.Namespace) -> int:
    settings = shared.settings_from(options)
    if options.file.is_dir() or options.file.resolve() == (settings.data / LEDGER_FILE).resolve():
        raise SettingError(f"{options.file} cannot be the backup.", remedy="Name a file of its own.")
    if not options.file.parent.is_dir():
        raise SettingError(f"There is no directory {options.file.parent}.")
    with Catalog.open(settings, create=False) as catalog:
        back_up(catalog.database, options.file)
    shared.tell(f"The catalogue is backed up in {options.file}")
    return 0
