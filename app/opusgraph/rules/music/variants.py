"""Variant access points for musical works and expressions (6.28.4)."""

import re
from collections.abc import Iterator

from opusgraph.model import Expression, Work
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general.creators import is_anthology
from opusgraph.rules.general.variants import expression_variants
from opusgraph.rules.general.works import short_name, title_part
from opusgraph.rules.music import forms, types
from opusgraph.rules.music.additions import DETAILS, NUMBERS
from opusgraph.rules.music.expressions import expressed
from opusgraph.rules.music.works import named_whole
from opusgraph.rules.naco import fold
from opusgraph.rules.punctuation import Join

_OF_PREFERRED_TITLE = frozenset({"adaptation_title", "numbering_of_part", "distinctive_title", "general_title"})


def musical_variants(family: Family, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
    for title in work.variant_title:
        yield from by_variant_title(family, work, title)
    if work.adaptation_title:
        yield from by_variant_title(family, work, work.adaptation_title)
    if "cadenza_composed_for" in vars(work):
        yield from cadenza_variants(family, work)
    if work.part_of:
        yield from family.part_variants(work, work.part_of)
        return
    if work.opus_number or work.thematic_index_number:
        yield from by_other_numbering(family, work, authorized)
    if not (work.preferred_title and family.is_distinctive(work)):
        return
    if family.profile.title_variant and authorized.tag != "130":
        yield family.entitled(family.unnamed(family.variant_rule), work, "t")
    composers = forms.composers(work)
    if (len(composers) > 1 or authorized.tag == "130") and not is_anthology(work):
        for composer in composers:
            yield family.entitled(family.named(composer, family.variant_rule), work, "t")


def by_variant_title(family: Family, work: Work, title: str) -> Iterator[AccessPoint]:
    """6.28.4.1, 6.28.4.4. Only a title that names a type takes the medium, number and key."""
    is_set = forms.is_set(work)
    is_conventional = types.is_type_of_composition(title) or forms.is_musical_collective_title(title)
    changes: dict[str, object] = {"preferred_title": title, "only_of_type": True}
    changes |= dict.fromkeys(_OF_PREFERRED_TITLE.intersection(vars(work)))
    if title.startswith("The "):
        changes["title_language"] = "eng"
    if terms := work.distinguishing_characteristic:
        changes["distinguishing_characteristic"] = tuple(term for term in terms if fold(term) != fold(title))
    if is_set and not is_conventional:
        changes["selections"] = False
    if not (is_conventional or family.is_distinctive(work)):
        # The number counts the composer's symphonies, and there is only one Eroica.
        changes["omissions"] = (*work.omissions, *NUMBERS)
    retitled = work.replace(**changes)
    if whole := work.part_of:
        if family.follows_whole(work):
            yield family.under_whole(retitled, named_whole(whole)).then((), "6.28.4.3")
        if family.is_distinctive(retitled):
            yield from family.part_variants(retitled, whole)
    else:
        yield _in_place_of(family, work, retitled).then((), "6.28.4.4" if is_set else family.variant_rule)


def _in_place_of(family: Family, work: Work, varied: Work) -> AccessPoint:
    """The composer stays, whatever the title or the numbers."""
    return family.work(varied) if varied.selections else family.entitled(family.start(work), varied, "t")


def by_other_numbering(family: Family, work: Work, authorized: AccessPoint) -> Iterator[AccessPoint]:
    """6.28.4.1: the numbers that the authorized form does not use."""
    used = {part.element for part in authorized.parts}
    unused = [key for key in NUMBERS if key not in used and work.get(key)]
    if not unused or used.isdisjoint(NUMBERS):
        return
    kept = tuple(key for key in work.additions if key not in NUMBERS)
    choices: list[tuple[str, ...]] = [(key,) for key in unused]
    if unused == list(NUMBERS[:2]):
        choices.insert(0, NUMBERS[:2])
    for keys in choices:
        renumbered = work.replace(additions=(*kept, *keys), omissions=(*work.omissions, *NUMBERS))
        yield _in_place_of(family, work, renumbered).then((), family.variant_rule)


def cadenza_variants(family: Family, cadenza: Work) -> Iterator[AccessPoint]:
    """6.28.4.2: the work or movement, the term, and whose cadenza it is."""
    names = map(types.named, re.findall(r"\w+", cadenza.preferred_title or ""))
    are_several = any(name and name.accepted == "Cadenzas" for name in names)
    rule = "6.28.4.2"
    term = Part("Cadenzas" if are_several else "Cadenza", "cadenzaComposedFor", rule, code="p")
    for target in cadenza.values("cadenzaComposedFor"):
        if target.is_reference:
            continue
        heading = family.current(target)
        own = heading.name().label
        others = (agent for agent in family.creators(cadenza)[:1] if family.current(agent).label != own)
        whose = [Part(short_name(family, agent), "creator", rule, Join.QUALIFIER) for agent in others]
        yield heading.then([term, *whose], rule)


def musical_part_variants(family: Family, part: Work, whole: Work) -> Iterator[AccessPoint]:
    """6.28.4.3: a part as if it were a work."""
    if not part.preferred_title or part.selections:
        return
    if not family.follows_whole(part):
        yield family.under_whole(part, whole).then((), "6.28.4.3")
        return
    start = family.current(whole).name().then((), "6.28.4.3")
    alone = part.replace(part_of=None, numbering_of_part=None)
    if family.is_distinctive(part):
        if fold(part.preferred_title) != fold(whole.preferred_title or ""):
            yield family.entitled(start, alone, "t")
        elif part.form_of_work:
            yield family.entitled(start, alone.replace(additions=("formOfWork",)), "t")
    elif name := types.named(part.preferred_title):
        if not start.parts:
            source = Part(family.current(named_whole(whole)).label, "partOf", "6.28.4.3", Join.QUALIFIER)
            yield start.then([title_part(family, part, "t"), source])
        elif any(map(part.get, DETAILS)):
            medium = part.medium_of_performance or whole.medium_of_performance
            # What its heading leaves out under the whole is needed here.
            typed = alone.replace(preferred_title=name.type.plural, medium_of_performance=medium, omissions=())
            yield family.entitled(start, typed, "t")


def musical_expression_variants(
    family: Family, expression: Expression, work: Work, authorized: AccessPoint
) -> Iterator[AccessPoint]:
    """6.28.4.5: the title that it goes by, which takes its own medium and key if it names a type."""
    rule = family.expression_variant_rule
    if expression.variant_title:
        own = Work(medium_of_performance=expression.medium_of_performance, key=expression.key)
        titled = expression_variants(family, expression, work, authorized)
        for title, variant in zip(expression.variant_title, titled, strict=True):
            yield variant.then(family.additions(own.replace(preferred_title=title)))
    if work.part_of and family.is_distinctive(work):
        for variant in family.part_variants(work, work.part_of):
            if len((extended := expressed(family, variant, expression, work)).parts) > len(variant.parts):
                yield extended.then((), rule)
