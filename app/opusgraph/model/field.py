"""A heading's MARC coding, and the one line of text that stores it: `100 1# $a Homer. $t Iliad`."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

_CODED = re.compile(r"([14](?:00|10|11|30)) ?([\d#_\\ ])([\d#_\\ ]) ?((?:\$[a-z][^$]*)+)")
_SUBFIELD = re.compile(r"\$(.)([^$]*)")


class Field(NamedTuple):
    tag: str
    ind1: str
    ind2: str
    subfields: tuple[tuple[str, str], ...]

    @staticmethod
    @lru_cache(maxsize=4096)
    def read(line: str) -> "Field | None":
        if not (match := _CODED.fullmatch(line)):
            return None
        found = _SUBFIELD.findall(match[4])
        subfields = tuple([(code, text.replace("{dollar}", "$")) for code, raw in found if (text := raw.strip())])
        return (
            Field(match[1], match[2].strip("#_\\") or " ", match[3].strip("#_\\") or " ", subfields)
            if subfields
            else None
        )

    @property
    def label(self) -> str:
        return " ".join([text for _, text in self.subfields])

    def to_json(self) -> dict[str, Any]:
        subfields = [{code: text} for code, text in self.subfields]
        return {"tag": self.tag, "ind1": self.ind1, "ind2": self.ind2, "subfields": subfields}

    def __str__(self) -> str:
        subfields = " ".join([f"${code} {text.replace('$', '{dollar}')}" for code, text in self.subfields])
        return f"{self.tag} {(self.ind1 + self.ind2).replace(' ', '#')} {subfields}"
