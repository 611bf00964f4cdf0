"""What a bibliographic record shows of its work's identity, beyond the heading. See docs/identity.md."""

from collections.abc import Iterator, Sequence

from opusgraph.formats.marc.bibliographic import coded_data, subtitles
from opusgraph.formats.marc.bibliographic.known_titles import MAX_LENGTH, MAX_TITLES, Titles, known_titles
from opusgraph.formats.marc.bibliographic.original_title import OtherTitle
from opusgraph.formats.marc.bibliographic.subtitles import Subtitle, after_term, form_in, has_word
from opusgraph.formats.marc.bibliographic.title_statement import main_title
from opusgraph.formats.marc.fields import MarcRecord
from opusgraph.formats.marc.headings import entries, relators
from opusgraph.formats.marc.headings.entries import ADDED, NAMES, plain
from opusgraph.formats.record import Evidence
from opusgraph.model import Expression, Work
from opusgraph.rules import title_terms
from opusgraph.rules.naco import fold

TAGS = ("034", "046", "380", "518", "655", "773", "776")

_SAME_WORK = ("765", "767", "775", "776")
_COMPLETE = frozenset({"COMPLETE", "COMPLETAS", "COMPLETOS", "COMPLETES", "COLLECTED", "SAMLEDE", "SAMTLICHE"})


def evidence_of(
    record: MarcRecord, expression: Expression, given: Sequence[OtherTitle], contents: Sequence[Work], is_original: bool
) -> Evidence:
    """`contents` are the works of an omnibus. `is_original` says that the work's title is one of those `given`."""
    work, statement = entries.work_of(expression), record.first("245")
    title, rest = main_title(statement) if statement else ("", "")
    main, subtitle = _title_and_subtitle(work, title, rest, contents)
    if work.transcribed_title and work.creator and not subtitle.text and title_terms.is_collective(title):
        subtitle = _selector(record)
    form, is_adapted = ("compilation", True) if contents else _form(record, work, rest)
    titles = Titles() if contents else known_titles(record, expression, given, is_original, (title, rest), subtitle)
    is_bare = not contents and _is_bare(record, work, rest)
    return Evidence(
        is_original_title=is_original,
        main=main,
        subtitle=subtitle.text[:MAX_LENGTH],
        is_distinct=subtitle.weight == "strong",
        form=form,
        is_adapted=is_adapted,
        titles=titles.published,
        others=titles.others,
        marks=(*_marks(record), *([("adapter", each) for each in _adapters(record)[:1]] if is_adapted else ())),
        numbers=(*coded_data.isbns(record)[:MAX_TITLES], *coded_data.shared_numbers(record)),
        cited=tuple(dict.fromkeys(_cited(record)))[:MAX_TITLES],
        persons=() if work.creator and work.kind != "moving-image" else _persons(record),
        year=coded_data.first_year(record) or "",
        language=expression.language[0],
        is_bare=is_bare,
        is_literary=is_bare and _is_literary(record, title),
        unplaced=next((each.text[:MAX_LENGTH] for each in given if each.kind == "unplaced"), ""),
    )


def _is_bare(record: MarcRecord, work: Work, rest: str) -> bool:
    """Beowulf : a new translation. Beowulf : critical essays is another work."""
    if work.creator or work.issuing_body or work.part_of or record.leader[6:8] != "am" or record.get(*NAMES):
        return False
    is_translation = has_word("translated", " ".join(rest.split()[:4]))
    return not work.transcribed_title or is_translation or subtitles.is_nondescript(rest)


def _is_literary(record: MarcRecord, title: str) -> bool:
    """Every picture book of Cinderella is a retelling, and many anthologies are called Ghost stories."""
    is_juvenile = record.control("008")[22:23] in ("a", "b", "c", "j")
    is_collection = has_word("works", title) or has_word("anthology", title)
    return coded_data.is_literature(record) and not (is_juvenile or is_collection or _adapters(record))


def _title_and_subtitle(work: Work, title: str, rest: str, contents: Sequence[Work]) -> tuple[str, Subtitle]:
    """The title only where something is run on after it in the heading."""
    own = work.preferred_title or ""
    if work.selections or (not work.transcribed_title and title_terms.is_collective(own)):
        return "", Subtitle(title, "weak") if work.selections or _names_a_selection(title, own) else Subtitle()
    if contents:
        others = [each.preferred_title or "" for each in contents]
        return "", Subtitle() if " ; " in own else Subtitle(" ; ".join(sorted(others)), "strong")
    if work.part_of or (work.kind and not work.transcribed_title) or not work.creator:
        return "", Subtitle()
    main, run_on = subtitles.parted(own)
    is_own = work.transcribed_title and fold(title).endswith(fold(main))
    return main if run_on else "", subtitles.weighed(rest if is_own else run_on)


