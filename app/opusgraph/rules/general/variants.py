"""The variant access points that every kind of work has (6.27.4)."""

from collections.abc import Iterator

from opusgraph.model import Expression, Work
from opusgraph.rules import title_terms
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general.recording import close_up_initials
from opusgraph.rules.general.works import title_part
from opusgraph.rules.punctuation import Join


def work_variants(family: Family, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
    """6.27.4.1: by each variant title, and by the preferred title alone."""
    for title in work.variant_title:
        yield family.with_variant_title(work, title)
    if not (work.preferred_title and family.is_distinctive(work)):
        return
    if work.part_of:
        yield from family.part_variants(work, work.part_of)
    if family.profile.title_variant and authorized.tag != "130":
        yield family.entitled(family.unnamed(family.variant_rule), work, "t")


def with_variant_title(family: Family, work: Work, title: str) -> AccessPoint:
    """6.27.4.1, 6.27.4.4. A compilation's own title already says that it is a selection."""
    is_compilation = title_terms.is_collective(work.preferred_title or "")
    changes: dict[str, object] = {"preferred_title": close_up_initials(title)}
    if title.endswith(")") and "dateOfWork" not in work.additions:  # it has its own qualifier
        changes |= {"additions": (), "omissions": (*work.omissions, "formOfWork")}
    if work.keep_article and title.partition(" ")[0] != (work.preferred_title or "").partition(" ")[0]:
        changes["keep_article"] = False
    if (language := _language_of(title, work.title_language)) != work.title_language:
        changes["title_language"] = language
    if is_compilation and not title_terms.is_collective(title):
        changes["selections"] = False
    if work.numbering_of_part and work.numbering_of_part == work.preferred_title:
        changes["numbering_of_part"] = None
    return family.work(work.replace(**changes)).then((), "6.27.4.4" if is_compilation else family.variant_rule)


def part_variants(family: Family, part: Work, whole: Work) -> Iterator[AccessPoint]:
    """6.27.4.3: a part both on its own and under its whole."""
    if family.follows_whole(part):
        yield family.entitled(family.current(whole).name().then((), "6.27.4.3"), part, "t")
    else:
        yield family.under_whole(part.replace(additions=()), whole).then((), "6.27.4.3")


def expression_variants(
    family: Family, expression: Expression, work: Work, authorized: AccessPoint
) -> Iterator[AccessPoint]:
    """6.27.4.5: the title that this expression goes by."""
    language = expression.language[0] if expression.language else None
    for title in expression.variant_title:
        titled = Work.of({"preferred_title": title, "title_language": _language_of(title, language)})
        part = title_part(family, titled, "t")._replace(element="variantTitle", rule="6.2.3")
        yield authorized.name().then([part], family.expression_variant_rule)


def _language_of(variant_title: str, presumed: str | None) -> str | None:
    """A variant title may be in any language, and no other language has the word The."""
    return "eng" if variant_title.startswith("The ") else presumed


def under_other_names(family: Family, work: Work) -> Iterator[AccessPoint]:
    """6.27.4.1, 6.28.4.1, 6.31.3.1: each title under each agent to whom the work is also attributed."""
    for agent in work.attributed_to:
        name = family.named(agent, family.variant_rule)
        for title in filter(None, (work.preferred_title, *work.variant_title)):
            yield family.entitled(name, work.replace(preferred_title=title), "t")


def with_variant_additions(family: Family, entity: Work | Expression, authorized: AccessPoint) -> Iterator[AccessPoint]:
    """6.27.4.1, 6.27.4.5, 6.30.5.3: another form in place of the last qualifier or version, or else after the rest."""
    is_work = isinstance(entity, Work)
    rule = family.variant_rule if is_work else family.expression_variant_rule
    whole = entity.part_of if isinstance(entity, Work) else entity.work
    parts = list(authorized.parts)
    start = (
        len(inherited) if whole and tuple(parts[: len(inherited := family.current(whole).parts)]) == inherited else 0
    )
    own = range(max(start, len(authorized.name().parts)), len(parts))
    at = max((n for n in own if parts[n].code == "s" or parts[n].join is Join.QUALIFIER), default=None)
    for text in entity.variant_addition:
        if at is None:
            varied = [*parts, Part(text, "variantAddition", rule, Join.QUALIFIER, "" if is_work else "s")]
        else:
            term = "Manuscript " * (parts[at].text.startswith("Manuscript ") and not text.startswith("Manuscript "))
            varied = [*parts[:at], parts[at]._replace(text=term + text, element="variantAddition"), *parts[at + 1 :]]
        yield authorized.with_parts(varied).then((), rule)
