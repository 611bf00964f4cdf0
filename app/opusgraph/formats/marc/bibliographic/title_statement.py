"""Works that a bibliographic record knows only by a transcribed title: its own in 245, or a series in 440."""

import re

from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.bibliographic import subtitles
from opusgraph.formats.marc.fields import MarcField
from opusgraph.formats.marc.headings.entries import PRACTICE, plain, without_closing_mark, without_nonfiling
from opusgraph.formats.marc.headings.nonfiling import counted
from opusgraph.model import Agent, Work
from opusgraph.model.reading import MAX_TEXT
from opusgraph.rules import articles
from opusgraph.rules.naco import fold
from opusgraph.rules.transcription import Transcription

MAX_PARTS = 8

_CORRECTION = re.compile(r" ?\[(?:sic|!|i\. ?e\.[^\]]*)\]")
_SUPPLIED = re.compile(r"^\[[^\]]{2,}\.\] (?=[A-ZÀ-Þ])")  # the British Museum put the original's title first
_OLD_SUBTITLE = re.compile(r"(?<=\w); (?=(?:an?|the) )")  # before ISBD, a semicolon led other title information
# An indicator of 0 before one of these is a slip, where before Los or A it may be meant.
_NEVER_FILED = ("the ", "an ")


def title_proper(field: MarcField, language: str | None = None) -> tuple[str, list[str]]:
    """The title, and the parallel and alternative titles that came with it."""
    text = _CORRECTION.sub("", plain(field.first("a") or field.first("k"))).rstrip(" /:;=,")
    if not field.first("b"):
        text = _OLD_SUBTITLE.split(text)[0]
    if "[" in text:
        before, _, aside = (text := _SUPPLIED.sub("", text)).rpartition(" [")
        text = before if before and subtitles.is_term("medium", aside) else text
    if text.count("[") > text.count("]"):
        text = text[1:] if text[0] == "[" else text.rpartition("[")[0]
    elif text[:1] == "[" and text.rstrip(".").endswith("]") and text.count("[") == 1:
        text = text.rstrip(".")[1:-1]
    # Where the statement of responsibility has its own subfield, a slash before it is the title's own.
    transcription = Transcription(f"{text} / by" if " / " in text and field.first("c") else text, language, PRACTICE)
    title = transcription.title_proper()
    if not any(map(str.isalnum, title)) and not title.strip(" ./:;=,[]"):
        raise DescriptionError("The title is missing.", field=field.tag, remedy="Record it in subfield $a.")
    if len(title) > MAX_TEXT:
        raise DescriptionError(f"The title is longer than {MAX_TEXT:,} characters.", field=field.tag)
    return title, [other for other in map(without_closing_mark, transcription.others) if 0 < len(other) <= MAX_TEXT]


def statement_of(field: MarcField) -> str:
    """The titles and other title information as one text, with the marks that their subfields imply."""
    text = ""
    for code, value in counted(field).subfields:
        if code in "ab":
            is_marked = not text or text.endswith((":", ";", "=")) or value.lstrip().startswith((":", ";", "="))
            text += f" {plain(value)}" if is_marked else f" {':' if code == 'b' else ';'} {plain(value)}"
        elif code == "h":
            text += value.rstrip().rpartition("]")[2] if "]" in value else ""
    return text.strip(" /")[:MAX_TEXT]


def titles_of(field: MarcField, creator: Agent | None) -> list[str]:
    """Several, for a resource without a collective title. Some part them with a slash, where no name follows it."""
    statement = statement_of(field)
    before, slash, after = statement.partition(" / ")
    name = fold((creator and creator.preferred_name) or "").split()
    is_title = name and not field.first("c") and set(name).isdisjoint(fold(after).split())
    if slash and not (is_title and fold(after) and not after.lower().startswith("by ")):
        statement = before
    return subtitles.titles_in(statement.replace(" / ", " ; ") if is_title else statement)


def main_title(field: MarcField) -> tuple[str, str]:
    """The title, and whatever follows it but for parallel titles. Both are empty where there is no title."""
    try:
        title, run_on = subtitles.parted(title_proper(counted(field))[0])
    except DescriptionError:
        return "", ""
    statement = _CORRECTION.sub("", statement_of(field)).partition(" = ")[0].partition(" / ")[0]
    return title, statement.partition(title)[2].lstrip(" .,:;](").removesuffix(
        ")"
    ) if title in statement else run_on or field.first("b")


def parallel_titles(field: MarcField) -> list[str]:
    if field.values("np") or not any("=" in text for text in field.values("abh")):
        return []
    _, *others = statement_of(field).partition(" / ")[0].split(" = ")
    # After other title information, what follows the sign may be only that in another language.
    titles = (without_closing_mark(each.partition(" : ")[0]) for each in others if each[:1].isupper())
    return [each for each in titles if " ; " not in each]


def without_any_article(title: str) -> str:
    return articles.without_article(title, next(iter(articles.languages_with_article(title)), ""))


def full_title(field: MarcField) -> str:
    """With its parts, or else with a subtitle that says which work it is."""
    title, rest = main_title(field)
    return " ".join(
        filter(None, [title, *([text for part in _parts(field) for text in part] or [subtitles.weighed(rest).text])])
    )


def title_field(title: str, *parts: tuple[str, str]) -> MarcField:
    """A title from elsewhere in the record, as a 245."""
    return MarcField("245", " ", " ", (("a", title), *parts))


def transcribed_work(field: MarcField, language: str | None, **shared: object) -> Work:
    """The work, under its whole if $n or $p follow. The `shared` elements are true of both."""
    field = counted(field)
    title, others = title_proper(field, language)
    common = {"provisional": True, "transcribed_title": True, **shared}
    work = Work().replace(**_filed(title, field.ind2, language), variant_title=tuple(others), **common)
    for number, name in _parts(field)[:MAX_PARTS]:
        # A transcribed part, such as Vermont, says too little to stand without its whole.
        work = Work(part_of=work, numbering_of_part=number, preferred_title=name or number, general_title=True)
        work = work.replace(keep_article=bool(name and articles.article_length(name, "eng")), **common)
    return work


def variant_title(field: MarcField) -> str:
    """Without the article that its own indicator counts."""
    field = counted(field)
    return without_nonfiling(title_proper(field)[0], field.ind2)


def _filed(title: str, indicator: str, language: str | None) -> dict[str, object]:
    """The title, with what makes the rules see the article that the cataloguer saw."""
    language = None if language in ("und", "zxx", "mul") else language
    filed = without_nonfiling(title, indicator)
    if articles.article_length(title, language or "eng"):
        is_kept = indicator == "0" and not title.lower().startswith(_NEVER_FILED)
        return {"preferred_title": title, "title_language": language, "keep_article": is_kept}
    if filed != title or title.lower().startswith("the "):
        fitting = sorted(articles.languages_with_article(title), key="eng".__ne__)
        return {"preferred_title": title if fitting else filed, "title_language": fitting[0] if fitting else language}
    return {"preferred_title": title, "title_language": language}


def _parts(field: MarcField) -> list[tuple[str, str]]:
    """Each part's number and name. What follows a parallel title or a statement of responsibility repeats them."""
    parts: list[tuple[str, str]] = []
    before = ""
    for code, text in field.subfields:
        if code == "c" or (before.endswith("=") and parts):
            break
        if code in "np" and (value := without_closing_mark(text)[:MAX_TEXT]).strip(" ./:;=,"):
            if code == "p" and parts and not parts[-1][1]:
                parts[-1] = parts[-1][0], value
            else:
                parts.append((value, "") if code == "n" else ("", value))
        before = text.rstrip()
    return parts
