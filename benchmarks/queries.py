"""The documented SPARQL queries, against pyoxigraph called directly and against rdflib."""

import gc
import signal
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple
from urllib.parse import urlencode

import orjson
import pyoxigraph as ox
import rdflib

from benchmarks.commands import ROOT
from benchmarks.report import BenchmarkError, Row, duration
from benchmarks.servers import Request, Server, serving
from benchmarks.workspace import Workspace
from opusgraph.namespaces import PREFIXES

QUERIES = {path.stem: path.read_text() for path in sorted((ROOT / "data" / "queries").glob("*.rq"))}
ROUNDS = 21
RDFLIB_LOADING_SECONDS = 150
RDFLIB_QUERY_SECONDS = 10
TARGET = "within 1.5 times pyoxigraph, plus 5 ms"
RDFLIB_TARGET = "10 times faster than rdflib where that takes over a second"


class Timing(NamedTuple):
    served: float
    direct: float
    results: int


class CutOff(BaseException):
    """Not an Exception, which rdflib would catch and carry on."""


def queries(workspace: Workspace) -> Iterator[Row]:
    data = workspace.catalogue(workspace.size)
    with serving(data) as server:
        server.send(_request("ASK {}", "json"))  # After this the checkpoint is current.
        checkpoint = _checkpoint(data)
        store = ox.Store.read_only(checkpoint)
        timings = {name: _timing(server, store, query) for name, query in QUERIES.items()}
    for name, (served, direct, results) in timings.items():
        result = f"{duration(served)} against {duration(direct)} (results: {results:,})"
        yield Row.judged(f"SPARQL: {name}", TARGET, result, served <= 1.5 * direct + 0.005)
    # rdflib's gigabytes go with its process.
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        yield from _against_rdflib(timings, process.submit(_rdflib_times, checkpoint).result())


def _checkpoint(data: Path) -> str:
    (current,) = data.glob("graph/*/current.json")
    return str(current.with_name(orjson.loads(current.read_bytes())["name"]))


def _request(query: str, form: str) -> Request:
    return Request("/sparql?" + urlencode({"query": query, "format": form}))


def _timing(server: Server, store: ox.Store, query: str) -> Timing:
    """Both sides write the whole answer, in the same format."""
    is_graph = isinstance(store.query(query, prefixes=PREFIXES), ox.QueryTriples)
    request, direct = _request(query, "ntriples" if is_graph else "json"), partial(_answer, store, query)
    served, expected = (_count(answer, is_graph) for answer in (server.send(request), direct()))
    if served != expected:
        raise BenchmarkError(f"The service gave {served} results and pyoxigraph {expected}: {query[:60]}")
    rounds = [(server.time(request), _seconds(direct)) for _ in range(ROUNDS)]
    return Timing(median(each[0] for each in rounds), median(each[1] for each in rounds), served)


def _answer(store: ox.Store, query: str) -> bytes:
    answer = store.query(query, prefixes=PREFIXES)
    if isinstance(answer, ox.QueryTriples):
        return answer.serialize(format=ox.RdfFormat.N_TRIPLES) or b""
    return answer.serialize(format=ox.QueryResultsFormat.JSON) or b""


def _count(answer: bytes, is_graph: bool) -> int:
    return len(set(answer.splitlines()) if is_graph else orjson.loads(answer)["results"]["bindings"])


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _against_rdflib(timings: dict[str, Timing], times: dict[str, float]) -> Iterator[Row]:
    if not times:
        reason = f"rdflib was cut off after {RDFLIB_LOADING_SECONDS} s of loading the graph"
        yield Row.unmeasured("SPARQL against rdflib", RDFLIB_TARGET, reason)
        return
    for name, seconds in times.items():
        if seconds > 1:
            ratio = seconds / timings[name].served
            result = f"{ratio:,.0f} times: {duration(timings[name].served)} against {duration(seconds)}"
            result = f"over {result}, when rdflib was cut off" if seconds >= RDFLIB_QUERY_SECONDS else result
            yield Row.judged(f"SPARQL: {name}", RDFLIB_TARGET, result, ratio >= 10)
    if quick := [seconds for seconds in times.values() if seconds <= 1]:
        result = f"rdflib, with the graph in memory, takes {duration(min(quick))} to {duration(max(quick))}"
        yield Row(f"SPARQL: {len(quick)} of the {len(times)} queries", RDFLIB_TARGET, result, "does not apply")


def _rdflib_times(checkpoint: str) -> dict[str, float]:
    """Empty if the graph could not be loaded in time."""
    gc.disable()  # One collection over millions of terms would pass for a slow query.
    graph, term = rdflib.Graph(), cache(_rdflib_term)
    try:
        with _cut_off_after(RDFLIB_LOADING_SECONDS):
            for quad in ox.Store.read_only(checkpoint):
                graph.add((term(quad.subject), term(quad.predicate), term(quad.object)))
    except CutOff:
        return {}
    graph.query("ASK {}")  # The parser is built on first use.
    return {name: _rdflib_time(graph, query) for name, query in QUERIES.items()}


def _rdflib_time(graph: rdflib.Graph, query: str) -> float:
    try:
        with _cut_off_after(RDFLIB_QUERY_SECONDS):
            return _seconds(lambda: list(graph.query(query, initNs=PREFIXES)))
    except CutOff:
        return RDFLIB_QUERY_SECONDS


def _rdflib_term(term: Any) -> rdflib.URIRef | rdflib.Literal:
    if isinstance(term, ox.NamedNode):
        return rdflib.URIRef(term.value)
    is_plain = term.language or term.datatype.value == str(rdflib.XSD.string)
    return rdflib.Literal(term.value, term.language, None if is_plain else term.datatype.value)


@contextmanager
def _cut_off_after(seconds: int) -> Iterator[None]:
    def stop(*_: object) -> None:
        raise CutOff

    signal.signal(signal.SIGALRM, stop)
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
