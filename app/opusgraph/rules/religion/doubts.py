"""Where the heading of a religious work turns on something that its description does not settle."""

from collections.abc import Iterator

from opusgraph.model import Expression, Work
from opusgraph.rules.family import Doubt, Family
from opusgraph.rules.general.doubts import general_doubts, left_out, part_doubts
from opusgraph.rules.naco import fold
from opusgraph.rules.religion import canon, parts
from opusgraph.rules.religion.canon import BIBLE, JEWISH_DAYS, QURAN
from opusgraph.rules.religion.religious import is_jewish_part


def scripture_doubts(family: Family, entity: Work | Expression) -> Iterator[Doubt]:
    yield from general_doubts(family, entity)
    if isinstance(entity, Expression):
        if entity.language_name == ("Greek",) and entity.work and parts.scripture_of(entity.work) == BIBLE:
            yield Doubt(entity.replace(language_name=()), "A translation into modern Greek says so.", "6.11.1.3")
        return
    title, scripture = entity.preferred_title, parts.scripture_of(entity)
    if title and not (scripture or entity.part_of or entity.creator or canon.selection(title)):
        for name in canon.scriptures_with(title):
            whole = Work(kind="scripture", preferred_title=name)
            yield Doubt(entity.replace(part_of=whole), f"A part of {name} has this name.", family.part_rule)
        if title.isascii() and not (entity.distinctive_title or canon.scriptures_with(title)):
            yield Doubt(None, f"{title!r} is not among the known scriptures. Check its form and spelling.", "6.23.2.5")
    if not (title and entity.part_of) or entity.single_selection or scripture in ("", BIBLE):
        return
    division = parts.division_of(entity, scripture)
    if division and scripture == QURAN and fold(title) != fold(division.title):
        reason = "The surah has several names, and the tables have another as the established one."
        yield Doubt(entity.replace(preferred_title=division.title), reason, "6.23.2.18.1")
    elif division and not entity.additions:
        for other in canon.namesakes(scripture, division.title):
            yield Doubt(entity.replace(preferred_title=other), "Two parts have this name.", family.addition_rule)
    elif not division and not entity.part_of.part_of and family.is_distinctive(entity) and not canon.selection(title):
        reason = f"{title!r} is not among the known parts of {scripture}. Check its spelling, and what it stands under."
        yield Doubt(None, reason, family.part_rule)


def creed_doubts(family: Family, entity: Work | Expression) -> Iterator[Doubt]:
    yield from general_doubts(family, entity)
    if isinstance(entity, Work):
        yield from _other_name(entity, "6.23.2.7")


def _other_name(work: Work, rule: str) -> Iterator[Doubt]:
    title = work.preferred_title or ""
    if not work.part_of and (known := canon.known_work(title)) and fold(known.title) != fold(title):
        yield Doubt(
            work.replace(preferred_title=known.lc or known.title),
            "The tables have another name as the established one.",
            rule,
        )


def liturgical_doubts(family: Family, entity: Work | Expression) -> Iterator[Doubt]:
    yield from general_doubts(family, entity)
    if isinstance(entity, Expression):
        return
    yield from _other_name(entity, "6.23.2.8")
    known = canon.known_work(entity.preferred_title)
    if known and not (known.under_title or entity.part_of or entity.creator):
        yield Doubt(None, "No church is recorded, and this book stands under the one that uses it.", "6.30.1.5.2")
    if not is_jewish_part(family, entity):
        yield from part_doubts(family, entity)
        yield from () if entity.additions else left_out(family, entity, "dateOfWork")
    elif known:
        reason = "A prayer that is known by its own title may stand by it."
        yield Doubt(entity.replace(distinctive_title=True), reason, family.part_rule)
    elif (title := entity.preferred_title) and family.is_distinctive(entity) and not canon.division(JEWISH_DAYS, title):
        reason = f"{title!r} is not among the known days. Check its spelling in the Encyclopaedia Judaica."
        yield Doubt(None, reason, "6.23.2.8")
