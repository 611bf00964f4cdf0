"""Another Opusgraph's feed: numbered changes, and an entity to copy for each, under the same id."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from opusgraph.catalog.following.places import Activity, Place
from opusgraph.catalog.following.remote import Remote, link_in
from opusgraph.catalog.imports.arrivals import UNWANTED
from opusgraph.catalog.imports.copies import copy_of, end_of
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.keys import cancelled_lccns, filing_key, lccns
from opusgraph.errors import FeedError, OpusgraphError
from opusgraph.formats.own import entity_from
from opusgraph.formats.record import Record
from opusgraph.model import Entity, Field
from opusgraph.model.ids import LOCAL_ID, is_local

RATE = 100  # it answers 429 where that is too many for it
MAX_LINKED = 10_000  # entities that are fetched for the sake of one

_PAGE = re.compile(r"/changes\?after=\d+$")


def is_peer(entry: dict[str, Any]) -> bool:
    return bool(_PAGE.search(link_in(entry.get("first") or entry)))


class Peer:
    """Every address is made from the operator's, so a source behind a proxy can be followed."""

    rate = RATE

    def __init__(self, remote: Remote, entry: dict[str, Any], tell: Callable[[str], object]) -> None:
        self._remote, self._tell = remote, tell
        self._feed = remote.url.copy_with(query=None)
        self._first = remote.url.params.get("after", "0")
        self._fetched: set[str] = set()
        self._merged: dict[str, str] = {}
        self.name = str(self._feed)

    def start_at(self, place: Place, since: str) -> None:
        if not (since.isascii() and since.isdigit() and len(since) < 19):
            raise FeedError("This feed goes by change numbers.", field="--since", remedy="Give one, or 0 for all.")
        place.at, place.seen = str(int(since)), {}

    def news(self, place: Place, look_back: int) -> Iterator[Activity]:
        """Up to the change that is the last now. An entity that is fetched after that has all its changes so far."""
        if not place.at:
            self.start_at(place, self._first)
        after, last = int(place.at), self._remote.json(self._feed).get("totalItems")
        if not isinstance(last, int):
            raise FeedError(f"{self._feed} does not say how many changes it has.")
        if after > last and not place.seen:
            raise FeedError(f"The feed's last change is number {last:,}.", remedy="Give that or less to --since.")
        if after > last or (place.seen and self._page(after - 1)[:1] != [Activity(**place.seen)]):
            raise FeedError(
                f"The feed's change {after:,} is not the one that was followed, so its catalogue has been restored.",
                remedy="Follow it once with --since 0. Entities that it has lost stay here until you delete them.",
            )
        # An IRI leads to the last survivor. Only the feed names the first, to which it goes back after an unmerge.
        self._merged = {each.iri: each.successor for each in self._activities(after, last) if each.successor}
        yield from self._activities(after, last)

    def _activities(self, after: int, last: int) -> Iterator[Activity]:
        while after < last:
            if not (activities := [each for each in self._page(after) if each.change <= last]):
                raise FeedError(f"The feed has no change after {after:,}, though it counts {last:,}.")
            yield from activities
            after = activities[-1].change
            self._tell(f"change {after:,} of {last:,}")

    def passed(self, place: Place, activity: Activity) -> None:
        place.at, place.seen = str(activity.change), activity._asdict()

    def _page(self, after: int) -> list[Activity]:
        items = self._remote.json(url := self._feed.copy_with(params={"after": after})).get("orderedItems")
        found = []
        for change, item in enumerate(items if isinstance(items, list) else [None], after + 1):
            item = item if isinstance(item, dict) else {}
            entity_id = _id_in(link_in(item.get("object")))
            if not entity_id or item.get("change") != change:
                raise FeedError(f"{url} does not have change {change:,} in its place.")
            successor = _id_in(link_in(item.get("target")))
            found.append(Activity(str(item.get("published")), entity_id, successor=successor, change=change))
        return found

    def records(self, activity: Activity, ledger: Ledger, only: str) -> list[Record]:
        """The entity as it is now, after those that it needs and the catalogue lacks."""
        if activity.iri in self._fetched:
            return []
        found = {activity.iri: (own := self._copy(activity.iri, ledger))}
        if own.origin and own.origin.is_deleted and not ledger.find(activity.iri):
            return [Record(own.position, skipped="deleted record")]
        if only and own.entities and own.origin and not _is_wanted(own.entities[0], own.origin.title, ledger, only):
            return [Record(own.position, skipped=UNWANTED[only])]
        queue = [own]
        for record in queue:
            for needed in _needs(record):
                stored = ledger.find(needed)
                if needed not in found and needed not in self._fetched and not (stored and stored.graph):
                    if len(found) > MAX_LINKED:
                        raise FeedError(f"{own.position} leads to more than {MAX_LINKED:,} other entities.")
                    queue.append(found.setdefault(needed, self._copy(needed, ledger)))
        self._fetched.update(found)
        return queue[::-1]

    def _copy(self, entity_id: str, ledger: Ledger) -> Record:
        reply = self._remote.get(url := self._feed.join(entity_id), "application/json", redirects=False)
        if reply.status == 410:
            return end_of(entity_id, "", str(url))
        if reply.status == 301:
            successor = _id_in(reply.content.decode())
            if successor == entity_id or successor.partition("/")[0] != entity_id.partition("/")[0]:
                raise FeedError(f"{url} has moved to {reply.content.decode()[:200]}, which was not fetched.")
            first = self._merged.get(entity_id) or (stored.successor if (stored := ledger.find(entity_id)) else None)
            return end_of(entity_id, first if first and ledger.find(first) else successor, str(url))
        document = self._remote.document(reply)
        try:
            entity = entity_from(document, "")
        except OpusgraphError as error:
            return Record(str(url), error=str(error), raw=reply.content)
        if entity.id != entity_id:
            raise FeedError(f"{url} gives another entity.")
        return copy_of(_with_references(entity), str(document.get("authorizedAccessPoint")), str(url))


def _with_references(entity: Entity) -> Entity:
    """The headings that are shown beside its links belong to the other entities."""
    return entity.with_links(lambda _, target: target.reference() if is_local(target.id) else target)


def _needs(record: Record) -> list[str]:
    successors = [record.origin.successor] if record.origin and record.origin.successor else []
    return successors + [
        target.id for each in record.entities for _, target in each.links() if target.id and is_local(target.id)
    ]


def _is_wanted(entity: Entity, heading: str, ledger: Ledger, only: str) -> bool:
    if ledger.find(entity.id or "") or (only == "works" and entity.collection != "agents"):
        return True
    former = (field.label for field in map(Field.read, entity.former_field) if field)
    labels = (heading, *former)
    ids = [row.id for label in labels for row in ledger.headings(filing_key(label), ("authorized",))]
    ids += [each.id for number in lccns(entity) | cancelled_lccns(entity) for each in ledger.identified(number)]
    return any(each.startswith(entity.collection) for each in ids)


def _id_in(iri: str) -> str:
    entity_id = "/".join(iri.split("/")[-2:])
    return entity_id if LOCAL_ID.fullmatch(entity_id) else ""
