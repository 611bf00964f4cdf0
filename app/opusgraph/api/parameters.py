"""Query parameters that a route does not know, where ignoring one would do what was not asked for."""

import re
from collections.abc import Collection, Iterable

from fastapi import Request

from opusgraph.errors import OpusgraphError
from opusgraph.model.vocabularies import nearest

_DRY_RUN = re.compile("dry[-_ ]?run", re.IGNORECASE)


def refuse_unknown(request: Request, known: Collection[str], meant: str | None = None) -> None:
    """`meant` is suggested for a name that is like none of the known ones."""
    for name in request.query_params:
        if name not in known:
            guess = nearest(name, known) or meant
            taken = f"This route takes {', '.join(known) or 'none'}."
            remedy = f"Did you mean {guess!r}?" if guess else taken
            raise OpusgraphError("There is no such parameter.", field=name[:100], remedy=remedy)


def refuse_dry_run_among(keys: Iterable[str]) -> None:
    """Asked for in a body, a dry run would be taken for a real one."""
    for key in filter(_DRY_RUN.fullmatch, keys):
        raise OpusgraphError(
            "A dry run is not asked for in the body.", field=key, remedy="Add ?dry-run=true to the address."
        )
