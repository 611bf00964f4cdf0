"""Search, type-ahead and the alphabetical index."""

from collections.abc import Sequence

from fastapi import APIRouter, Request, Response

from opusgraph.api.entities import COLLECTIONS
from opusgraph.api.finding.declaring import (
    HIT,
    address,
    between,
    choice_in,
    declared,
    hit_to_json,
    number_in,
    page_reply,
    parameter,
    text_in,
    values_in,
)
from opusgraph.api.parameters import refuse_unknown
from opusgraph.api.schemas import FLAG, IRI, NUMBER, TEXT, listed, nullable, one_of, record, ref
from opusgraph.api.service import Json, service_of
from opusgraph.catalog import finding
from opusgraph.catalog.exports.documents import brief
from opusgraph.catalog.finding import Count, Filters, Hit, Results
from opusgraph.catalog.finding.filters import FACETS
from opusgraph.catalog.finding.searching import WINDOW
from opusgraph.model import TYPES
from opusgraph.model.ids import relative
from opusgraph.model.work import KINDS

router = APIRouter()

SUGGESTION = record(uri=IRI, aLabel=TEXT, vLabel=TEXT, suggestLabel=TEXT, token=TEXT, type=one_of(*TYPES))

_LIMIT, _OFFSET = between(1, WINDOW, 20), between(0, WINDOW, 0)
_COUNT, _PRECEDING = between(1, WINDOW, 10), between(0, WINDOW, 0)
_SEARCH_TYPES = ("leftanchored", "keyword")
_TYPE = parameter("type", "Agent stands for every type of agent.", listed(one_of(*TYPES)))
_FLAGS = ("true", "false")
_GROUP = {"expressions": listed(record(**HIT["properties"], work=IRI)), "matchingExpressions": NUMBER}
_ITEM = record({"work": IRI, **_GROUP}, **HIT["properties"])
_PAGES = {"previous": nullable(IRI), "next": nullable(IRI)}


@router.get(
    "/search",
    name="Search",
    **declared(
        record(
            total=NUMBER,
            complete=FLAG | {"description": "If false, the total and the counts are lower bounds."},
            items=listed(_ITEM),
            corrections=listed(record(typed=TEXT, readAs=listed(TEXT))),
            ignored=listed(TEXT) | {"description": "Words that were left out, since nothing has them all."},
            facets=record(**dict.fromkeys(FACETS, listed(record(value=TEXT, label=TEXT, count=NUMBER)))),
            **_PAGES,
        ),
        parameter(
            "q",
            "Words of any form of a heading, or an identifier. No character is syntax.",
            example="shakespeare hamlet",
        ),
        _TYPE,
        parameter("kind", "The kind of work.", listed(one_of(*KINDS.terms))),
        parameter("language", "An expression's language or a work's original one, by code or name.", listed(TEXT)),
        parameter("creator", "An agent, by IRI, heading or words of its name.", listed(TEXT)),
        parameter("literal", "Only the words as they are typed: no plurals, cognates or slips.", FLAG),
        parameter("group", "Whether expressions stand under their work. They do by default.", FLAG),
        parameter("limit", "The size of the page.", _LIMIT),
        parameter("offset", "How many matches to pass over.", _OFFSET),
    ),
)
def search(request: Request) -> Response:
    """Entities whose forms have every word or its like, best first, with counts by type, kind, language and creator."""
    _check_asked(request, *FACETS, "literal", "group", "limit", "offset")
    service = service_of(request)
    base_url, limit, offset = (
        service.base_url,
        number_in(request, "limit", _LIMIT),
        number_in(request, "offset", _OFFSET),
    )
    given = Filters(*(values_in(request, facet) for facet in FACETS))
    filters = given._replace(creator=[relative(creator, base_url) for creator in given.creator])
    with service.catalog.reading() as ledger:
        results = finding.search(
            ledger,
            text_in(request, "q"),
            filters,
            limit=limit,
            offset=offset,
            base_url=base_url,
            is_literal=choice_in(request, "literal", _FLAGS) == "true",
            is_grouped=choice_in(request, "group", _FLAGS) != "false",
        )
    previous, following = _neighbours(request, "search", offset, limit, results.total)
    reply = {
        "total": results.total,
        "complete": results.is_complete,
        "items": [_item(hit, results, base_url) for hit in results.hits],
        "corrections": [{"typed": each.typed, "readAs": each.read_as} for each in results.corrections],
        "ignored": results.ignored,
        "facets": {
            facet: [_count(count, base_url if facet == "creator" else "") for count in counts]
            for facet, counts in results.counts.items()
        },
        "previous": previous,
        "next": following,
    }
    return page_reply(request, reply, previous, following)


def suggestions_schema(hit: Json, search_types: Sequence[str]) -> Json:
    return record(
        q=TEXT,
        count=NUMBER,
        complete=FLAG | {"description": "If false, the count is a lower bound."},
        pagesize=NUMBER,
        start=NUMBER,
        searchtype=one_of(*search_types),
        sortmethod=one_of("alpha", "rank"),
        hits=listed(hit),
    )


