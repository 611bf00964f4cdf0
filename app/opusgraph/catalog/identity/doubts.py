"""Evidence that is too weak to join or part entities, and enough to ask a cataloguer."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from rapidfuzz.distance import OSA

from opusgraph.catalog.identity import differences as apart
from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.differences import title_of, work_in
from opusgraph.catalog.identity.foreign_names import may_be_renamed
from opusgraph.catalog.identity.groups import OTHER_FACTS, Group, together
from opusgraph.catalog.identity.likeness import is_respelled, numbers_in, telling_words
from opusgraph.catalog.identity.records import OTHER_LCCNS
from opusgraph.catalog.identity.titles import published
from opusgraph.catalog.ledger.keys import lccns
from opusgraph.catalog.sources.forms import person_of
from opusgraph.catalog.sources.spelling import has_article, loose_title, title_words
from opusgraph.formats.marc.bibliographic.subtitles import has_word, names_its_kind
from opusgraph.model import Entity, Person

YOUNGEST_AUTHOR = 15

_SURE = (
    OTHER_LCCNS,
    apart.OTHER_CREATORS,
    apart.OTHER_WHOLES,
    apart.OTHER_PARTS,
    apart.WHOLE_AND_PART,
    apart.OTHER_MARKS,
    apart.OTHER_ISSNS,
    apart.OTHER_ISSUES,
    apart.OTHER_CARRIERS,
    apart.OTHER_NUMBERS,
    apart.OTHER_QUALIFIERS,
    apart.OTHER_SUBTITLES,
)


class Doubt(NamedTuple):
    likelihood: int
    reason: str


def have_other_lccns(one: Entity, other: Entity) -> bool:
    """Two records of a national file with one heading are a conflict, and their agency's to merge."""
    mine, theirs = (set() if each.provisional else lccns(each) for each in (one, other))
    return bool(mine and theirs) and mine.isdisjoint(theirs)


def surely_differ(one: Group, other: Group) -> bool:
    if any(difference.shows(one, other) for difference in _SURE):
        return True
    is_adapted = any(
        claim.evidence.is_adapted or claim.evidence.form == "narrative" for claim in (*one.claims, *other.claims)
    )
    return is_adapted and apart.OTHER_FORMS.shows(one, other)


def may_contain(one: str, other: str) -> bool:
    """A quick test of two headings."""
    mine, theirs = telling_words(one), telling_words(other)
    return mine <= theirs or theirs <= mine or OSA.distance(one, other, score_cutoff=1) <= 1


def of_works(one: Group, other: Group) -> Doubt | None:
    mine, theirs = one.lead, other.lead
    if _may_be_volume(one, other) or _may_be_volume(other, one):
        return Doubt(60, "a volume gives the other's title as its original's, which may be its own or its whole's")
    if surely_differ(one, other) or bool(mine.forms.part) != bool(theirs.forms.part):
        return None
    is_qualified = bool(mine.forms.unqualified or theirs.forms.unqualified)
    if mine.forms.is_common or theirs.forms.is_common or is_qualified or any(map(_is_compilation, (one, other))):
        return None
    if not (mine.forms.name and theirs.forms.name):
        return _of_titles_alone(one, other)
    if not set(mine.forms.own).isdisjoint(theirs.forms.own):
        if apart.OTHER_FORMS.shows(one, other):
            is_play = {apart.form_of(mine), apart.form_of(theirs)} == {"", "drama"}
            return Doubt(60, "they have one creator and title, and only one is said to be a play") if is_play else None
        if OTHER_FACTS.shows(one, other) or apart.form_of(mine) == "adaptation":
            return None
        return Doubt(85, "they have one title, and their creators may be one")
    is_chosen = one.all(apart.uniform_titles) and other.all(apart.uniform_titles)
    if mine.forms.person and is_chosen and one.all(published) & other.all(published):
        is_alike = _figures(title_of(mine)) == _figures(title_of(theirs))
        return Doubt(80, "editions of both have one title proper") if is_alike else None
    if mine.forms.person and (mine.forms.main in theirs.forms.own or theirs.forms.main in mine.forms.own):
        subtitle = mine.evidence.subtitle or theirs.evidence.subtitle
        is_other = numbers_in(subtitle) or any(has_word(kind, subtitle) for kind in ("companion", "others", "gathered"))
        is_title = has_article(subtitle) and not is_other and not work_in(mine).kind
        return Doubt(55, "they have one creator and title, but one has a subtitle") if is_title else None
    if mine.forms.person and _is_mistyped(mine, theirs):
        return Doubt(80, "they have one creator, and an original title differs from the other's by one letter")
    return _of_longer_title(one, other) if mine.forms.person and not work_in(mine).kind else None


def _may_be_volume(volume: Group, other: Group) -> bool:
    """Not where the other is known under the title of the volume's whole."""
    titles = other.all(published)
    if not any(loose_title(claim.evidence.unplaced) in titles for claim in volume.claims if claim.evidence.unplaced):
        return False
    is_whole = any(claim.whole == each.statement.entity for claim in volume.claims for each in other.claims)
    return not is_whole and not surely_differ(volume, other)


