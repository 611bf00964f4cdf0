"""The baseline for the import: authority records to RDA triples with pymarc and rdflib, checked by pySHACL.

It does less than the import: it builds no headings by rule, seeks no conflicts, indexes nothing and stores nothing.
"""

from collections.abc import Iterable
from itertools import count, islice

import pymarc
import pyshacl
from rdflib import DCTERMS, RDF, Graph, Literal, Namespace, URIRef

from benchmarks.commands import BASE_URL, ROOT
from benchmarks.records import LANGUAGES
from benchmarks.report import BenchmarkError
from opusgraph.namespaces import PREFIXES

BATCH = 1000

C, W, E, A, CONTENT, LANG = (Namespace(PREFIXES[name]) for name in ("rdac", "rdaw", "rdae", "rdaa", "rdaco", "lang"))
# For each kind of entity: its identifier, authorized and variant access points, and variant title or name.
COMMON = {
    "agent": (A.P50094, A.P50411, A.P50412, A.P50103),
    "work": (W.P10002, W.P10331, W.P10332, W.P10086),
    "expression": (E.P20002, E.P20313, E.P20314, E.P20316),
}
# The elements in other fields, by tag and subfield.
FACTS = {
    "agent": {"046f": A.P50121, "046g": A.P50120, "370a": A.P50119, "370e": A.P50109, "372a": A.P50100}
    | {"373a": A.P50318, "374a": A.P50104, "377a": A.P50102},
    "work": {"046k": W.P10219, "370g": W.P10218, "380a": W.P10004, "382a": W.P10220, "383a": W.P10334}
    | {"383b": W.P10333, "384a": W.P10221},
    "expression": {"046k": E.P20214},
}


def check(records: Iterable[pymarc.Record]) -> int:
    """Build and check the graph, a batch at a time. Gives the number of triples."""
    shapes, remaining, triples = Graph().parse(ROOT / "shapes" / "core.ttl"), iter(records), 0
    converter = Converter()
    while batch := list(islice(remaining, BATCH)):
        converter.graph = Graph()
        for record in batch:
            converter.add(record)
        conforms, _, text = pyshacl.validate(converter.graph, shacl_graph=shapes, allow_warnings=True, inplace=True)
        if not conforms:
            raise BenchmarkError(f"The plain script's graph is not valid: {text[:300]}")
        triples += len(converter.graph)
    return triples


def _label(subfields: Iterable[pymarc.Subfield]) -> str:
    return " ".join(value for _, value in subfields).rstrip(" ,.;")


def _before(subfields: list[pymarc.Subfield], codes: str) -> list[pymarc.Subfield]:
    return subfields[: next((n for n, (code, _) in enumerate(subfields) if code in codes), None)]


class Converter:
    """An entity is described where its heading is first met, and linked to after that."""

    def __init__(self) -> None:
        self.graph = Graph()
        self.known: dict[str, URIRef] = {}
        self.numbers = count(1)

    def add(self, record: pymarc.Record) -> None:
        heading = record.get_fields("100", "110", "111", "130")[0]
        if heading.get_subfields("l", "o"):
            kind, entity = "expression", self.expression(heading)
        elif heading.tag == "130" or heading.get("t"):
            kind, entity = "work", self.work(heading.tag, heading.subfields)
        else:
            kind, entity = "agent", self.agent(heading.tag, heading.subfields)
        identifier, _, variant, other_form = COMMON[kind]
        self.graph.add((entity, identifier, Literal(record["010"]["a"])))
        for field in record.fields:
            if field.tag[0] == "4":
                self.graph.add((entity, variant, Literal(_label(field.subfields))))
                self.graph.add((entity, other_form, Literal(field.get("t") or field.get("a"))))
            elif field.tag == "670":
                self.graph.add((entity, DCTERMS.source, Literal(_label(field.subfields))))
            else:
                for code, value in field.subfields:
                    if element := FACTS[kind].get(field.tag + code):
                        self.graph.add((entity, element, Literal(value)))

    def entity(self, kind: str, rdf_class: URIRef, subfields: list[pymarc.Subfield]) -> tuple[URIRef, bool]:
        """The entity with this heading, and whether it is new."""
        if (label := _label(subfields)) in self.known:
            return self.known[label], False
        number = next(self.numbers)
        entity = self.known[label] = URIRef(f"{BASE_URL}{kind}s/{number}")
        identifier, authorized, *_ = COMMON[kind]
        self.graph.add((entity, RDF.type, rdf_class))
        self.graph.add((entity, identifier, Literal(f"Plain: {number}")))
        self.graph.add((entity, authorized, Literal(label)))
        return entity, True

    def link(self, entity: URIRef, element: URIRef, target: URIRef, reciprocal: URIRef) -> None:
        self.graph.add((entity, element, target))
        self.graph.add((target, reciprocal, entity))

    def agent(self, tag: str, subfields: list[pymarc.Subfield]) -> URIRef:
        rdf_class, name = (C.C10004, A.P50117) if tag == "100" else (C.C10005, A.P50041)
        agent, is_new = self.entity("agent", rdf_class, subfields)
        if is_new:
            self.graph.add((agent, name, Literal(_label(_before(subfields, "dn")))))
        return agent

    def work(self, tag: str, subfields: list[pymarc.Subfield]) -> URIRef:
        work, is_new = self.entity("work", C.C10001, subfields)
        if is_new:
            title = [subfield for subfield in subfields if subfield.code in "atp"][-1]
            self.graph.add((work, W.P10223, Literal(_label([title]))))
            if tag != "130":
                self.link(work, W.P10065, self.agent(tag, _before(subfields, "t")), A.P50204)
            if title.code == "p":
                self.link(work, W.P10019, self.work(tag, _before(subfields, "p")), W.P10147)
        return work

    def expression(self, heading: pymarc.Field) -> URIRef:
        expression, _ = self.entity("expression", C.C10006, heading.subfields)
        self.link(expression, E.P20231, self.work(heading.tag, _before(heading.subfields, "lo")), W.P10078)
        language = heading.get("l")
        self.graph.add((expression, E.P20001, CONTENT["1020" if language else "1010"]))
        if language:
            self.graph.add((expression, E.P20006, LANG[LANGUAGES[language]]))
        return expression
