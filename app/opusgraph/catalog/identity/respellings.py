"""Evidence that two titles are one, in another spelling or with a slip of typing."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable

from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.differences import BY_TITLES, OTHER_VOLUMES, title_of, work_in
from opusgraph.catalog.identity.groups import Difference, Group, Sameness
from opusgraph.catalog.identity.likeness import is_respelled, numbers_in
from opusgraph.catalog.identity.titles import Titles, is_transcribed, only, plain_titles, published, under_creator
from opusgraph.catalog.sources.spelling import outline, sound, spoken, title_words

SHORT_WORD = 4  # letters, of which one makes another word

_NUMERAL = re.compile("[IVX]+")


def _is_worded(claim: Claim) -> bool:
    return not (claim.is_past or claim.forms.is_common or work_in(claim).kind)


def _outlines(titles: Titles) -> Titles:
    return lambda claim: map(outline, titles(claim)) if _is_worded(claim) else ()


def _under_any_name(claim: Claim, _: Group) -> Iterable[Hashable]:
    names = (claim.forms.name, *claim.foreign_names) if claim.forms.person and _is_worded(claim) else ()
    return [(name, spoken(title)) for name in names for title in claim.forms.own]


def _are_other_titles(one: Group, other: Group) -> bool:
    mine, theirs = (Counter(map(sound, title_words(title_of(each.lead)))) for each in (one, other))
    pairs = [(sound(a), sound(b)) for a in one.all(plain_titles) for b in other.all(plain_titles) if a != b]
    is_word = any(len(word) <= SHORT_WORD for word in (mine - theirs) + (theirs - mine))
    is_near = any(a == b or (is_respelled(a, b) and not is_word) for a, b in pairs)
    return not is_near or numbers_in(title_of(one.lead)) != numbers_in(title_of(other.lead))


def _is_no_edition(seeker: Group, host: Group) -> bool:
    """An edition's title is only kept closed up, so the words are the seeker's."""
    words = title_words(title := title_of(seeker.lead))
    if not all(map(str.isdigit, numbers_in(title))):
        return True

    def is_slip(mine: str, theirs: str) -> bool:
        short, long = sorted((mine, theirs), key=len)
        is_continued = long.startswith(short) and (long[len(short) :] == "S" or _NUMERAL.fullmatch(long[len(short) :]))
        is_word = any(len(word) <= SHORT_WORD and sound(word) not in sound(theirs) for word in words)
        return is_respelled(sound(mine), sound(theirs)) and not is_word and not is_continued

    pairs = ((a, b) for a in seeker.all(plain_titles) for b in host.all(published))
    return not any(spoken(a) == spoken(b) or is_slip(a, b) for a, b in pairs)


OF_OWN_TITLES = (
    Sameness(
        "their titles differ only in spelling",
        under_creator(_outlines(plain_titles)),
        unless=(*BY_TITLES, Difference("their titles differ", _are_other_titles)),
    ),
    Sameness(
        "their titles, and their creators' names, differ only as spelling and language make them",
        _under_any_name,
        unless=(*BY_TITLES, OTHER_VOLUMES),
    ),
)

OF_AN_EDITION = Sameness(
    "its title differs only in spelling from that of an edition of the other",
    under_creator(lambda claim: map(outline, claim.forms.titles) if _is_worded(claim) else ()),
    only(is_transcribed, under_creator(_outlines(plain_titles))),
    (*BY_TITLES, Difference("their titles differ", _is_no_edition, is_one_way=True)),
)
