"""An author's name as another country has it: romanized, translated, or entered under another of its words."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from rapidfuzz import fuzz

from opusgraph.catalog.identity.likeness import Name, have_one_life, have_other_lives
from opusgraph.catalog.sources.spelling import short_name, sound, stem
from opusgraph.resources import DATA, read_table
from opusgraph.rules.naco import fold
from opusgraph.rules.name_words import is_a

Words = Sequence[str]


@cache
def _translated() -> dict[str, Words]:
    rows = (fold(row["forms"].replace("|", " ")).split() for row in read_table(DATA / "forenames.tsv"))
    return {form: forms for forms in rows for form in forms}


@lru_cache(maxsize=16384)
def may_be_renamed(one: Name, other: Name) -> bool:
    """A pseudonym is only known by its dates. This is no evidence without a title in common."""
    if have_one_life(one, other):
        return True
    pairs = ((mine, theirs) for mine in _orders(one) for theirs in _orders(other))
    return not have_other_lives(one, other) and any(_are_alike(*mine, *theirs) for mine, theirs in pairs)


@lru_cache(maxsize=16384)
def other_short_names(name: Name) -> Sequence[str]:
    """Those under which another country may have it."""
    surname, forenames = _words(name[0]), _words(name[1])
    first = "".join(forenames[:1])
    names = [f"{word},{first}" for word in (*surname[1:], *forenames[1:][-1:]) if len(word) > 3]
    names += [f"{name[0]},{each}" for each in _translated().get(first, ())]
    names += [name[0]] * (len(surname) > 1)
    return sorted({short_name(each, True) for each in names} - {short_name(f"{name[0]},{name[1]}", True)})


def _words(text: str) -> list[str]:
    return [word for word in text.split() if len(word) < 2 or not is_a("particle", word)] or text.split()


def _orders(name: Name) -> Iterator[tuple[Words, Words]]:
    """García Márquez, Gabriel is also Márquez, Gabriel García."""
    surname, forenames = _words(name[0]), _words(name[1])
    yield surname, forenames
    if len(surname) > 1 and len(surname[-1]) > 3:
        yield surname[-1:], [*forenames, *surname[:-1]]


def _are_alike(surname: Words, forenames: Words, other_surname: Words, others: Words) -> bool:
    is_one_surname = fuzz.ratio(sound(" ".join(surname)), sound(" ".join(other_surname))) >= 80 or all(
        fuzz.ratio(stem(a), stem(b)) >= 80 for a, b in zip(surname, other_surname, strict=False)
    )
    return bool(surname and other_surname) and is_one_surname and all(map(_is_one_forename, forenames, others))


def _is_one_forename(one: str, other: str) -> bool:
    a, b = sound(one), sound(other)
    is_respelled = a[:2] == b[:2] or a in b[0] or b in a[0] or fuzz.ratio(a, b) > 65
    return is_respelled or other in _translated().get(one, ())
