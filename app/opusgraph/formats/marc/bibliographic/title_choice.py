"""Which of a bibliographic record's titles is its work's, and whether that work is a compilation of others."""

import re
from collections.abc import Callable
from contextlib import suppress

from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.bibliographic import coded_data, original_title, title_statement
from opusgraph.formats.marc.bibliographic.original_title import OtherTitle
from opusgraph.formats.marc.bibliographic.own_work import as_music, with_facts
from opusgraph.formats.marc.bibliographic.subtitles import has_word, only_describes
from opusgraph.formats.marc.bibliographic.title_statement import title_field
from opusgraph.formats.marc.fields import MarcField, MarcRecord
from opusgraph.formats.marc.headings import entries
from opusgraph.formats.marc.headings.entries import ADDED, work_of
from opusgraph.formats.marc.headings.relationships import CONTAINS, relationship_of
from opusgraph.model import Agent, Entity, Expression, Work
from opusgraph.model.reading import MAX_TEXT, MAX_VALUES
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.rules import articles, title_terms
from opusgraph.rules.naco import fold

_SURE_ARTICLES = {
    "The": "eng",
    "Le": "fre",
    "La": "fre",
    "Les": "fre",
    "L": "fre",
    "El": "spa",
    "Der": "ger",
    "Das": "ger",
}


