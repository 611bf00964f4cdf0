"""The general instructions, 6.27. The other families override the methods where their own differ."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from opusgraph.errors import DescriptionError
from opusgraph.model import Agent, CorporateBody, Entity, Expression, Finding, Person, Value, Work, dates
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.rules import articles, title_terms
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.punctuation import Join

if TYPE_CHECKING:
    from opusgraph.rules.builder import Builder

_WORK_ADDITIONS = ("formOfWork", "dateOfWork", "placeOfOrigin", "distinguishingCharacteristic", "issuingBody")
_EXPRESSION_ADDITIONS = ("language", "contentType", "dateOfExpression", "distinguishingCharacteristic", "translator")


class General:
    title_rule = "6.2.2"
    part_rule = "6.27.2.2"
    addition_rule = "6.27.1.9"
    expression_rule = "6.27.3"
    variant_rule = "6.27.4.1"
    expression_variant_rule = "6.27.4.5"

    def __init__(self, builder: "Builder") -> None:
        self.builder = builder
        self.profile = builder.profile
        self.no_name = AccessPoint(stop_after_open_date=self.profile.stop_after_open_date)

    # Recording

    def record_work(self, work: Work) -> Work:
        """The work with its elements in the form they are stored in, which no profile affects."""
        return work

    def record_expression(self, expression: Expression) -> Expression:
        return expression

    def findings(self, entity: Work | Expression) -> Iterator[Finding]:
        """Where the cataloguer's judgment is needed, or something recorded could not be used."""
        for key in entity.additions:
            if not entity.get(key):
                message = f"{key} is to be added to the heading, but is not recorded."
                yield Finding("warning", message, "additions", self.addition_rule)

    # Works

    def work(self, work: Work) -> AccessPoint:
        """6.27.1, 6.27.2."""
        if work.part_of and (not work.preferred_title or self.follows_whole(work)):
            return self.under_whole(work, work.part_of)
        return self.entitled(self.creator(work), work, "t")

    def under_whole(self, part: Work, whole: Work) -> AccessPoint:
        return self.entitled(self.builder.current(whole).then((), self.part_rule), part, "p")

    def entitled(self, start: AccessPoint, work: Work, code: str) -> AccessPoint:
        """What stands first, then the title and its additions. `code` is "t" for a title, "p" for a part's."""
        title, additions = self.title(work, code), self.additions(work)
        rules = [part.rule for part in additions]
        if not work.selections:
            return start.then(title + additions, *rules)
        # A collective title and Selections are one title, so a qualifier follows both.
        if title and not title_terms.is_collective(title[0].text):
            return start.then([*title, *additions, selections("6.27.2.3")], *rules, "6.27.2.3")
        rule = "6.2.2.10.3" if title else "6.27.2.3"
        return start.then([*title, selections(rule), *additions], rule, *rules)

    def creator(self, work: Work) -> AccessPoint:
        """Who stands first, if anyone does (6.27.1.2-6.27.1.8)."""
        creators = self.creators(work)
        if work.kind == "moving-image":
            return self.no_name.then((), "6.27.1.3")
        if work.compilation and len(creators) != 1:
            return self.no_name.then((), "6.27.1.4")
        if work.uncertain_origin or not creators:
            return self.no_name.then((), "6.27.1.8")
        if len(creators) == 1:
            return self.named(creators[0], "6.27.1.2")
        if self.profile.all_creators:
            return self.all_named(creators)
        bodies = (creator for creator in creators if isinstance(creator, CorporateBody))
        return self.named(work.principal_creator or next(bodies, creators[0]), "6.27.1.3")

    def creators(self, work: Work) -> Sequence[Agent]:
        """A part that names none has the creators of its whole."""
        return work.creator or (self.creators(work.part_of) if work.part_of else ())

    def named(self, agent: Agent, rule: str) -> AccessPoint:
        name = self.builder.current(agent)
        return AccessPoint(name.parts, (rule,), name.tag, name.ind1, name.stop_after_open_date)

    def all_named(self, creators: Sequence[Agent]) -> AccessPoint:
        """6.27.1.3, the alternative."""
        others = (self.builder.current(creator).label for creator in creators[1:])
        return self.named(creators[0], "6.27.1.3").then(Part(n, "creator", "6.27.1.3", Join.SEMICOLON) for n in others)

    def follows_whole(self, part: Work) -> bool:
        """The exceptions of 6.27.2.2: a general term, a section of a serial, an episode."""
        whole = part.part_of
        assert whole is not None
        is_continuing = whole.issuance in ("serial", "integrating resource", "finite integrating resource")
        return is_continuing or whole.kind == "moving-image" or not self.is_distinctive(part)

    def is_distinctive(self, work: Work) -> bool:
        title = work.preferred_title
        if work.distinctive_title or work.general_title or not title:
            return work.distinctive_title
        return not (title_terms.is_collective(title) or title_terms.is_general(title))

    def title(self, work: Work, code: str) -> list[Part]:
        """The preferred title (6.2.2), led by its designation where a part has both (6.2.2.9.1)."""
        number, title = work.numbering_of_part if code == "p" else None, work.preferred_title
        if not title and (number or (code == "p" and work.selections)):
            return [Part(number, "numberingOfPart", "6.2.2.9.1", code="n")] if number else []
        part = self.title_part(work, code)
        if number:
            return [Part(number, "numberingOfPart", "6.2.2.9.1", code="n"), part._replace(join=Join.COMMA)]
        return [part._replace(code="n") if code == "p" and title_terms.is_numbering(part.text) else part]

    def title_part(self, work: Work, code: str) -> Part:
        """The title with its initial article kept or omitted (6.2.1.7)."""
        if not (title := work.preferred_title):
            raise DescriptionError(
                "No access point can be built for a work without a title.",
                field="preferredTitle",
                rule=self.title_rule,
                remedy="Record the title by which the work is known, or devise one.",
            )
        if work.keep_article:
            return Part(title, "preferredTitle", self.title_rule, Join.STOP, code)
        language = work.title_language or self.profile.language
        if self.profile.omit_initial_articles:
            return Part(articles.without_article(title, language), "preferredTitle", self.title_rule, Join.STOP, code)
        nonfiling = articles.article_length(title, language)
        return Part(title, "preferredTitle", self.title_rule, Join.STOP, code, nonfiling)

    def additions(self, work: Work) -> list[Part]:
        """6.27.1.9."""
        keys = work.additions
        if keys and work.kind == "moving-image":
            keys = tuple(dict.fromkeys(("formOfWork", *keys)))
        return [part for key in keys for part in self.qualifiers(work, key, self.addition_rule)]

    def qualifiers(self, entity: Entity, key: str, rule: str) -> list[Part]:
        """Any element as an addition in parentheses."""
        element = entity.elements[key]
        if key == "issuance":
            return [Part("Series", key, rule, Join.SEPARATE_QUALIFIER)]
        texts: Sequence[str] = entity.values(key)
        if element.is_link:
            texts = [self.short_name(target) for target in entity.values(key)[:1]]
        elif element.value is Value.DATE:
            texts = [dates.years(text) for text in texts]
        elif element.value is Value.FLAG:
            texts = [key.capitalize() for _ in texts]
        elif element.vocabulary is LANGUAGES:
            texts = [LANGUAGES.names[code] for code in texts]
        elif key == "formOfWork":
            texts = [capitalized(text) for text in texts]
        return [Part(text, key, rule, Join.QUALIFIER) for text in texts]

    def short_name(self, entity: Entity) -> str:
        """In a qualifier a person goes by surname, and anything else by its heading."""
        if isinstance(entity, Person) and entity.preferred_name:
            return entity.preferred_name.partition(",")[0]
        return self.builder.current(entity).label

    # Expressions

    def expression(self, expression: Expression, work: Work) -> AccessPoint:
        """6.27.3."""
        heading = self.builder.current(work)
        additions = self.expression_additions(expression, self.expression_keys(expression, work))
        return heading.then(additions, self.expression_rule)

    def expression_keys(self, expression: Expression, work: Work) -> list[str]:
        """The language of a translation, then what the cataloguer adds."""
        keys = [key for key in expression.additions if expression.get(key)]
        if is_translation(expression, work) and "language" not in (*keys, *expression.omissions):
            keys.insert(0, "language")
        if keys or self.profile.expressions_share_headings:
            return keys
        # Without an addition the expression would have the heading of its work.
        fallbacks = ("distinguishingCharacteristic", "language", "contentType", "dateOfExpression")
        return [key for key in fallbacks if expression.get(key) and key not in expression.omissions][:1]

    def expression_additions(self, expression: Expression, keys: Sequence[str]) -> list[Part]:
        parts: list[Part] = []
        rule = self.expression_rule
        for key in keys:
            before = parts[-1] if parts else None
            if key == "language":
                parts += languages(expression)
            elif key == "contentType":
                parts += [Part(capitalized(term), key, "6.9", code="h") for term in expression.content_type[:1]]
            elif key == "dateOfExpression" and expression.date_of_expression:
                enclosed = before and self.profile.expression_date_in_parentheses
                date = dates.years(expression.date_of_expression)
                parts.append(Part(date, key, "6.10", Join.QUALIFIER) if enclosed else Part(date, key, "6.10", code="f"))
            elif before and before.code == "f":
                parts += [part._replace(join=Join.STOP, code="s") for part in self.qualifiers(expression, key, rule)]
            else:
                qualifiers = self.qualifiers(expression, key, rule)
                opens_subfield = before and before.join is Join.STOP
                parts += [q._replace(code="s") if opens_subfield and not n else q for n, q in enumerate(qualifiers)]
        return parts

    # Variants

    def work_variants(self, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        """6.27.4.1-6.27.4.4."""
        for title in work.variant_title:
            yield self.with_variant_title(work, title)
        if work.part_of and work.preferred_title and self.is_distinctive(work):
            yield from self.part_variants(work, work.part_of)
        if self.profile.title_variant and authorized.tag != "130" and self.is_distinctive(work):
            yield self.entitled(self.no_name.then((), self.variant_rule), work, "t")

    def with_variant_title(self, work: Work, title: str) -> AccessPoint:
        is_compilation = title_terms.is_collective(work.preferred_title or "")
        retitled = work.replace(preferred_title=title, selections=work.selections and not is_compilation)
        return self.work(retitled).then((), "6.27.4.4" if is_compilation else self.variant_rule)

    def part_variants(self, part: Work, whole: Work) -> Iterator[AccessPoint]:
        """6.27.4.3: a part both on its own and under its whole."""
        if self.follows_whole(part):
            yield self.entitled(self.builder.current(whole).name().then((), "6.27.4.3"), part, "t")
        else:
            yield self.under_whole(part.replace(additions=()), whole).then((), "6.27.4.3")

    def expression_variants(self, expression: Expression, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
        """6.27.4.5: the title that this expression goes by."""
        name = authorized.name().then((), self.expression_variant_rule)
        language = expression.language[0] if expression.language else None
        for title in expression.variant_title:
            titled = Work(preferred_title=title, title_language=language)
            yield name.then([self.title_part(titled, "t")._replace(element="variantTitle", rule="6.2.3")])

    # Conflicts

    def conflict_rule(self, entity: Work | Expression) -> str:
        return self.addition_rule if isinstance(entity, Work) else self.expression_rule

    def distinguishers(self, entity: Work | Expression, rivals: Sequence[Entity]) -> Sequence[str]:
        """The keys of the elements that may break a conflict, in order of preference."""
        if isinstance(entity, Expression):
            return _EXPRESSION_ADDITIONS
        # The special cases are those of LC's rule interpretation 25.5B.
        first: tuple[str, ...] = ()
        if entity.unnumbered and any(_same_body(entity, rival) for rival in rivals):
            first = ("unnumbered",)
        elif entity.issuance == "serial" and any(isinstance(rival, Agent) for rival in rivals):
            first = ("issuance",)
        elif title_terms.is_generic(entity.preferred_title or "") and not entity.creator:
            first = ("issuingBody",)
        return tuple(dict.fromkeys(first + _WORK_ADDITIONS))

    def gives_way(self, holder: Work | Expression, newcomer: Entity) -> bool:
        """Whether the holder of a heading is qualified instead of the newcomer."""
        if isinstance(newcomer, Agent):
            return True
        is_numbered = isinstance(newcomer, Work) and not newcomer.unnumbered
        return isinstance(holder, Work) and holder.unnumbered and is_numbered and _same_body(holder, newcomer)

    def changes_too(self, holder: Work | Expression, newcomer: Entity) -> bool:
        """Whether the holder of a heading is qualified as well as the newcomer."""
        return False


def selections(rule: str) -> Part:
    return Part("Selections", "selections", rule, code="k")


def languages(expression: Expression) -> list[Part]:
    """6.11."""
    names = expression.language_name or tuple(dict.fromkeys(LANGUAGES.names[code] for code in expression.language))
    parts = [Part(name, "language", "6.11", Join.COMMA) for name in names]
    if len(parts) > 1:
        parts[-1] = parts[-1]._replace(join=Join.AMPERSAND)
    return [part._replace(join=Join.STOP, code="l") for part in parts[:1]] + parts[1:]


def is_translation(expression: Expression, work: Work) -> bool:
    """Where the original language is not recorded, a language that is recorded counts as a translation's."""
    while not work.original_language and work.part_of:
        work = work.part_of
    others = set(expression.language) - {"zxx", "und", *work.original_language}
    return bool(others or (expression.language_name and not work.original_language))


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def _same_body(work: Work, other: Entity) -> bool:
    return isinstance(other, Work) and work.issuing_body == other.issuing_body
