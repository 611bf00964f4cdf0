"""Imports, against pymarc alone and against the plain script."""

import gzip
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import median
from typing import BinaryIO, cast

import pymarc

from benchmarks import plain
from benchmarks.commands import ROOT, opusgraph
from benchmarks.report import Row, duration
from benchmarks.workspace import Workspace

BIBLIOGRAPHIC = ROOT.parent / "shared" / "records" / "marc" / "bibliographic.mrc.gz"
# The plain script works a batch at a time, so its rate does not depend on the length of the file.
PLAIN_SAMPLE = 10_000
ROUNDS = 3


def authorities(workspace: Workspace) -> Iterator[Row]:
    size, path = workspace.size, workspace.records(workspace.size)
    reading, sample = _reading_time(path), min(size, PLAIN_SAMPLE)
    plain_rate = sample / _plain_time(path, sample)
    ran = workspace.import_afresh(size)
    measure, rate = f"Import of {size:,} authority records", size / ran.seconds
    yield Row.judged(
        measure,
        "3 times the rate of the plain script",
        f"{rate / plain_rate:.2f} times: {rate:,.0f} a second against {plain_rate:,.0f}"
        + (f" (the script on the first {sample:,})" if sample < size else ""),
        rate >= 3 * plain_rate,
    )
    yield Row.judged(
        measure,
        "at most 10 times pymarc's reading",
        f"{_against(ran.seconds, reading)}; peak memory {ran.peak_bytes / 1e9:.2f} GB",
        ran.seconds <= 10 * reading,
    )
    yield from _large(workspace, ran.seconds)


def _large(workspace: Workspace, small_seconds: float) -> Iterator[Row]:
    if not workspace.large:
        yield Row.unmeasured("Import at the large size", "at most 12 times the time; under 2 GB", "`--large 0`")
        return
    ran, measure = workspace.import_afresh(workspace.large), f"Import of {workspace.large:,} authority records"
    allowed = 1.2 * workspace.large / workspace.size
    target = f"at most {allowed:g} times the time of {workspace.size:,}"
    yield Row.judged(measure, target, _against(ran.seconds, small_seconds), ran.seconds <= allowed * small_seconds)
    memory = f"{ran.peak_bytes / 1e9:.2f} GB resident, summed over its processes"
    yield Row.judged(measure, "under 2 GB", memory, ran.peak_bytes < 2e9)


def bibliographic(workspace: Workspace) -> Iterator[Row]:
    """Start-up is the time that the same command takes over the file's first record alone."""
    measure, target = f"Import of {BIBLIOGRAPHIC.name}", "at most 5 times pymarc's reading, start-up aside"
    if not BIBLIOGRAPHIC.exists():
        yield Row.unmeasured(measure, target, "../shared is not beside this checkout")
        return
    first = workspace.directory / "first-bibliographic.mrc"
    first.write_bytes(gzip.decompress(BIBLIOGRAPHIC.read_bytes()).partition(b"\x1d")[0] + b"\x1d")
    rounds = [
        (_reading_time(BIBLIOGRAPHIC), _import_time(workspace, first), _import_time(workspace, BIBLIOGRAPHIC))
        for _ in range(ROUNDS)
    ]
    reading, start_up, whole = map(median, zip(*rounds, strict=True))
    result = f"{_against(whole - start_up, reading)}, after {duration(start_up)} of start-up"
    yield Row.judged(measure, target, result, whole - start_up <= 5 * reading)


def _against(seconds: float, baseline: float) -> str:
    return f"{seconds / baseline:.1f} times: {duration(seconds)} against {duration(baseline)}"


def _import_time(workspace: Workspace, path: Path) -> float:
    return opusgraph("import", path, "--data", workspace.emptied("catalogue-bibliographic")).seconds


def _reading_time(path: Path) -> float:
    started = time.perf_counter()
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        for _ in pymarc.MARCReader(cast(BinaryIO, file), hide_utf8_warnings=True):
            pass
    return time.perf_counter() - started


def _plain_time(path: Path, count: int) -> float:
    started = time.perf_counter()
    with path.open("rb") as file:
        plain.check(islice(pymarc.MARCReader(file), count))
    return time.perf_counter() - started
