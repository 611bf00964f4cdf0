"""Sacred scriptures and their parts (6.23.2.5, 6.23.2.9-6.23.2.19, 6.30.1.2, 6.30.2.2, 6.30.5.2)."""

from collections.abc import Iterator

from opusgraph.model import CorporateBody, Expression, Finding, Work
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general.works import record_work, unrecorded_additions, work_additions
from opusgraph.rules.punctuation import Join
from opusgraph.rules.religion import canon, parts
from opusgraph.rules.religion.canon import BIBLE, QURAN, Division
from opusgraph.rules.religion.numbering import in_tractate, roman
from opusgraph.rules.religion.religious import attributions, known_title, religious_variants

# The instruction for the titles of each scripture's parts.
_PART_RULES = {
    "Talmud": "6.23.2.10",
    "Talmud Yerushalmi": "6.23.2.10",
    "Mishnah": "6.23.2.11",
    "Tosefta": "6.23.2.11",
    "Midrash ha-gadol": "6.23.2.12.3",
    "Midrash rabbah": "6.23.2.12.3",
    "Sifrei": "6.23.2.12.3",
    "Tipiṭaka": "6.23.2.13.1",
    "Tripiṭaka": "6.23.2.13.2",
    "Vedas": "6.23.2.14",
    "Aranyakas": "6.23.2.15",
    "Brahmanas": "6.23.2.15",
    "Upanishads": "6.23.2.15",
    "Jaina Āgama": "6.23.2.16",
    "Avesta": "6.23.2.17",
    QURAN: "6.23.2.18.1",
}
_BIBLE_RULES = {"testament": "6.23.2.9.1", "book": "6.23.2.9.2", "group": "6.23.2.9.3"}


def record_scripture(family: Family, work: Work) -> Work:
    if _whole(work):
        if work.serial_number and not work.numbering_of_part:
            work = work.replace(numbering_of_part=work.serial_number, serial_number=None)
        work = parts.recorded_part(work)
    title = work.preferred_title
    known = canon.selection(title) or (None if work.part_of else canon.known_work(title))
    if title and known and (spelled := canon.spelled(title, known.title)) != title:
        work = work.replace(preferred_title=spelled)
    return record_work(family, work)


def part_findings(family: Family, entity: Work | Expression) -> Iterator[Finding]:
    yield from unrecorded_additions(family, entity)
    if not isinstance(entity, Work) or not _whole(entity) or is_single_selection(family, entity):
        return
    scripture, title, number = parts.scripture_of(entity), entity.preferred_title, entity.numbering_of_part
    division = parts.division_of(entity, scripture)
    if title and not division and scripture == BIBLE:
        message = f"{title!r} is no book or group of books of the Bible. Is it a single selection, or selections?"
        yield Finding("warning", message, "preferredTitle", "6.23.2.9")
    if division and number and parts.has_passages(scripture, division):
        passage = parts.passage_in(division, number)
        if not passage or not parts.is_in_range(division, passage):
            message = f"{number!r} is not one passage of {title}. Describe separate passages separately."
            yield Finding("warning", message, "numberingOfPart", _passage_rule(division))


def scripture_access_point(family: Family, work: Work) -> AccessPoint:
    """6.30.1.2, 6.30.2.2. A harmony has the heading of the passages that it combines (6.30.1.3)."""
    if (whole := _whole(work)) and not is_single_selection(family, work):
        return family.under_whole(work, whole)
    start = family.creator(work)
    return family.entitled(start.then((), family.part_rule) if work.part_of else start, work, "t")


def ascribed_author(family: Family, work: Work) -> AccessPoint:
    """6.30.1.2: the title alone, unless the faith ascribes the scripture to one person."""
    scripture = parts.outermost(work)
    known, creators = canon.known_work(scripture.preferred_title), scripture.creator
    is_traditional = (known and known.under_title) or canon.selection(scripture.preferred_title)
    if len(creators) != 1 or isinstance(creators[0], CorporateBody) or scripture.uncertain_origin or is_traditional:
        return family.unnamed("6.30.1.2")
    return family.named(creators[0], "6.30.1.2")


