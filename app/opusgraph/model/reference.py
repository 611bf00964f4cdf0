"""The manual's page of elements, from their declarations. `make ontology` writes it, and a test keeps it current."""

from collections.abc import Iterable, Iterator

from opusgraph.model import Agent, CorporateBody, Element, Entity, Expression, Family, Person, Value, Work
from opusgraph.model.vocabularies import CONTENT_TYPES, LANGUAGES

_INTRODUCTION = """# Elements

Every key of a [description](descriptions.md). `make ontology` writes this page from the declarations in
`app/opusgraph/model`. A key with `[]` takes a list, and one with `[1, 2]` a list whose order matters. `og:` terms are
local; the others are the RDA Registry's (RDA Steering Committee, CC BY 4.0).
"""
_HOLDS = {
    Value.DATE: "A date.",
    Value.FLAG: "True or false.",
    Value.AGENT: "An agent.",
    Value.WORK: "A work.",
    Value.IRI: "An IRI.",
    Value.FIELD: "Written as `400 0# $a Homer. $t Ilias`.",
}


def reference() -> str:
    return _INTRODUCTION + "".join(f"\n## {title}\n\n" + "".join(lines) for title, lines in _sections())


def _sections() -> Iterator[tuple[str, Iterable[str]]]:
    yield "Every entity", _table(element for element in Work.elements.values() if hasattr(Entity, element.name))
    for title, cls, base in (
        ("Works", Work, Entity),
        ("Expressions", Expression, Entity),
        ("Every agent", Agent, Entity),
        ("Persons", Person, Agent),
        ("Families", Family, Agent),
        ("Corporate bodies", CorporateBody, Agent),
    ):
        own = (element for element in cls.elements.values() if not hasattr(base, element.name))
        yield title, _table(element for element in own if not element.citable and element.rule != "18.5")
    yield "Roles", _links("Each takes a list of agents. Those marked * are also written as `creator`.", False)
    yield "Relationships", _links("Each takes a list of entities of the same type, outside IRIs or citations.", True)


def _table(elements: Iterable[Element]) -> Iterator[str]:
    yield "| Key | Element | RDA | Property | Notes |\n|---|---|---|---|---|\n"
    for element in elements:
        shape = "[1, 2]" if element.ordered else "[]" if element.many else ""
        term = "by type" if len(element.terms) > 1 and element.name in Agent.attributes else f"`{element.term}`"
        notes = " ".join(filter(None, (_holds(element), element.definition, "Output only." * element.output)))
        yield f"| `{element.key}{shape}` | {element.label} | {element.rule} | {term} | {notes} |\n"


def _holds(element: Element) -> str:
    if element.vocabulary in (None, LANGUAGES, CONTENT_TYPES):
        return "A language." if element.vocabulary is LANGUAGES else _HOLDS.get(element.value, "")
    assert element.vocabulary is not None
    return f"One of: {', '.join(f'`{term}`' for term in element.vocabulary.terms)}."


def _links(introduction: str, are_relationships: bool) -> Iterator[str]:
    yield f"{introduction}\n\n| Of | Keys |\n|---|---|\n"
    for cls in (Work, Expression):
        groups: dict[str, list[str]] = {}
        for element in cls.elements.values():
            if element.citable if are_relationships else element.rule == "18.5":
                groups.setdefault(element.group, []).append(f"`{element.key}`{'*' * bool(element.general)}")
        for group, keys in groups.items():
            yield f"| {cls.type}{f', {group}' * are_relationships} | {', '.join(keys)} |\n"
