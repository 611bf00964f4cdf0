"""The work and expression that a bibliographic record embodies, and the others that it names. See docs/marc.md."""

from collections.abc import Iterator
from contextlib import contextmanager

from opusgraph.errors import DescriptionError, located
from opusgraph.formats.marc.bibliographic import coded_data, evidence, original_title, title_statement, uniform_title
from opusgraph.formats.marc.bibliographic.own_work import MUSIC, with_music, with_one_name_and_title
from opusgraph.formats.marc.bibliographic.title_choice import TitleChoice
from opusgraph.formats.marc.fields import MarcField, MarcRecord
from opusgraph.formats.marc.headings import entries, relators
from opusgraph.formats.marc.headings.entries import ADDED, NAMES, SERIES, joined, work_of
from opusgraph.formats.marc.headings.relationships import (
    CONTAINS,
    LINKING,
    NONE,
    Relationship,
    citation_of,
    relationship_of,
)
from opusgraph.formats.record import Evidence, Record
from opusgraph.model import Agent, Entity, Expression, Work
from opusgraph.rules import articles, title_terms
from opusgraph.rules.general import is_translation
from opusgraph.rules.naco import fold

_DESCRIPTIVE = "001 003 005 008 010 020 022 035 041 130 200 240 245 250 260 264 336 440 501 505 880"
TAGS = frozenset(
    (*_DESCRIPTIVE.split(), *MUSIC, *NAMES, *ADDED, *LINKING, *SERIES, *evidence.TAGS, *original_title.TAGS)
)


def read_bibliographic(record: MarcRecord, position: str) -> Record:
    """The expression with its work embedded, then the analytic works and expressions."""
    if record.leader[5] == "d":
        return Record(position, skipped="deleted record")
    derivation = Derivation(record)
    entities = derivation.entities()
    return Record(position, entities, tuple(derivation.warnings), evidence=derivation.evidence(entities[0]))


