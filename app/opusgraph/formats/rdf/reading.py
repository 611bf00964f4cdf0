"""An RDF file, resource by resource."""

import re
from collections.abc import Iterator
from contextlib import closing
from typing import TextIO

from pyoxigraph import Quad

from opusgraph.errors import OpusgraphError, UnreadableError
from opusgraph.formats.rdf.exports import base_of, exported, is_list_cell
from opusgraph.formats.rdf.foreign import Describer, modelled
from opusgraph.formats.rdf.parsing import MAX_FAULTS, NO_BASE, Fault, triples
from opusgraph.formats.rdf.statements import Statements
from opusgraph.formats.record import Record
from opusgraph.model import from_json
from opusgraph.model.rdf import literal


def read_rdf(text: TextIO, name: str) -> Iterator[Record]:
    faults: list[Fault] = []
    warnings: list[str] = []

    def sound() -> Iterator[Quad]:
        for each in triples(text, name, warnings):
            if not isinstance(each, Fault):
                yield each
            elif len(faults) < MAX_FAULTS:
                faults.append(each)
            else:
                raise UnreadableError(f"The file has more than {MAX_FAULTS:,} errors. The first: {faults[0].message}")

    with closing(Statements(sound())) as statements:
        yield from (Record(fault.position, error=fault.message) for fault in faults)
        damaged = {fault.subject: fault.position for fault in faults}
        is_empty = not faults
        for node in statements.subjects():
            if is_list_cell(statements, node):
                continue
            record = _record(statements, node)
            if node in damaged:
                warnings.append(f"Its description may be incomplete, because of the error at {damaged[node]}.")
            yield record._replace(warnings=(*warnings, *record.warnings))
            warnings.clear()
            is_empty = False
        if is_empty and name == "jsonld":
            raise UnreadableError("The JSON-LD gives no triples.", remedy="Check that its context defines its keys.")


def _record(statements: Statements, node: str) -> Record:
    position = node.strip("<>").removeprefix(NO_BASE) or "<>"
    about, class_name = statements.about(node), statements.class_of(node)
    cls = modelled(class_name)
    if not cls:
        return Record(position, skipped=re.sub("(?<=.)(?=[A-Z])", " ", class_name).lower() or "resource outside RDA")
    if any(each.key == "metadata" for each in about):
        return Record(position, skipped="metadata work")
    describer = Describer(statements)
    try:
        if (base_url := base_of(statements, node)) is not None:
            return Record(position, (exported(statements, node, base_url),))
        if not describer.is_named(node, cls):
            return Record(position, skipped=f"{cls.collection[:-1]} with no title or name")
        entity = from_json(describer.description(node, cls))
    except OpusgraphError as error:
        return Record(position, error=str(error), raw=_as_triples(statements, node))
    return Record(position, (entity,), tuple(sorted(set(describer.warnings))))


def _as_triples(statements: Statements, node: str) -> bytes:
    about = (each for each in statements.about(node) if each.predicate)
    return "".join(f"{node} <{s.predicate}> {s.value if s.is_node else literal(s.value)} .\n" for s in about).encode()
