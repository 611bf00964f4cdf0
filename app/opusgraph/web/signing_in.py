"""Signing in and out."""

from fastapi import APIRouter, Request, Response

from opusgraph.errors import UnauthorizedError
from opusgraph.web import session
from opusgraph.web.forms import Posted, text
from opusgraph.web.pages import go_to, page

router = APIRouter(prefix="/desk")


def _within_site(path: str) -> str:
    """A browser reads a leading slash or backslash after ours as the start of another host."""
    return path if path[:1].isalnum() and path.isprintable() else ""


@router.get("/sign-in")
def sign_in_page(request: Request, then: str = "") -> Response:
    return page(request, "sign_in.html", then=_within_site(then), error=None)


@router.post("/sign-in")
def sign_in(request: Request, form: Posted) -> Response:
    then = _within_site(text(form, "then"))
    try:
        session.writer(request, form)
    except UnauthorizedError as error:
        return page(request, "sign_in.html", 401, then=then, error=error.message)
    return session.keep_signed_in(request, form, go_to(request, then))


@router.post("/sign-out")
def sign_out(request: Request) -> Response:
    return session.sign_out(request, go_to(request, ""))
