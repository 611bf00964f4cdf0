"""The alphabetical index of headings, with references from variant and former ones."""

import base64
from typing import Any, NamedTuple

import orjson

from opusgraph.catalog.finding.lookup import HITS, Hit, hit_of
from opusgraph.catalog.ledger import Ledger
from opusgraph.catalog.ledger.keys import filing_key
from opusgraph.errors import OpusgraphError

Position = tuple[str, str, int, int]  # the primary key of a heading


class Page(NamedTuple):
    hits: list[Hit]  # one whose role is not authorized is a reference: `form`, see `label`
    point: int | None  # how many of them file before the text that was asked for
    previous: str | None  # the cursor to give as `before`
    next: str | None  # the cursor to give as `after`


def browse(
    ledger: Ledger,
    text: str = "",
    *,
    after: str | None = None,
    before: str | None = None,
    collection: str | None = None,
    limit: int = 20,
    preceding: int = 0,
) -> Page:
    """A page from where `text` files, led by `preceding` earlier headings; or the page after or before a cursor."""
    if after and before:
        raise OpusgraphError("A page cannot be both after one cursor and before another.", field="before")
    if after:
        filing, role, entity, place = _position(after, "after")
        start, preceding = (filing, role, entity, place + 1), 0
    elif before:
        start, preceding = _position(before, "before"), limit
    else:
        start, preceding = (filing_key(text), "", 0, 0), min(preceding, limit - 1)
    earlier, later = _around(ledger, start, collection, preceding + 1, 1 if before else limit + 1)
    shown = earlier[:preceding][::-1]
    room = 0 if before else limit - len(shown)
    rows = shown + later[:room]
    first, last = (_key(rows[0]), _key(rows[-1])) if rows else (start, (*start[:3], start[3] - 1))
    return Page(
        [hit_of(row) for row in rows],
        None if after or before else len(shown),
        _cursor(first) if len(earlier) > preceding else None,
        _cursor(last) if len(later) > room else None,
    )


def _around(
    ledger: Ledger, start: Position, collection: str | None, earlier: int, later: int
) -> tuple[list[Any], list[Any]]:
    """So many rows on each side, the nearest first. It is one statement, and so needs no transaction."""
    # With the limits in its text, PostgreSQL keeps one plan for it.
    sides = (
        f"""SELECT page.*, {side} FROM ({HITS} WHERE {"h.collection = ? AND" if collection else ""}
        (h.filing, h.role, h.entity, h.place) {comparison} (?, ?, ?, ?)
        AND h.role IN ('authorized', 'former', 'variant')
        ORDER BY h.filing{order}, h.role{order}, h.entity{order}, h.place{order} LIMIT {limit:d}) page"""
        for side, (comparison, order, limit) in enumerate((("<", " DESC", earlier), (">=", "", later)))
    )
    rows = sorted(ledger.execute(" UNION ALL ".join(sides), (*filter(None, [collection]), *start) * 2), key=_key)
    return [row for row in rows[::-1] if not row[-1]], [row for row in rows if row[-1]]


def _key(row: Any) -> Position:
    return row[7], row[5], row[1], row[8]


def _cursor(position: Position) -> str:
    """It holds the whole key, so it still serves when its heading has gone."""
    return base64.urlsafe_b64encode(orjson.dumps(position)).decode().rstrip("=")


def _position(cursor: str, field: str) -> Position:
    try:
        position = orjson.loads(base64.urlsafe_b64decode(cursor + "=="))
    except ValueError:
        position = None
    match position:
        case [str(filing), str(role), int(entity), int(place)] if (
            "\0" not in filing + role and 0 <= entity < 2**60 and -1 <= place < 2**30
        ):
            return filing, role, int(entity), int(place)
    raise OpusgraphError("This is not a cursor.", field=field, remedy="Follow the link to the next or previous page.")
