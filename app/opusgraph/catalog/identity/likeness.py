"""Whether two forms of a name may be one person's, and two titles one work's."""

from collections.abc import Sequence
from functools import lru_cache

from rapidfuzz import fuzz
from rapidfuzz.distance import OSA

from opusgraph.catalog.sources.spelling import LONG, title_words
from opusgraph.rules import title_terms
from opusgraph.rules.name_words import is_a

Name = tuple[str, ...]  # as Forms.person has it

SLIP = 1  # years, by which sources differ


@lru_cache(maxsize=65536)
def may_be_one_person(one: Name, other: Name) -> bool:
    """With and without dates or a fuller form. A name may be spelled otherwise where the life is the same."""
    if have_other_lives(one, other):
        return False
    if have_one_life(one, other):
        return fuzz.token_set_ratio(" ".join(one[:2]), " ".join(other[:2])) >= 60
    mine, theirs = (set(name[0].split()) for name in (one, other))
    if not (mine <= theirs or theirs <= mine or one[0].replace(" ", "") == other[0].replace(" ", "")):
        return False
    is_loose = bool(one[3]) and one[3] == other[3]
    return all(_begin_alike(a, b, is_loose) for a, b in ((one[1], other[1]), (one[2] or one[1], other[2] or other[1])))


def have_one_life(one: Name, other: Name) -> bool:
    return all(one[3:]) and one[3:] == other[3:]


def have_other_lives(one: Name, other: Name) -> bool:
    (born, died), (other_born, other_died) = one[3:], other[3:]
    if any(a and b and abs(int(a) - int(b)) > SLIP for a, b in ((born, other_born), (died, other_died))):
        return True
    return any(
        a and b and not c and int(a) > int(b) for a, b, c in ((born, other_died, died), (other_born, died, other_died))
    )


def _begin_alike(one: str, other: str, is_loose: bool) -> bool:
    mine, theirs = (
        [word for word in each.split() if len(word) < 2 or not is_a("particle", word.lower())] for each in (one, other)
    )
    pairs = zip(mine, theirs, strict=False)
    return all(
        a == b or (a[0] == b[0] and (1 in (len(a), len(b)) or (is_loose and fuzz.ratio(a, b) > 65))) for a, b in pairs
    )


@lru_cache(maxsize=16384)
def telling_words(title: str) -> frozenset[str]:
    return frozenset(word for word in title_words(title) if len(word) > 3 or word in numbers_in(title))


@lru_cache(maxsize=16384)
def numbers_in(title: str) -> Sequence[str]:
    """Figures, Roman numerals, ordinals and single letters: what tells one of a run from the next."""
    return tuple(
        word
        for word in title_words(title)
        if not word.isalpha() or title_terms.is_numbering(f"Part {word}")
        if word != "&"
    )


def likeness(one: str, other: str) -> float:
    """From 0 to 1, by the words of the longer that the shorter has too. It is 0 where their numbers differ."""
    if sorted(numbers_in(one)) != sorted(numbers_in(other)):
        return 0.0
    mine, theirs = sorted((telling_words(each) or frozenset(title_words(each)) for each in (one, other)), key=len)
    shared = sum(word in theirs or any(is_respelled(word, each, 5) for each in theirs) for word in mine)
    return shared / len(theirs) if theirs else 0.0


def has_all_words(one: str, other: str) -> bool:
    """Whether the longer has every telling word of the shorter, and no other number."""
    mine, theirs = sorted(map(telling_words, (one, other)), key=len)
    return bool(mine) and likeness(one, other) * len(theirs) >= len(mine) - 0.01


def is_respelled(one: str, other: str, shortest: int = LONG) -> bool:
    allowed = 1 + (min(len(one), len(other)) >= 2 * shortest)
    return min(len(one), len(other)) >= shortest and OSA.distance(one, other, score_cutoff=allowed) <= allowed
