"""Serial, opus and thematic index numbers (6.16.1.3)."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from opusgraph.rules.music import words

ROMAN = r"(?=[IVX])X{0,3}(?:IX|IV|V?I{0,3})"
ORDINAL_ENDING = r"(?:st|nd|rd|th|\.|e|er|re|ère|ème|o|a|º|ª)"
_DASH = re.compile(r" ?[-–—] ?(?=\d)")
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10}


class Index(NamedTuple):
    prefix: str
    second: tuple[str, ...]  # the composers whose serial and opus numbers come first


@cache
def _indexes() -> dict[str, Index]:
    return {
        _bare(spelling): Index(row["prefix"], tuple(words.fold(name) for name, _ in words.pairs(row["second"])))
        for row in words.table("thematic-indexes")
        for spelling in (row["prefix"], *(text for text, _ in words.pairs(row["spellings"])))
    }


def _bare(prefix: str) -> str:
    return words.fold(prefix).replace(" ", "")


@lru_cache(maxsize=8192)
def indexed(text: str) -> tuple[Index, str] | None:
    """The index that a number is from, and the number within it."""
    # The longest prefix wins, so that K.V. is not K. followed by V.
    for end in range(min(len(text) - 1, 12), 0, -1):
        prefix, number = text[:end], text[end:].lstrip(". ")
        is_cut = prefix[-1].isalpha() and text[end].isalpha()
        if is_cut or prefix[-1].isdigit() or not re.search(r"\d|deest", number):
            continue
        if index := _indexes().get(_bare(prefix)):
            return index, number
    return None


def comes_second(thematic_number: str, surname: str) -> bool:
    found = indexed(thematic_number)
    return bool(found and words.fold(surname) in found[0].second)


@lru_cache(maxsize=8192)
def recorded_thematic_number(text: str) -> str:
    """6.16.1.3.3. An unknown prefix stays as typed."""
    if not (found := indexed(text)):
        return text
    index, number = found
    if index.prefix in ("H.", "F."):
        number = re.sub(r"^([IVX]+[a-z]?) ?[:/,. ] ?(?:(?:no|Nr|n)\. ?)?(?=\w)", r"\1, ", number)
    return f"{index.prefix} {_DASH.sub('-', number)}"


@lru_cache(maxsize=4096)
def recorded_serial_number(text: str) -> str:
    """6.16.1.3.1. A number with a word of its own, such as book 1, stays as typed."""
    text = _DASH.sub("-", text)
    number = re.sub(rf"(?i)^{words.either('number')}(?:(?<=\W) ?| |(?=\d))", "", text)
    if ordinal := re.fullmatch(rf"(\d+){ORDINAL_ENDING}", text):
        number = ordinal[1]
    elif re.fullmatch(ROMAN, number):
        values = [_ROMAN_VALUES[letter] for letter in number]
        number = str(sum(-v if v < after else v for v, after in zip(values, [*values[1:], 0], strict=True)))
    number = words.find("ordinal", number) or words.find("cardinal", number) or number
    return f"no. {number}" if re.fullmatch(r"\d+[a-z]?(?:(?:-|, ?)\d+[a-z]?)*", number) else text


@lru_cache(maxsize=8192)
def recorded_opus_number(text: str) -> str:
    """6.16.1.3.2, with the number within the opus."""
    number = re.sub(rf"(?i)^{words.either('opus')} ?(?=\d|post)", "", _DASH.sub("-", text))
    if not re.match(r"\d|post", number):
        return text
    within = rf"(?i)(?<=[\w.])(?:,? ?(?<![a-z]){words.either('number')} ?|/|, ?)(?=\d)"
    return "op. " + re.sub(within, ", no. ", number, count=1)


def split_numbers(text: str) -> dict[str, str]:
    """The numbers in a $n, by the attribute of a work that holds each."""
    found: dict[str, str] = {}
    name = "serial_number"
    for piece in filter(None, map(str.strip, text.strip(" ,;:").split(", "))):
        if re.match(r"(?i)op(?:us|p)?\b\.?|op\d", piece):
            name = "opus_number"
        elif indexed(piece) or _is_index_like(piece):
            name = "thematic_index_number"
        found[name] = f"{found[name]}, {piece}" if name in found else piece
    return found


def _is_index_like(piece: str) -> bool:
    """An abbreviation in capitals before a number, or one letter before a group in roman numerals."""
    return bool(re.match(r"(?!N\.|[IVX]+\b)(?:[A-Z]\w*[A-Z]\.?|(?:[A-Z]\.)+) ?(?:\d|[A-Z]+\b)", piece))
