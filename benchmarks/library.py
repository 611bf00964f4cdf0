"""Building access points without the service."""

import time
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from random import Random
from statistics import median
from typing import Any
from unicodedata import normalize

import orjson

from benchmarks.records import SEED
from benchmarks.report import Row
from benchmarks.words import Words
from benchmarks.workspace import DEMO, Workspace
from opusgraph import Entity, access_points
from opusgraph.model import from_json

COUNT = 5000
ROUNDS = 3
TARGET = 20_000
# The rules look these titles up, so another word would send them down an easier path.
FIXED_TITLES = ("music", "scripture", "liturgy")


def descriptions() -> Iterator[dict[str, Any]]:
    """The demo's descriptions over and over, each time with other names and titles, so that caches help little."""
    words = Words(Random(SEED))
    demo = [description for path in DEMO for description in orjson.loads(path.read_bytes())]
    return (_varied(description, words) for description in cycle(demo))


def _varied(value: Any, words: Words) -> Any:
    if isinstance(value, list):
        return [_varied(member, words) for member in value]
    if not isinstance(value, dict):
        return value
    varied = {key: _varied(member, words) for key, member in value.items()}
    if value.get("type") == "Person" and "," in value.get("preferredName", ""):
        varied["preferredName"] = normalize("NFC", f"{words.surname()}, {words.forename()}")
    if "preferredTitle" in value and not _has_fixed_title(value):
        varied["preferredTitle"] += normalize("NFC", f" {words.phrase(1, 2)}")
    if "variantTitle" in value:
        varied["variantTitle"] = [normalize("NFC", f"{title} {words.phrase(1, 2)}") for title in value["variantTitle"]]
    return varied


def _has_fixed_title(work: dict[str, Any]) -> bool:
    is_collective = work.get("selections") or work.get("compilation")
    whole = work.get("partOf")
    is_in_fixed = isinstance(whole, dict) and _has_fixed_title(whole)
    return bool(work.get("kind") in FIXED_TITLES or is_collective or is_in_fixed)


def building(_: Workspace) -> Iterator[Row]:
    source = descriptions()
    _rate(list(islice(source, 500)))  # The rules load their tables on first use.
    for form, prepare in (("JSON", dict), ("ready entities", from_json)):
        rounds = [_rate([prepare(each) for each in islice(source, COUNT)]) for _ in range(ROUNDS)]
        rate, labels, distinct = map(median, zip(*rounds, strict=True))
        result = f"{rate:,.0f} a second ({labels:.1f} labels each; {distinct:.0%} of the headings distinct)"
        yield Row.judged(f"Access points as a library, from {form}", f"{TARGET:,} a second", result, rate >= TARGET)


def _rate(batch: Sequence[dict[str, Any] | Entity]) -> tuple[float, float, float]:
    """Descriptions a second, labels a description, and the share of distinct headings."""
    headings, variants = [], []
    started = time.perf_counter()
    for description in batch:
        result = access_points(description)
        headings.append(result.authorized.label)
        variants += [variant.label for variant in result.variants]
    seconds = time.perf_counter() - started
    return len(batch) / seconds, 1 + len(variants) / len(batch), len(set(headings)) / len(batch)
