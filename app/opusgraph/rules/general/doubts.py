"""Where the heading of a general work or expression turns on something that its description does not settle."""

import re
from collections.abc import Iterator
from typing import TypeVar

from opusgraph.model import Expression, Work
from opusgraph.model.law import LEGAL_KINDS
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.rules import articles, title_terms
from opusgraph.rules.family import Doubt, Family
from opusgraph.rules.general import compilations, dances, films, forms
from opusgraph.rules.general.expressions import original_languages
from opusgraph.rules.general.recording import MANUSCRIPT
from opusgraph.rules.general.works import own_languages
from opusgraph.rules.naco import fold
from opusgraph.rules.transcription import Transcription

E = TypeVar("E", Work, Expression)

_PUNCTUATED = re.compile(r"[,;:] [a-zó]\w*[, ]| [:/=] |\.$")
_WORD_IN_CAPITALS = re.compile(r"[AEIOUY][A-Z]|[A-Z][AEIOUY]")
_NUMERAL = re.compile(r"(?=[ivx])x{0,3}(?:ix|iv|v?i{0,3})\W?")
_SMALL = frozenset({"a", "an", "and", "for", "in", "of", "on", "the", "to", "with"})
_SHORT_TITLE = 3  # words: a longer one is seldom another work's too


def general_doubts(family: Family, entity: Work | Expression) -> list[Doubt]:
    """Those of every family."""
    if isinstance(entity, Expression):
        return list(_expression_doubts(family, entity))
    doubts = title_doubts(family, entity)
    if entity.distinguishing_characteristic:
        doubts += left_out(family, entity, "distinguishingCharacteristic")
    return doubts


def ordinary_doubts(family: Family, entity: Work | Expression) -> Iterator[Doubt]:
    yield from general_doubts(family, entity)
    if isinstance(entity, Expression):
        return
    if not (entity.transcribed_title or entity.distinctive_title):
        if _PUNCTUATED.search(title := entity.preferred_title or ""):
            yield from _more_than_a_title(family, entity, title)
        if len(entity.creator) == 1 and not entity.part_of:
            yield from _conventional_title(entity)
    if entity.selections:
        yield from _compilation_doubts(family, entity)
    if entity.part_of:
        yield from part_doubts(family, entity)
    if films.is_film_or_programme(family, entity):
        yield from _film_doubts(family, entity)
    elif entity.choreographer and not (entity.additions or entity.omissions or entity.part_of):
        yield _dance_doubt(family, entity)
    elif not entity.additions:
        yield from _namesake_doubts(family, entity)


def added(entity: E, *keys: str) -> E:
    return entity.replace(additions=tuple(dict.fromkeys((*entity.additions, *keys))))


def omitted(entity: E, *keys: str) -> E:
    return entity.replace(omissions=tuple(dict.fromkeys((*entity.omissions, *keys))))


def is_open(entity: Work | Expression, key: str) -> bool:
    """Whether an element is recorded, and the cataloguer has said neither to add it nor to leave it out."""
    return bool(entity.get(key)) and key not in entity.additions and key not in entity.omissions


def left_out(family: Family, entity: E, *keys: str) -> Iterator[Doubt]:
    """For each element that is recorded and that only a conflict would bring into the heading."""
    for key in keys:
        if is_open(entity, key):
            label = entity.elements[key].label
            reason = f"The {label} is left out. Add it if another {entity.type.lower()} has this heading."
            yield Doubt(added(entity, key), reason, family.conflict_rule(entity))


def title_doubts(family: Family, work: Work) -> list[Doubt]:
    """6.2.1: how the title is written."""
    title = work.preferred_title or ""
    doubts = list(_capitals(work, title)) if title.isupper() else []
    if title and not (work.title_language or work.keep_article) and articles.may_have_article(title):
        doubts += _article(family, work, title)
    return doubts


