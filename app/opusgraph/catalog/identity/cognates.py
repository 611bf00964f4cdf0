"""Evidence in a short title that translation leaves nearly as it is: Idiot, Idioten, El idiota."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from rapidfuzz import fuzz

from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.differences import BY_TITLES, OTHER_VOLUMES, languages_of, uniform_titles, work_in
from opusgraph.catalog.identity.groups import Difference, Group, Sameness, apart_in
from opusgraph.catalog.identity.likeness import numbers_in
from opusgraph.catalog.sources.spelling import loose_title, stem, title_words
from opusgraph.formats.marc.bibliographic.subtitles import parted

MIN_STEM = 4  # letters


class _Title(NamedTuple):
    skeleton: str
    text: str
    language: str  # empty if it is not known
    is_uniform: bool
    is_translated: bool


def _skeletons(claim: Claim, _: Group) -> Iterable[Hashable]:
    return (claim.skeleton,) if claim.skeleton and not claim.is_past else ()


def _titles(claim: Claim) -> Iterable[_Title]:
    work, is_uniform = work_in(claim), bool(uniform_titles(claim))
    code = "".join(work.original_language[:1]) if is_uniform else claim.evidence.language
    language = {"nob": "nor", "nno": "nor", "und": ""}.get(code, code)
    text, is_translated = parted(work.preferred_title or "")[0], claim.is_translation and not is_uniform
    return [_Title(claim.skeleton, text, language, is_uniform, is_translated)] if claim.skeleton else ()


def _are_other_words(one: Group, other: Group) -> bool:
    """In one language, Alien is not Aliens. Two with the very same title were kept apart for a reason."""

    def is_rendering(a: _Title, b: _Title) -> bool:
        short, long = sorted((loose_title(a.text), loose_title(b.text)), key=len)
        if short == long:
            return False
        if a.is_uniform and b.is_uniform:
            # Each country's libraries give a classic its uniform title in their own language.
            return apart_in(languages_of)(one, other) and long != f"{short}S"
        return a.language != b.language and bool((a.language and b.language) or a.is_translated or b.is_translated)

    pairs = [(a, b) for a in one.all(_titles) for b in other.all(_titles) if _are_cognate(a, b)]
    return not pairs or not all(is_rendering(a, b) for a, b in pairs)


def _are_cognate(one: _Title, other: _Title) -> bool:
    mine, theirs = ([stem(word) for word in title_words(each.text)] for each in (one, other))
    if one.skeleton != other.skeleton or len(mine) != len(theirs) or len("".join(mine)) < MIN_STEM:
        return False
    pairs = zip(mine, theirs, strict=True)
    is_alike = all(a == b or (min(len(a), len(b)) >= MIN_STEM and fuzz.ratio(a, b) >= 80) for a, b in pairs)
    return is_alike and numbers_in(one.text) == numbers_in(other.text)


RULE = Sameness(
    "they have one creator, and the same title in two languages",
    _skeletons,
    unless=(*BY_TITLES, OTHER_VOLUMES, Difference("their titles are other words", _are_other_words)),
)
