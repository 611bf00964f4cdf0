"""Counting and logging requests, and the figures that Prometheus collects."""

import logging
import os
from collections.abc import Iterator
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from starlette.types import Scope

from opusgraph.api.service import Service

log = logging.getLogger("opusgraph.requests")

_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"})
_REGISTRY = CollectorRegistry()
_REQUESTS = Counter("opusgraph_requests", "Requests answered", ("method", "route", "status"), registry=_REGISTRY)
_SECONDS = Histogram("opusgraph_request_seconds", "Time to answer", ("route",), registry=_REGISTRY)


@cache
def _series(method: str, route: str, status: int) -> tuple[Counter, Histogram]:
    return _REQUESTS.labels(method, route, status), _SECONDS.labels(route)


def observe(scope: Scope, method: str, status: int, seconds: float) -> None:
    """Changes and failures are logged as info, and everything else as debug."""
    route = getattr(scope.get("route"), "path", "none")
    requests, times = _series(method if method in _METHODS else "other", route, status)
    requests.inc()
    times.observe(seconds)
    by = scope.get("state", {}).get("writer")
    level = logging.INFO if by or status >= 500 else logging.DEBUG
    if log.isEnabledFor(level):
        path = scope.get("raw_path", b"").decode("ascii", "replace")
        facts = {"method": method, "path": path, "status": status, "ms": round(seconds * 1000, 1), "by": by}
        facts["client"] = (scope.get("client") or ("",))[0]
        log.log(level, "%s %s %d%s", method, path, status, f" by {by}" if by else "", extra={"facts": facts})


class _Catalogue(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        ledger = self._service.catalog.ledger
        entities = GaugeMetricFamily("opusgraph_entities", "Live entities", labels=("collection",))
        for collection, count in ledger.counts().items():
            entities.add_metric((collection,), count)
        yield entities
        yield GaugeMetricFamily("opusgraph_last_change", "The number of the last change", ledger.position())
        lag = self._service.store.lag()
        yield GaugeMetricFamily("opusgraph_triple_store_lag", "Changes that the triple store lacks", lag)


def exposition(service: Service) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Catalogue(service))
    # With several workers, each keeps its counts in a file, and any of them adds the files up.
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(_REGISTRY)
    return generate_latest(registry)