def _capitals(work: Work, title: str) -> Iterator[Doubt]:
    """6.2.1.4. Letters that cannot be spoken as a word are an initialism, and a law's name keeps its capitals."""
    if work.distinctive_title or title_terms.is_numbering(title) or not _WORD_IN_CAPITALS.search(fold(title)):
        return
    first, *rest = title.lower().split()
    is_name = work.kind in LEGAL_KINDS
    words = [w.upper() if _NUMERAL.fullmatch(w) else w.title() if is_name and w not in _SMALL else w for w in rest]
    reason = "The title is all in capitals. Only its first word, names and acronyms keep theirs."
    yield Doubt(work.replace(preferred_title=" ".join([articles.capitalized(first), *words])), reason, "6.2.1.4")


def _article(family: Family, work: Work, title: str) -> Iterator[Doubt]:
    """6.2.1.7, where the language of the title is not recorded."""
    usual, language, known = family.profile.language, family.title_language(work, title), own_languages(work)
    if not articles.article_length(title, language):
        for code in [] if known and usual not in known else articles.likely_languages(title)[:1]:
            reason = f"The first word is kept, but it is an article in {LANGUAGES.names[code]}."
            yield Doubt(work.replace(title_language=code), reason, "6.2.1.7")
    elif language != usual and not (known and language in articles.likely_languages(title)):
        reason = f"The first word was taken for an article in {LANGUAGES.names[language]}, but it may be another word."
        yield Doubt(work.replace(title_language=usual), reason, "6.2.1.7")
    elif known and language not in known and not title.startswith("The "):
        reason = f"The first word was taken for an article, which it is not in {LANGUAGES.names[known[0]]}."
        yield Doubt(work.replace(title_language=known[0]), reason, "6.2.1.7")


def _more_than_a_title(family: Family, work: Work, title: str) -> Iterator[Doubt]:
    """6.2.2.4: an alternative title, a subtitle or a statement of responsibility may have been typed with it."""
    spaced = re.sub(r"(?<=\w): (?=[a-z])", " : ", title)
    if (proper := Transcription(spaced, work.title_language, family.profile).title_proper()) != title:
        reason = "A preferred title has no alternative title, subtitle, statement of responsibility or closing mark."
        yield Doubt(work.replace(preferred_title=proper), reason, "6.2.2.4")


def part_doubts(family: Family, part: Work) -> Iterator[Doubt]:
    """6.27.2.2: under its whole, or on its own."""
    whole = part.part_of
    if not whole or part.distinctive_title or part.general_title or not family.is_distinctive(part):
        return
    if not family.follows_whole(part):
        reason = "The part stands by its own title. It goes under its whole if that title does not identify it alone."
        yield Doubt(part.replace(general_title=True), reason, family.part_rule)
    elif not (whole.issuance or whole.form_of_work or whole.part_of) and forms.is_section(part):
        reason = "The whole was taken for a serial. If it is none, the part stands by its own title."
        yield Doubt(part.replace(part_of=whole.replace(issuance="multipart monograph")), reason, family.part_rule)


def _film_doubts(family: Family, work: Work) -> Iterator[Doubt]:
    rule = family.addition_rule
    if not work.form_of_work:
        reason = "No form is recorded, and most films and programmes have theirs in the heading."
        for form in ("Motion picture", "Television program") if family.profile.films_take_form else ():
            yield Doubt(work.replace(form_of_work=form, transcribed_title=False), reason, rule)
    elif work.additions or "formOfWork" in work.omissions:
        return
    elif films.always_takes_form(family, work):
        yield from left_out(family, work, "dateOfWork", "placeOfOrigin")
        yield Doubt(omitted(work, "formOfWork"), "The form may be left out if no other work has this title.", rule)
    else:
        yield from left_out(family, work, "formOfWork")


def _dance_doubt(family: Family, dance: Work) -> Doubt:
    if dances.is_presumed_under_title(family, dance):
        reason = "Since 2015 a dance that the file does not have yet goes under its choreographer."
        return Doubt(omitted(dance, "formOfWork"), reason, "6.27.1.2")
    form = dance.form_of_work if forms.form_class(dance) == "dance" else dances.FORM
    reason = "Dances that were established before 2015 go under their titles, and the file may have this one so."
    return Doubt(dance.replace(form_of_work=form, additions=dances.ADDITIONS), reason, "6.27.1.9")


