"""Finding entities: look-ups, search, type-ahead and the alphabetical index.

Each function takes a `Ledger`. Give `search`, `suggest` and `browse` one from `Catalog.reading`: they read it more
than once, and the reads must agree.
"""

from opusgraph.catalog.finding.browsing import Page, browse
from opusgraph.catalog.finding.filters import Count, Filters
from opusgraph.catalog.finding.lookup import Hit, look_up, look_up_identifier
from opusgraph.catalog.finding.searching import Results, search
from opusgraph.catalog.finding.suggesting import Suggestions, suggest

__all__ = [
    "Count",
    "Filters",
    "Hit",
    "Page",
    "Results",
    "Suggestions",
    "browse",
    "look_up",
    "look_up_identifier",
    "search",
    "suggest",
]
