import argparse
from dataclasses import replace

from opusgraph.catalog import Catalog
from opusgraph.cli import options as shared
from opusgraph.rules import load_profile


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("new_profile", nargs="?", metavar="PROFILE", help="the profile to change to: a name or a file")
    shared.add_data(parser)
    shared.add_dry_run(parser)


def run(options: argparse.Namespace) -> int:
    with Catalog.open(replace(shared.settings_from(options), profile=""), create=False) as catalog:
        if not options.new_profile:
            print(catalog.profile.name)
            return 0
        outcome = catalog.change_profile(load_profile(options.new_profile), by=shared.BY, dry_run=options.dry_run)
    headings = [changed for changed in outcome.changed if changed.before != changed.after]
    for changed in headings:
        print(f"{changed.id}\t{changed.before}\t{changed.after}")
    shared.tell(f"{shared.counted(len(headings), 'headings')} {'would change' if options.dry_run else 'changed'}.")
    return 0
