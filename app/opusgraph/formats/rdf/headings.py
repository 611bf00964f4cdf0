"""The name and the title in an access point that came as plain text."""

import re
from collections.abc import Iterable

from opusgraph.model import Agent
from opusgraph.rules.name_parsing import agent_from_heading

# A full stop outside brackets, or the space after an open date.
_BREAK = re.compile(r"(?:\. |(?<=\d-) ?\.? )(?![^()]*\))")
_GOES_ON = re.compile(r"[^\W\d]\.(?:[ ,]|$)|\(|\d{3,4}-")
_PERSON = re.compile(r"[^\W\d][^,]*, (?:[^\W\d_a-z]|\d{3,4}|active|approximately).*")


def split_heading(heading: str, names: Iterable[str] = (), title: str = "") -> tuple[str, str]:
    """The name is empty unless a known name, the known title, or its own form shows where it ends."""
    breaks = [(_name(heading, mark), heading[mark.end() :]) for mark in _BREAK.finditer(heading)]
    if title:
        if heading.startswith(title):
            return "", heading
        if fitting := [(name, rest) for name, rest in breaks if rest.startswith(title)]:
            return fitting[0]
    known = [name.rstrip(".") for name in names]
    for name, rest in breaks:
        if not _GOES_ON.match(rest) and (_is_name(name) or any(name.startswith(each) for each in known)):
            return name, rest
    return "", heading


def _name(heading: str, mark: re.Match[str]) -> str:
    name = heading[: mark.start()].rstrip()
    return f"{name}." if re.search(r"[ .][^\W\d]$", name) else name


def _is_name(text: str) -> bool:
    is_short = len(text.partition(",")[0].split()) <= 3
    return is_short and bool(_PERSON.fullmatch(text)) and type(agent_from_heading(text)) is not Agent
