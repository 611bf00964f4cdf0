"""How long one request takes, and how that grows with the catalogue."""

import re
import time
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path
from random import Random
from statistics import quantiles
from urllib.parse import urlencode

import orjson

from benchmarks.commands import BASE_URL
from benchmarks.report import Row, duration
from benchmarks.servers import Entry, Request, Server, serving
from benchmarks.words import Words
from benchmarks.workspace import Workspace
from opusgraph.api.harvesting.oai_requests import Selection
from opusgraph.catalog.harvesting.feed import PAGE

SUGGEST = "Suggest"
SUGGEST_SECONDS = 0.020
WARM_UP = 5
# As many requests as fit in the time, within these bounds.
LEAST, MOST, SECONDS = 40, 500, 6


def latencies(workspace: Workspace) -> Iterator[Row]:
    by_size = {size: _p95s(workspace.catalogue(size)) for size in workspace.sizes}
    small, largest = by_size[workspace.size], by_size[workspace.sizes[-1]]
    target = f"p95 at the large size within twice that at {workspace.size:,}"
    for measure, seconds in small.items():
        figures = ", ".join(f"{duration(p95s[measure])} at {size:,}" for size, p95s in by_size.items())
        if workspace.large:
            growth = largest[measure] / seconds
            yield Row.judged(measure, target, f"{growth:.2f} times: {figures}", growth <= 2)
        else:
            yield Row.unmeasured(measure, target, f"{figures}; `--large 0`")
    slowest = max(p95s[SUGGEST] for p95s in by_size.values())
    yield Row.judged(SUGGEST, "p95 under 20 ms", duration(slowest), slowest < SUGGEST_SECONDS)


def _p95s(data: Path) -> dict[str, float]:
    with serving(data) as server:
        return {measure: p95(times_of(server, requests)) for measure, requests in loads(server).items()}


def p95(times: Sequence[float]) -> float:
    return quantiles(times, n=20, method="inclusive")[-1]


def times_of(server: Server, requests: Sequence[Request]) -> list[float]:
    for request in requests[:WARM_UP]:
        server.send(request)
    times: list[float] = []
    deadline = time.monotonic() + SECONDS
    for request in requests[WARM_UP:]:
        times.append(server.time(request))
        if len(times) >= LEAST and time.monotonic() > deadline:
            break
    return times


def loads(server: Server) -> dict[str, list[Request]]:
    last, entries, count = server.json("/health")["change"], server.sample(), WARM_UP + MOST
    # Seeded by the last change, so that a kept catalogue is never sent the same work twice.
    random = Random(last)
    headings = [entry.heading for entry in islice(cycle(entries), count)]
    agents = [entry for entry in entries if entry.path.startswith("/agents/")]
    # The last tenth of the changes, short of the last page, which is not full.
    deep = [max(int(last * random.uniform(0.9, 1)) - PAGE, 1) for _ in range(count)]
    words = Words(random)
    return {
        SUGGEST: [_get("/suggest", b'"uri"', q=heading[: random.randint(2, 12)]) for heading in headings],
        "Search": [_get("/search", b'"id"', q=_some_words(heading, random)) for heading in headings],
        "Browse": [_get("/browse", b'"id"', q=heading[: random.randint(2, 30)]) for heading in headings],
        "A deep page of the feed": [_get("/changes", b'"object"', after=change - change % PAGE) for change in deep],
        "A deep page of OAI-PMH": [
            _get("/oai", b"<metadata>", verb="ListRecords", resumptionToken=Selection("oai_dc", "", change, ""))
            for change in deep
        ],
        # Last, because the triple store then works in the background.
        "A save": [_new_work(random.choice(agents), words) for _ in range(count)],
    }


def _get(path: str, expected: bytes, **parameters: object) -> Request:
    return Request(f"{path}?{urlencode(parameters)}", expected=expected)


def _some_words(heading: str, random: Random) -> str:
    # A number stays with the word before it, since "op." and another number would ask for another work.
    words = [word for word in re.findall(r"\S+(?: \d\S*)*", heading) if re.search(r"\w", word)]
    return " ".join(random.sample(words, min(len(words), random.randint(1, 3))))


def _new_work(creator: Entry, words: Words) -> Request:
    work = {
        "type": "Work",
        "preferredTitle": words.phrase(4, 6).capitalize(),
        "variantTitle": [words.title()],
        "creator": [BASE_URL + creator.path[1:]],
    }
    return Request("/works", orjson.dumps(work))
