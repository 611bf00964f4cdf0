"""Evidence that two descriptions are of one work, the surest first. See docs/identity.md."""

from collections.abc import Hashable, Iterable

from opusgraph.catalog.identity import anonymous, cognates, respellings
from opusgraph.catalog.identity import differences as apart
from opusgraph.catalog.identity.additions import by_additions
from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.differences import (
    ALWAYS,
    BY_TITLES,
    has_own,
    is_weak,
    title_of,
    uniform_titles,
    work_in,
)
from opusgraph.catalog.identity.groups import OTHER_FACTS, Difference, Group, Sameness, apart_in
from opusgraph.catalog.identity.likeness import has_all_words, likeness, numbers_in
from opusgraph.catalog.identity.records import (
    BY_RECORDS,
    NEVER,
    by_former_headings,
    by_identifiers,
    by_record_numbers,
    is_movable,
)
from opusgraph.catalog.identity.titles import (
    any_titles,
    headings,
    in_one_form,
    is_transcribed,
    main_titles,
    novel_titles,
    only,
    other_titles,
    own_titles,
    plain_titles,
    published,
    short_titles,
    under_creator,
)
from opusgraph.catalog.sources.spelling import spoken
from opusgraph.formats.marc.bibliographic.subtitles import names_its_kind

# Identifiers and numbers


def contradicts(one: Group, other: Group) -> bool:
    """The titles must agree, and where anyone may use that title, the creators too."""
    if apart.WHOLE_AND_PART.shows(one, other) or apart.OTHER_QUALIFIERS.shows(one, other):
        return True
    if one.all(any_titles).isdisjoint(other.all(any_titles)):
        mine, theirs = title_of(one.lead), title_of(other.lead)
        is_shortened = has_all_words(mine, theirs) and len(mine) < len(theirs) and not one.lead.is_own
        is_alike = (is_shortened or likeness(mine, theirs) > 0.5) and bool(one.lead.forms.part) == bool(
            other.lead.forms.part
        )
        return not is_alike or apart.OTHER_CREATORS.shows(one, other) or apart.OTHER_WHOLES.shows(one, other)
    return one.lead.forms.is_common and apart.OTHER_CREATORS.shows(one, other)


def _numbered(claim: Claim, _: Group) -> Iterable[Hashable]:
    """A set has one ISBN, and a serial may keep its ISSN when its title changes."""
    titles = (*claim.forms.own, *claim.forms.titles, *filter(None, [claim.forms.unqualified]))
    return (
        ()
        if claim.is_past
        else [(number, title) for number in (*claim.evidence.numbers, *claim.issns) for title in titles]
    )


def _numbers(claim: Claim, _: Group) -> Iterable[Hashable]:
    return () if claim.is_past else (*claim.evidence.numbers, *claim.issns)


def _cited(claim: Claim, _: Group) -> Iterable[Hashable]:
    return () if claim.is_past else claim.evidence.cited


def _is_miscited(one: Group, other: Group) -> bool:
    """Another edition in the same language has a like title. One in any language has the same numbers."""
    mine, theirs = title_of(one.lead), title_of(other.lead)
    if not one.all(any_titles).isdisjoint(other.all(any_titles)):
        return False
    if one.all(apart.languages_of) == other.all(apart.languages_of) or bool(one.lead.forms.part) != bool(
        other.lead.forms.part
    ):
        return likeness(mine, theirs) < 0.75
    return sorted(filter(str.isdigit, numbers_in(mine))) != sorted(filter(str.isdigit, numbers_in(theirs)))


# Other titles


def _variants(claim: Claim, _: Group) -> Iterable[Hashable]:
    """A bare title that is only the heading without its qualifier or its name could be anything."""
    forms = claim.forms
    named = [(name, title) for name, title in claim.variants if name or (not forms.name and title != forms.unqualified)]
    return () if claim.is_past else [(name, title) for name, title in named if name or len(title) > 12]


def _sought(claim: Claim, group: Group) -> Iterable[Hashable]:
    if claim.is_past or claim.forms.is_common or not is_movable(group) or has_own(group):
        return ()
    return [*claim.titles, *(each for title in short_titles(claim) for each in claim.under(claim.forms.name, title))]


