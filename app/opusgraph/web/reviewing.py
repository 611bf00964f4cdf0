"""The review queue."""

import re
import tempfile
from typing import Annotated, Any, Literal, NamedTuple, get_args

from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.datastructures import FormData

from opusgraph.api.replies import file_reply
from opusgraph.api.service import service_of
from opusgraph.catalog.audit import queue, review
from opusgraph.catalog.audit.decisions import Named, items_in
from opusgraph.catalog.audit.items import COLUMNS, KINDS, TITLES, Kind
from opusgraph.errors import OpusgraphError, UnavailableError
from opusgraph.formats.report_page import marked
from opusgraph.formats.tables import MEDIA_TYPES, write_table
from opusgraph.web import session
from opusgraph.web.forms import Posted, text
from opusgraph.web.pages import page

router = APIRouter(prefix="/desk")

LISTED = 25
WAIT_SECONDS = 2
DOWNLOAD_WAIT_SECONDS = 20

_ACCEPTED = re.compile(r"([a-z]+/[0-9a-z]{12}) ([0-9]{1,9})\b")


class View(NamedTuple):
    """The filters, under their names in the address."""

    only: Kind | None
    q: str
    collection: str
    rule: str
    show: str

    @property
    def chosen(self) -> queue.Filter:
        kinds = (self.only,) if self.only else KINDS
        return queue.Filter(kinds, self.collection, self.q, self.rule, self.show == "declined")


def _view(
    only: Kind | None = None,
    q: Annotated[str, Query(max_length=200)] = "",
    collection: Literal["", "works", "expressions", "agents"] = "",
    rule: Annotated[str, Query(max_length=40)] = "",
    show: Literal["", "declined"] = "",
) -> View:
    return View(only, q, collection, rule, show)


Viewed = Annotated[View, Depends(_view)]


@router.get("/audit")
def audit(request: Request, view: Viewed, merged: str = "") -> Response:
    """`merged` is what has just been merged away on the page that compares two."""
    with service_of(request).catalog.reading() as ledger:
        decision = review.merging_of(ledger, merged)
    return _queue_page(request, view, decision, None)


@router.post("/audit")
def decide(request: Request, view: Viewed, form: Posted) -> Response:
    try:
        decision = _decided(request, form, session.writer(request, form))
    except OpusgraphError as error:
        return _queue_page(request, view, None, error)
    return session.keep_signed_in(request, form, _queue_page(request, view, decision, None))


def _decided(request: Request, form: FormData, by: str) -> review.Decision:
    """A button holds its item, or "ticked". The one that undoes holds entities and their versions."""
    catalog = service_of(request).catalog
    if accepted := _ACCEPTED.findall(text(form, "undo")):
        return review.take_back(catalog, [(entity_id, int(version)) for entity_id, version in accepted], by=by)
    for verb in get_args(review.Verb):
        if given := text(form, verb):
            if not (values := form.getlist("item") if given == "ticked" else given.split(",")):
                raise OpusgraphError("No item is ticked.")
            return review.settle(catalog, verb, _named(values), by=by)
    raise OpusgraphError("The form does not say what to do.")


def _named(values: list[Any]) -> list[Named]:
    return items_in([dict(zip(("kind", "id", "key", "other"), str(each).split(), strict=False)) for each in values])


def _queue_page(
    request: Request, view: View, decision: review.Decision | None, error: OpusgraphError | None
) -> Response:
    service, asked = service_of(request), request.query_params
    unchecked = service.auditor.wait(WAIT_SECONDS)
    with service.catalog.reading() as ledger:
        tally = queue.Tally(ledger, view.chosen)
        totals = tally.totals()
        view = view._replace(only=view.only or next((kind for kind in KINDS if totals[kind]), KINDS[0]))
        place = {name: asked.get(name) for name in ("after", "before")}
        found = queue.page(ledger, view.chosen, LISTED, **place)
        # Every item that way has been decided, or going back has reached the start.
        if not found.items or (place["before"] and not found.before):
            found, place = queue.page(ledger, view.chosen, LISTED), {}
        return page(
            request,
            "audit.html",
            max(error.status, 400) if error else 200,
            view=view,
            filters=view._asdict(),
            place=place,
            titles=TITLES,
            totals=totals,
            rules=tally.rules_cited(view.chosen.kinds),
            unchecked=unchecked,
            found=found,
            cases=list(review.cases(ledger, found.items)),
            decision=decision,
            error=error,
            marked=marked,
        )


@router.get("/audit.{suffix}")
def download(request: Request, suffix: Literal["csv", "xlsx"], view: Viewed) -> Response:
    """All that the filters let through, in the columns that `opusgraph audit --apply` reads."""
    service = service_of(request)
    if unchecked := service.auditor.wait(DOWNLOAD_WAIT_SECONDS):
        message = f"About {unchecked:,} entities are still to be checked, so the list would not be whole."
        raise UnavailableError(message, remedy="Try again shortly.")
    file = tempfile.TemporaryFile()  # noqa: SIM115
    with service.catalog.snapshot() as ledger:
        items = (item.to_json(service.base_url) for item in queue.every(ledger, view.chosen))
        write_table(COLUMNS, ([str(cell or "") for cell in item.values()] for item in items), suffix, file, "Audit")
    headers = {"Content-Disposition": f'attachment; filename="audit.{suffix}"'}
    return file_reply(file, MEDIA_TYPES[suffix], headers)
