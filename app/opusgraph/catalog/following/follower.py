"""One run of following a feed, as one import."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from opusgraph.catalog.catalog import Catalog
from opusgraph.catalog.following.national import LOOK_BACK, National
from opusgraph.catalog.following.peer import Peer, is_peer
from opusgraph.catalog.following.places import Activity, Place
from opusgraph.catalog.following.remote import Remote
from opusgraph.catalog.headings.profiles import builder_of
from opusgraph.catalog.imports.arrivals import UNWANTED, Arrival, arrivals
from opusgraph.catalog.imports.importer import Importer
from opusgraph.catalog.imports.report import Report
from opusgraph.catalog.imports.sieve import check_holds_something
from opusgraph.errors import FeedError
from opusgraph.formats.record import Record, batches

STEP = 100  # activities between two savings of the place
MAX_FAILURES = 3  # in a row, after which the server is taken to be down
MAX_OWED = 1000


def _entry_point(remote: Remote) -> dict[str, Any]:
    reply = remote.get(remote.url)
    try:
        entry = remote.document(reply)
        if "orderedItems" not in entry and "first" not in entry:
            raise FeedError(f"{remote.url} is not a feed: it has neither orderedItems nor a first page.")
    except FeedError as error:
        error.remedy = "An Opusgraph's feed ends in /changes, and LC's in /activitystreams/feed/1.json."
        raise
    return entry


class Follower:
    """`rate` is the feed's usual one if it is None. `tell` is given a few words of progress."""

    def __init__(
        self,
        catalog: Catalog,
        remote: Remote,
        *,
        only: str = "",
        since: str = "",
        rate: float | None = None,
        look_back: int = LOOK_BACK,
        on_reject: Callable[[Record], object] = lambda _: None,
        tell: Callable[[str], object] = lambda _: None,
    ) -> None:
        check_holds_something(catalog, only)
        entry = _entry_point(remote)
        self._feed: Peer | National = (Peer if is_peer(entry) else National)(remote, entry, tell)
        remote.rate = rate or self._feed.rate
        self._catalog, self._only, self._look_back = catalog, only, look_back
        self._on_reject, self._tell = on_reject, tell
        self._rejected: set[str] = set()
        self._failures = 0
        self.place = Place.recalled(catalog.database, self._feed.name)
        if since:
            self._feed.start_at(self.place, since)
            self.place.owed = {}
        self.importer = Importer(
            catalog,
            f"following of {self._feed.name}",
            self._reject,
            name=self._feed.name,
            # Which copies are wanted is known before they are described.
            only="" if isinstance(self._feed, Peer) else only,
            details={"only": only, **self.place.details()},
            kind="follow" if isinstance(self._feed, Peer) else "import",
        )

    def run(self) -> Report:
        return self.importer.take_rounds(self._rounds())

    def _reject(self, record: Record) -> None:
        self._rejected.add(record.position)
        self._on_reject(record)

    def _rounds(self) -> Iterator[Iterable[Arrival]]:
        place, feed = self.place, self._feed
        news = feed.news(place, self._look_back)
        owed = [Activity(*each) for each in place.owed.values()]
        tried: set[str] = set()
        for is_new, step in chain(
            ((True, each) for each in batches(news, STEP)),
            ((False, each) for each in batches(owed, STEP)),
        ):
            fetched, fault = self._fetched([each for each in step if is_new or each.iri not in tried])
            tried.update(each.iri for each in step if each.iri in place.owed)
            yield from self._taken([record for _, records in fetched for record in records])
            for activity, records in fetched:
                if not self._rejected.isdisjoint(record.position for record in records):
                    place.owed[activity.iri] = tuple(activity)
                elif records:
                    place.owed.pop(activity.iri, None)
                if is_new:
                    feed.passed(place, activity)
            place.save(self._catalog.database)
            self.importer.show_progress()
            if fault:
                raise fault
            if len(place.owed) > MAX_OWED and is_new:
                raise FeedError(f"More than {MAX_OWED:,} records could not be had.", remedy="See the rejects.")
        place.save(self._catalog.database)

    def _fetched(self, step: list[Activity]) -> tuple[list[tuple[Activity, list[Record]]], FeedError | None]:
        """One record that cannot be had is owed, and holds up no others."""
        fetched = []
        for activity in step:
            try:
                fetched.append((activity, self._feed.records(activity, self._catalog.ledger, self._only)))
                self._failures = 0
            except FeedError as error:
                self._failures += error.is_outage
                if error.is_refusal or self._failures >= MAX_FAILURES:
                    return fetched, error
                fetched.append((activity, [Record(activity.iri, error=error.message)]))
            self._tell(f"{self.importer.report.records + len(fetched):,} records")
        return fetched, None

    def _taken(self, records: list[Record]) -> Iterator[Iterable[Arrival]]:
        """Endings come last, so that a merged entity's successor is there. One record may make another wanted."""
        importer, builder = self.importer, builder_of(self._catalog.ledger)
        numbered = [record._replace(number=n) for n, record in enumerate(records)]
        waiting = list(arrivals(numbered, builder, importer.reading))
        while waiting:
            unwanted: set[int] = set()
            for is_deleted in (False, True):
                yield [each for each in waiting if bool(each.origin and each.origin.is_deleted) == is_deleted]
                unwanted.update(importer.unwanted)
            if len(unwanted) == len(waiting):
                importer.report.note_skipped(Counter({UNWANTED[self._only]: len(waiting)}))
                return
            waiting = [each for each in waiting if each.record.number in unwanted]