def _is_thinly_linked(one: Group, other: Group) -> bool:
    """One wrong uniform title must not join two works that have many editions each."""
    mine, theirs = one.all(uniform_titles), other.all(uniform_titles)
    is_noted = any(len(group.claims) == 1 and group.lead.evidence.is_original_title for group in (one, other))
    if is_noted or _was_retitled(one, other) or _was_retitled(other, one):
        return False
    if any(likeness(a, b) > 0.5 or has_all_words(a, b) for a in mine for b in theirs):
        return False
    shared = one.all(published) & other.all(published)
    bridges = (sum(not shared.isdisjoint(published(claim)) for claim in group.claims) for group in (one, other))
    return min(bridges) < 2


def _was_retitled(earlier: Group, later: Group) -> bool:
    """An edition under the later title says what it was first published as, in the same language."""
    noted = (claim for claim in earlier.claims if claim.evidence.is_original_title)
    own = (claim for claim in noted if claim.evidence.language in work_in(claim).original_language)
    return any(not later.all(own_titles).isdisjoint(claim.forms.titles[:2]) for claim in own)


def _are_namesakes(one: Group, other: Group) -> bool:
    """Two books of a series may each give its name as another title."""
    is_one_language = not one.all(apart.languages_of).isdisjoint(other.all(apart.languages_of))
    is_named = not one.all(plain_titles).isdisjoint(other.all(published)) or not other.all(plain_titles).isdisjoint(
        one.all(published)
    )
    return is_one_language and not is_named and likeness(title_of(one.lead), title_of(other.lead)) <= 0.5


def _is_described(claim: Claim, group: Group) -> bool:
    return is_transcribed(claim, group) and names_its_kind(claim.evidence.subtitle)


def _with_persons(claim: Claim, _: Group) -> Iterable[Hashable]:
    work = work_in(claim)
    is_fit = is_weak(claim) and not claim.is_past and not claim.forms.is_common and not work.issuing_body
    return (
        [(title, work.form_of_work, person) for title in claim.forms.own for person in claim.evidence.persons[:1]]
        if is_fit and work.form_of_work == "Book"
        else ()
    )


def _characteristics(claim: Claim) -> Iterable[Hashable]:
    return claim.facts.get("distinguishingCharacteristic", ())


_WEAK = (*ALWAYS, OTHER_FACTS)


def _by_title(by_name: bool) -> tuple[Sameness, ...]:
    """Those that say the same of their form come together first, since two of them weigh more than one."""
    creator = "one title, and creators whose names differ only in form" if by_name else "one creator and title"
    own, main = under_creator(own_titles, by_name), under_creator(main_titles, by_name)
    if not by_name:
        own = only(lambda claim, _: not is_weak(claim), headings)
    unless = (*ALWAYS, apart.UNLIKE_SUBTITLES)
    return (
        Sameness(f"they have {creator}", in_one_form(own), unless=ALWAYS),
        Sameness(
            f"they have {creator}, and like subtitles",
            in_one_form(main),
            unless=(*unless, apart.OTHER_VOLUMES),
        ),
        Sameness(
            f"they have {creator}, but for a subtitle",
            in_one_form(own),
            in_one_form(under_creator(short_titles, by_name)),
            unless,
        ),
    )


_BY_OTHER_TITLE = Sameness(
    "it gives the other's title as one of its own",
    under_creator(own_titles),
    only(is_transcribed, under_creator(other_titles)),
    BY_TITLES,
)

