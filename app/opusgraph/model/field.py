"""A heading's MARC coding, and the one line of text that stores it: `100 1# $a Homer. $t Iliad`."""

import re
from typing import Any, NamedTuple, Self

_CODED = re.compile(r"([14](?:00|10|11|30)) ?([\d#_\\ ])([\d#_\\ ]) ?(\$[a-z].*)")


class Field(NamedTuple):
    tag: str
    ind1: str
    ind2: str
    subfields: tuple[tuple[str, str], ...]

    @classmethod
    def read(cls, line: str) -> Self | None:
        if not (match := _CODED.fullmatch(line)):
            return None
        pieces = ((piece[:1], piece[1:].strip()) for piece in match[4].split("$")[1:])
        subfields = tuple((code, text.replace("{dollar}", "$")) for code, text in pieces if text)
        if not subfields or not all("a" <= code <= "z" for code, _ in subfields):
            return None
        ind1, ind2 = (mark if mark.isdigit() else " " for mark in (match[2], match[3]))
        return cls(match[1], ind1, ind2, subfields)

    @property
    def label(self) -> str:
        return " ".join([text for _, text in self.subfields])

    def to_json(self) -> dict[str, Any]:
        subfields = [{code: text} for code, text in self.subfields]
        return {"tag": self.tag, "ind1": self.ind1, "ind2": self.ind2, "subfields": subfields}

    def __str__(self) -> str:
        subfields = " ".join(f"${code} {text.replace('$', '{dollar}')}" for code, text in self.subfields)
        return f"{self.tag} {(self.ind1 + self.ind2).replace(' ', '#')} {subfields}"
