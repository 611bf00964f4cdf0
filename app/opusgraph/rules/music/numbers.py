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
    composers: tuple[str, ...]
    use: str  # see data/music/thematic-indexes.tsv


@cache
def _indexes() -> dict[str, list[Index]]:
    indexes: dict[str, list[Index]] = {}
    for row in words.table("thematic-indexes"):
        index = Index(row["prefix"], tuple(row["composers"].split("|")), row["use"])
        for spelling in {_bare(text) for text in (row["prefix"], *row["spellings"].split("|")) if text}:
            indexes.setdefault(spelling, []).append(index)
    return indexes


def _bare(prefix: str) -> str:
    return words.fold(prefix).replace(" ", "")


@lru_cache(maxsize=8192)
def indexed(text: str) -> tuple[list[Index], str] | None:
    """The indexes that a number may be from, and the number within it."""
    # The longest prefix wins, so that K.V. is not K. followed by V.
    for end in range(min(len(text) - 1, 12), 0, -1):
        prefix, number = text[:end], text[end:].lstrip(". ")
        is_cut = prefix[-1].isalpha() and text[end].isalpha()
        if is_cut or prefix[-1].isdigit() or not re.search(r"\d|deest", number):
            continue
        if indexes := _indexes().get(_bare(prefix)):
            return indexes, number
    return None


@lru_cache(maxsize=8192)
def index_of(text: str, composer: str) -> Index | None:
    """A prefix belongs to its composer: D. is Deutsch's only for Schubert. With none, it is its first holder's."""
    indexes = found[0] if (found := indexed(text)) else ()
    return next((i for i in indexes if not composer or any(_is_named(each, composer) for each in i.composers)), None)


def _is_named(listed: str, composer: str) -> bool:
    """By the surname, and by the initials where both give forenames."""
    surname, _, forenames = listed.partition(", ")
    names, wanted = words.fold(composer).split(), words.fold(surname).split()[0]
    if wanted not in names or wanted not in words.fold(composer.partition(",")[0]).split():
        return False
    initials = {name[0] for name in names if name != wanted}
    return not initials or initials >= {name[0] for name in words.fold(forenames).split()}


def recorded_thematic_number(text: str, composer: str = "") -> str:
    """6.16.1.3.3. An unknown prefix stays as typed, but for the full stop of an initial."""
    return text if _is_as_recorded(text) else _as_indexed(text, index_of(text, composer))


@lru_cache(maxsize=8192)
def _is_as_recorded(text: str) -> bool:
    """Whoever the composer is."""
    indexes = found[0] if (found := indexed(text)) else []
    return all(_as_indexed(text, index) == text for index in (None, *indexes))


@lru_cache(maxsize=8192)
def _as_indexed(text: str, index: Index | None) -> str:
    found = indexed(text)
    if not (found and index):
        return re.sub(r"^([A-Z]) ?(?=\d)", r"\1. ", text)
    number = found[1]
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
    number = re.sub(r"^posth?\b\.?", lambda word: word[0].rstrip(".") + ".", number)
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
