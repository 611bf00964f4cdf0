"""What follows a title: words that only describe the work, a subtitle that says which it is, or further titles."""

import re
from functools import cache
from typing import Literal, NamedTuple

from opusgraph.resources import DATA, read_table
from opusgraph.rules import articles, title_terms
from opusgraph.rules.naco import fold

FORMS = ("graphic", "drama", "narrative")  # in this order, since a graphic novel is no novel
MAX_TERM = 6  # words

_BREAK = re.compile(r"(?<=\w{3})(?<!Mrs)(?:[.,] | ?(?:\.\.\.|…)\.? )(?=\w)")
_YEAR = re.compile(r"\d{4}")
_COLON = re.compile(r"(?<=\S{2}): (?=\S)")
_ONLY_SIGNS = " .,:;=/"


class Subtitle(NamedTuple):
    text: str = ""
    weight: Literal["", "weak", "strong"] = ""  # with a strong one it is not the work of the bare title


@cache
def _terms(*kinds: str) -> frozenset[str]:
    rows = read_table(DATA / "subtitle-words.tsv")
    return frozenset(fold(term) for row in rows if row["kind"] in kinds for term in row["words"].split("|"))


def is_term(kind: str, text: str) -> bool:
    return fold(text) in _terms(kind)


def after_term(kind: str, text: str) -> str:
    """What follows such a term at the start of a text."""
    words = text.split()
    start = fold(" ".join(words[:MAX_TERM]))
    if not start.startswith(_openings(kind)):
        return ""
    count = next((n for n in range(MAX_TERM, 0, -1) if is_term(kind, " ".join(words[:n]))), len(words))
    return " ".join(words[count:])


@cache
def _openings(kind: str) -> tuple[str, ...]:
    return tuple(_terms(kind))


def has_word(kind: str, text: str) -> bool:
    words = fold(text).split()
    return not _terms(kind).isdisjoint((*words, *map(" ".join, zip(words, words[1:], strict=False))))  # noqa: RUF007


def form_in(text: str) -> str:
    return next((form for form in FORMS if has_word(form, text)), "")


def _own_words(text: str) -> list[str]:
    return [word for word in fold(text).split() if word not in _common_words()]


@cache
def _common_words() -> frozenset[str]:
    graphic = (word for term in _terms("graphic") for word in term.split())
    return _terms(*FORMS, "kind", "indefinite", "function", "adapted").union(graphic)


def is_nondescript(title: str) -> bool:
    """A play; the complete stories."""
    return not _own_words(title)


def only_describes(text: str) -> bool:
    """Of what follows a title: a novel; pièce en cinq actes; texte intégral."""
    words, rest = fold(text).split(), _own_words(text)
    if words == ["ETC"] or has_word("edition", text) or (words and has_word("drama", words[-1]) and len(rest) < 3):
        return not _is_numbering(text)
    return not rest or (len(rest) < 3 and has_word("drama", words[0]) and text[0].islower())


def names_its_kind(subtitle: str) -> bool:
    """The story of a murderer. Other words may be a volume's title."""
    return any(has_word(kind, subtitle) for kind in ("of a", "kind", "narrative"))


def _is_numbering(text: str) -> bool:
    return any(title_terms.is_numbering(piece) for piece in re.split(r"[,:.] (?=\D)", text) if " " in piece.strip())


def _names_a_collection(text: str) -> bool:
    """Sherlock Holmes : the complete novels; cuentos escogidos."""
    return has_word("gathered", text) and has_word("works", text)


def weighed(text: str) -> Subtitle:
    """A cataloguer begins other title information with a capital only where it is a name or a title."""
    text = text.strip(_ONLY_SIGNS)
    if not fold(text):
        return Subtitle()
    if " : " in text:
        text = " : ".join(each for each in text.split(" : ") if fold(each) and not is_term("narrative", each)) or text
    first, *others = text.replace(",", " ").split()
    if has_word("companion", text) and not (first.islower() and fold(first) in _terms("indefinite")):
        return Subtitle(text, "strong")
    if _names_a_collection(text):
        return Subtitle(text, "strong")
    if only_describes(text):
        return Subtitle()
    if title_terms.find("alternative", first) and others:
        return Subtitle(" ".join(others), "weak")
    if _is_numbering(text) or has_word("others", " ".join(others[:1])):
        return Subtitle(text, "strong")
    if fold(first) in _terms("indefinite"):
        return Subtitle() if first.islower() else Subtitle(text, "weak")
    is_weak = (text[0].islower() and not is_term("following", first)) or has_word("of a", text)
    return Subtitle(text, "weak" if is_weak else "strong")


def parted(title: str) -> tuple[str, str]:
    """A title and what was run on after it: other title information, or an alternative title."""
    if colon := _COLON.search(title):
        return title[: colon.start()], title[colon.end() :]
    if title.endswith(")") and (aside := title.rpartition(" ("))[0]:
        return aside[0], aside[2][:-1]
    for mark in _BREAK.finditer(title):
        if _is_statement(rest := title[mark.end() :]):
            return title[: mark.start()], rest
    words = title.split(" ")
    for n, word in enumerate(words[1:-1], 1):
        rest = " ".join(words[n + 1 :])
        if (
            word.islower()
            and title_terms.find("alternative", word)
            and word != "of"
            and articles.languages_with_article(rest)
        ):
            return " ".join(words[:n]).rstrip(",;"), f"{word} {rest}"
    return title, ""


def _is_statement(text: str) -> bool:
    """Before ISBD, only a stop or a comma led from the title to the rest of the title page."""
    first, *others = fold(text).split()
    if first in _terms("statement"):
        return has_word("edition", text) or not others
    rest = others if first in _terms("indefinite") else [first, *others]
    return bool(rest) and rest[0] in _terms(*FORMS) and not title_terms.is_collective(rest[0]) and only_describes(text)


def titles_in(statement: str) -> list[str]:
    """Those of a resource without a collective title: A ; B. ISBD has a space before that semicolon."""
    first, *others = statement.split(" ; ")
    titles = [first]
    for text in others:
        words = text.split()
        count = next((n for n in (2, 1) if fold(" ".join(words[:n])) in _terms("following") and words[0].islower()), 0)
        title = " ".join(words[count:]).lstrip(", ")
        name = title.partition(" : ")[0].strip(_ONLY_SIGNS)
        is_title = name and not name[0].islower() and not title_terms.find("alternative", name.split()[0])
        is_long = name.count(" ") > 5 and not has_word("translated", name) and " by " not in name
        is_part = title_terms.is_general(name) and not _YEAR.fullmatch(name)
        titles += [title] if is_title and (is_long or not only_describes(name)) and not is_part else []
    return titles