class TitleChoice:
    """`entry` gives the entity for a heading and the field that it stands in."""

    def __init__(
        self, record: MarcRecord, languages: coded_data.Languages, entry: Callable[[MarcField, MarcField], Entity]
    ) -> None:
        self.record, self.languages, self._entry = record, languages, entry
        self.given = original_title.other_titles(record)
        self.contents: list[Work] = []  # of an omnibus
        self.first: Entity | None = None  # of those, the one that its uniform title names
        self.is_original = False  # the work's title is one of those given

    @property
    def is_translated(self) -> bool:
        return self.is_original and self.given[0].kind == "original"

    def chosen(self, uniform: Entity | None, creator: Agent | None) -> Entity:
        found = self.as_omnibus(uniform, creator) or uniform or self.by_other_entry(creator)
        return found or self.by_title_proper(creator)

    def as_omnibus(self, uniform: Entity | None, creator: Agent | None) -> Work | None:
        """Several titles without a collective one. A uniform title for one work is then only the first's."""
        statement, first = self.record.first("245"), work_of(uniform) if uniform else None
        titles = title_statement.titles_of(statement, creator) if statement else []
        if first and (
            first.selections or first.kind == "treaty" or title_terms.is_collective(first.preferred_title or "")
        ):
            return None
        if not statement or statement.values("np"):
            return None
        if len(titles) < 2:
            if not (first and creator and self._has_second_work(first, statement)):
                return None
            self.contents, self.first = [first], uniform
            return self.by_title_proper(creator)
        originals = [title for each in self.given if each.kind == "original" for title in each.text.split("; ")]
        is_original = len(originals) == len(titles)
        with suppress(DescriptionError):
            works = [
                self.titled(title_field(each), creator, is_original) for each in (originals if is_original else titles)
            ]
            names = [
                title_statement.title_proper(title_field(each))[0] for each in (originals if is_original else titles)
            ]
            # A cataloguer who gives the first its uniform title gives the others analytic entries.
            self.contents, self.first = [first] if first else works if creator else [], uniform
            whole = self.titled(title_field(" ; ".join(names)), creator, is_original)
            return with_facts(whole.replace(preferred_title=" ; ".join(names)[:MAX_TEXT]), self.record)
        return None

    def _has_second_work(self, first: Work, statement: MarcField) -> bool:
        """A and B, with a uniform title for A and an analytic entry for B."""
        analytics = (field for field in self.record.get(ADDED[0]) if field.ind2 == "2" and self._is_creators(field))
        own = _title(first)
        return (
            any(field.first("t") and own not in fold(field.first("t")) for field in analytics)
            and not first.kind
            and has_word("following", statement.first("a"))
            and not has_word("following", own)
        )

    def _is_creators(self, field: MarcField) -> bool:
        main = self.record.first("100")
        return main is not None and fold(main.first("a")) == fold(field.first("a"))

    def by_other_entry(self, creator: Agent | None) -> Entity | None:
        """The work that it says it is a translation of, or the one work that all its analytic entries name."""
        fields = [field for field in self.record.get(*ADDED) if entries.names_a_work(field)]
        originals = [field for field in fields if relationship_of(field).key == "translationOf"]
        analytics = [field for field in fields if relationship_of(field).key == CONTAINS and field.first("l")]
        # Norwegian libraries give a translation two plain entries: for its work, and for its expression.
        unlabelled = [
            field for field in fields if self._is_creators(field) and not field.first("i") and field.ind2 != "2"
        ]
        is_paired = {bool(field.first("l")) for field in unlabelled} == {True, False}
        own = analytics if len(analytics) > 1 else fields if len(fields) == 1 and self._is_own_entry(fields[0]) else []
        for chosen in (originals, own, unlabelled if is_paired else []):
            with suppress(DescriptionError):
                if len(works := {work_of(self._entry(entries.heading_of(field), field)) for field in chosen}) == 1:
                    if chosen is not analytics:
                        self.given, self.is_original = [OtherTitle("original", ""), *self.given], True
                    return works.pop()
        statement, given = (
            self.record.first("245"),
            [each for each in self.given if each.kind in ("original", "earlier")],
        )
        if not statement or not given or given[0].is_several or (given[0].kind == "earlier" and given[1:]):
            return None
        field = original_title.with_parts(given[0].text, statement)
        if not field:
            self.given = [each._replace(kind="unplaced") if each is given[0] else each for each in self.given]
            return None
        with suppress(DescriptionError):
            work = self.titled(field, creator, given[0].kind == "original")
            if creator or not title_terms.is_generic(work.preferred_title or ""):
                self.is_original = True
                return _as_uniform(work)
        return None

    def _is_own_entry(self, field: MarcField) -> bool:
        """A record's one entry for a translation is for all of it, unless anything shows that there is more."""
        language, statement = field.first("l").strip(" ."), self.record.first("245")
        if not (statement and self._is_creators(field)) or LANGUAGES.find(language) not in _kindred(self.languages):
            return False
        # In an English record, an entry that is not analytic is for a related work.
        is_foreign = not field.first("i") and language not in LANGUAGES.names.values()
        if not (is_foreign or relationship_of(field).key == CONTAINS) or field.values("k") or statement.values("np"):
            return False
        if any(each.kind == "original" for each in self.given) or self.record.get("501", "505", "740"):
            return False
        title, rest = title_statement.main_title(statement)
        notes = (note.first("a")[:60] for note in self.record.get("500"))
        is_joined = has_word("following", title) and not has_word("following", field.first("t"))
        is_more = is_joined or any(has_word("contents", note) for note in notes) or has_word("works", title)
        return not is_more and (not fold(rest) or only_describes(rest))

    def titled(self, field: MarcField, creator: Agent | None, is_original: bool = False) -> Work:
        kind, languages = coded_data.kind(self.record), self.languages
        work = title_statement.transcribed_work(
            field,
            _language_of(field.first("a"), languages.original) if is_original else languages.expressed[0],
            creator=(creator,) if creator else (),
            kind=None if kind == "music" and not creator else kind,
            issuance=coded_data.issuance(self.record),
        )
        return work if " ; " in field.first("a") else as_music(work)

    def by_title_proper(self, creator: Agent | None) -> Work:
        field = self.record.first("245") or self.record.first("130", "240")
        if not field and self.record.get("200"):
            raise DescriptionError("The record is in UNIMARC, or a format like it.", remedy="Convert it to MARC 21.")
        if not field:
            raise DescriptionError("The record has no title.", remedy="Record one in field 245.")
        return with_facts(self.titled(field, creator), self.record)

    def containing(self, expression: Expression, analytics: list[Entity]) -> Expression:
        """One work may have another appended to it. With two in analytic entries, the record is of a compilation."""
        work, named = work_of(expression), {_title(each): each for each in map(work_of, analytics)}
        is_collective = work.selections or title_terms.is_collective(work.preferred_title or "")
        if len(named) > 1 and work.transcribed_title and _title(work) in named:
            self.contents = self.contents or list(named.values())
        elif not (self.contents or is_collective or (work.transcribed_title and _title(work) not in named)):
            return expression
        contents = list(named.values()) if len(named) >= len(self.contents) else [*self.contents, *named.values()]
        return expression.replace(work=work.replace(contains=tuple(dict.fromkeys(contents))[:MAX_VALUES]))


def _kindred(languages: coded_data.Languages) -> tuple[str, ...]:
    """An entry says Norsk for both of its written forms."""
    return (*languages.expressed, *["nor"] * any(each in ("nob", "nno") for each in languages.expressed))


def _title(work: Work) -> str:
    title = work.preferred_title or ""
    return fold(articles.without_article(title, work.title_language or "eng")) + fold(work.serial_number or "")


def _language_of(title: str, original: tuple[str, ...]) -> str | None:
    """Of an original title. Where the record does not say, only a word that can hardly be another is an article."""
    return next(iter(original), None) or _SURE_ARTICLES.get(re.split("[ '’]", title, maxsplit=1)[0])


def _as_uniform(work: Work) -> Work:
    return work.replace(transcribed_title=False, part_of=work.part_of and _as_uniform(work.part_of))
