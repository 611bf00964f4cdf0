"""What several records say of one work, reconciled before it is combined: its title, its creator and its language."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from opusgraph.catalog.sources.spelling import has_article, loose_title, outline
from opusgraph.catalog.sources.statements import Rank, Said
from opusgraph.model import Element, Entity, Work
from opusgraph.rules.articles import capitalized

MAX_QUALIFIER = 100

_TITLE = ("preferred_title", "title_language", "keep_article")
_FORMS = {
    "drama": "Play",
    "graphic": "Graphic novel",
    "film": "Motion picture",
    "adaptation": "Adaptation",
    "compilation": "Compilation",
}


def reconciled(said: Sequence[Said]) -> list[Entity]:
    """Their descriptions, the best first. The original title and the fullest name win."""
    first, *others = said
    if not isinstance(work := first.description, Work) or not others:
        return [each.description for each in said]
    is_open = first.rank is Rank.MENTION and not work.established_access_point
    named = _fullest(said) if is_open and first.agent else first
    if is_open and first.evidence.is_original_title and not work.part_of:
        work = _as_published(work, first, others)
    if is_open and has_article(work.preferred_title or ""):
        work = _with_known_article(work, [each.description for each in others])
    language = (work.original_language if first.rank is not Rank.MENTION else ()) or _original_language(said)
    rest = (_as_edition(each, first, named.agent) for each in others)
    return [_by(work, first.agent, named.agent).replace(original_language=language), *rest]


def _fullest(said: Sequence[Said]) -> Said:
    counts = Counter(each.agent for each in said)

    def fullness(each: Said) -> tuple[Any, ...]:
        person = each.forms.person
        return sum(map(bool, person[3:])), sum(map(bool, person)), counts[each.agent], len("".join(person)), each.agent

    return max((each for each in said if each.forms.person), key=fullness) if said[0].forms.person else said[0]


def _by(work: Work, agent: str, instead: str) -> Work:
    def relinked(_: Element, target: Entity) -> Entity:
        return target.replace(id=instead) if target.id == agent else target

    return work.with_links(relinked) if agent and instead and agent != instead else work


def _as_published(work: Work, noted: Said, others: Sequence[Said]) -> Work:
    """An edition in the original language spells its title better than a translation's note does."""
    for each in others:
        own = each.description
        is_edition = isinstance(own, Work) and own.transcribed_title and each.evidence.language in own.original_language
        if is_edition and outline(each.forms.own[0]) == outline(noted.forms.own[0]) and not own.get("partOf"):
            return work.replace(**{name: getattr(own, name) for name in _TITLE})
    return work


def _with_known_article(work: Work, others: Sequence[Entity]) -> Work:
    """An article that was left in a uniform title, and that another record knows for one."""
    title = loose_title(work.preferred_title or "")
    for other in others if not work.title_language else ():
        if isinstance(other, Work) and other.title_language and loose_title(other.preferred_title or "") == title:
            return work.replace(**{name: getattr(other, name) for name in _TITLE})
    return work


def _original_language(said: Sequence[Said]) -> tuple[str, ...]:
    """A record that does not say that it is a translation has only taken its own language for the original's."""
    title = said[0].forms.main or said[0].forms.own[0]
    votes: Counter[tuple[bool, tuple[str, ...]]] = Counter()
    for each in said:
        language = getattr(each.description, "original_language", ())
        is_stated = each.evidence.language not in language
        if language and (is_stated or title in (each.forms.main, *each.forms.own)):
            votes[is_stated, language] += 1
    return max(votes, key=lambda vote: (vote[0], votes[vote], vote), default=(False, ()))[1]


def _as_edition(said: Said, first: Said, agent: str) -> Entity:
    """Under another title, it adds that as a variant, and nothing that only went with it."""
    if not isinstance(work := said.description, Work) or not isinstance(own := first.description, Work):
        return said.description
    work = _by(work, said.agent, agent) if said.rank is Rank.MENTION else work
    title = work.preferred_title or ""
    if said.rank is not Rank.MENTION or loose_title(title) == loose_title(own.preferred_title or ""):
        return work.replace(original_language=())
    variants = (
        work.variant_title
        if work.part_of or own.part_of or own.kind or said.forms.is_common
        else (title, *work.variant_title)
    )
    return work.replace(
        original_language=(), title_language=None, part_of=None, numbering_of_part=None, variant_title=variants
    )


def spare_facts(said: Sequence[Said]) -> dict[str, Any]:
    """Facts in a work's records that are too unsure to record, but will do to tell it from a namesake (6.27.1.9)."""
    evidence = [each.evidence for each in said if each.evidence.language]
    forms = {_FORMS.get(each.form) for each in evidence}
    subtitles = [each.subtitle or "".join(value for kind, value in each.marks if kind == "host") for each in evidence]
    spare: dict[str, Any] = {"form_of_work": forms.pop()} if len(forms) == 1 and None not in forms else {}
    if (
        subtitles
        and all(subtitles)
        and len(subtitle := min(subtitles, key=lambda each: (len(each), each))) <= MAX_QUALIFIER
    ):
        return spare | {"distinguishing_characteristic": (capitalized(subtitle),)}
    year = first_year(said)
    return spare | ({"date_of_work": year} if year and "film" not in {each.form for each in evidence} else {})


def first_year(said: Sequence[Said]) -> str:
    return min((each.evidence.year for each in said if each.evidence.year), default="")