@router.get(
    "/suggest",
    name="Suggest headings",
    **declared(
        suggestions_schema(SUGGESTION, _SEARCH_TYPES),
        parameter("q", "What has been typed so far.", example="shakesp"),
        parameter("searchtype", "By the start of a heading (the default), or by its words.", one_of(*_SEARCH_TYPES)),
        _TYPE,
        parameter("count", "The size of the page.", _COUNT),
        parameter("offset", "How many hits to pass over.", _OFFSET),
    ),
)
def suggest(request: Request) -> Response:
    """Type-ahead, in the shape of id.loc.gov's suggest2."""
    _check_asked(request, "searchtype", "type", "count", "offset")
    service, text, types = service_of(request), text_in(request, "q"), values_in(request, "type")
    limit, offset = number_in(request, "count", _COUNT), number_in(request, "offset", _OFFSET)
    by_keyword = choice_in(request, "searchtype", _SEARCH_TYPES) == "keyword"
    with service.catalog.reading() as ledger:
        found = finding.suggest(ledger, text, by_keyword=by_keyword, types=types, limit=limit, offset=offset)
    reply = {
        "q": text,
        "count": found.total,
        "complete": found.is_complete,
        "pagesize": limit,
        "start": offset + 1,
        "searchtype": _SEARCH_TYPES[by_keyword],
        "sortmethod": "rank" if by_keyword else "alpha",
        "hits": [suggestion(hit, service.base_url) for hit in found.hits],
    }
    return page_reply(request, reply, *_neighbours(request, "suggest", offset, limit, found.total))


@router.get(
    "/browse",
    name="Browse the index of headings",
    **declared(
        record(
            items=listed(
                record(
                    {"see": ref("Summary")},
                    heading=TEXT,
                    role=HIT["properties"]["role"],
                    id=IRI,
                    type=one_of(*TYPES),
                )
            ),
            point=nullable(NUMBER) | {"description": "How many of the items file before q."},
            **_PAGES,
        ),
        parameter("q", "Where to open the index.", example="Shakespeare"),
        parameter("preceding", "How many headings to show before that point.", _PRECEDING),
        parameter("collection", "Only the headings of these.", one_of(*COLLECTIONS)),
        parameter("limit", "The size of the page.", _LIMIT),
        parameter("after", "The cursor from the link to the next page.", TEXT),
        parameter("before", "The cursor from the link to the previous page.", TEXT),
    ),
)
def browse(request: Request) -> Response:
    """Headings in filing order. A variant or former one has a reference to the authorized one."""
    if not request.query_params.keys() & {"after", "before"}:
        _check_asked(request, "preceding", "collection", "limit", "after", "before")
    service = service_of(request)
    page = finding.browse(
        service.catalog.ledger,
        text_in(request, "q"),
        after=request.query_params.get("after"),
        before=request.query_params.get("before"),
        collection=choice_in(request, "collection", COLLECTIONS),
        limit=number_in(request, "limit", _LIMIT),
        preceding=number_in(request, "preceding", _PRECEDING),
    )
    previous = page.previous and address(request, "browse", q=None, preceding=None, after=None, before=page.previous)
    following = page.next and address(request, "browse", q=None, preceding=None, before=None, after=page.next)
    items = [_line(hit, service.base_url) for hit in page.hits]
    reply = {"items": items, "point": page.point, "previous": previous, "next": following}
    return page_reply(request, reply, previous, following)


def _check_asked(request: Request, *others: str) -> None:
    """Words sent under another name than q would get an answer that has nothing to do with them."""
    if "q" not in request.query_params:
        refuse_unknown(request, ("q", *others, "format"), meant="q")


def _neighbours(request: Request, path: str, offset: int, limit: int, total: int) -> tuple[str | None, str | None]:
    return (
        address(request, path, offset=max(offset - limit, 0)) if offset else None,
        address(request, path, offset=offset + limit) if offset + limit < min(total, WINDOW + 1) else None,
    )


def _item(hit: Hit, results: Results, base_url: str) -> Json:
    item = hit_to_json(hit, base_url)
    if work := results.works.get(hit.id):
        item["work"] = base_url + work
    if group := results.groups.get(hit.id):
        item["expressions"] = [_item(each, results, base_url) for each in group.hits]
        item["matchingExpressions"] = group.total
    return item


def _count(count: Count, base_url: str) -> Json:
    return {"value": base_url + count.value, "label": count.label, "count": count.entities}


def suggestion(hit: Hit, base_url: str) -> Json:
    variant = "" if hit.role == "authorized" else hit.form
    return {
        "uri": base_url + hit.id,
        "aLabel": hit.label,
        "vLabel": variant,
        "suggestLabel": f"{variant} (USE {hit.label})" if variant else hit.label,
        "token": hit.id[-12:],
        "type": hit.type,
    }


def _line(hit: Hit, base_url: str) -> Json:
    line: Json = {"heading": hit.form, "role": hit.role, "id": base_url + hit.id, "type": hit.type}
    return line if hit.role == "authorized" else line | {"see": brief(hit.summary, base_url)}
