"""A row that names its entity only by a whole heading, as the cells that would have described it."""

import re
from collections.abc import Iterator, Sequence

import orjson

from opusgraph.errors import DescriptionError
from opusgraph.formats.marc.headings.citations import coded_citation
from opusgraph.formats.marc.headings.typed import typed_work
from opusgraph.formats.sheets.columns import HEADING, NAMING, UNTITLED, Column, type_called
from opusgraph.model import Agent, Person, Work, to_json
from opusgraph.model.reading import clean_text
from opusgraph.model.vocabularies import LANGUAGES
from opusgraph.rules.name_parsing import agent_from_heading

_ESTABLISHED = "establishedAccessPoint"
_TERMS = "distinguishingCharacteristic"
_MUSICAL = frozenset(("arranged", "Vocal score", "Vocal scores", "Chorus score", "Chorus scores"))
_LAST = re.compile(r"(.+)[.;] ([^.;()]+?)(?: \(([^()]+)\))?\.?")
_LANGUAGES = frozenset(LANGUAGES.names.values())

Filled = Sequence[tuple[Column, str]]


def with_heading_apart(filled: Filled, warnings: list[str]) -> Filled:
    headings = [each for each in filled if each[0].key in (HEADING, _ESTABLISHED)]
    rest, keys = [each for each in filled if each[0].key != HEADING], {column.key for column, _ in filled}
    if not headings or keys & NAMING or any(column.key == "id" and "/" in cell for column, cell in filled):
        left_out = (column.header for column, _ in filled if column.key == HEADING)
        warnings += [f"The column {header!r} was left out where a row has a title or a name." for header in left_out]
        return rest
    column, text = headings[0]
    cls = next((type_called(cell) for each, cell in filled if each.key == "type"), None)
    if cls and issubclass(cls, Agent):
        return rest if _ESTABLISHED in keys else [(column._replace(key=_ESTABLISHED), text), *rest]
    if HEADING not in keys and keys & UNTITLED:
        return rest
    warnings.append(f"The column {column.header!r} was taken apart. What begins with no person's name is a title.")
    text, names = clean_text(text), [cell.rstrip(".") for each, cell in rest if _general(each.key) == "creator"]
    title = next((text.removeprefix(f"{name}. ") for name in names if text.startswith(f"{name}. ")), text)
    cells = list(_cells(title, column.header, not (cls or names), warnings))
    given = {_general(each.key) for each, _ in cells}
    warnings += [f"{c.header!r} was left out, since the heading gives it." for c, _ in rest if _general(c.key) in given]
    return [*cells, *(each for each in rest if _general(each[0].key) not in given)]


def _general(key: str) -> str:
    return "creator" if key in Work.elements and Work.elements[key].general else key


def _cells(text: str, header: str, may_be_name: bool, warnings: list[str]) -> Iterator[tuple[Column, str]]:
    text, expressed = _without_expression(text)
    kind = "music" if _MUSICAL.intersection(expressed.get(_TERMS, ())) else None
    entity = (_agent(text, warnings) if may_be_name and not expressed else None) or _work(text, kind, warnings)
    if not isinstance(entity, Work):
        yield Column(header, "type"), entity.type
    for scope, elements in (("work" * bool(expressed), to_json(entity)), ("expression", expressed)):
        for key, given in elements.items():
            values = ["yes" if each is True else each for each in (given if isinstance(given, list) else [given])]
            if key != "type" and given:
                yield Column(header, key, scope), orjson.dumps(values).decode()


def _without_expression(text: str) -> tuple[str, dict[str, list[str]]]:
    """The work's heading, and the elements of what follows it."""
    expressed: dict[str, list[str]] = {}
    while last := _LAST.fullmatch(text):
        if _LANGUAGES.issuperset(languages := last[2].split(" & ")):
            expressed["language"] = languages
            terms = [last[3]] if last[3] else []
            expressed["additions"] = [_TERMS] * len(terms)
        elif last[2] in _MUSICAL and not last[3]:
            terms = [last[2]]
        else:
            break
        text, expressed[_TERMS] = last[1], [*terms, *expressed.get(_TERMS, ())]
    if not _LANGUAGES.isdisjoint(text.split(". ")[1:]):
        message = f"What follows the language in {text!r} is not understood."
        raise DescriptionError(message, remedy="Give it in columns such as Version and Year of expression.")
    return text, expressed


def _agent(text: str, warnings: list[str]) -> Agent | None:
    """It is a name if a title could follow it."""
    if coded_citation(f"{text.removesuffix('.')}. Works").subfields[-1] != ("t", "Works"):
        return None
    agent = agent_from_heading(text)
    if isinstance(agent, Person) and not (agent.birth_date or agent.death_date or agent.period_of_activity):
        warnings.append(f"{text!r} was taken for a person's name. If it is a title, put it under Title.")
    return agent


def _work(text: str, kind: str | None, warnings: list[str]) -> Work:
    work = typed_work(text, kind=kind)
    if work.part_of and coded_citation(text).tag == "130" and work.kind != "scripture":
        warnings.append(f"{text!r} was taken for a title and its part. If it has a creator, give that in a column.")
    return work