def _is_mistyped(one: Claim, other: Claim) -> bool:
    """A title in a foreign language is easily miscopied."""
    is_copied = one.evidence.is_original_title or other.evidence.is_original_title
    is_near = is_respelled(one.forms.own[0], other.forms.own[0])
    return is_copied and is_near and numbers_in(title_of(one)) == numbers_in(title_of(other))


def _figures(title: str) -> list[str]:
    return list(filter(str.isdigit, numbers_in(title)))


def _is_compilation(group: Group) -> bool:
    return bool(work_in(group.lead).contains)


def _of_titles_alone(one: Group, other: Group) -> Doubt | None:
    """Editions of a book without an author differ in date, and so do a thousand annual reports."""
    works = work_in(one.lead), work_in(other.lead)
    if set(one.lead.forms.own).isdisjoint(other.lead.forms.own) or len(telling_words(title_of(one.lead))) < 3:
        return None
    facts = (one.facts.keys() & other.facts.keys()) - {"dateOfWork"}
    if any(one.facts[key].isdisjoint(other.facts[key]) for key in facts) or works[0].issuance != works[1].issuance:
        return None
    if one.all(apart.persons_of) & other.all(apart.persons_of):
        return Doubt(70, "they have one title, and name one person")
    is_book = not any(work.issuing_body or work.form_of_work != "Book" or work.part_of for work in works)
    if is_book and one.facts.keys() == other.facts.keys() and not _figures(title_of(one.lead)):
        return Doubt(55, "they have one title, and only their dates differ")
    return None


def _of_longer_title(one: Group, other: Group) -> Doubt | None:
    """Huckleberry Finn, and Adventures of Huckleberry Finn. Other words before or after a title make another."""
    short, long = sorted((list(title_words(title_of(each.lead))) for each in (one, other)), key=len)
    if (
        len(short) < 2
        or one.lead.evidence.subtitle
        or other.lead.evidence.subtitle
        or apart.OTHER_FORMS.shows(one, other)
    ):
        return None
    if sorted(word for word in short if len(word) > 2) == sorted(word for word in long if len(word) > 2):
        is_alike = numbers_in(" ".join(short)) == numbers_in(" ".join(long))
        return (
            Doubt(75, "they have one creator, and their titles differ only in small words or in their order")
            if is_alike
            else None
        )
    opening = [word for word in long[: -len(short)] if not has_word("function", word)]
    is_opening = long[-len(short) :] == short and all(has_word("opening", word) for word in opening)
    return (
        Doubt(70, "they have one creator, and one title is the other without its opening words") if is_opening else None
    )


def of_persons(
    vaguer: Person, fuller: Person, shared_title: str | None, years: Sequence[str], is_alone: bool
) -> Doubt | None:
    """Their names may be one person's. `years` are those of the vaguer one's records."""
    is_other_persona = vaguer.designation != fuller.designation and (
        vaguer.designation or "Spirit" in fuller.designation
    )
    if have_other_lccns(vaguer, fuller) or is_other_persona:
        return None
    if shared_title:
        return Doubt(92, f"their names differ only in form, and records of both are of {shared_title!r}")
    one, other = person_of(vaguer), person_of(fuller)
    for place, event in ((3, "birth"), (4, "death")):
        if one[place] and one[place] == other[place]:
            return Doubt(88, f"they have one name and one date of {event}")
    is_established = bool(vaguer.established_access_point) and not vaguer.provisional
    is_too_early = bool(other[3]) and any(int(year) < int(other[3]) + YOUNGEST_AUTHOR for year in years)
    is_full = one[1] == other[1] and (any(len(word) > 1 for word in one[1].split()) if one[1] else one[0] == other[0])
    if not is_alone or is_established or is_too_early or not is_full or one[3] or one[4] or not (other[3] or other[4]):
        return None
    reason = "they have one name, which no other person here has, and one has no dates"
    if " " in one[1]:
        return Doubt(65, reason)
    # In bibliographic records, a name with one forename is a namesake's about half the time.
    return None if vaguer.provisional else Doubt(50, reason)


def of_foreign_names(one: Person, other: Person, shared_title: str) -> Doubt | None:
    """A pseudonym is an agent of its own, so the dates are not asked."""
    mine, theirs = ((*person_of(each)[:3], "", "") for each in (one, other))
    return of_persons(one, other, shared_title, (), False) if may_be_renamed(mine, theirs) else None


def divisions(group: Group) -> Iterator[str]:
    """Why a work's records may be of two works."""
    live = [claim for claim in group.claims if not claim.is_past]
    kinds = {(claim.evidence.subtitle, claim.evidence.form, claim.evidence.language): claim for claim in live}
    for one, other in combinations([together([kinds[kind]]) for kind in sorted(kinds)[:20]], 2):
        mine, theirs = one.lead.evidence, other.lead.evidence
        is_described = any(names_its_kind(each.subtitle) and not each.is_distinct for each in (mine, theirs))
        if apart.OTHER_SUBTITLES.shows(one, other) and not (one.lead.forms.is_common or is_described):
            yield f"its records have the subtitles {mine.subtitle!r} and {theirs.subtitle!r}"
        elif "narrative" in (forms := {mine.form, theirs.form}) and not forms.isdisjoint(("drama", "graphic")):
            yield f"one of its records is of a novel, and another of a {'play' if 'drama' in forms else 'comic'}"
