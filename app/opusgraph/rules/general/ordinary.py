"""What holds only for works of no special kind: their recorded titles, manuscripts, dances and further variants."""

import re
from collections.abc import Iterator, Sequence

from opusgraph.model import Agent, Entity, Expression, Finding, Work, dates
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general import compilations, dances, forms, librettos, recording
from opusgraph.rules.general.creators import first_creator, is_anthology
from opusgraph.rules.general.expressions import coded_after, expression_access_point, is_translation
from opusgraph.rules.general.manuscripts import MANUSCRIPT_KEYS, manuscript_additions
from opusgraph.rules.general.variants import expression_variants, part_variants, work_variants
from opusgraph.rules.general.works import (
    as_qualifiers,
    is_distinctive,
    record_work,
    title_part,
    title_parts,
    unrecorded_additions,
    work_access_point,
)
from opusgraph.rules.punctuation import Join

_OFFICIAL = re.compile(r".+\. [^.(]+ \(\d{3,4}-\d* ?: .+\)")


def record_ordinary_work(family: Family, work: Work) -> Work:
    work = recording.with_selections_apart(record_work(family, work))
    if work.repository_designation and work.repository and recording.has_manuscript_title(work):
        return work.replace(preferred_title=recording.manuscript_title(work))
    if work.part_of:
        return recording.with_part_title(work)
    return work if work.preferred_title else recording.with_collective_title(work)


def ordinary_findings(family: Family, entity: Work | Expression) -> Iterator[Finding]:
    yield from unrecorded_additions(family, entity)
    if not isinstance(entity, Work):
        return
    if librettos.is_set_to_music(entity):
        yield from librettos.findings(entity)
    if entity.additions and entity.kind == "moving-image" and not entity.form_of_work:
        message = "A film or programme with an addition takes its form first. Record it, such as Motion picture."
        yield Finding("warning", message, "formOfWork", family.addition_rule)
    whole = entity.part_of
    if whole and not whole.issuance and forms.is_section(entity) and family.is_distinctive(entity):
        message = "The whole is taken for a serial, so the part follows it. If it is none, record its issuance."
        yield Finding("info", message, "partOf", family.part_rule)


def ordinary_access_point(family: Family, work: Work) -> AccessPoint:
    if work.selections and (titled := compilations.under_title_proper(family, work)):
        return work_access_point(family, titled).then((), compilations.RULE)
    if work.choreographer and dances.is_presumed_under_title(family, work):
        work = work.replace(additions=dances.ADDITIONS)
    return work_access_point(family, work)


def repository_or_creator(family: Family, work: Work) -> AccessPoint:
    if work.repository and recording.has_manuscript_title(work):
        return family.named(work.repository, manuscript_rule(family))
    # 25.5B: a dance that is qualified by its choreographer is entered under its title.
    if work.additions and "choreographer" in work.additions and work.choreographer:
        return family.unnamed(family.addition_rule)
    return first_creator(family, work)


def manuscript_rule(family: Family) -> str:
    return "6.2.2.6.2" if family.profile.works_without_titles else "6.2.2.7"


def shelfmark_or_title(family: Family, work: Work, code: str) -> list[Part]:
    """A title devised from a shelfmark is coded as LC's rule interpretation 25.13 shows."""
    if code != "t":
        return title_parts(family, work, code)
    if not (work.preferred_title and recording.has_manuscript_title(work)):
        return [title_part(family, work, code)]
    term, _, shelfmark = work.preferred_title.partition(". ")
    texts = (("k", term), ("n", shelfmark))
    return [Part(text, "preferredTitle", manuscript_rule(family), code=code) for code, text in texts if text]


def is_distinctive_and_no_shelfmark(family: Family, work: Work) -> bool:
    return not recording.has_manuscript_title(work) and is_distinctive(family, work)


def ordinary_qualifiers(family: Family, entity: Entity, key: str, rule: str) -> list[Part]:
    if key == "choreographer" and isinstance(entity, Work) and entity.choreographer:
        return [Part(dances.choreographers(family, entity), key, rule, Join.QUALIFIER)]
    if key == "dateOfWork" and isinstance(entity, Work) and entity.date_of_work and is_official(family, entity):
        return [Part(dates.in_full(entity.date_of_work), key, rule, Join.QUALIFIER)]
    return as_qualifiers(family, entity, key, rule)


def is_official(family: Family, work: Work) -> bool:
    """6.31.1.2: a communication of one holder of an office is dated by its day."""
    return any(_OFFICIAL.fullmatch(family.current(agent).label) for agent in work.creator[:1])


