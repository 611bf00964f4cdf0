"""Where the heading of a musical work or expression turns on something that its description does not settle."""

import re
from collections.abc import Iterator
from functools import lru_cache

from opusgraph.model import Expression, Work
from opusgraph.rules.articles import capitalized
from opusgraph.rules.family import Doubt, Family
from opusgraph.rules.general import compilations
from opusgraph.rules.general.doubts import added, general_doubts, is_open, left_out, omitted, title_doubts
from opusgraph.rules.music import forms, numbers, plurals, recording, types, words
from opusgraph.rules.music.additions import DETAILS, MEDIUM, NUMBERS, numbering, stated_medium
from opusgraph.rules.music.expressions import ARRANGED, implies_arrangement
from opusgraph.rules.music.medium_terms import is_vocal, read_term
from opusgraph.rules.music.titles import music_title

_INDEX = "thematicIndexNumber"
_LONGEST_MEDIUM = 5
_WORD = re.compile(r"[^\W\d]+")
_COMPILED = "A compilation takes a conventional title, unless it is known by its own."


def musical_doubts(family: Family, entity: Work | Expression) -> Iterator[Doubt]:
    if isinstance(entity, Expression):
        yield from _arrangement(entity)
        yield from general_doubts(family, entity)
        return
    yield from title_doubts(family, entity)
    if entity.part_of:
        yield from _part(family, entity)
    elif forms.has_type_title(entity):
        if entity.opus_number and not entity.serial_number:
            yield from _one_of_a_set(entity)
        yield from _singular_or_plural(entity)
        yield from _several_types(entity)
        yield from _index_or_opus(entity)
        yield from _medium_of_type(family, entity)
        if not any(map(entity.get, (*NUMBERS, "key"))):
            yield from left_out(family, entity, "dateOfWork")
    elif not forms.is_collective(entity):
        yield from _compilation(entity)
        yield from _distinctive_title(family, entity)
    if entity.distinguishing_characteristic:
        yield from left_out(family, entity, "distinguishingCharacteristic")


def _singular_or_plural(work: Work) -> Iterator[Doubt]:
    """6.14.2.5."""
    if not (kind := plurals.undecided_type(work)):
        return
    if not plurals.likely_plural(work):
        reason = "The name of the type is plural if the composer wrote more than one, for any medium."
        yield Doubt(work.replace(preferred_title=kind.plural), reason, "6.14.2.5")
    elif not (kind.is_seldom_alone and plurals.is_one_of_many(work)):
        reason = "The name of the type is singular if the composer wrote only one."
        yield Doubt(work.replace(only_of_type=True), reason, "6.14.2.5")


def _one_of_a_set(work: Work) -> Iterator[Doubt]:
    """6.14.2.7.1.1: the second of three nocturnes, op. 9, is a part of them."""
    opus, _, number = (work.opus_number or "").partition(", no. ")
    name = types.named(work.preferred_title)
    if name and number.isdigit() and "opusNumber" in numbering(work) and not (work.additions or work.omissions):
        whole = work.replace(id=None, preferred_title=name.type.plural, opus_number=opus, key=None, variant_title=())
        part = Work(id=work.id, kind=work.kind, numbering_of_part=number, part_of=whole, key=work.key)
        yield Doubt(part, "A piece that has only a number within its opus may be a part of a set.", "6.14.2.7.1.1")


def _several_types(work: Work) -> Iterator[Doubt]:
    """6.14.2.3: only the name of one type is translated. Few composers with an index wrote in English."""
    if work.thematic_index_number and " and " in (work.preferred_title or "") and not work.title_language:
        yield Doubt(
            None, "A title of several types is in the composer's words. Check it, and give titleLanguage.", "6.14.2.3"
        )


def _index_or_opus(work: Work) -> Iterator[Doubt]:
    """6.16.1.3.3, unless the composer is known to be cited by this index, or to be better known by other numbers."""
    if not is_open(work, _INDEX):
        return
    index = numbers.index_of(work.get(_INDEX), forms.composer_name(work))
    has_others = bool(work.serial_number or work.opus_number)
    if index and (not index.use or has_others):
        return
    if _INDEX in numbering(work):
        reason = "The index number is left out if this composer's works are not cited by it."
        yield Doubt(omitted(work, _INDEX), reason, "6.16.1.3.3")
    else:
        reason = "The index number is used, in place of any others, if this composer's works are cited by it."
        yield Doubt(omitted(added(work, _INDEX), *filter(work.get, NUMBERS[:2])), reason, "6.16.1.3.3")


