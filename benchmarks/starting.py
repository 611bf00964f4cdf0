"""How long a command keeps its user waiting."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

import orjson

from benchmarks.commands import opusgraph
from benchmarks.library import descriptions
from benchmarks.report import Row, duration
from benchmarks.servers import serving
from benchmarks.workspace import Workspace

ROUNDS = 5


def label(workspace: Workspace) -> Iterator[Row]:
    path = workspace.directory / "description.json"
    path.write_bytes(orjson.dumps(next(descriptions())))
    seconds = median(opusgraph("label", path).seconds for _ in range(ROUNDS))
    yield Row.judged("`opusgraph label` on one description", "under 0.5 s", duration(seconds), seconds < 0.5)


def serve(workspace: Workspace) -> Iterator[Row]:
    """From the command to the first answer of /health."""
    size = workspace.sizes[-1]
    seconds = median(_ready_time(workspace.catalogue(size)) for _ in range(ROUNDS))
    yield Row.judged(f"`opusgraph serve` ready on {size:,} records", "under 3 s", duration(seconds), seconds < 3)


def _ready_time(data: Path) -> float:
    with serving(data) as server:
        return server.ready_seconds
