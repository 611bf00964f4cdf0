"""Authorized access points for works and their parts (6.27.1, 6.27.2), with their additions (6.27.1.9)."""

from collections.abc import Iterator, Sequence

from opusgraph.errors import DescriptionError
from opusgraph.model import Entity, Expression, Finding, Person, Value, Work, dates
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.rules import articles, places, title_terms
from opusgraph.rules.access_point import AccessPoint, Part
from opusgraph.rules.family import Family
from opusgraph.rules.general import films, forms
from opusgraph.rules.general.recording import close_up_initials
from opusgraph.rules.punctuation import Join

_STOP, _QUALIFIER, _DATE, _FLAG = Join.STOP, Join.QUALIFIER, Value.DATE, Value.FLAG


def record_work(family: Family, work: Work) -> Work:
    """The work with its elements in the form they are stored in, which no profile affects."""
    title = work.preferred_title
    if title and ". " in title and (closed := close_up_initials(title)) != title:
        return work.replace(preferred_title=closed)
    return work


def unrecorded_additions(family: Family, entity: Work | Expression) -> Iterator[Finding]:
    """Where the cataloguer's judgment is needed, or something recorded could not be used."""
    for key in entity.additions:
        if not entity.get(key):
            message = f"{key} is to be added to the heading, but is not recorded."
            yield Finding("warning", message, "additions", family.addition_rule)


def work_access_point(family: Family, work: Work) -> AccessPoint:
    """6.27.1, 6.27.2."""
    if work.part_of and (not work.preferred_title or family.follows_whole(work)):
        return family.under_whole(work, work.part_of)
    return family.entitled(family.start(work), work, "t")


def under_whole(family: Family, part: Work, whole: Work) -> AccessPoint:
    return family.entitled(family.current(whole).then((), family.part_rule), part, "p")


def entitled(family: Family, start: AccessPoint, work: Work, code: str) -> AccessPoint:
    """What stands first, then the title and its additions. `code` is "t" for a title, "p" for a part's."""
    # Variants give the same title under other names, or under none.
    if not (titled := work.memo.get(key := (family, code))):
        title, additions = family.title(work, code), family.additions(work)
        titled = work.memo[key] = (
            _joined(work, title, additions) if additions or work.selections else (tuple(title), ())
        )
    parts, rules = titled
    return AccessPoint(start.parts + parts, start.basis + rules, start.tag, start.ind1, start.stop_after_open_date)


def _joined(work: Work, title: list[Part], additions: list[Part]) -> tuple[tuple[Part, ...], tuple[str, ...]]:
    rules = tuple([part.rule for part in additions])
    if title and additions and title[-1].text.endswith(")"):
        # A title that was typed with its qualifier does not get it twice.
        typed = f" ({' : '.join(part.text for part in additions)})"
        title = [*title[:-1], title[-1]._replace(text=title[-1].text.removesuffix(typed))]
    if not work.selections:
        return (*title, *additions), rules
    # A collective title and Selections are one title, so a qualifier follows both.
    if title and not title_terms.is_collective(title[0].text):
        return (*title, *additions, selections("6.27.2.3")), (*rules, "6.27.2.3")
    rule = "6.2.2.10.3" if title else "6.27.2.3"
    return (*title, selections(rule), *additions), (rule, *rules)


def follows_whole(family: Family, part: Work) -> bool:
    """The exceptions of 6.27.2.2: a general term, a section of a serial, an episode."""
    whole = part.part_of
    assert whole is not None
    return not family.is_distinctive(part) or forms.is_section(part) or bool(forms.programme_of(whole))


def is_distinctive(family: Family, work: Work) -> bool:
    title = work.preferred_title
    if work.distinctive_title or work.general_title or not title:
        return work.distinctive_title
    return title != work.numbering_of_part and title_terms.is_distinctive(title)