def _medium_of_type(family: Family, work: Work) -> Iterator[Doubt]:
    """The exceptions of 6.28.1.9."""
    name = types.named(work.preferred_title)
    is_numbered = any(map(work.get, NUMBERS))
    if not work.medium_of_performance:
        is_single = not forms.is_set(work) and MEDIUM not in work.omissions
        if name and is_single and not (name.type.implies or name.type.is_often_mixed):
            yield Doubt(None, "No medium of performance is recorded, and this title usually takes one.", "6.28.1.9")
        return
    yield from _orchestra(family, work)
    if not (is_open(work, MEDIUM) and stated_medium(family, work)):
        return
    if name and name.is_plural and not is_numbered and is_vocal(work.medium_of_performance):
        reason = "The medium is left out if the title implies it, or if the pieces of the set are for various voices."
        yield Doubt(omitted(work, MEDIUM), reason, "6.28.1.9")
    elif is_numbered and (len(stated_medium(family, work)) > _LONGEST_MEDIUM or (name and name.type.is_often_mixed)):
        reason = "The medium is left out if it is long, or if works in this series are for various media."
        yield Doubt(omitted(work, MEDIUM), reason, "6.28.1.9")


def _orchestra(family: Family, work: Work) -> Iterator[Doubt]:
    """6.15.1.8, 6.15.1.9: what people often leave unsaid."""
    if work.medium_as_recorded or not is_open(work, MEDIUM):
        return
    medium, name = work.medium_of_performance, types.named(work.preferred_title)
    is_alone = len(medium) == 1 and read_term(medium[0]).medium.family not in ("ensemble", "group")
    if "strings" in medium and not (name and name.type.performers):
        scored = tuple("string orchestra" if term == "strings" else term for term in medium)
        yield Doubt(work.replace(medium_of_performance=scored), "The strings may be an orchestra.", "6.15.1.8")
    elif "horn" in medium[1:] and all(read_term(text).medium.family == "brass" for text in medium):
        scored = ("horn", *(term for term in medium if term != "horn"))
        yield Doubt(work.replace(medium_of_performance=scored), "In score order the horn comes first.", "6.15.1.3")
    elif name and name.type.singular == "Concerto" and is_alone:
        reason = "A concerto usually has an orchestra, and none is recorded."
        yield Doubt(work.replace(medium_of_performance=(*medium, "orchestra")), reason, "6.15.1.9")


def _compilation(work: Work) -> Iterator[Doubt]:
    """6.14.2.8: Complete piano sonatas, Selected songs and Piano works have conventional titles."""
    rest, is_partial = compilations.without_extent(work.preferred_title or "")
    if work.distinctive_title or len(forms.composers(work)) != 1:
        return
    first, _, last = rest.rpartition(" ")
    if first and last in ("works", "music"):
        rest = f"{first.replace('Orchestral', 'Orchestra')} music"
    if rest == work.preferred_title:
        return
    compiled = work.replace(preferred_title=rest, compilation=True, selections=work.selections or is_partial)
    if forms.is_musical_collective_title(rest) or types.named(rest):
        yield Doubt(compiled, _COMPILED, "6.14.2.8")
    elif read := _as_transcribed(compiled):
        yield Doubt(read, _COMPILED, "6.14.2.8")