def version_access_point(family: Family, expression: Expression, work: Work) -> AccessPoint:
    """A version of a film or a dance is qualified by the form first, as the work would be."""
    if text := manuscript_additions(expression):
        return in_manuscript(family, expression, work, text)
    heading = expression_access_point(family, expression, work)
    if work.additions or work.established_access_point or not forms.takes_form_first(work):
        return heading
    own = heading.parts[len(family.current(work).parts) :]
    if own and own[0].join is Join.QUALIFIER and family.current(work).parts[-1].element != "formOfWork":
        return expression_access_point(family, expression, work.replace(additions=("formOfWork",)))
    return heading


def in_manuscript(family: Family, expression: Expression, work: Work, text: list[Part]) -> AccessPoint:
    """25.13: the manuscript belongs to the title, so it comes before a language."""
    asked = ("language",) * is_translation(expression, work) + expression.additions
    keys = [key for key in family.expression_keys(expression, work) if key in asked and key not in MANUSCRIPT_KEYS]
    heading = family.current(work).then(text)
    return heading.then(coded_after(heading, family.expression_additions(expression, keys)), family.expression_rule)


def ordinary_variants(family: Family, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
    if work.selections and (titled := compilations.under_title_proper(family, work)):
        yield family.work(compilations.under_collective_title(work)).then((), "6.27.4.4")
        work = titled
    yield from work_variants(family, work, authorized)
    if librettos.is_set_to_music(work):
        yield from librettos.under_music(family, work)
    if work.repository and work.repository_designation and not work.values("artist"):
        yield under_repository(family, work, work.repository)
    others = others_responsible(work, authorized)
    is_dance = authorized.tag != "130" and forms.is_choreographic(work)
    if not (others or is_dance) or not family.is_distinctive(work) or (work.part_of and family.follows_whole(work)):
        return
    # Under a name, a title no longer needs what told it from other titles.
    plain = work.replace(additions=()) if authorized.tag == "130" else work
    for agent in others:
        yield family.entitled(family.named(agent, family.variant_rule), plain, "t")
    if is_dance:
        yield dances.by_choreographer(family, work)


def others_responsible(work: Work, authorized: AccessPoint) -> Sequence[Agent]:
    """6.27.4.1: collaborators, those to whom the work is attributed, and the issuing bodies of a title."""
    if authorized.tag == "130":
        return (*(() if is_anthology(work) else work.creator), *work.issuing_body)
    return work.creator if len(work.creator) > 1 else ()


def under_repository(family: Family, work: Work, repository: Agent) -> AccessPoint:
    """6.2.2.7, 6.27.4.1: a work that has a title is sought by its manuscript's shelfmark too."""
    shelved = Work(preferred_title=recording.manuscript_title(work))
    return family.entitled(family.named(repository, family.variant_rule), shelved, "t")


def ordinary_part_variants(family: Family, part: Work, whole: Work) -> Iterator[AccessPoint]:
    """6.27.4.3: also under the whole without its number, and an episode with the name of its programme."""
    yield from part_variants(family, part, whole)
    if part.numbering_of_part and not family.follows_whole(part):
        yield from part_variants(family, part.replace(numbering_of_part=None), whole)
    # A record's own variant may name the programme with an article that its heading has lost.
    if any(" : Episode of " in line for line in part.variant_field):
        return
    if (programme := forms.programme_of(whole)) and programme.form_of_work and programme.preferred_title:
        form = family.qualifiers(programme, "formOfWork", family.addition_rule)
        episode = Part(f"Episode of {programme.preferred_title}", "partOf", family.addition_rule, Join.QUALIFIER)
        yield family.no_name.then([title_part(family, part, "t"), *form, episode], "6.27.4.3")


def ordinary_expression_variants(
    family: Family, expression: Expression, work: Work, authorized: AccessPoint
) -> Iterator[AccessPoint]:
    """6.27.4.5: a translation's title keeps what tells it from the others. 6.27.4.2: a translated libretto."""
    if expression.variant_title:
        keys = [key for key in expression.additions if key not in ("language", "contentType")]
        qualifiers = [part for key in keys for part in family.qualifiers(expression, key, family.addition_rule)]
        for variant in expression_variants(family, expression, work, authorized):
            yield variant.then(qualifiers)
    if librettos.is_set_to_music(work):
        additions = family.expression_additions(expression, family.expression_keys(expression, work))
        for variant in librettos.under_music(family, work) if additions else ():
            yield variant.then(additions)
