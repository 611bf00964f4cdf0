"""The pages of the sitemap. Each holds the live entities whose last change falls in one run of change numbers."""

from opusgraph.catalog.harvesting.datestamps import time_of
from opusgraph.catalog.ledger import Ledger
from opusgraph.model.ids import make_id

PAGE = 10_000  # the protocol allows 50,000

_LIVE = "FROM entities e WHERE e.change > ? AND e.change <= ? AND e.state = 'live' ORDER BY e.change"


def pages(ledger: Ledger) -> list[tuple[int, str]]:
    """The number and the latest time of each page that has an entity."""
    found = []
    for number, start in enumerate(range(0, ledger.position(), PAGE), 1):
        if last := ledger.execute(f"SELECT e.change {_LIVE} DESC LIMIT 1", (start, start + PAGE)).fetchone():
            found.append((number, time_of(ledger, last[0])))
    return found


def page(ledger: Ledger, number: int) -> list[tuple[str, str]]:
    """Ids, with the time of their last change."""
    sql = f"SELECT e.collection, e.number, (SELECT c.at FROM changes c WHERE c.number = e.change) {_LIVE}"
    return [(make_id(row[0], row[1]), row[2]) for row in ledger.execute(sql, ((number - 1) * PAGE, number * PAGE))]