def is_single_selection(family: Family, part: Work) -> bool:
    """6.23.2.9.5, 6.23.2.19: a passage with a title of its own, as any titled part of a Biblical book is."""
    scripture = parts.scripture_of(part)
    if not part.preferred_title or (not part.single_selection and parts.division_of(part, scripture)):
        return False
    known = canon.selection(part.preferred_title)
    is_in_a_book = scripture == BIBLE and parts.enclosing_book(part, scripture) and family.is_distinctive(part)
    return bool(part.single_selection or is_in_a_book or (known and known.scripture == scripture))


def under_scripture(family: Family, part: Work, whole: Work) -> AccessPoint:
    return family.entitled(container_of(family, part, whole), part, "p")


def container_of(family: Family, part: Work, whole: Work) -> AccessPoint:
    """What a part's title is a subdivision of, which is not always the whole that it is described under."""
    scripture = parts.scripture_of(part)
    division, given = parts.division_of(part, scripture), parts.division_of(whole, scripture)
    path = _path(scripture, division)
    if scripture == BIBLE and given and division and not family.profile.books_under_apocrypha:
        whole = parts.outermost(whole)
    elif given and given.title in path:
        path = path[path.index(given.title) + 1 :]
    elif given and division and _is_flat(scripture):
        whole = parts.outermost(whole)
    elif whole.part_of:
        path = []
    if scripture == BIBLE and not family.profile.books_under_apocrypha:
        path = []
    if family.profile.lc_spellings:
        path = [canon.as_lc_spells(title, canon.division(scripture, title)) for title in path]
    between = [Part(title, "partOf", _part_rule(scripture, division), code="p") for title in path]
    return family.current(whole).then(between, family.part_rule)


def scripture_title(family: Family, work: Work, code: str) -> list[Part]:
    """A book is followed by its chapter and verse (6.23.2.9.2), and a surah by its verse (6.23.2.18.2)."""
    scripture = parts.scripture_of(work)
    division = parts.division_of(work, scripture) if code == "p" else None
    if not (division and work.preferred_title):
        rule = _part_rule(scripture, None) if code == "p" else "6.23.2.9.5" if work.part_of else "6.23.2.5"
        return [p.under(rule) if p.element == "preferredTitle" else p for p in known_title(family, work, code)]
    name = work.preferred_title
    if family.profile.epistle_of_john and name.startswith("John, "):
        name = f"Epistle of {name}"
    if family.profile.lc_spellings:
        name = canon.as_lc_spells(name, division)
    title = [Part(name, "preferredTitle", _part_rule(scripture, division), code="p")]
    if work.numbering_of_part and "numberingOfPart" not in work.omissions:
        number, join = work.numbering_of_part, Join.COMMA
        # LC cites the chapter of a tractate without a comma: Berakhot IX.
        if family.profile.lc_spellings and canon.is_rabbinic(scripture) and (chapter := in_tractate(number)):
            number, join = chapter, Join.SPACE
        title.append(Part(number, "numberingOfPart", _passage_rule(division), join))
    return title


def scripture_additions(family: Family, work: Work) -> list[Part]:
    additions = work_additions(family, work)
    return (
        [part for part in additions if part.element != "numberingOfPart"] if additions and _whole(work) else additions
    )


