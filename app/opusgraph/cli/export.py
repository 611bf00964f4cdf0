import argparse
import sys

from opusgraph.catalog import Catalog
from opusgraph.catalog.exporting import FORMATS, export
from opusgraph.cli import options as shared


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", type=str.lower, choices=FORMATS, default="turtle", help="default: turtle")
    shared.add_data(parser)


def run(options: argparse.Namespace) -> int:
    settings = shared.settings_from(options)
    with Catalog.open(settings, create=False) as catalog:
        export(catalog, options.format, sys.stdout.buffer, settings.agency)
    return 0