def _selector(record: MarcRecord) -> Subtitle:
    """A recording that is only called Poems, or a book of them that someone has chosen, has a selection of its own."""
    persons = [field for field in record.get(ADDED[0]) if not entries.names_a_work(field)]
    readers = [field for field in persons if "narrator" in relators.roles_of(field)]
    is_chosen = any(has_word("chosen", text) for field in record.get("245") for text in field.values("c"))
    if not (readers or is_chosen or record.leader[6] == "i"):
        return Subtitle()
    names = (entries.without_closing_mark(field.first("a")).partition(",")[0] for field in readers or persons)
    return Subtitle(next(names, "Selections"), "strong")


def _names_a_selection(title: str, collective: str) -> bool:
    """Older rules gave Short stories to any of them. Fábulas under Fables, or Complete poems, is the whole."""
    words = fold(title).split()
    is_whole = any(word in _COMPLETE or word[:3] == fold(collective)[:3] for word in words)
    return collective != "Works" and not is_whole and not title_terms.is_collective(title)


def _form(record: MarcRecord, work: Work, subtitle: str) -> tuple[str, bool]:
    """The form, and whether the record says that it is an adaptation."""
    if record.leader[6] == "g":
        return "film", True
    if record.leader[6] not in "ait" or not work.creator or work.kind:
        return "", False
    coded = record.control("008") if record.leader[6] != "i" and record.leader[7] not in "si" else ""
    genres = " ".join(text for field in record.get("380", "655") for text in field.values("av"))
    is_described = subtitles.weighed(subtitle).weight != "strong"
    form = "graphic" if "6" in coded[24:28] or has_word("graphic", genres) else ""
    # A novel may be called a tragedy too.
    genre = "narrative" if has_word("narrative", genres) or has_word("fiction", genres) else form_in(genres)
    form = form or (form_in(subtitle) if is_described else "") or genre
    form = form or {"d": "dramatic", "f": "narrative"}.get(coded[33:34], "")
    is_adapted = bool(_adapters(record)) or (has_word("adapted", subtitle) and not has_word("translated", subtitle))
    is_adapted = is_adapted or any(after_term("retold", field.first("a")[:80]) for field in record.get("500"))
    if form in ("graphic", "drama"):
        # A play is a play. The play is that of something else.
        return form, is_adapted or fold(subtitle).startswith("THE ")
    # Where a cataloguer has given a retelling the original's uniform title, that judgment stands.
    return ("adaptation", True) if is_adapted and not record.get("130", "240") else (form, False)


def _adapters(record: MarcRecord) -> list[str]:
    """Their surnames. A translator is often said to have adapted, too."""
    labels = ((field, " ".join(field.values("ei"))) for field in record.get(*ADDED))
    named = (field for field, label in labels if has_word("adapted", label) and not has_word("source", label))
    said = (each for field in record.get("245") for text in field.values("c") for each in text.split(";"))
    stated = (each for each in said if has_word("adapted", each) and not has_word("translated", each))
    return [*(fold(each).split()[-1] for each in stated), *(fold(each.first("a").partition(",")[0]) for each in named)]


def _marks(record: MarcRecord) -> Iterator[tuple[str, str]]:
    for field in record.get("773")[:1] if record.leader[7] in "ab" else ():
        if host := entries.without_closing_mark(field.first("t"))[:MAX_LENGTH]:
            yield "host", host
    for field in record.get("034")[:1] if record.leader[6] in "ef" else ():
        # To the minute, since editions of one sheet differ by less.
        if area := " ".join(text.strip()[:6] for text in field.values("defg")):
            yield "area", area


def _cited(record: MarcRecord) -> Iterator[str]:
    """The numbers of its other editions, translations and originals."""
    for field in record.get(*_SAME_WORK):
        if not has_word("adapted", field.first("i")):
            yield from filter(None, map(coded_data.shared_number, field.values("w")))
            yield from filter(None, map(coded_data.isbn, field.values("z")))
            yield from entries.issns(field.values("x"))


def _persons(record: MarcRecord) -> tuple[str, ...]:
    fields = (field for field in record.get(NAMES[0], ADDED[0]) if not entries.names_a_work(field))
    # The author of the book is named on every film of it.
    making = (field for field in fields if record.leader[6] != "g" or "author" not in relators.roles_of(field))
    return tuple(dict.fromkeys(fold(plain(field.first("a")))[:60] for field in making))[:MAX_TITLES]
