import argparse
import gzip
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO, cast

import orjson

from opusgraph.catalog import Catalog
from opusgraph.catalog.authorities import Authorities
from opusgraph.cli import options as shared
from opusgraph.errors import UnreadableError
from opusgraph.formats import streams
from opusgraph.formats.marc import recognise
from opusgraph.formats.marc.linking import Fate, Linker, Note

_SUMMED: Sequence[Fate] = ("changed", "unchanged", "not found", "ambiguous", "left")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="BIBFILE", help="MARC bibliographic records; - for standard input")
    parser.add_argument("--output", "-o", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--subfield", choices=("0", "1"), default="1", help="where the IRI goes (default: 1)")
    parser.add_argument("--json", action="store_true", help="report on every heading, as a line of JSON")
    shared.add_data(parser)
    shared.add_encoding(parser)


def run(options: argparse.Namespace) -> int:
    fates: Counter[Fate] = Counter()
    with (
        Catalog.open(shared.settings_from(options), create=False) as catalog,
        catalog.snapshot() as ledger,
        shared.opened(options.file) as stream,
        _whole_or_not_at_all(options.output) as out,
    ):
        head, records = streams.opened(stream)
        if not (serialization := recognise(head)):
            raise UnreadableError("This is not a MARC file.", remedy="Give ISO 2709, MARCXML, MARC-in-JSON or .mrk.")
        linker = Linker(Authorities(ledger, catalog.base_url).look_up, catalog.base_url, options.subfield)
        for note in linker.link(records, serialization, out, options.encoding):
            fates[note.fate] += 1
            _report(note, options.json)
    if not options.json:
        headings = ", ".join(f"{fates[fate]:,} {fate}" for fate in _SUMMED)
        counts = f"{shared.counted(linker.records, 'records')}: {linker.changed_records:,} changed"
        shared.tell(f"{options.file}: {counts}, {fates['damaged']:,} damaged. Headings: {headings}")
    return 1 if fates["damaged"] else 0


def _report(note: Note, as_json: bool) -> None:
    place = f"{note.position} ({note.control_number})" if note.control_number else note.position
    if as_json:
        keys = ("position", "controlNumber", "fate", "before", "after", "reason")
        shared.tell(orjson.dumps(dict(zip(keys, note, strict=True))).decode())
    elif note.fate == "changed":
        shared.tell(f"{place}: changed\n  - {note.before}\n  + {note.after}")
    elif note.reason:
        shared.tell("\n    ".join(filter(None, (f"{place}: {note.fate}", note.before, note.reason))))


@contextmanager
def _whole_or_not_at_all(path: Path | None) -> Iterator[BinaryIO]:
    """The output may be the input file itself."""
    if path and (path.is_file() or not path.exists()):
        if not (path := path.resolve()).parent.is_dir():
            raise FileNotFoundError(2, "No such directory", str(path.parent))
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".opusgraph-") as folder:
            draft = Path(folder, path.name)
            with gzip.GzipFile(draft, "wb", mtime=0) if path.suffix == ".gz" else draft.open("wb") as out:
                yield cast(BinaryIO, out)
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        return
    with tempfile.TemporaryFile() as spool, path.open("wb") if path else nullcontext(sys.stdout.buffer) as target:
        yield cast(BinaryIO, spool)
        spool.seek(0)
        shutil.copyfileobj(spool, target)
