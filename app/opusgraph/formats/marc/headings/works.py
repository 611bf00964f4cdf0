"""A work or part from its stretch of a heading."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from opusgraph.formats.marc.headings.music import musical
from opusgraph.formats.marc.headings.qualifiers import sorted_qualifiers
from opusgraph.formats.marc.headings.stretches import SELECTIONS, Stretch
from opusgraph.formats.marc.headings.words import practice, real_date, terms
from opusgraph.model import Agent, CorporateBody, Person, Work, dates
from opusgraph.rules import articles, title_terms
from opusgraph.rules.law.terms import PROTOCOLS, TREATIES
from opusgraph.rules.music import forms
from opusgraph.rules.name_parsing import corporate_body_from_heading
from opusgraph.rules.religion.parts import recorded_part, religious_kind


def kind_of(agent: Agent | None, stretches: Sequence[Stretch], is_music: bool) -> str | None:
    """None where the heading shows no special kind."""
    first = stretches[0]
    is_government = isinstance(agent, CorporateBody) and agent.kind == "jurisdiction"
    if first.title == TREATIES or ("d" in first.details and not isinstance(agent, Person)):
        return "treaty"
    if is_government and isinstance(agent, CorporateBody) and not agent.subordinate_unit:
        return "law"
    classes = {title_terms.class_of_form(term) for term in first.qualifiers}
    if not agent and not classes.isdisjoint(("film", "television")):
        return "moving-image"
    if is_music or any(stretch.is_musical for stretch in stretches) or (agent and _is_composed(first)):
        return "music"
    if isinstance(agent, Person) and ("n" in first.details or any(each.has_enclosed_number for each in stretches)):
        return "music"
    if isinstance(agent, Person) or any(classes):
        return "general" if classes & {"film", "television"} else None
    kind = religious_kind(first.title)
    return kind if not agent or kind == "liturgy" else None


def _is_composed(stretch: Stretch) -> bool:
    title = stretch.title
    if title in terms("musical-title") or not terms("musical-form").keys().isdisjoint(stretch.qualifiers):
        return True
    return title.endswith(" music") and forms.is_musical_collective_title(title)


def whole_work(stretch: Stretch, agent: Agent | None, kind: str | None, nonfiling: int) -> Work:
    values = _elements(stretch, kind)
    if agent and stretch.title in ("", SELECTIONS):
        # The older collective title (6.2.2.10.3).
        values |= {"preferred_title": "Works", "selections": True}
    elif nonfiling:
        values |= _with_article(values["preferred_title"], nonfiling)
    if agent and stretch.subfields[0][0] == "k" and stretch.title.startswith("Manuscript"):
        values["repository"] = agent
    elif agent:
        values["signatory" if kind == "treaty" else "creator"] = (agent,)
        values["compilation"] = stretch.is_collective and (stretch.selections or not stretch.details)
        values["compilation"] |= values["preferred_title"] == "Works"
    return _of_its_kind(Work(**values), stretch)


def part(stretch: Stretch, whole: Work) -> Work:
    work = Work(**_elements(stretch, whole.kind), part_of=whole, numbering_of_part=stretch.number)
    if whole.kind == "scripture" and stretch.title:
        work = recorded_part(work)
    work = _of_its_kind(work, stretch)
    if whole.kind == "music":
        is_skipped = whole.part_of and forms.is_designation(whole.preferred_title or "")
        return work.replace(additions=(*work.additions, "partOf")) if is_skipped else work
    # The cataloguer who put a title under its whole judged that it does not identify the part alone (6.27.2.2).
    is_settled = whole.kind == "scripture" or stretch.title == PROTOCOLS or practice().family(work).follows_whole(work)
    return work if is_settled else work.replace(general_title=True)


def _elements(stretch: Stretch, kind: str | None) -> dict[str, Any]:
    title, qualifiers = stretch.title or stretch.number or SELECTIONS, stretch.qualifiers
    placed = {"music": "mnr", "treaty": "dg"}.get(kind or "", "")
    if stray := [text for code, text in stretch.details.items() if code not in placed]:
        qualifiers, stretch.is_irregular = stray + qualifiers, True
    values = sorted_qualifiers(qualifiers) if qualifiers else {}
    if qualifiers and title.endswith(" (Series)"):
        title = title.removesuffix(" (Series)")
        values |= {"issuance": "serial", "additions": ("issuance", *values["additions"])}
    values |= {"kind": kind, "preferred_title": title, "selections": stretch.selections}
    values["keep_article"] = bool(articles.article_length(title, practice().profile.language))
    return values


def _with_article(title: str, nonfiling: int) -> dict[str, Any]:
    """A counted article is left to the profile where it shows its language, and is otherwise omitted."""
    languages = [
        code for code in articles.languages_with_article(title) if articles.article_length(title, code) == nonfiling
    ]
    if "eng" in languages or len(languages) == 1:
        return {"keep_article": False, "title_language": "eng" if "eng" in languages else languages[0]}
    return {"preferred_title": articles.without_article(title, languages[0])} if languages else {}


def _of_its_kind(work: Work, stretch: Stretch) -> Work:
    if work.kind == "music" and (stretch.details or forms.has_type_title(work)):
        return musical(work, stretch)
    return _treaty(work, stretch) if work.kind == "treaty" else work


def _treaty(work: Work, stretch: Stretch) -> Work:
    """6.20.3, 6.22. Without a date it can only be a compilation (6.29.1.20)."""
    date = iso_date(real_date(stretch.details["d"])) if "d" in stretch.details else work.date_of_work
    parties = work.signatory
    if other := stretch.details.get("g"):
        party = corporate_body_from_heading(other)
        parties += (party.replace(kind="jurisdiction") if parties and not party.subordinate_unit else party,)
    return work.replace(date_of_work=date, signatory=parties, compilation=not (date or work.part_of))


def iso_date(text: str) -> str:
    """A day or month as 1919-06-28. Anything else stays as it is."""
    with suppress(ValueError):
        if day := dates.read_day(text):
            return f"{day.year:04}-{day.month:02}" + (f"-{day.day:02}" if day.day else "")
    return text