def scripture_variants(family: Family, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
    whole = _whole(work)
    if not whole:
        yield from religious_variants(family, work, authorized)
    elif is_single_selection(family, work):
        yield from selection_variants(family, work, whole)
    else:
        yield from subdivision_variants(family, work, whole, authorized)
    yield from passages(family, work)


def subdivision_variants(family: Family, part: Work, whole: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
    """6.30.5.2: each distinctive title both as a subdivision and without the scripture."""
    scripture = parts.scripture_of(part)
    division = parts.division_of(part, scripture)
    is_passage = bool(division and part.numbering_of_part)
    own, container = authorized.name().then((), "6.30.5.2"), container_of(family, part, whole).then((), "6.30.5.2")
    for title in part.variant_title:
        retitled = part.replace(preferred_title=title, numbering_of_part=None)
        yield family.entitled(container, retitled, "p")
        if family.is_distinctive(retitled):
            yield family.entitled(own, retitled, "t")
    if division and division.number:
        yield numbered_surah(family, part, division, container)
    if is_passage or not family.is_distinctive(part) or _is_commentary(scripture):
        return
    yield (alone := family.entitled(own, part, "t"))
    if scripture == BIBLE and division and division.level == "book" and not (part.additions or part.selections):
        book = Part("Book of the Bible", "partOf", "6.27.1.9", Join.QUALIFIER)
        yield alone.then([book], "6.27.1.9")
    if part.creator:
        yield from attributions(family, part, authorized)


def numbered_surah(family: Family, part: Work, surah: Division, container: AccessPoint) -> AccessPoint:
    """6.23.2.18.1."""
    term = "Sūrah" if surah.level == "surah" else (part.preferred_title or surah.title).split()[0]
    numbered = part.replace(preferred_title=f"{term} {roman(surah.number)}")
    return family.entitled(container.then((), "6.23.2.18.1"), numbered, "p")


def selection_variants(family: Family, selection: Work, whole: Work) -> Iterator[AccessPoint]:
    """6.30.5.2: a single selection under its scripture, by each title and by its place (6.23.2.9.5)."""
    scripture = family.current(parts.outermost(whole)).then((), "6.30.5.2")
    for title in (selection.preferred_title, *selection.variant_title):
        retitled = selection.replace(preferred_title=title, numbering_of_part=None)
        yield family.entitled(scripture.name().then((), family.variant_rule), retitled, "t")
        yield family.entitled(scripture, retitled.replace(additions=()), "p")
    if parts.enclosing_book(selection, parts.scripture_of(selection)):
        number = selection.numbering_of_part or whole.numbering_of_part
        place = Work(preferred_title=whole.preferred_title, numbering_of_part=number, part_of=whole)
        if number:
            yield family.under_whole(place, whole).then((), "6.30.5.2")


def passages(family: Family, selection: Work) -> Iterator[AccessPoint]:
    """6.23.2.9.5: where the tables say that a single selection stands."""
    known = canon.selection(selection.preferred_title)
    if not known or (selection.part_of and parts.scripture_of(selection) != known.scripture):
        return
    whole = parts.outermost(selection) if selection.part_of else Work(kind="scripture", preferred_title=known.scripture)
    for text in (*known.passages, known.title):
        yield family.under_whole(parts.scripture_part(text, whole), whole).then((), "6.30.5.2")


def _whole(work: Work) -> Work | None:
    if work.part_of:
        return work.part_of
    scripture = parts.outermost(work)
    return None if scripture is work else scripture


def _path(scripture: str, division: Division | None) -> list[str]:
    """The parts between a scripture and one of its divisions: 6.23.2.9.4, 6.23.2.10.2, 6.23.2.13-6.23.2.17."""
    if not division or not division.under:
        return []
    return [*_path(scripture, canon.division(scripture, division.under)), division.under]


def _is_flat(scripture: str) -> bool:
    """Books, tractates and surahs follow the scripture directly, whatever holds them (6.23.2.9.2, 6.23.2.10.1)."""
    known = canon.known_work(scripture)
    return scripture in (BIBLE, QURAN, "Book of Mormon") or bool(known and known.expressions == "rabbinic")


def _is_commentary(scripture: str) -> bool:
    """The parts of these midrashim bear the names of the books that they expound, which are not their own."""
    return _PART_RULES.get(scripture) == "6.23.2.12.3"


def _part_rule(scripture: str, division: Division | None) -> str:
    if scripture != BIBLE:
        return _PART_RULES.get(scripture, "6.23.2.19")
    if not division:
        return "6.23.2.9"
    return "6.23.2.9.4" if "Apocrypha" in (division.title, division.under) else _BIBLE_RULES[division.level]


def _passage_rule(division: Division) -> str:
    return "6.23.2.18.2" if division.level == "surah" else "6.23.2.9.2"
