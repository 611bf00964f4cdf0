"""The elements of a musical work in the form they are stored in."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from opusgraph.model import Work
from opusgraph.rules import title_terms
from opusgraph.rules.articles import capitalized
from opusgraph.rules.general import recording
from opusgraph.rules.music import forms, numbers, types, words
from opusgraph.rules.music.keys import recorded_key
from opusgraph.rules.music.medium_terms import is_vocal, read_term, recorded_medium
from opusgraph.rules.music.titles import bare_type, type_with_details

_ROMAN = re.compile(numbers.ROMAN)
_RECORDERS: dict[str, Callable[[Any], Any]] = {
    "medium_of_performance": recorded_medium,
    "serial_number": numbers.recorded_serial_number,
    "opus_number": numbers.recorded_opus_number,
    "key": recorded_key,
}


def with_details(work: Work) -> Work:
    """6.15-6.17."""
    given = vars(work)
    changes: dict[str, Any] = {}
    for name in filter(given.__contains__, _RECORDERS):
        if (new := _RECORDERS[name](given[name])) != given[name]:
            changes[name] = new
    if (number := work.thematic_index_number) and (
        new := numbers.recorded_thematic_number(number, forms.composer_name(work))
    ) != number:
        changes["thematic_index_number"] = new
    return work.replace(**changes) if changes else work


def with_bare_type(work: Work) -> Work:
    """6.14.2.4: beside a medium, a number or a key, String quartet or Vier Lieder is the name of a type and no more."""
    title = work.preferred_title
    is_judged = work.distinctive_title or work.general_title or work.additions or work.form_of_work
    if not title or is_judged or types.all_named(title):
        return work
    is_numbered = work.serial_number or work.opus_number or work.thematic_index_number or work.key
    read = bare_type(title, work.title_language) if is_numbered or work.medium_of_performance else None
    if not read and not (work.established_access_point or work.provisional):
        read = type_with_details(title, work.title_language, bool(work.medium_of_performance))
    return work.replace(**(vars(read) | vars(work) | {"preferred_title": read.preferred_title})) if read else work


def without_count(work: Work) -> Work:
    """6.14.2.4: the number in Five songs of spring most likely only counts the pieces. It stays in a variant."""
    title = work.preferred_title
    if not (title and " " in title and (rest := uncounted(title))) or work.distinctive_title or forms.is_popular(work):
        return work
    if work.established_access_point or work.provisional or work.transcribed_title or types.all_named(rest):
        return work
    return work.replace(preferred_title=rest, variant_title=tuple(dict.fromkeys((*work.variant_title, title))))


@lru_cache(maxsize=4096)
def uncounted(title: str) -> str | None:
    """What follows a number, if a type of composition in the plural does, at once or after one word."""
    first, _, rest = title.partition(" ")
    if not (rest and ((first.isdigit() and len(first) < 3) or words.find("cardinal", first))):
        return None
    names = map(types.named, rest.split()[:2])
    return capitalized(rest) if any(name and name.is_plural for name in names) else None


def with_part_number(part: Work) -> Work:
    """6.14.2.7.1: a serial number is the part's own, unless it counts the pieces of one type, as in Suite, no. 2."""
    number, title = part.serial_number, part.preferred_title
    if not number or part.numbering_of_part:
        return part
    is_as_found = number[0].isupper() and " " in number and forms.is_designation(number)
    if title and is_as_found and part.additions == ("serialNumber",):  # 6.28.2.4: Pavana (No. 23)
        return part.replace(serial_number=None, numbering_of_part=number, additions=("numberingOfPart",))
    if title:
        has_term = title_terms.is_general(title) or any(map(types.named, title.split()))
        if has_term or "serialNumber" in (*part.additions, *part.omissions):
            return part
    number = number if is_as_found else numbers.recorded_serial_number(number).removeprefix("no. ")
    return part.replace(serial_number=None, numbering_of_part=number)


def with_title(work: Work) -> Work:
    work = recording.with_selections_apart(work)
    if work.part_of:
        return _with_part_title(work, work.part_of)
    title = _accepted_title(work) if work.preferred_title else _conventional_title(work)
    return work if title == work.preferred_title else work.replace(preferred_title=title)


def _accepted_title(work: Work) -> str | None:
    """6.14.2.5, 6.14.2.6: the English name, in the plural where a serial number shows that there are several."""
    name = types.named(work.preferred_title)
    if not name or not forms.has_type_title(work):
        return work.preferred_title
    return name.type.plural if work.serial_number else name.accepted


def _conventional_title(work: Work) -> str | None:
    """6.14.2.8: a composer's works of one type (6.14.2.8.5), for one medium (6.14.2.8.4), or all (6.14.2.8.2)."""
    if not (work.compilation or work.selections) or len(forms.composers(work)) != 1:
        return None
    if name := types.named(work.form_of_work):
        return name.type.plural
    if collective := words.find("collective", work.form_of_work):
        return collective
    terms = [read_term(text) for text in work.medium_of_performance]
    if is_vocal(work.medium_of_performance):  # 6.14.2.8.3
        return "Choral music" if any(term.medium.family == "chorus" for term in terms) else "Vocal music"
    names = ", ".join(term.typed or term.medium.term for term in terms).replace(" instrument", "")
    return f"{capitalized(names)} music" if names else "Works"


def _with_part_title(part: Work, whole: Work) -> Work:
    """6.14.2.7.1. A bare number takes the abbreviation in the language of the title (LC's music decision 25.32A1)."""
    if not (part.distinctive_title or part.established_access_point or part.provisional):
        part = _as_listed(part)
    number = part.numbering_of_part or ""
    if number.isdigit():
        part = part.replace(numbering_of_part=f"{words.find('part-number', whole.title_language) or 'No.'} {number}")
    is_bare = number.isdigit() or (_ROMAN.fullmatch(number) and forms.has_type_title(part))
    if is_bare and _titles_tell_apart(part, whole):
        part = part.replace(omissions=(*part.omissions, "numberingOfPart"))
    return recording.with_part_title(part)


def _as_listed(part: Work) -> Work:
    """A part as a list of contents gives it: II. Adagio, no. 4, Excerpts."""
    title, number = part.preferred_title or "", part.numbering_of_part or ""
    if words.find("excerpts", title):
        return part.replace(preferred_title="Selections", selections=True)
    if number.startswith("no. "):
        return part.replace(numbering_of_part=capitalized(number))
    before, _, after = title.partition(". ")
    if after and not number and _ROMAN.fullmatch(before) and (types.all_named(after) or types.is_tempo(after)):
        return part.replace(preferred_title=after, numbering_of_part=before)
    return part


def _titles_tell_apart(part: Work, whole: Work) -> bool:
    """6.14.2.7.1.3: in an opera, a set of songs or a set of one type, where one part has a title all are likely to."""
    title = part.preferred_title
    if not title or "numberingOfPart" in (*part.additions, *part.omissions):
        return False
    # The movements of a sonata or a suite each have their tempo or dance. The preludes of a set have only numbers.
    name = types.named(whole.preferred_title)
    if name and words.find("in-movements", name.type.singular) and forms.has_type_title(part):
        return name.type not in [each.type for each in types.all_named(title)]
    is_own = not (forms.has_type_title(part) or forms.is_designation(title) or title_terms.is_general(title))
    return is_own and bool(forms.is_sung(whole) or forms.is_staged(whole) or forms.has_type_title(whole))