def _distinctive_title(family: Family, work: Work) -> Iterator[Doubt]:
    """6.28.1.10: what is recorded and left out. And the title may be the name of a type after all (6.14.2.4)."""
    title = work.preferred_title or ""
    if not work.distinctive_title and (read := _as_transcribed(work)):
        yield Doubt(
            read, "The title seems to hold a medium, a number or a key, which are elements of their own.", "6.14.2.4"
        )
    first, _, rest = title.partition(" ")
    is_counted = first.isdigit() or words.find("cardinal", first)
    if is_counted and not work.distinctive_title and any(name.is_plural for name in _types_in(rest)):
        reason = "A number that only counts the pieces is left out."
        yield Doubt(work.replace(preferred_title=capitalized(rest)), reason, "6.14.2.4")
    is_in_series = work.serial_number or (work.key and (work.opus_number or work.thematic_index_number))
    if is_in_series and not work.distinctive_title and (name := types.named(rest)):
        reason = "A nickname or an epithet that the composer did not give is left out."
        yield Doubt(
            work.replace(preferred_title=name.accepted, variant_title=(*work.variant_title, title)), reason, "6.14.2.4"
        )
    for counted in (each for each in work.variant_title if recording.uncounted(each) == title):
        reason = "The number was taken only to count the pieces. It stays if it is an integral part of the title."
        others = tuple(each for each in work.variant_title if each != counted)
        yield Doubt(
            work.replace(preferred_title=counted, variant_title=others, distinctive_title=True), reason, "6.14.2.4"
        )
    if is_open(work, "serialNumber"):
        reason = "The number is left out if no other work of the composer's has this title."
        yield Doubt(omitted(work, "serialNumber"), reason, "6.28.1.10.1")
    if work.additions:
        return
    if words.find("namesake-form", work.form_of_work):
        yield from left_out(family, work, "formOfWork")
    if forms.is_staged(work):
        yield from left_out(family, work, "dateOfWork")
        return
    has_type = any(_types_in(title))
    is_short = len(_WORD.findall(title)) <= (3 if has_type else 1)
    if is_short and not work.distinctive_title and any(map(work.get, DETAILS)):
        reason = "The title was taken to be distinctive. The name of a type takes the medium, the number and the key."
        yield Doubt(work.replace(general_title=True), reason, "6.28.1.9")
    medium = work.medium_of_performance
    # A song's first words tell it from the composer's other works, as a motet's, set several times, do not.
    if has_type or len(medium) == 1 or not is_vocal(medium):
        yield from left_out(family, work, MEDIUM)
    index = numbers.index_of(work.thematic_index_number or "", forms.composer_name(work))
    for key in (_INDEX,) if index and not index.use else ("opusNumber", _INDEX) if has_type else ("opusNumber",):
        for doubt in left_out(family, work, key):
            yield doubt._replace(rule="6.28.1.10.1")


def _types_in(title: str) -> Iterator[types.Name]:
    return filter(None, map(types.named, _WORD.findall(title)))


def _as_transcribed(work: Work) -> Work | None:
    if not (read := _details_in(work.preferred_title or "", work.title_language)):
        return None
    return work.replace(**(vars(read) | vars(work) | {"preferred_title": read.preferred_title}))


@lru_cache(maxsize=4096)
def _details_in(title: str, language: str | None) -> Work | None:
    """A title comes again with each of its parts and expressions, and at each change to a form."""
    reading = music_title(title, language)
    return reading.work if reading and any(map(reading.work.get, DETAILS)) else None


def _part(family: Family, part: Work) -> Iterator[Doubt]:
    """6.14.2.7.1.3, 6.14.2.7.1.4: whether the other parts have titles. 6.28.2.4: whether they have this one."""
    if part.numbering_of_part not in (None, part.preferred_title) and "numberingOfPart" not in part.additions:
        if "numberingOfPart" in part.omissions:
            kept = tuple(key for key in part.omissions if key != "numberingOfPart")
            reason = "The number stands before the title if only some of the parts have titles."
            yield Doubt(part.replace(omissions=kept), reason, "6.14.2.7.1.4")
        else:
            reason = "The title stands alone if each of the parts has its own."
            yield Doubt(omitted(part, "numberingOfPart"), reason, "6.14.2.7.1.3")
        if not family.is_distinctive(part):
            reason = "The number stands alone if all the parts have this title."
            yield Doubt(part.replace(preferred_title=part.numbering_of_part), reason, "6.14.2.7.1.3")
    elif not family.is_distinctive(part) and not part.numbering_of_part and not part.additions:
        yield from left_out(family, part, MEDIUM, "key")


def _arrangement(expression: Expression) -> Iterator[Doubt]:
    """6.18.1.4."""
    work, terms = expression.work, expression.distinguishing_characteristic
    assert work is not None
    if any(words.find("characteristic", term) for term in terms) or implies_arrangement(expression, work):
        return
    media = {frozenset(each.medium_of_performance) for each in (expression, work) if each.medium_of_performance}
    if len(media) > 1 or any(words.find("arranging", word) for term in terms for word in term.split()):
        reason = "The music seems to be for another medium than the work, so this may be an arrangement."
        yield Doubt(expression.replace(distinguishing_characteristic=(ARRANGED, *terms)), reason, "6.18.1.4")
