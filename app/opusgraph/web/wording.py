"""How the templates put the model's terms into words."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from typing import Any

from markupsafe import Markup

from opusgraph.catalog.exports.differences import LABELS, as_list, shown
from opusgraph.formats.marc.pasting import NOTATIONS, uses_of
from opusgraph.resources import DATA, read_table, read_toml

_TYPES = {"CorporateBody": "Corporate body"}
_ACTIONS = {
    "create": "Created",
    "update": "Edited",
    "cascade": "Followed another change",
    "restore": "Restored",
    "delete": "Deleted",
    "merge": "Merged",
    "unmerge": "Unmerged",
    "split": "Split",
    "undo": "Import undone",
}
_QUOTED = re.compile(r"""((?<!\w)(?:'[^']*'|"[^"]*"))""")
_KEY = re.compile(r"\b[a-z]+(?:[A-Z][a-z]+)+\b")
_KINDS = re.compile(r"set kind to ([a-z -]+)\.")
# Keys that are also plain words, where a message uses them as keys.
_PHRASES = {"its issuance": "its mode of issuance", "work's issuance": "work's mode of issuance"}


@cache
def instructions() -> dict[str, dict[str, str]]:
    return {row["rule"]: row for row in read_table(DATA / "instructions.tsv")}


def explanation(rule: str | None) -> str:
    """Our own line on an instruction."""
    return instructions()[rule]["line"] if rule in instructions() else ""


@cache
def _kinds() -> dict[str, str]:
    families = read_toml(DATA / "builder.toml").values()
    return {kind: label for family in reversed(families) for kind, label in family.get("kinds", {}).items()}


def kind_named(kind: str) -> str:
    return _kinds().get(kind, sentence_case(kind))


def plain(message: str) -> str:
    """With the names of elements in place of their keys. What it quotes is somebody's text, and stays."""

    def worded(piece: str) -> str:
        for phrase, words in _PHRASES.items():
            piece = piece.replace(phrase, words)
        piece = _KINDS.sub(lambda m: f"describe it as: {' or '.join(map(kind_named, m[1].split(' or ')))}.", piece)
        return _KEY.sub(lambda key: f"“{LABELS[key[0]]}”" if key[0] in LABELS else key[0], piece)

    return "".join(piece if n % 2 else worded(piece) for n, piece in enumerate(_QUOTED.split(message)))


def place_named(path: str | None) -> str:
    """A place in a description, such as work.composer[0], as the names of the elements that lead to it."""
    keys = re.findall(r"[A-Za-z]\w*", path or "")
    return sentence_case(", ".join(LABELS.get(key, key) for key in keys))


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def direction(text: str) -> str:
    """That of the first letter."""
    first = next((kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL")), "L")
    return "ltr" if first == "L" else "rtl"


def isolated(message: str) -> Markup:
    """A right-to-left quotation would otherwise change places with the numbers and brackets after it."""
    pieces = enumerate(_QUOTED.split(message))
    return Markup().join(Markup("<bdi>{}</bdi>").format(piece) if n % 2 else piece for n, piece in pieces)


FILTERS: dict[str, Callable[..., Any]] = {
    "action": _ACTIONS.__getitem__,
    "as_list": as_list,
    "direction": direction,
    "element": lambda key: LABELS.get(key, key),
    "explanation": explanation,
    "isolated": isolated,
    "kind": kind_named,
    "notated": lambda fields: {name: written(fields) for name, written in NOTATIONS.items()},
    "place": place_named,
    "plain": plain,
    "uses": uses_of,
    "number": "{:,}".format,
    "sentence": sentence_case,
    "shown": shown,
    "type": lambda name: _TYPES.get(name, name),
    "when": lambda at: f"{at[:10]} {at[11:16]} UTC",
}
