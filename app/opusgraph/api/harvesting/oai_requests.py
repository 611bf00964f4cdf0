"""Reading an OAI-PMH request: its verb, its arguments and its resumption token."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple, Self

from opusgraph.catalog.harvesting.records import FORMATS

SETS = {"works": "Works", "expressions": "Expressions", "agents": "Persons, families and corporate bodies"}


class Verb(NamedTuple):
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    resumable: bool = False


_LIST = Verb(("metadataPrefix",), ("from", "until", "set"), resumable=True)
VERBS = {
    "Identify": Verb(),
    "ListMetadataFormats": Verb(optional=("identifier",)),
    "ListSets": Verb(resumable=True),
    "GetRecord": Verb(("identifier", "metadataPrefix")),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}

_NAME = r"[A-Za-z0-9_.!~*'()-]+"
_TIME = "[0-9]{4}-[0-9]{2}-[0-9]{2}(?:T(?:[01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}Z)?"
_TEXT = "[ -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]+"
_SYNTAX = {
    "metadataPrefix": re.compile(_NAME),
    "set": re.compile(f"{_NAME}(?::{_NAME})*"),
    "from": re.compile(_TIME),
    "until": re.compile(_TIME),
    "identifier": re.compile(_TEXT),
    "resumptionToken": re.compile(_TEXT),
}
_TOKEN = re.compile(rf"({'|'.join(FORMATS)})\.({'|'.join(SETS)}|)\.([1-9][0-9]{{0,17}})\.({_TIME}|)")


class ProtocolError(Exception):
    """OAI-PMH reports its errors in a successful reply, so these never leave the route."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Selection(NamedTuple):
    """The rest of a list. Written out, it is the resumption token, so no node has to remember it."""

    prefix: str
    set: str
    change: int  # the first to be listed
    until: str

    @classmethod
    def read(cls, token: str) -> Self:
        if not (match := _TOKEN.fullmatch(token)):
            raise bad_token()
        return cls(match[1], match[2], int(match[3]), match[4])

    def reaches(self, time: str) -> bool:
        limit = self.until.removesuffix("Z")
        return time[: len(limit)] <= limit

    def __str__(self) -> str:
        return ".".join(map(str, self))


def bad_token() -> ProtocolError:
    return ProtocolError("badResumptionToken", "This repository did not give that token. Ask for the list again.")


def checked_arguments(pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    names, arguments = [name for name, _ in pairs], dict(pairs)
    if names.count("verb") != 1 or not (verb := VERBS.get(arguments["verb"])):
        raise ProtocolError("badVerb", f"Give one verb, of these: {', '.join(VERBS)}.")
    given = arguments.keys() - {"verb"}
    if len(names) > len(arguments):
        raise ProtocolError("badArgument", "An argument is repeated.")
    if verb.resumable and "resumptionToken" in given:
        if len(given) > 1:
            raise ProtocolError("badArgument", "A resumptionToken takes the place of all arguments but the verb.")
    elif missing := [name for name in verb.required if name not in given]:
        raise ProtocolError("badArgument", f"{arguments['verb']} needs {' and '.join(missing)}.")
    elif unknown := given - {*verb.required, *verb.optional}:
        raise ProtocolError("badArgument", f"{arguments['verb']} has no argument {min(unknown)[:40]!a}.")
    for name in sorted(given):
        _check_value(name, arguments[name])
    start, end = arguments.get("from"), arguments.get("until")
    if start and end and (len(start) != len(end) or start > end):
        raise ProtocolError("badArgument", "from and until must have the same granularity, and be in order.")
    return arguments


def _check_value(name: str, value: str) -> None:
    is_time = name in ("from", "until")
    if not _SYNTAX[name].fullmatch(value) or (is_time and not _is_real(value)):
        remedy = " Give a day as YYYY-MM-DD, or a second as YYYY-MM-DDThh:mm:ssZ." if is_time else ""
        raise ProtocolError("badArgument", f"The value of {name} is not a legal one.{remedy}")


def _is_real(time: str) -> bool:
    try:
        datetime.fromisoformat(time)
    except ValueError:
        return False
    return True
