"""The `opusgraph` command. Each command is a module with `configure` and `run`, loaded only when it is used."""

import argparse
import io
import sqlite3
import sys
from collections.abc import Sequence
from importlib import import_module

from opusgraph.errors import OpusgraphError

COMMANDS = {
    "serve": "Start the service",
    "label": "Build the access points for the descriptions or records in a file",
    "validate": "Check a file against RDA's core elements",
    "import": "Bring files into the catalogue",
    "follow": "Apply the changes in LC's feed, or in another Opusgraph's",
    "imports": "List the imports, newest first",
    "undo": "Take an import back",
    "export": "Write the catalogue to standard output",
    "link": "Write bibliographic records back with their headings authorized and linked",
    "template": "Write a spreadsheet to start from",
    "audit": "Report outdated headings, conflicts, likely duplicates and missing elements",
    "profile": "Show the catalogue's profile, or change it",
    "token": "Add, list and revoke tokens",
    "backup": "Copy the catalogue to a file, even while it is served",
    "restore": "Make a catalogue from a backup",
    "rebuild": "Load the triple store anew from the ledger",
}
_MODULES = {"import": "import_"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status 0: all is well. 1: some records were refused or have violations. 2: nothing could be done."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    options = _parser(arguments[0] if arguments else "").parse_args(arguments)
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # Whatever read our output has had enough, as `head` does.
        from opusgraph.cli.options import discard_output

        discard_output()
        return 0
    except (OpusgraphError, sqlite3.DatabaseError) as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")
    except KeyboardInterrupt:
        return 130
    return status


def _fail(message: str) -> int:
    print(f"opusgraph: {message}", file=sys.stderr)
    return 2


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="opusgraph", description="RDA access points for works and expressions.")
    if chosen == "--version":
        from importlib.metadata import version

        parser.add_argument("--version", action="version", version=f"opusgraph {version('opusgraph')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary}.")
        if name == chosen:
            module = import_module(f"{__name__}.{_MODULES.get(name, name)}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser
