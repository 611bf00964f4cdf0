"""Authority records that this catalogue made, come back in an import.

Taken as another agency's word, they would establish every heading, and join entities by variants that were built.
"""

import re
from typing import Literal

from opusgraph.catalog.ledger import Ledger
from opusgraph.formats.marc.fields import from_received
from opusgraph.model.ids import LOCAL_ID

_OWN_IRI = re.compile(rf'\["024","7 ","a([^"]+/)({LOCAL_ID.pattern})"')


def echo_in(ledger: Ledger, marc: str) -> Literal["current", "earlier"] | None:
    """Which state of its entity a record repeats. None if it is another agency's, or somebody has edited it."""
    if not (found := _OWN_IRI.search(marc)) or not (stored := ledger.find(found[2])):
        return None
    from opusgraph.catalog.exports.marc import AuthorityRecords

    given, records = from_received(marc), AuthorityRecords(ledger, found[1], "")
    if stored.graph and not records.received(stored.id):
        made = [(each.tag, *each.subfields) for each in records.record(stored).fields if _says_something(each.tag)]
        if made == [(each.tag, *each.subfields) for each in given.fields if _says_something(each.tag)]:
            return "current"
    stamps = [re.sub(r"\D", "", each.at)[:14] for each in ledger.versions(stored.id)]
    return "earlier" if given.control("005")[:14] in set(stamps) - {stamps[-1]} else None


def _says_something(tag: str) -> bool:
    """A library system has its own control numbers, and adds local fields."""
    return "010" <= tag < "900" and tag not in ("035", "040")
