"""Evidence that two works are different, though their titles are alike."""

from collections.abc import Hashable, Iterable

from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.foreign_names import may_be_renamed
from opusgraph.catalog.identity.groups import OTHER_FACTS, Difference, Group, apart_in
from opusgraph.catalog.identity.likeness import (
    Name,
    has_all_words,
    have_other_lives,
    likeness,
    may_be_one_person,
    numbers_in,
)
from opusgraph.catalog.identity.records import NEVER
from opusgraph.catalog.sources.spelling import loose_title
from opusgraph.model import Work
from opusgraph.rules import title_terms

_PLAIN = ("", "narrative", "dramatic")
_FORMS_OF_WORK = {"novel": "narrative", "play": "drama", "graphic novel": "graphic", "compilation": "compilation"}


def work_in(claim: Claim) -> Work:
    assert isinstance(claim.description, Work)
    return claim.description


def is_weak(claim: Claim) -> bool:
    """A title proper with no name before it is little evidence: many works are called Annual report."""
    return work_in(claim).transcribed_title and not claim.forms.name


def uniform_titles(claim: Claim) -> Iterable[str]:
    """Those that a cataloguer chose for the work, and did not only transcribe."""
    return () if work_in(claim).transcribed_title or claim.is_past else (title_of(claim),)


def title_of(claim: Claim) -> str:
    work = work_in(claim)
    numbers = (work.numbering_of_part, work.serial_number, work.opus_number, work.thematic_index_number)
    return " ".join(dict.fromkeys(filter(None, (work.preferred_title, *numbers))))


def _own(claim: Claim) -> Iterable[bool]:
    return (True,) if claim.is_own else ()


def has_own(group: Group) -> bool:
    """Whether a record of its own, or a cataloguer, describes it."""
    return bool(group.all(_own))


# Creators


def _agents(claim: Claim) -> Iterable[str]:
    return (claim.agent,) if claim.agent else ()


def _persons(claim: Claim) -> Iterable[Name]:
    return (tuple(claim.forms.person),) if claim.forms.person else ()


def _have_other_creators(one: Group, other: Group) -> bool:
    if not apart_in(_agents)(one, other):
        return False
    mine, theirs = one.all(_persons), other.all(_persons)
    pairs = [(a, b) for a in mine for b in theirs]
    if pairs and all(may_be_one_person(a, b) for a, b in pairs):
        return False
    # Of a name's forms in many languages, not every two are alike.
    is_translated = one.all(translations) or other.all(translations)
    is_renamed = is_translated and any(may_be_one_person(a, b) or may_be_renamed(a, b) for a, b in pairs)
    return not is_renamed or any(have_other_lives(a, b) for a, b in pairs)


def translations(claim: Claim) -> Iterable[bool]:
    return (True,) if claim.is_translation else ()


def had_other_creators(seeker: Group, host: Group) -> bool:
    """A former heading may be under another name. Under the same name, it must be the same agent's."""
    names = {claim.forms.name for claim in host.claims}
    return seeker.lead.forms.name in names and _have_other_creators(seeker, host)


# Parts


def _wholes(claim: Claim) -> Iterable[Hashable]:
    return (claim.whole,) if claim.forms.part and claim.whole and not claim.is_past else ()


def languages_of(claim: Claim) -> Iterable[str]:
    return filter(None, [claim.evidence.language])


def _have_other_wholes(one: Group, other: Group) -> bool:
    """A translation's whole may have been taken for a work of its own."""
    is_translated = apart_in(languages_of)(one, other) and not (one.all(uniform_titles) and other.all(uniform_titles))
    return apart_in(_wholes)(one, other) and not is_translated


def _parts(claim: Claim) -> Iterable[Hashable]:
    return (
        (claim.forms.part,) if claim.forms.part and not claim.is_past and not work_in(claim).transcribed_title else ()
    )


def _is_part_of(one: Group, other: Group) -> bool:
    """A part's form begins with its whole's."""

    def within(part: Claim, whole: Claim) -> bool:
        own, above = "".join(part.forms.own[:1]), whole.forms.main or "".join(whole.forms.own[:1])
        return bool(part.forms.part and above) and own != above and own.startswith(above)

    return within(one.lead, other.lead) or within(other.lead, one.lead)


