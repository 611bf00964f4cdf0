"""An agent's elements from its heading in plain text."""

import re
from functools import cache, lru_cache

from opusgraph.model import Agent, CorporateBody, Family, Person
from opusgraph.resources import DATA, read_table
from opusgraph.rules.names import is_jurisdiction

_DATE = r"(?:approximately |ca\. )?\d{1,4}(?: or \d{1,4})?\??(?: [A-Z][a-z]+ \d{1,2})?(?: B\.C\.| A\.D\.)?"
_DATES = re.compile(
    rf",\s*(?:(?P<birth>{_DATE})\s*[-–]\s*(?P<death>{_DATE})?|(?:[-–]|died |d\. )(?P<died>{_DATE})"
    rf"|(?P<born>born {_DATE})|(?P<period>(?:active|flourished|fl\.) .*?|\d+(?:st|nd|rd|th) cent.*?))(?<![A-Z]\.[A-Z]) ?\.?$"
)
_FULLER_FORM = re.compile(r"(?P<name>.*,.*[\w.]) \((?P<fuller>[^()]+)\)")
_NUMERATION = re.compile(r"(?P<name>[^,]+) (?P<numeral>[IVX]+)")
_FAMILY = re.compile(r".+ \((?:Family|Clan|Dynasty|Royal house)\b.*\)|[^,]+ family")
# A full stop that ends a unit: not one of an initial or a short abbreviation, nor one in parentheses.
_UNIT_END = re.compile(r"(?:(?<=[^\W\d_]{3}[a-z])|(?<=[)\d]))(?<!Dept)\. (?![^()]*\))")


@lru_cache(maxsize=8192)
def agent_from_heading(heading: str) -> Agent:
    """A person, family or corporate body where the heading shows which, and otherwise just an agent."""
    if _FAMILY.fullmatch(heading):
        return Family(preferred_name=heading)
    if dated := _DATES.search(heading):
        person = _person(heading[: dated.start()])
        return person.replace(
            birth_date=dated["birth"] or dated["born"],
            death_date=dated["death"] or dated["died"],
            period_of_activity=dated["period"],
        )
    if _is_corporate(heading):
        return corporate_body_from_heading(heading)
    return _person(heading) if ", " in heading.partition("(")[0] else Agent(preferred_name=heading)


def corporate_body_from_heading(heading: str) -> CorporateBody:
    name, *units = _UNIT_END.split(heading)
    return CorporateBody(preferred_name=name, subordinate_unit=tuple(units))


def _person(text: str) -> Person:
    name, *titles = re.split(r", (?![^()]*\))", text)
    if titles and not _words("title").intersection(titles[0].split()[:1]):
        name = f"{name}, {titles.pop(0)}"
    person = Person(preferred_name=name, title=tuple(titles))
    if numbered := _NUMERATION.fullmatch(name):
        return person.replace(preferred_name=numbered["name"], numeration=numbered["numeral"])
    fuller = _FULLER_FORM.fullmatch(name)
    # A fuller form spells out something that the name abbreviates.
    if fuller and any(word[0] == fuller["fuller"][0] for word in fuller["name"].partition(",")[2].split()):
        return person.replace(preferred_name=fuller["name"], fuller_form=fuller["fuller"])
    return person


def _is_corporate(heading: str) -> bool:
    before_comma = heading if "," not in heading.partition("(")[0] else heading.partition(",")[0]
    words = re.findall(r"\w+", before_comma)
    return is_jurisdiction(heading) or (len(words) > 1 and not _words("body").isdisjoint(words))


@cache
def _words(kind: str) -> frozenset[str]:
    rows = read_table(DATA / "name-words.tsv")
    return frozenset(word for row in rows if row["kind"] == kind for word in row["words"].split())
