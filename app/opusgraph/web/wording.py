"""How the templates put the model's terms into words."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

from markupsafe import Markup

from opusgraph.model import TYPES, Element
from opusgraph.model.vocabularies import LANGUAGES

_LABELS = {key: element.label for cls in reversed(TYPES.values()) for key, element in cls.elements.items()}
_TYPES = {"CorporateBody": "Corporate body"}
_ACTIONS = {
    "create": "Created",
    "update": "Edited",
    "cascade": "Followed another change",
    "restore": "Restored",
    "delete": "Deleted",
    "merge": "Merged",
}
_QUOTED = re.compile(r"""((?<!\w)(?:'[^']*'|"[^"]*"))""")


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


def shown(value: Any, element: Element | None) -> str:
    """One value of an element, in its JSON form."""
    if isinstance(value, dict):
        named = value.get("authorizedAccessPoint") or value.get("citation") or value.get("id")
        return str(named or "; ".join(f"{_LABELS.get(key, key)}: {_all_shown(each)}" for key, each in value.items()))
    if element and element.vocabulary is LANGUAGES:
        return LANGUAGES.names[value]
    if element and element.key in ("additions", "omissions"):
        return _LABELS[value]
    return "Yes" if value is True else str(value)


def _all_shown(value: Any) -> str:
    return ", ".join(shown(each, None) for each in as_list(value)) or "none"


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []


FILTERS: dict[str, Callable[..., Any]] = {
    "action": _ACTIONS.__getitem__,
    "as_list": as_list,
    "direction": direction,
    "element": lambda key: _LABELS.get(key, key),
    "isolated": isolated,
    "number": "{:,}".format,
    "sentence": sentence_case,
    "shown": shown,
    "type": lambda name: _TYPES.get(name, name),
    "when": lambda at: f"{at[:10]} {at[11:16]} UTC",
}