# Subtitles and marks


def _subtitles(claim: Claim) -> Iterable[str]:
    return () if claim.is_past else (claim.evidence.subtitle,)


def _have_other_subtitles(one: Group, other: Group) -> bool:
    return "" not in one.all(_subtitles) and "" not in other.all(_subtitles) and _have_unlike_subtitles(one, other)


def _are_unlike(mine: set[str], theirs: set[str]) -> bool:
    return not any(has_all_words(a, b) and likeness(a, b) >= 0.4 for a in mine for b in theirs)


def _have_unlike_subtitles(one: Group, other: Group) -> bool:
    """Though some records have the subtitle as a part of the title."""
    mine, theirs = (each.all(_subtitles) - {""} for each in (one, other))
    return bool(mine and theirs) and not apart_in(languages_of)(one, other) and _are_unlike(mine, theirs)


def _distinct_subtitles(claim: Claim) -> Iterable[str]:
    return _subtitles(claim) if claim.evidence.is_distinct else ()


def _are_other_volumes(one: Group, other: Group) -> bool:
    """A subtitle that says which work it is must be matched, even in another language."""
    is_distinct = one.all(_distinct_subtitles) or other.all(_distinct_subtitles)
    return bool(is_distinct) and _are_unlike(one.all(_subtitles), other.all(_subtitles))


def _marks(claim: Claim) -> Iterable[tuple[str, str]]:
    return [(kind, loose_title(value)) for kind, value in claim.evidence.marks]


def _have_other_marks(one: Group, other: Group) -> bool:
    mine, theirs = one.all(_marks), other.all(_marks)
    return (
        bool(mine and theirs)
        and not {kind for kind, _ in mine}.isdisjoint(kind for kind, _ in theirs - mine)
        and mine.isdisjoint(theirs)
    )


def _issns(claim: Claim) -> Iterable[str]:
    """A qualified heading names one serial, whichever carrier's number stands beside it."""
    return () if claim.is_past or claim.forms.unqualified else claim.issns


def _issues(claim: Claim) -> Iterable[Hashable]:
    """A body's Annual report, catalogued year by year."""
    work = work_in(claim)
    is_issue = work.transcribed_title and not work.issuance and title_terms.is_generic(work.preferred_title or "")
    return (work.date_of_work,) if is_issue and work.date_of_work else ()


def _carriers(claim: Claim) -> Iterable[Hashable]:
    work = work_in(claim)
    return [(work.form_of_work == "Map", bool(work.issuance))] if work.transcribed_title and work.form_of_work else []


# Forms


def form_of(claim: Claim) -> str:
    """Empty for what may be the original of any adaptation."""
    form = _stated_form(claim)
    return "" if form in _PLAIN else form


def _stated_form(claim: Claim) -> str:
    return claim.evidence.form or _FORMS_OF_WORK.get((work_in(claim).form_of_work or "").lower(), "")


def _forms(claim: Claim) -> Iterable[str]:
    return () if claim.is_past else (form_of(claim),)


def _stated_forms(claim: Claim) -> Iterable[str]:
    return (_stated_form(claim),)


def _is_the_original(marked: Group, plain: Group) -> bool:
    """Most records of a play do not say that it is one. An adaptation is seldom published twice, or given the
    original's uniform title, without a word of its being one."""
    if plain.all(_forms) != {""} or not marked.all(_forms) <= {"drama", "graphic"}:
        return marked.all(_forms) == {"film"} and _is_film(plain)
    if "narrative" in plain.all(_stated_forms) or any(claim.evidence.is_adapted for claim in marked.claims):
        return False
    is_drama = marked.all(_forms) == {"drama"}
    is_known = is_drama and ("dramatic" in plain.all(_stated_forms) or any(map(_has_uniform_title, marked.claims)))
    return is_known or len(marked.claims) > 1


def have_one_form(one: Group, other: Group) -> bool:
    return not one.all(_forms).isdisjoint(other.all(_forms))


def _has_uniform_title(claim: Claim) -> bool:
    return bool(uniform_titles(claim))


