import argparse

from opusgraph.catalog import Catalog
from opusgraph.cli import options as shared


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    for action, summary in (("add", "make a token and print it"), ("revoke", "end a token"), ("list", "name them")):
        command = actions.add_parser(action, help=summary)
        shared.add_data(command)
        if action != "list":
            command.add_argument("token_name", metavar="NAME", help="what the history calls the token's holder")


def run(options: argparse.Namespace) -> int:
    with Catalog.open(shared.settings_from(options), create=options.action == "add") as catalog:
        if options.action == "add":
            print(catalog.tokens.add(options.token_name))
        elif options.action == "revoke":
            catalog.tokens.revoke(options.token_name)
        else:
            for name, created in catalog.tokens.names().items():
                print(f"{name}\t{created}")
    return 0
