"""Initial articles (6.2.1.7)."""

import re
from functools import cache, lru_cache

from opusgraph.resources import DATA, read_table

_MARKS = r"[\"“„«‘¿¡\[(]*"


@cache
def _rows() -> dict[str, dict[str, str]]:
    return {row["language"]: row for row in read_table(DATA / "articles.tsv")}


def _either(words: str) -> str:
    """An elided or prefixed article runs into its word; any other is followed by a space."""
    longest_first = sorted(filter(None, words.split("|")), key=len, reverse=True)
    spelled = (re.escape(word) + {"'": " ?", "-": ""}.get(word[-1], " ") for word in longest_first)
    return "|".join(spelled).replace("'", "['’ʼ]") or "(?!)"


@cache
def _pattern(language: str) -> re.Pattern[str] | None:
    if not (row := _rows().get(language)):
        return None
    numeral = rf"(?:{_either(row['numerals'])})(?!(?:{row['words'] or '(?!)'})(?:[ .,'’]|$)|[&+=:/–-])"
    return re.compile(rf"({_MARKS})(?:{_either(row['articles'])}|{numeral})({_MARKS})(?=.*\w)", re.IGNORECASE)


@cache
def _false_article() -> re.Pattern[str]:
    openings = "|".join(row["openings"] for row in read_table(DATA / "not-articles.tsv")).split("|")
    either = "|".join(re.escape(form) for opening in openings for form in (opening, opening.upper()))
    return re.compile(_MARKS + "(?:" + either.replace("'", "['’]") + r")(?!\w)")


@lru_cache(maxsize=8192)
def _match(title: str, language: str) -> re.Match[str] | None:
    pattern = _pattern(language)
    match = pattern and pattern.match(title)
    return match if match and not _false_article().match(title) else None


@cache
def _openings() -> frozenset[str]:
    words = (word for row in _rows().values() for column in ("articles", "numerals") for word in row[column].split("|"))
    return frozenset(word.casefold() for word in words)


def may_have_article(title: str) -> bool:
    """False for most titles at a glance: their first word is plain, and no language's article."""
    first = title.partition(" ")[0]
    return not first.isalpha() or first.casefold() in _openings() or "ʼ" in first


def article_length(title: str, language: str) -> int:
    """How many characters come before the first filing one, where the title begins with an article."""
    match = _match(title, language)
    return match.end() if match else 0


def without_article(title: str, language: str) -> str:
    if not (match := _match(title, language)):
        return title
    return match[1] + match[2] + capitalized(title[match.end() :])


def capitalized(text: str) -> str:
    """With a capital first letter, except in a word that has its own, such as eBay."""
    start = int(text[:1] in "ʻʼ")
    if text[start + 1 : start + 2].isupper():
        return text
    return text[:start] + text[start : start + 1].title() + text[start + 1 :]


def languages_with_article(title: str) -> list[str]:
    """The languages in which the title would begin with an article."""
    return [language for language in _rows() if _match(title, language)] if _any_article().match(title) else []


@cache
def _any_article() -> re.Pattern[str]:
    words = {word for row in _rows().values() for column in ("articles", "numerals") for word in row[column].split("|")}
    return re.compile(rf"{_MARKS}(?:{_either('|'.join(sorted(words)))})", re.IGNORECASE)


def likely_languages(title: str) -> list[str]:
    """Those of them in which that word could hardly be anything else."""
    return [language for language, start in _telling().items() if start.match(title) and _match(title, language)]


@cache
def _telling() -> dict[str, re.Pattern[str]]:
    return {
        code: re.compile(rf"(?i){_MARKS}(?:{_either(row['telling'])})")
        for code, row in _rows().items()
        if row["telling"]
    }