def title_parts(family: Family, work: Work, code: str) -> list[Part]:
    """The preferred title (6.2.2), led by its designation where a part has both (6.2.2.9.1)."""
    title = work.preferred_title
    if code != "p":
        return [title_part(family, work, code)]
    number = work.numbering_of_part
    if number and (title in (None, number) or "numberingOfPart" not in work.omissions):
        numbered = [Part(number, "numberingOfPart", "6.2.2.9.1", code="n")]
        has_title = title and title != number
        return [*numbered, title_part(family, work, code)._replace(join=Join.COMMA)] if has_title else numbered
    if work.selections and title in (None, "Selections"):
        return []
    part = title_part(family, work, code)
    return [part.coded("n") if title_terms.is_numbering(part.text) else part]


def title_part(family: Family, work: Work, code: str) -> Part:
    """The title with its initial article kept or omitted (6.2.1.7)."""
    if not (title := work.preferred_title):
        raise DescriptionError(
            "No access point can be built for a work without a title.",
            field="preferredTitle",
            rule=family.title_rule,
            remedy="Record the title by which the work is known, or devise one.",
        )
    if work.keep_article or not articles.may_have_article(title):
        return Part(title, "preferredTitle", family.title_rule, _STOP, code)
    language = work.title_language or family.title_language(work, title)
    nonfiling = articles.article_length(title, language)
    if nonfiling and family.profile.omit_initial_articles:
        title, nonfiling = articles.without_article(title, language), 0
    return Part(title, "preferredTitle", family.title_rule, _STOP, code, nonfiling)


def likely_language(family: Family, work: Work, title: str) -> str:
    """Without `titleLanguage`: the language of the work or of its whole, if the title has an article of that."""
    usual = family.profile.language
    if not (work.original_language or work.part_of) or articles.article_length(title, usual):
        return usual
    return next((code for code in own_languages(work) if articles.article_length(title, code)), usual)


def own_languages(work: Work) -> tuple[str, ...]:
    if work.original_language or not (whole := work.part_of):
        return work.original_language
    return (whole.title_language,) if whole.title_language else own_languages(whole)


def work_additions(family: Family, work: Work) -> list[Part]:
    """6.27.1.9."""
    keys = work.additions
    if work.form_of_work and films.always_takes_form(family, work):
        keys = films.addition_keys(work)
        if "formOfWork" not in work.additions:
            work = work.replace(form_of_work=films.usual_form(work))
    if not keys:
        return []
    if keys[0] != "formOfWork" and forms.takes_form_first(work) and "formOfWork" not in work.omissions:
        keys = tuple(dict.fromkeys(("formOfWork", *keys)))
    # (Series) stands first, in parentheses of its own (LC's interpretation 25.5B).
    if "issuance" in keys:
        keys = tuple(sorted(keys, key="issuance".__ne__))
    return [part for key in keys for part in family.qualifiers(work, key, family.addition_rule)]


def as_qualifiers(family: Family, entity: Entity, key: str, rule: str) -> list[Part]:
    """Any element as an addition in parentheses: a date by its years (6.4.1.3), a place as in 6.5.1.3."""
    element, values = entity.elements[key], entity.values(key)
    texts: Sequence[str] = values
    if key == "issuance":
        return [Part("Series", key, rule, Join.SEPARATE_QUALIFIER)]
    if key == "formOfWork":
        texts = [articles.capitalized(text) for text in texts]
    elif key == "placeOfOrigin":
        texts = [places.in_qualifier(text) for text in texts]
    elif key in films.DIRECTORS and len(values) == 2:
        texts = [" and ".join(short_name(family, director) for director in values)]
    elif element.is_link:
        texts = [short_name(family, target) for target in values[:1]]
    elif element.value is _DATE:
        texts = [dates.years(text) for text in texts]
    elif element.value is _FLAG:
        texts = [key.capitalize() for _ in texts]
    elif element.vocabulary is LANGUAGES:
        texts = [LANGUAGES.names[code] for code in texts]
    return [Part(text, key, rule, _QUALIFIER) for text in texts]


def short_name(family: Family, entity: Entity) -> str:
    """In a qualifier a person goes by surname, and anything else by its heading."""
    if isinstance(entity, Person) and entity.preferred_name:
        return entity.preferred_name.partition(",")[0]
    return family.current(entity).label


def selections(rule: str) -> Part:
    return Part("Selections", "selections", rule, code="k")
