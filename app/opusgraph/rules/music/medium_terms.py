"""One voice, instrument or ensemble, as people type it and as it is recorded (6.15.1)."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from opusgraph.rules.music import words

VOCAL = ("voice", "chorus")
KEYBOARDS = ("clavier", "keyboard")

_COUNT_AFTER = re.compile(r"(.+?) ?\((\d{1,3}(?:[-–]\d{1,3})?)\)")
_ACCOMPANIMENT = re.compile(r" (?:accompaniment|acc\.?)$", re.IGNORECASE)
_ONE_HAND = re.compile(r"(?:1 hand|left[- ]hand|right[- ]hand)(?: \(\w+\))?", re.IGNORECASE)
_PITCH = re.compile(r"^[A-H](?:[♭b]|[- ]flat)?[- ]| (?:in|en) \w{1,3}(?:[♭♯]|[- ]flat)?$| \([A-H][♭b]?\)$")


class Medium(NamedTuple):
    term: str
    plural: str
    family: str = "other"
    order: tuple[int, int] | None = None
    alternative: tuple[str, str] | None = None


class Term(NamedTuple):
    medium: Medium
    parts: str = ""  # how many, such as 2 or 5-6
    is_plural: bool = False
    hands: str = ""
    accompanies: bool = False
    typed: str = ""  # the name to store, where it says more than a heading will
    is_known: bool = True

    @property
    def size(self) -> int:
        """The least number of parts."""
        return int(self.parts.partition("-")[0]) if self.parts else 1 + self.is_plural

    def text(self, name: str = "") -> str:
        name = name or (self.medium.plural if self.is_plural else self.medium.term)
        counted = f"{name} ({self.parts})" if self.parts else name
        return ", ".join(filter(None, (counted, self.hands))) + " accompaniment" * self.accompanies


class Combination(NamedTuple):
    name: str
    instruments: tuple[str, ...]
    short: tuple[str, ...]


@cache
def combinations() -> dict[str, Combination]:
    """6.15.1.5, by each folded name."""
    return {
        words.fold(name): Combination(row["name"], tuple(row["instruments"].split("|")), tuple(row["short"].split("|")))
        for row in words.table("combinations")
        for name in (row["name"], *row["synonyms"].split("|"))
    }


@cache
def _spellings() -> dict[str, Term]:
    terms = {name: Term(Medium(each.name, each.name, "group")) for name, each in combinations().items()}
    for row in words.table("media"):
        ends = [int(end) for end in row["order"].split("-") if end]
        alternative = next(((one, many or one) for one, many in words.pairs(row["alternative"])), None)
        order = (ends[0], ends[-1]) if ends else None
        medium = Medium(row["term"], row["plural"] or row["term"], row["family"], order, alternative)
        for one, many in ((medium.term, medium.plural), *words.pairs(row["synonyms"])):
            terms.setdefault(words.fold(many or f"{one}s"), Term(medium, is_plural=bool(row["plural"])))
            terms[words.fold(one)] = Term(medium)
        for n, name in reversed(list(enumerate(alternative or ()))):
            terms[words.fold(name)] = Term(medium, is_plural=bool(n), typed=name)
    del terms[""]
    return terms


@lru_cache(maxsize=4096)
def read_term(text: str) -> Term:
    """An unknown name stays as typed."""
    name, accompanies = _ACCOMPANIMENT.subn("", text)
    name, hands = _without_hands(name)
    name, parts = _without_count(name)
    term = _known(name) or _unknown(name)
    if parts not in ("", "1"):
        typed = term.typed if term.is_plural else _plural_of_typed(term)
        term = term._replace(parts=parts, is_plural=True, typed=typed)
    return term._replace(hands=hands, accompanies=bool(accompanies))


def _without_hands(text: str) -> tuple[str, str]:
    count = rf"\b(\d{{1,2}}|{words.either('cardinal')})[- ]?{words.either('hands')}"
    if match := re.search(rf"(?i),? ?\(?(?:\b(?:zu|à|a) )?{count}\)?$", text):
        number = words.find("cardinal", match[1]) or match[1]
        return text[: match.start()], f"{number} hand{'s' * (number != '1')}"
    if match := re.search(rf"(?i),? ?\b({_ONE_HAND.pattern})$", text):
        return text[: match.start()], match[1]
    return (text[:5], "4 hands") if text.lower() == "piano duet" else (text, "")


def _without_count(text: str) -> tuple[str, str]:
    if match := _COUNT_AFTER.fullmatch(text):
        return match[1], match[2].replace("–", "-")
    first, _, rest = text.partition(" ")
    count = first if re.fullmatch(r"[0-9]{1,3}(?:-[0-9]{1,3})?", first) else words.find("cardinal", first)
    return (rest, count) if rest and count else (text, "")


def _known(name: str) -> Term | None:
    if term := _spellings().get(words.fold(name)):
        return term
    solo, ranges = words.either("solo"), words.either("range")
    if term := _spellings().get(words.fold(re.sub(rf"(?i)^{solo} | {solo}$", "", name))):
        return term
    if (voice := re.fullmatch(r"(?i)(.+) voice(s?)", name)) and (term := _spellings().get(words.fold(voice[1]))):
        # LC writes both soprano and soprano voice.
        longer = term.medium._replace(term=f"{term.medium.term} voice", plural=f"{term.medium.term} voices")
        return Term(longer, is_plural=bool(voice[2])) if term.medium.family == "voice" else None
    # 6.15.1.6.2: a heading names neither the pitch nor the range of an instrument.
    plain = re.sub(rf"(?i)^{ranges}[- ]?(?=\w)| {ranges}$", "", _PITCH.sub("", name))
    term = _spellings().get(words.fold(plain))
    is_instrument = term and term.medium.family in ("woodwind", "brass", "bowed")
    return term._replace(typed=name) if term and is_instrument else None


def _unknown(name: str) -> Term:
    """Its last word may still tell what it is, as in gamelan ensemble."""
    last = _spellings().get(words.fold(re.sub(r"^.* ", "", name)))
    if name.endswith(" ensemble"):
        last = _spellings()["INSTRUMENTAL ENSEMBLE"]
    is_told = last and last.medium.family in (*VOCAL, *KEYBOARDS, "ensemble")
    medium = last.medium._replace(term=name, plural=name) if last and is_told else Medium(name, name)
    return Term(medium, is_known=False)


def _plural_of_typed(term: Term) -> str:
    medium = term.medium
    if medium.alternative and term.typed == medium.alternative[0]:
        return medium.alternative[1]
    return term.typed.replace(medium.term, medium.plural)


def split_medium(text: str) -> tuple[str, ...]:
    """The terms in a $m. A number of hands stays with its instrument."""
    return _with_hands(re.split(r"[,;](?![^()]*\))", text))


def _with_hands(pieces: Iterable[str]) -> tuple[str, ...]:
    terms: list[str] = []
    for piece in filter(None, map(str.strip, pieces)):
        term = read_term(piece)
        if terms and term.hands and not term.medium.term:
            terms[-1] += f", {piece}"
        else:
            terms.append(piece)
    return tuple(terms)


@lru_cache(maxsize=4096)
def recorded_medium(typed: tuple[str, ...]) -> tuple[str, ...]:
    """One term a value, in English and with its number of parts, in the order given."""
    pieces = (piece for text in split_medium(", ".join(typed)) for piece in _conjoined(text))
    return tuple(term.text(term.typed) for term in map(read_term, pieces))


def _conjoined(text: str) -> list[str]:
    pieces = re.split(r"(?:^| )(?:and|&) ", text)
    return list(filter(None, pieces)) if all(read_term(piece).is_known for piece in pieces if piece) else [text]


@lru_cache(maxsize=4096)
def is_vocal(medium: tuple[str, ...]) -> bool:
    return any(read_term(text).medium.family in VOCAL for text in medium)
