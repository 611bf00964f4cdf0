"""The description in one row."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import orjson

from opusgraph.errors import DescriptionError
from opusgraph.formats.own import own_base
from opusgraph.formats.sheets.cells import values_in
from opusgraph.formats.sheets.columns import UNTITLED, Column, type_called
from opusgraph.formats.sheets.headings import Filled, with_heading_apart
from opusgraph.formats.sheets.names import credits_in, without_responsibility
from opusgraph.model import TYPES, Agent, Entity, Expression, Value, Work, from_json
from opusgraph.model.ids import LOCAL_ID, is_iri
from opusgraph.model.work import KINDS
from opusgraph.resources import DATA, read_table

Description = dict[str, Any]


def description_in(filled: Filled, warnings: list[str]) -> Description:
    filled = with_heading_apart(filled, warnings)
    elements = [(column, cell) for column, cell in filled if column.key not in ("id", "type")]
    elements = [each for column, cell in elements for each in _credited(column, cell, elements, warnings)]
    cls, given_id = None, ""
    for column, cell in filled:
        if column.key == "type" and not cls and (cls := type_called(cell)):
            continue
        if column.key == "type":
            # "Type" is also what people call a kind or a form of work.
            elements.append((Column("Type", "kind" if KINDS.find(cell) else "formOfWork"), cell))
        elif column.key == "id" and not given_id and _is_link(cell):
            given_id = cell
        elif column.key == "id":
            elements.append((Column("ID", "identifier"), cell))
    data = _described(cls or _type_of(elements), elements, warnings)
    if given_id:
        data["id"] = given_id
    if own_base(given_id, data.get("identifier", ())) is None and data["type"] in ("Work", "Expression"):
        _complete(data, warnings)
    return data


def _credited(column: Column, cell: str, row: Filled, warnings: list[str]) -> Iterator[tuple[Column, str]]:
    """A cell of names as one cell to a name, each under the role that was typed beside it."""
    element = Work.elements.get(column.key) or Expression.elements.get(column.key)
    if not element or element.value is not Value.AGENT or cell.startswith(('["', "[{")):
        yield column, cell
        return
    for value in values_in(cell, element):
        for name, role in [(value, "")] if _is_link(value) else credits_in(value, warnings):
            if role in ("", "creator") or not (column.key == "creator" or element.general):
                role = column.key
            elif role not in Work.elements and not (role in Expression.elements and _type_of(row) is Expression):
                warnings.append(f"{name!r} is no creator of the work, and was left out.")
                continue
            yield column._replace(key=role, scope=column.scope * (role == column.key)), orjson.dumps([name]).decode()


def _is_link(value: Any) -> bool:
    return not isinstance(value, str) or bool(LOCAL_ID.fullmatch(value)) or is_iri(value)


def _type_of(filled: Filled) -> type[Entity]:
    keys = {column.key for column, _ in filled}
    if "preferredName" in keys and not keys & {"preferredTitle", "work"}:
        if not keys & Work.elements.keys() - Agent.elements.keys():
            return type(from_json(dict.fromkeys(keys), expected=Agent))
        raise DescriptionError("The row has a name but no title.", remedy="Head the title's column Title.")
    of_expression = keys & Expression.elements.keys() - Work.elements.keys() - {"work"}
    return Expression if of_expression or any(_is_of_expression(*each) for each in filled) else Work


def _is_of_expression(column: Column, cell: str) -> bool:
    return column.scope == "expression" or (column.key == "work" and _is_link(_linked(cell)))


def _linked(cell: str) -> Any:
    return next(iter(values_in(cell, Expression.elements["work"])), "")


def _described(cls: type[Entity], filled: Filled, warnings: list[str]) -> Description:
    """An expression's row describes its work too, unless it links to one."""
    data: Description = {"type": cls.type}
    work: Description = {"type": "Work"}
    has_work = cls is Expression and not any(col.key == "work" and _is_link(_linked(cell)) for col, cell in filled)
    for column, cell in filled:
        key = _key_for(cls, column, cell)
        is_own = column.scope == "expression" or (not column.scope and key in _common())
        target = work if has_work and key in Work.elements and not is_own else data
        element = TYPES[target["type"]].elements.get(key)
        if not element:
            warnings.append(f"{column.header!r} does not apply to this {cls.type}, and was left out.")
        elif not element.output:
            values = target.setdefault(key, [])
            values += [value for value in values_in(cell, element) if element.many or value not in values]
    return data | {"work": [work]} if has_work else data


@cache
def _common() -> set[str]:
    """Identifiers, notes and the like, which every entity has. They belong to the row's own."""
    return {element.key for element in Work.elements.values() if hasattr(Entity, element.name)}


def _key_for(cls: type[Entity], column: Column, cell: str) -> str:
    if column.key == "work" and not _is_link(_linked(cell)):
        return "preferredTitle"
    if column.key == "preferredTitle" and issubclass(cls, Agent):
        return "title"
    if column.key == "preferredName" and not issubclass(cls, Agent):
        return "creator"
    return "originalLanguage" if column.key == "language" and cls is Work else column.key


def _complete(data: Description, warnings: list[str]) -> None:
    linked = next(iter(data.get("work", ())), data)
    work = linked if isinstance(linked, dict) else {}
    if work.get("type") == "Work":
        if (
            not work.keys() & {"preferredTitle", "establishedAccessPoint", *UNTITLED}
            and "establishedAccessPoint" not in data
        ):
            raise DescriptionError("The row has no title.", field="preferredTitle")
        if titles := work.get("preferredTitle"):
            names = [name for key in _creator_keys(work) for name in work[key] if isinstance(name, str)]
            work["preferredTitle"] = [without_responsibility(t, names) if isinstance(t, str) else t for t in titles]
        if "kind" not in work and (kind := _implied("kind", work, "")):
            work["kind"] = [kind]
        if "partOf" in work:
            work["partOf"] = [whole if _is_link(whole) else _whole(whole, work) for whole in work["partOf"]]
    if data["type"] == "Expression" and "contentType" not in data:
        kinds = [KINDS.find(str(kind)) for kind in work.get("kind") or ()]
        data["contentType"] = _implied("contentType", data, kinds[0] if kinds else "")
        warnings.append(f"No content type is given, so it was taken to be {data['contentType']}.")


@cache
def _implications() -> list[dict[str, str]]:
    return read_table(DATA / "formats" / "implied.tsv")


def _implied(key: str, data: Description, kind: str | None) -> str:
    for row in _implications():
        if row["key"] == key and row["kind"] in ("", kind) and (not row["if"] or data.keys() & row["if"].split()):
            return row["value"]
    return ""


def _creator_keys(work: Description) -> list[str]:
    return [key for key in work if key == "creator" or (key in Work.elements and Work.elements[key].general)]


def _whole(title: str, part: Description) -> Description:
    """A whole that is named by its title is by the creators of the part, and of its kind."""
    creators = _creator_keys(part)
    for name in (name for key in creators for name in part[key] if isinstance(name, str)):
        title = title.removeprefix(f"{name.rstrip('.')}. ")
    shared = {key: part[key] for key in (*creators, "kind") if key in part}
    return {"type": "Work", "preferredTitle": title, **shared}
