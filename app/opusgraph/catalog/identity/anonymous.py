"""Evidence that books without an author are editions of one work, though their dates and editors differ."""

from collections.abc import Hashable, Iterable

from opusgraph.catalog.identity import differences as apart
from opusgraph.catalog.identity.claims import Claim
from opusgraph.catalog.identity.differences import BY_TITLES, is_weak, work_in
from opusgraph.catalog.identity.groups import Difference, Group, Sameness, apart_in
from opusgraph.catalog.identity.titles import is_transcribed, published
from opusgraph.formats.marc.bibliographic.subtitles import has_word


def _of_editions(claim: Claim, group: Group) -> Iterable[Hashable]:
    is_fit = claim.evidence.is_bare and not (claim.is_past or claim.forms.is_common) and is_transcribed(claim, group)
    return published(claim) if is_fit else ()


def _of_literature(claim: Claim, group: Group) -> Iterable[Hashable]:
    return _of_editions(claim, group) if claim.evidence.is_literary else ()


def _of_works(claim: Claim, _: Group) -> Iterable[Hashable]:
    """A qualifier shows that others have the title too. A title that is only mentioned may be a series'."""
    forms, work = claim.forms, work_in(claim)
    is_known = claim.evidence.is_bare or (claim.is_own and not (work.issuance or work.kind or work.form_of_work))
    is_fit = is_known and not (forms.name or forms.unqualified or forms.is_common or claim.is_past or is_weak(claim))
    return published(claim) if is_fit else ()


def _have_other_editors(one: Group, other: Group) -> bool:
    """Two anthologies may have one title. Two translations have two translators."""
    is_translated = one.all(apart.translations) or other.all(apart.translations)
    return not is_translated and apart_in(apart.persons_of)(one, other)


def _is_about(seeker: Group, _: Group) -> bool:
    """Beowulf : critical essays."""
    work = work_in(seeker.lead)
    subtitles = work.distinguishing_characteristic if work.form_of_work == "Book" and not work.issuing_body else ()
    return any(has_word("about", each) and not has_word("translated", each) for each in subtitles)


ABOUT_IT = Difference("its subtitle shows that it is about the other", _is_about, is_one_way=True)

RULES = (
    Sameness("it has the title of an anonymous work, or of an edition of that", _of_works, _of_editions, BY_TITLES),
    Sameness(
        "they have one title, and both are anonymous literature",
        _of_literature,
        unless=(*BY_TITLES, Difference("their editors differ", _have_other_editors)),
    ),
)
