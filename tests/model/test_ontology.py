import csv
import re

import pytest
import rdflib

from opusgraph.model import TYPES
from opusgraph.model.ontology import context_document, ontology
from opusgraph.model.reference import reference
from opusgraph.model.vocabularies import CONTENT_TYPES, ISSUANCE
from opusgraph.namespaces import PREFIXES
from opusgraph.resources import ONTOLOGY
from tests.conftest import ROOT

ELEMENTS = [(cls, element) for cls in TYPES.values() for element in cls.elements.values()]


@pytest.fixture(scope="module")
def registry(shared):
    terms = {}
    for name in ("rdac", "rdaw", "rdae", "rdaa", "rdaco", "RDAExtensionPlan"):
        with (shared / "registry" / f"{name}.csv").open(encoding="utf-8-sig") as file:
            terms |= {row["*uri"].replace("RDAExtensionPlan", "rdaep"): row for row in csv.DictReader(file)}
    return terms


def test_the_published_files_follow_the_declarations():
    assert (ONTOLOGY / "opusgraph.ttl").read_text(encoding="utf-8") == ontology(), "run make ontology"
    assert (ONTOLOGY / "context.jsonld").read_bytes() == context_document(), "run make ontology"
    assert (ROOT / "docs" / "elements.md").read_text(encoding="utf-8") == reference(), "run make ontology"


def test_every_local_term_is_defined():
    graph = rdflib.Graph().parse(data=ontology())
    local = {term for term in graph.subjects(rdflib.RDF.type, rdflib.RDF.Property) if term.startswith(PREFIXES["og"])}
    assert len(local) > 20
    assert [term for term in local if not graph.value(term, rdflib.RDFS.comment)] == []


def test_every_registry_term_named_anywhere_exists(registry):
    suffixes = (".py", ".ttl", ".tsv", ".rq", ".md", ".jsonld", ".toml")
    files = [
        p
        for top in ("app", "shapes", "ontology", "data", "docs")
        for p in (ROOT / top).rglob("*")
        if p.suffix in suffixes
    ]
    named = {term for path in files for term in re.findall(r"\brda(?:[wea]:P|c:C|co:|ep:)\d{4,5}", path.read_text())}
    assert len(named) > 300
    assert named - registry.keys() == set()


def test_each_property_belongs_to_its_entity(registry):
    for cls, element in ELEMENTS:
        if element.term.startswith("rda"):
            assert registry[element.term]["domain"] == cls.rdf_class, element.key


def test_a_deprecated_property_is_used_only_where_the_ontology_says_so(registry):
    graph = rdflib.Graph().parse(data=ontology())
    terms = {term for _, element in ELEMENTS for term in (element.term, element.reciprocal) if term.startswith("rda")}
    deprecated = {term for term in terms if registry[term]["*status"] != "Published"}
    assert {"rdaw:P10003", "rdae:P20003"} <= deprecated
    for term in deprecated & {element.term for _, element in ELEMENTS}:
        notes = graph.objects(graph.namespace_manager.expand_curie(term))
        assert any("deprecated" in note.lower() for note in notes), term


def test_a_role_written_as_creator_is_one_in_the_registry(registry):
    def wider(term):
        direct = {
            value for key, value in registry[term].items() if key.startswith("subPropertyOf") and value in registry
        }
        return direct.union(*map(wider, direct))

    roles = [element for _, element in ELEMENTS if element.general]
    assert roles
    assert [role.key for role in roles if "rdaw:P10065" not in wider(role.term)] == []


def test_the_reciprocal_of_a_role_is_the_registrys(registry):
    for _, element in ELEMENTS:
        if element.group == "role" and element.reciprocal:
            role = registry[element.term]["*label_en"].split()[1][:7]
            assert role in registry[element.reciprocal]["*label_en"], element.key


def test_vocabularies_have_the_registrys_iris(registry):
    labels = {name: next(iter(row.values())) for name, row in registry.items()}
    for term in set(CONTENT_TYPES.terms) - {"other", "unspecified"}:
        assert labels[CONTENT_TYPES.iris[term].replace(PREFIXES["rdaco"], "rdaco:")] == term
    assert labels[ISSUANCE.iris["serial"].replace(PREFIXES["rdaep"], "rdaep:")] == "successive indeterminate plan"
