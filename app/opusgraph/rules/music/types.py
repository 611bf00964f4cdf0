"""Titles that are only the name of a type of composition (6.14.2.5, 6.14.2.6)."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from opusgraph.rules.music import words


class Type(NamedTuple):
    singular: str
    plural: str
    implies: str
    performers: int
    is_tempo: bool
    is_often_mixed: bool
    is_seldom_alone: bool
    is_seldom_repeated: bool


class Name(NamedTuple):
    """A type, as a title names it."""

    type: Type
    is_plural: bool

    @property
    def accepted(self) -> str:
        return self.type.plural if self.is_plural else self.type.singular


@cache
def _names() -> dict[str, Name]:
    """By exact spelling, which tells Études from Etudes, and then by folded spelling."""
    names: dict[str, Name] = {}
    for row in words.table("types"):
        flags = bool(row["tempo"]), bool(row["mixed"]), row["several"] == "yes", row["several"] == "no"
        kind = Type(row["singular"], row["plural"], row["implies"], int(row["performers"] or 0), *flags)
        for singular, plural in ((kind.singular, kind.plural), *words.pairs(row["cognates"])):
            names |= {text.lower(): Name(kind, bool(n)) for n, text in enumerate((singular, plural)) if text}
    return {words.fold(text): name for text, name in names.items()} | names


@lru_cache(maxsize=8192)
def named(title: str | None) -> Name | None:
    """The one type that a title names."""
    return (_names().get(title.lower()) or _names().get(words.fold(title))) if title else None


@cache
def _conjunction() -> re.Pattern[str]:
    return re.compile(rf",? {words.either('and')} |, ")


@lru_cache(maxsize=8192)
def all_named(title: str | None) -> tuple[Name, ...]:
    """The types that a title consists of, such as Prelude and fugue; none if it has other words."""
    if name := named(title):
        return (name,)
    if not (title and may_end_in_type(words.fold(title).rpartition(" ")[2])):
        return ()
    pieces = _conjunction().split(title)
    names = tuple(filter(None, map(named, pieces)))
    return names if len(names) == len(pieces) else ()


@cache
def _endings() -> frozenset[str]:
    return frozenset(words.fold(text).rpartition(" ")[2][-4:] for text in _names())


def may_end_in_type(folded_word: str) -> bool:
    """False for most words at a glance: they are no type's last word, alone or in a compound."""
    return folded_word[-4:] in _endings() or folded_word[-3:] in _endings()


def is_type_of_composition(title: str) -> bool:
    """Whether a title is only the name of one or more types of composition."""
    return bool(all_named(title))


@lru_cache(maxsize=4096)
def is_tempo(title: str) -> bool:
    """A movement's heading, such as Allegro non troppo. Largo al factotum is a title."""
    first, *rest = title.replace(",", " ").split() or [""]
    name = named(first)
    return bool(name and name.type.is_tempo) and all(words.find("tempo", word) for word in rest)


@lru_cache(maxsize=4096)
def implied_medium(title: str | None) -> str:
    implied = {name.type.implies for name in all_named(title)}
    return implied.pop() if len(implied) == 1 else ""
