"""Authorized access points for musical works (6.28.1) and their parts (6.28.2)."""

from collections.abc import Sequence

from opusgraph.model import Agent, Work
from opusgraph.rules import articles
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general.creators import first_creator, is_anthology
from opusgraph.rules.general.works import (
    entitled,
    is_distinctive,
    likely_language,
    own_languages,
    record_work,
    selections,
    title_parts,
    under_whole,
    work_access_point,
)
from opusgraph.rules.music import forms, plurals, recording, types, words


def record_musical_work(family: Family, work: Work) -> Work:
    work = record_work(family, work)
    work = recording.with_part_number(work) if work.part_of else recording.without_count(recording.with_bare_type(work))
    return recording.with_title(recording.with_details(work))


def composers_of(family: Family, work: Work) -> Sequence[Agent]:
    composers, whole = forms.composers(work), work.part_of
    return composers if composers or not whole or _is_by_several(whole) else family.creators(whole)


def first_composer(family: Family, work: Work) -> AccessPoint:
    """6.28.1.1: the composer, chosen among several as in 6.27.1. Without one the title stands alone."""
    start = first_creator(family, work if work.creator == work.composer else _as_composed(work))
    if start.tag == "130":
        return family.unnamed("6.28.1.3.2") if forms.is_pasticcio(work) else start
    if not (rule := _composer_rule(work)):
        return start
    others = start.basis if start.basis == ("6.27.1.3",) else ()
    return AccessPoint(start.parts, (rule, *others), start.tag, start.ind1, start.stop_after_open_date)


def musical_work(family: Family, work: Work) -> AccessPoint:
    whole = work.part_of
    if work.selections and forms.is_pasticcio(whole or work):
        source = family.current(whole) if whole else family.work(work.replace(selections=False))
        return source.then((), "6.28.1.3.3")
    if whole and work.preferred_title and not family.follows_whole(work):
        return family.entitled(family.creator(work).then((), "6.28.1.3.4"), work, "t")
    return work_access_point(family, work)


def follows_musical_whole(family: Family, part: Work) -> bool:
    """6.28.2.2, but for an excerpt from a pasticcio, which goes under its own composer (6.28.1.3.4)."""
    whole = part.part_of
    assert whole is not None
    if part.selections and part.preferred_title == "Selections":
        return True
    if _is_by_several(whole):
        return forms.is_designation(part.preferred_title or "")
    own, first = forms.composers(part)[:1], family.creators(whole)[:1]
    if not (own and first) or own == first:
        return True
    return family.current(own[0]).key == family.current(first[0]).key


def under_named_whole(family: Family, part: Work, whole: Work) -> AccessPoint:
    """6.14.2.7.1.5: an act or a book is named only where the smaller part needs it."""
    if family.is_distinctive(part) and "partOf" not in part.additions:
        whole = named_whole(whole)
    return under_whole(family, part, whole)


def is_distinctive_music(family: Family, work: Work) -> bool:
    title = work.preferred_title or ""
    if work.distinctive_title:
        return True
    if forms.has_type_title(work) or forms.is_collective(work) or forms.is_designation(title):
        return False
    return is_distinctive(family, work) and not (work.part_of and types.is_tempo(title))


def musical_title(family: Family, work: Work, code: str) -> list[Part]:
    """6.14.2.7.1.1-6.14.2.7.1.4. A number that only tells like parts apart comes after them (6.28.2.4)."""
    if "numberingOfPart" in work.additions and work.numbering_of_part != work.preferred_title:
        work = work.replace(numbering_of_part=None)
    parts = title_parts(family, work, code)
    if code == "t" and (plural := plurals.likely_plural(work)):
        return [parts[0]._replace(text=plural, rule="6.14.2.5")]
    if code == "p" and len(parts) == 1 and forms.is_designation(parts[0].text):
        return [parts[0].coded("n")]
    return parts


def language_of_music(family: Family, work: Work, title: str) -> str:
    """6.14.2.3: the title is in the composer's language, so Die or La most likely is an article.

    Nothing is presumed of a title from a record, which is offered no alternative.
    """
    language = likely_language(family, work, title)
    is_told = own_languages(work) or articles.article_length(title, language) or forms.is_popular(work)
    if is_told or work.established_access_point or work.provisional or work.transcribed_title:
        return language
    return next(iter(articles.likely_languages(title)), language)


def with_musical_title(family: Family, start: AccessPoint, work: Work, code: str) -> AccessPoint:
    """Selections follows the medium (6.28.1.11), or whatever identifies the one work (6.28.2.3)."""
    if not work.selections:
        return entitled(family, start, work, code)
    title, additions = family.title(work, code), family.additions(work)
    is_set = forms.is_set(work) and (forms.is_collective(work) or "dateOfWork" not in work.additions)
    rule = "6.14.2.8.6" if is_set else "6.28.2.3"
    before = [part for part in additions if title and (part.code == "m" or not is_set)]
    after = [part.coded("") for part in additions if part not in before]
    return start.then([*title, *before, selections(rule), *after], *(part.rule for part in additions), rule)


def named_whole(whole: Work) -> Work:
    """The nearest whole that has more than a designation."""
    while whole.part_of and forms.is_designation(whole.preferred_title or "") and not whole.established_access_point:
        whole = whole.part_of
    return whole


def _as_composed(work: Work) -> Work:
    composers = forms.composers(work)
    if composers is work.creator:
        return work
    principal = work.principal_creator if work.principal_creator in composers else None
    return work.replace(creator=composers, principal_creator=principal)


def _is_by_several(whole: Work) -> bool:
    return forms.is_pasticcio(whole) or (whole.compilation and is_anthology(_as_composed(whole)))


def _composer_rule(work: Work) -> str | None:
    """Which of 6.28.1.2-6.28.1.8 puts the composer first. None does for other instrumental music."""
    recorded = vars(work)
    if "cadenza_composed_for" in recorded:
        return "6.28.1.7"
    if "adaptation_of" in recorded or "variations_based_on" in recorded:
        return "6.28.1.5.2"
    if "incidental_music_for" in recorded or "music_for" in recorded:
        return "6.28.1.8"
    if work.choreographer or (work.form_of_work and words.find("dance-form", work.form_of_work)):
        return "6.28.1.4"
    if work.form_of_work and forms.is_pasticcio(work):
        return "6.28.1.3.1"
    is_sung = forms.is_sung(work)
    if is_sung is None:
        is_sung = not (forms.has_type_title(work) or forms.is_collective(work))
    return "6.28.1.2" if is_sung else None
