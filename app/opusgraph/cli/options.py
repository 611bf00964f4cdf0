"""What several commands share: their flags, their input files and the name they record."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from opusgraph.errors import UnreadableError
from opusgraph.rules.builder import Builder, builder_for
from opusgraph.rules.profile import DEFAULT_PROFILE, load_profile
from opusgraph.settings import Settings

BY = "command line"


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, metavar="DIR", help="the catalogue's directory (default: opusgraph-data)")
    parser.add_argument("--base-url", metavar="URL", help="the address that the catalogue's IRIs begin with")


def add_profile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--profile", help="rda-2013, rda-2015, lc-pcc, or an agency's own TOML file")


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", help="the code page of a text file that is not in Unicode, such as cp1252")


def add_dry_run(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="show what would change, and change nothing")


def add_file_to_read(parser: argparse.ArgumentParser) -> None:
    """For a command that needs no catalogue."""
    parser.add_argument("file", metavar="FILE", help="JSON, MARC, RDF or a spreadsheet; - for standard input")
    add_profile(parser)
    add_encoding(parser)


def builder_from(options: argparse.Namespace) -> Builder:
    return builder_for(load_profile(settings_from(options).profile or DEFAULT_PROFILE))


def settings_from(options: argparse.Namespace) -> Settings:
    return Settings.load(**vars(options))


@contextmanager
def opened(name: str) -> Iterator[BinaryIO]:
    """A file, or standard input for -. An error in reading it is led by its name."""
    try:
        if name == "-":
            yield sys.stdin.buffer
        else:
            with Path(name).open("rb") as stream:
                yield stream
    except UnreadableError as error:
        if name not in error.message and Path(name).name not in error.message:
            error.field = ", ".join(filter(None, (name, error.field)))
        raise


def tell(message: str) -> None:
    """Standard output is kept for results."""
    print(message, file=sys.stderr)


def report(text: str) -> None:
    """For a command that changes the catalogue. It goes on to its end, though nobody reads any more."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        discard_output()


def discard_output() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun if number != 1 else noun.removesuffix('s')}"


def holdings(counts: dict[str, int]) -> str:
    return ", ".join(counted(count, collection) for collection, count in counts.items())