RULES = (
    *BY_RECORDS,
    by_record_numbers(any_titles),
    *by_identifiers(Difference("their headings contradict the identifier", contradicts)),
    Sameness(
        "they have one established heading",
        lambda claim, _: (claim.forms.exact,) if claim.is_own and claim.description.established_access_point else (),
        unless=NEVER,
    ),
    by_additions(apart.OTHER_WHOLES, apart.OTHER_CREATORS),
    Sameness(
        "they have one creator and title, and no fact tells them apart",
        only(lambda claim, _: claim.is_own, headings),
        unless=(*NEVER, apart.OTHER_WHOLES, OTHER_FACTS),
    ),
    Sameness(
        "its collective title is the other's heading",
        only(lambda claim, _: claim.is_own, under_creator(own_titles, by_name=False)),
        only(
            lambda claim, _: claim.forms.is_common and uniform_titles(claim), under_creator(main_titles, by_name=False)
        ),
        ALWAYS,
    ),
    *_by_title(by_name=False),
    *_by_title(by_name=True),
    Sameness(
        "they have one title, and one ISBN, ISSN or record number",
        _numbered,
        unless=(*NEVER, apart.BOTH_DESCRIBED, apart.OTHER_PARTS, apart.OTHER_MARKS),
    ),
    Sameness(
        "they have one title, and no fact tells them apart",
        only(lambda _, group: is_weak(group.lead), headings),
        unless=_WEAK,
    ),
    Sameness(
        "they have one title, and name one person",
        _with_persons,
        unless=(*ALWAYS, Difference(apart.OTHER_SUBTITLES.reason, apart_in(_characteristics))),
    ),
    Sameness(
        "its title proper is the other's uniform title",
        only(lambda _, group: not is_weak(group.lead), headings),
        only(lambda _, group: is_weak(group.lead) and is_movable(group), headings),
        (*_WEAK, anonymous.ABOUT_IT),
    ),
    Sameness(
        "one cites the other as an edition or a translation of it",
        _numbers,
        _cited,
        (
            *NEVER,
            apart.BOTH_DESCRIBED,
            apart.OTHER_FORMS,
            apart.WHOLE_AND_PART,
            apart.OTHER_SUBTITLES,
            apart.OTHER_QUALIFIERS,
            Difference("their titles differ", _is_miscited),
        ),
    ),
    *respellings.OF_OWN_TITLES,
    _BY_OTHER_TITLE,
    Sameness(
        "its title is a variant of the other's",
        only(lambda claim, _: not claim.evidence.language, _variants),
        _sought,
        (*BY_TITLES, apart.WEAK_AND_OTHER),
    ),
    Sameness(
        "editions of both have one title proper",
        only(
            lambda claim, group: claim.forms.person and group.all(uniform_titles) and not group.lead.forms.unqualified,
            under_creator(lambda claim: () if claim.forms.is_common else map(spoken, published(claim))),
        ),
        unless=(*BY_TITLES, Difference("one record alone links them", _is_thinly_linked)),
    ),
    Sameness(
        "an edition of the other has its title",
        lambda claim, group: (*under_creator(other_titles)(claim, group), *_variants(claim, group)),
        only(is_transcribed, under_creator(plain_titles)),
        BY_TITLES,
    ),
    # Again, since two that it fitted may have become one.
    _BY_OTHER_TITLE,
    Sameness(
        "it gives the title of an edition of the other",
        only(lambda claim, _: uniform_titles(claim), under_creator(lambda claim: claim.forms.titles)),
        only(is_transcribed, under_creator(other_titles)),
        BY_TITLES,
    ),
    Sameness(
        "it has the title of the other, which is the novel and no adaptation of it",
        under_creator(novel_titles),
        only(is_transcribed, under_creator(plain_titles)),
        BY_TITLES,
    ),
    Sameness(
        "they give one original title",
        only(is_transcribed, under_creator(lambda claim: claim.forms.titles)),
        unless=(*BY_TITLES, Difference("they have different titles in one language", _are_namesakes)),
    ),
    # Each publisher of a classic gives it another subtitle.
    Sameness(
        "it has the other's title, and a subtitle that says what kind of book it is",
        only(lambda _, group: len(group.all(apart.languages_of)) > 1, under_creator(own_titles)),
        only(_is_described, under_creator(short_titles)),
        (*ALWAYS, apart.OTHER_PARTS, apart.WHOLE_AND_PART),
    ),
    respellings.OF_AN_EDITION,
    cognates.RULE,
    *anonymous.RULES,
    by_former_headings(
        apart.OTHER_WHOLES,
        apart.WEAK_AND_OTHER,
        apart.OTHER_FORMS,
        Difference(apart.OTHER_CREATORS.reason, apart.had_other_creators),
    ),
    Sameness(
        "they have one creator and title, and only some of the records say what form it has",
        under_creator(plain_titles),
        unless=(*ALWAYS, apart.OTHER_SUBTITLES, Difference("they have one form", apart.have_one_form)),
    ),
)