def _compilation_doubts(family: Family, work: Work) -> Iterator[Doubt]:
    rule = compilations.RULE
    if compilations.under_title_proper(family, work):
        reason = "A partial compilation takes its title proper, but a heading from before April 2021 stands."
        yield Doubt(compilations.under_collective_title(work), reason, rule)
    elif compilations.takes_title_proper(family, work):
        reason = "Since April 2021 a new partial compilation takes its title proper."
        titles = [title for title in work.variant_title if not title_terms.is_collective(title)]
        for title in titles:
            others = tuple(other for other in work.variant_title if other != title)
            yield Doubt(work.replace(preferred_title=title, variant_title=others, compilation=True), reason, rule)
        if not titles:
            yield Doubt(None, f"{reason} Record that as preferredTitle, with compilation.", rule)
    elif compilations.takes_title_proper(family, work.replace(compilation=True)):
        reason = "These were taken for extracts from one work. A compilation with this title proper takes it alone."
        yield from [Doubt(work.replace(compilation=True), reason, rule)] if work.form_of_work else ()


def _conventional_title(work: Work) -> Iterator[Doubt]:
    """6.2.2.10: Collected works, Selected poems, or the name of a form that has another as its collective title."""
    rest, is_partial = compilations.without_extent(title := work.preferred_title or "")
    if rest == title and not (work.compilation or work.selections):
        return
    conventional = title_terms.find("form", rest) or title_terms.find("collective", rest)
    if conventional and conventional != title:
        reason = "A compilation takes a conventional title, unless it is known by its own."
        compiled = work.replace(preferred_title=conventional, selections=work.selections or is_partial)
        yield Doubt(compiled, reason, "6.2.2.10")


def _namesake_doubts(family: Family, work: Work) -> Iterator[Doubt]:
    """A title that stands alone, or a collective one, is often another work's too. One under a name seldom is."""
    title = work.preferred_title or ""
    if title_terms.is_collective(title):
        yield from left_out(family, work, "dateOfWork")
    elif work.part_of or family.current(work).tag != "130":
        return
    elif title_terms.is_generic(title):
        yield from left_out(family, work, "issuingBody", "placeOfOrigin", "dateOfWork")
    elif forms.is_continuing(work):
        yield from left_out(family, work, "placeOfOrigin", "issuingBody", "dateOfWork")
    elif (work.form_of_work or "").capitalize() == MANUSCRIPT:
        reason = "The name of a manuscript often takes the form, unless it has a word such as Codex."
        yield from [Doubt(added(work, "formOfWork"), reason, "6.27.1.9")] if is_open(work, "formOfWork") else ()
    elif len(title.split()) <= _SHORT_TITLE:
        yield from left_out(family, work, "formOfWork", "dateOfWork", "placeOfOrigin")


def _expression_doubts(family: Family, expression: Expression) -> Iterator[Doubt]:
    work, usual = expression.work, family.profile.language
    assert work is not None
    own = {part.element for part in family.current(expression).parts[len(family.current(work).parts) :]}
    if expression.language_name == ("Greek",) and "grc" in original_languages(work):
        reason = "A translation of ancient Greek into modern Greek says so."
        yield Doubt(expression.replace(language_name=()), reason, "6.11.1.3")
    is_untold = (
        not original_languages(work)
        and family.name not in ("scripture", "liturgy")
        and "language" not in expression.additions
    )
    if (
        is_untold
        and expression.language == (work.title_language or usual,)
        and family.profile.expressions_share_headings
    ):
        reason = "No original language is recorded, so this was taken for a translation."
        yield Doubt(expression.replace(work=work.replace(original_language=expression.language)), reason, "6.27.3")
    if set(expression.additions) <= {"language"}:
        keys = ("distinguishingCharacteristic", "translator", "dateOfExpression")
        is_named = "distinguishingCharacteristic" in own
        yield from left_out(family, expression, *(key for key in keys[2 * is_named :] if key not in own))