class Derivation:
    def __init__(self, record: MarcRecord) -> None:
        self.warnings = coded_data.language_warnings(record)
        self.record = record = with_one_name_and_title(record, self.warnings)
        self.others: list[Entity] = []  # those that the expression does not embed
        self.languages = coded_data.languages(record)
        self.content = coded_data.content_types(record)
        self.sources = coded_data.control_numbers(record)
        self.main_entry = record.first(*NAMES)
        self.title = TitleChoice(record, self.languages, self.entry)
        self.name_links = {
            link
            for field in record.get(*NAMES, *ADDED)
            if not entries.names_a_work(field)
            for link in field.values("01")
        }

    def entities(self) -> tuple[Entity, ...]:
        expression, first = self.own(), self.title.first
        contained = [self.as_entry(first, is_contained=True)] if first else []
        for field in self.record.get(*ADDED, *LINKING, *SERIES, "440"):
            if field.tag in ADDED and not entries.names_a_work(field):
                continue
            with self.optional(field):
                relationship = self.relationship(field)
                if relationship.key == CONTAINS:
                    contained.append(self.added_entry(field))
                elif relationship.key != NONE:
                    expression = self.related(expression, relationship, field)
        return (self.title.containing(expression, contained), *dict.fromkeys([*self.others, *contained]))

    def evidence(self, expression: Entity) -> Evidence:
        assert isinstance(expression, Expression)
        return evidence.evidence_of(
            self.record, expression, self.title.given, self.title.contents, self.title.is_original
        )

    @contextmanager
    def optional(self, field: MarcField) -> Iterator[None]:
        try:
            yield
        except DescriptionError as error:
            self.warnings.append(f"Field {field.tag} was left out. {error.message}")

    # The record's own work

    def own(self) -> Expression:
        credits, creator = list(self.credits()), self.creator()
        entity = self.title.chosen(self.by_uniform_title(creator), creator)
        expression = entity if isinstance(entity, Expression) else Expression(provisional=True)
        work = with_music(self.completed(work_of(entity)), expression, self.record)
        if not work.original_language:
            is_translated = expression.language or self.title.is_translated
            original = self.languages.original or (() if is_translated else self.languages.known)
            work = work.replace(original_language=original)
        work = relators.credited_work(_in_its_language(work), credits)
        expression = relators.credited_expression(self.expressed(expression, work), credits)
        return self.with_titles(expression)

    def creator(self) -> Agent | None:
        main = self.main_entry
        if main and relators.is_creator(relators.roles_of(main)) and not entries.names_a_work(main):
            with self.optional(main):
                return self.agent(main)
        return None

    def credits(self) -> Iterator[relators.Credit]:
        for field in self.record.get(*NAMES, *ADDED):
            roles = list(filter(relators.is_recorded, relators.roles_of(field)))
            if roles and not entries.names_a_work(field):
                with self.optional(field):
                    agent = self.agent(field)
                    yield from ((role, agent) for role in roles)

    def by_uniform_title(self, creator: Agent | None) -> Entity | None:
        """A uniform title that cannot be used gives way to the title proper."""
        main = self.main_entry
        field = self.record.first("130") or self.record.first("240")
        field = field and uniform_title.recoded(field, self.languages.expressed)
        if main and not field and main.first("t"):
            field = main
        if field and uniform_title.is_uniform_title(field, self.record):
            with self.optional(field):
                if field.tag != "240":
                    return self.entry(entries.heading_of(field), field)
                if main and (creator or not any(role in Expression.elements for role in relators.roles_of(main))):
                    entity = self.entry(entries.name_and_title(main, field), field)
                    return _with_creator(entity, entries.entity_of(entries.heading_of(main)), creator)
                if not title_terms.is_general(field.first("a")) and not title_terms.is_collective(field.first("a")):
                    return self.entry(entries.heading_of(field._replace(tag="830")), field)
        return None

    def completed(self, work: Work) -> Work:
        """A treaty needs its date, and a heading of the older kind may lack it."""
        if work.kind == "treaty" and not (work.date_of_work or work.compilation or work.part_of):
            self.warnings.append("The treaty has no date of signing, and was taken for a compilation.")
            work = work.replace(compilation=True)
        if self.record.leader[7] in "si" and work.transcribed_title:
            # The same ISSN outweighs a change of place or of issuing body.
            numbers = entries.issns([field.first("a") for field in self.record.get("022")])
            work = joined(joined(work, "identifier", numbers), "same_as", [f"urn:issn:{n[-9:]}" for n in numbers[:1]])
        return work.replace(source_record=self.sources)

    def with_titles(self, expression: Expression) -> Expression:
        """The titles in other scripts, and a translation's own title."""
        work, statement = work_of(expression), self.record.first("245")
        is_translated = is_translation(expression, work)
        if not (statement and (is_translated or statement.first("6"))):
            return expression
        own: list[str] = []
        if statement.first("a") and not statement.values("np") and not work.part_of:
            with self.optional(statement):
                own = [title_statement.variant_title(field) for field in (statement, *self.linked(statement))]
        title = work.preferred_title or ""
        if own and (work.transcribed_title or fold(own[0]) == fold(title)):
            work = joined(work, "variant_title", own[1:])
        elif is_translated and not (work.selections or title_terms.is_collective(title)):
            expression = joined(expression, "variant_title", own)
        return expression.replace(work=work)

    # Any entry

    def linked(self, field: MarcField) -> list[MarcField]:
        """The same field in other scripts, from 880."""
        number = field.first("6")[4:6]
        if not number.strip("0"):
            return []
        others = (other for other in self.record.get("880") if other.first("6")[:6] == f"{field.tag}-{number}")
        return [other._replace(tag=field.tag) for other in others if other.values("at")]

    def agent(self, field: MarcField) -> Agent:
        with located(field.tag):
            agent = entries.agent_of(field)
        if getattr(agent, "subordinate_unit", ()):
            return agent
        names = [entries.without_closing_mark(other.first("a").rstrip("،")) for other in self.linked(field)]
        return joined(agent, "variant_name", [name for name in names if name and name != agent.preferred_name])

    def entry(self, heading: MarcField, field: MarcField) -> Entity:
        entity = entries.entity_of(heading)
        entity = entries.identified(entity, [link for link in entries.work_links(field) if link not in self.name_links])
        work = work_of(entity)
        if not work.part_of and field.first("6"):
            titles = [_other_title(other) for other in self.linked(field)]
            work = joined(work, "variant_title", [title for title in titles if title and title != work.preferred_title])
        return entity.replace(work=work) if isinstance(entity, Expression) else work

    def expressed(self, expression: Expression, work: Work) -> Expression:
        return expression.replace(
            work=work,
            language=expression.language or self.languages.expressed,
            content_type=expression.content_type or self.content,
            source_record=self.sources,
        )

    # Other works

    def relationship(self, field: MarcField) -> Relationship:
        if field.tag in SERIES or field.tag == "440":
            return Relationship("subseriesOf" if self.record.leader[7] == "s" else "issueOf")
        return relationship_of(field)

    def added_entry(self, field: MarcField, *, is_contained: bool = True) -> Entity:
        if field.tag == "440":
            entity: Entity = title_statement.transcribed_work(field, self.languages.expressed[0])
        else:
            entity = self.entry(entries.heading_of(field), field)
        work = work_of(entity)
        if work.kind == "treaty" and not (work.date_of_work or work.compilation or work.part_of):
            raise DescriptionError("A treaty needs its date of signing.")
        entity = self.as_entry(entity, is_contained=is_contained)
        return joined(entity, "identifier", entries.issns(field.values("x"))) if isinstance(entity, Work) else entity

    def as_entry(self, entity: Entity, *, is_contained: bool) -> Entity:
        """Only what the record contains has the record's content type and language."""
        work = work_of(entity).replace(source_record=self.sources)
        if not isinstance(entity, Expression):
            return work
        if is_contained:
            if not entity.language:
                # The record's language is a guess for one of its contents, and must not make a translation of it.
                entity = joined(entity, "omissions", ["language"])
            return self.expressed(entity, work)
        return self.expressed(_undetermined(entity), work)

    def related(self, expression: Expression, relationship: Relationship, field: MarcField) -> Expression:
        work, target = work_of(expression), None
        if field.tag not in LINKING:
            target = self.added_entry(field, is_contained=False)
        elif citation := citation_of(field):
            target = (Expression if relationship.of_expressions else Work)(citation=citation)
        if target is None:
            return expression
        if not relationship.of_expressions:
            self.others += [target] if isinstance(target, Expression) else []
            return expression.replace(work=joined(work, relationship.name, [work_of(target)]))
        if isinstance(target, Work):
            # The heading of a work also stands for its expression in the original language.
            original = self.languages.original if relationship.key == "translationOf" else self.languages.expressed
            bare = Expression(provisional=True, language=original or ("und",))
            target = self.expressed(bare, target.replace(original_language=original))
        return joined(expression, relationship.name, [target])


def _in_its_language(work: Work) -> Work:
    """An initial article that was left in a uniform title is seen once the title's language is known."""
    title, language = work.preferred_title or "", next(iter(work.original_language), "")
    is_open = not (work.title_language or work.established_access_point or work.part_of or work.keep_article)
    return work.replace(title_language=language) if is_open and articles.article_length(title, language) else work


def _undetermined(expression: Expression) -> Expression:
    language, content = expression.language or ("und",), expression.content_type or ("unspecified",)
    return expression.replace(language=language, content_type=content)


def _other_title(field: MarcField) -> str:
    nonfiling = field.ind1 if field.tag in ("130", "730") else field.ind2 if field.tag in ("240", "830") else "0"
    title = field.first("t") or (field.first("a") if field.tag[1:] in ("30", "40") else "")
    return title_statement.variant_title(MarcField(field.tag, " ", nonfiling, (("a", title),))) if title else ""


def _with_creator(entity: Entity, named: Entity, creator: Agent | None) -> Entity:
    """The heading's agent, with the identifiers and variants that its own field gives."""
    if not creator or creator == named:
        return entity
    return entity.with_links(lambda _, link: creator if link == named else _with_creator(link, named, creator))
