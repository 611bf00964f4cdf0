import argparse
from pathlib import Path

from opusgraph.cli import options as shared
from opusgraph.errors import SettingError
from opusgraph.formats.sheets import template


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the new file, ending in .xlsx or .csv")


def run(options: argparse.Namespace) -> int:
    suffix = options.file.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise SettingError(f"{options.file} must end in .xlsx or .csv.")
    with options.file.open("xb") as file:
        file.write(template(suffix[1:]))
    shared.tell(f"Fill in {options.file}, then run: opusgraph label {options.file}")
    return 0