def _is_film(group: Group) -> bool:
    return work_in(group.lead).kind == "moving-image"


def _have_other_forms(one: Group, other: Group) -> bool:
    if not apart_in(_forms)(one, other):
        return False
    # A recording of an opera, or a video of it, has the work's uniform title.
    if {"film"} in (one.all(_forms), other.all(_forms)) and one.all(uniform_titles) & other.all(uniform_titles):
        return False
    return not (_is_the_original(one, other) or _is_the_original(other, one))


# Titles without a name


def persons_of(claim: Claim) -> Iterable[str]:
    return claim.evidence.persons


def _years(claim: Claim) -> Iterable[Hashable]:
    return (work_in(claim).date_of_work or "",) if claim.evidence.form == "film" else ()


def _are_other_films(one: Group, other: Group) -> bool:
    """A video of unknown date is taken for a dated film only if they name one person."""
    mine, theirs = one.all(_years), other.all(_years)
    if not (mine and theirs) or (mine & theirs) - {""} or one.all(persons_of) & other.all(persons_of):
        return False
    return mine != theirs or apart_in(persons_of)(one, other)


def _is_weak_and_differs(one: Group, other: Group) -> bool:
    return (is_weak(one.lead) or is_weak(other.lead)) and OTHER_FACTS.shows(one, other)


def _have_other_numbers(one: Group, other: Group) -> bool:
    mine, theirs = ({tuple(numbers_in(title)) for title in each.all(uniform_titles)} - {()} for each in (one, other))
    return bool(mine and theirs) and mine.isdisjoint(theirs)


def _qualified(claim: Claim) -> Iterable[str]:
    return claim.forms.own if claim.forms.unqualified else ()


def _have_other_qualifiers(one: Group, other: Group) -> bool:
    """Hamlet of 1948 is not Hamlet of 1996, though a qualifier may have been added to or reworded."""
    return apart_in(_qualified)(one, other) and OTHER_FACTS.shows(one, other)


OTHER_QUALIFIERS = Difference("their qualifiers differ", _have_other_qualifiers)
OTHER_CREATORS = Difference("their creators differ", _have_other_creators)
OTHER_WHOLES = Difference("they are parts of different wholes", _have_other_wholes)
OTHER_PARTS = Difference("they are different parts", apart_in(_parts))
WHOLE_AND_PART = Difference("one is a part of the other", _is_part_of)
OTHER_SUBTITLES = Difference("their subtitles differ", _have_other_subtitles)
UNLIKE_SUBTITLES = Difference(OTHER_SUBTITLES.reason, _have_unlike_subtitles)
OTHER_VOLUMES = Difference(OTHER_SUBTITLES.reason, _are_other_volumes)
OTHER_MARKS = Difference("their sheets, hosts or adapters differ", _have_other_marks)
OTHER_ISSNS = Difference("their ISSNs differ", apart_in(_issns))
OTHER_ISSUES = Difference("they are reports for different years", apart_in(_issues))
OTHER_CARRIERS = Difference("only one is a map, or a serial", apart_in(_carriers))
OTHER_FORMS = Difference("one is an adaptation, or a compilation", _have_other_forms)
OTHER_FILMS = Difference("nothing shows that they are one film", _are_other_films)
OTHER_NUMBERS = Difference("their titles have different numbers", _have_other_numbers)
WEAK_AND_OTHER = Difference(OTHER_FACTS.reason, _is_weak_and_differs)
BOTH_DESCRIBED = Difference("each has a description of its own", lambda one, other: has_own(one) and has_own(other))

# No likeness of titles overcomes these.
ALWAYS = (
    *NEVER,
    BOTH_DESCRIBED,
    OTHER_CREATORS,
    OTHER_WHOLES,
    OTHER_MARKS,
    OTHER_ISSNS,
    OTHER_ISSUES,
    OTHER_CARRIERS,
    OTHER_FORMS,
    OTHER_FILMS,
)
BY_TITLES = (*ALWAYS, OTHER_SUBTITLES, OTHER_NUMBERS, OTHER_PARTS, WHOLE_AND_PART)
