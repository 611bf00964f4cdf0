"""Being signed in. The cookie holds the token itself, so that no node keeps any state and revoking works at once."""

import hashlib
import hmac
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

from fastapi import Request, Response

from opusgraph.api.service import service_of
from opusgraph.errors import ForbiddenError, UnauthorizedError

_COOKIE = "opusgraph"


def _token(request: Request) -> str:
    return unquote(request.cookies.get(_COOKIE, ""))


def signed_in(request: Request) -> str | None:
    """The name of the browser's token."""
    return service_of(request).token_name(token) if (token := _token(request)) else None


def csrf_token(request: Request) -> str:
    """What a form must carry to show that it is ours. Another site cannot read it, or work it out."""
    return hmac.new(_token(request).encode(), b"form", hashlib.sha256).hexdigest()


def check_origin(request: Request) -> None:
    if request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none"):
        raise ForbiddenError("The form was sent from another site.", remedy="Open the page here, and try again.")


def writer(request: Request, form: Mapping[str, Any]) -> str:
    """Who sends this form: the holder of a token typed into it, or the browser that is signed in."""
    check_origin(request)
    if typed := str(form.get("token", "")).strip():
        if not (name := service_of(request).token_name(typed)):
            raise UnauthorizedError("That token is not known, or has been revoked.", field="token")
    elif not (name := signed_in(request)):
        raise UnauthorizedError("Changing the catalogue needs a token.", field="token")
    elif not hmac.compare_digest(str(form.get("csrf", "")).encode(), csrf_token(request).encode()):
        raise ForbiddenError("The form is not from this sign-in.", remedy="Send it again.")
    request.state.writer = name
    return name


def keep_signed_in(request: Request, form: Mapping[str, Any], reply: Response) -> Response:
    """After `writer` has accepted the form."""
    if typed := str(form.get("token", "")).strip():
        is_secure = request.url.scheme == "https" or service_of(request).base_url.startswith("https:")
        path = request.scope["root_path"] or "/"
        reply.set_cookie(_COOKIE, quote(typed), path=path, secure=is_secure, httponly=True, samesite="lax")
    return reply


def sign_out(request: Request, reply: Response) -> Response:
    check_origin(request)
    reply.delete_cookie(_COOKIE, path=request.scope["root_path"] or "/")
    return reply
