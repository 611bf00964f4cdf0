import json

import pyoxigraph
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from pyld import jsonld
from rdflib.compare import isomorphic

from opusgraph.formats.rdf_writing import to_rdf
from opusgraph.model import TYPES, from_json, to_json
from opusgraph.model.graph_reading import Graph
from opusgraph.model.jsonld import context, from_stored
from opusgraph.model.rdf import to_ntriples
from opusgraph.model.vocabularies import LANGUAGES
from tests.model.strategies import descriptions

BASE = "https://authorities.example.org/"
FORMATS = {
    "ntriples": pyoxigraph.RdfFormat.N_TRIPLES,
    "turtle": pyoxigraph.RdfFormat.TURTLE,
    "rdfxml": pyoxigraph.RdfFormat.RDF_XML,
}


@settings(max_examples=200)
@given(descriptions(), st.sampled_from(list(FORMATS)), st.randoms(use_true_random=False))
def test_json_to_rdf_to_json_loses_nothing_whatever_the_order_of_triples(description, name, random):
    entity = from_json(description)
    triples = list(pyoxigraph.parse(to_rdf(to_ntriples(entity, BASE), name), FORMATS[name]))
    random.shuffle(triples)
    read = Graph(triples).description(pyoxigraph.NamedNode(BASE + entity.id))
    assert from_json(read, base_url=BASE) == entity


@given(descriptions())
def test_a_description_reads_back_from_its_own_json(description):
    entity = from_json(description)
    assert from_json(to_json(entity, BASE, order_keys=True), base_url=BASE) == entity
    assert from_stored(to_json(entity, order_keys=True)) == entity


@settings(max_examples=60)
@given(descriptions())
def test_pyld_gets_the_same_triples_from_our_json_as_rdflib_from_our_turtle(description):
    entity = from_json(description)
    # As it is stored: with relative IRIs, except inside variant forms, which are literals.
    document = to_json(entity, BASE if entity.variant_form else "", order_keys=True) | {"@context": context()}
    quads = jsonld.to_rdf(document, {"format": "application/n-quads", "base": BASE})
    from_pyld = rdflib.Graph().parse(
        data=pyoxigraph.serialize(pyoxigraph.parse(quads, FORMATS["ntriples"]), format=FORMATS["turtle"])
    )
    assert isomorphic(from_pyld, rdflib.Graph().parse(data=to_rdf(to_ntriples(entity, BASE), "turtle")))


def test_a_specific_role_is_written_with_its_general_one():
    triples = to_ntriples(from_json({"id": "works/000000000001", "composer": "agents/000000000002"}), BASE)
    for number in ("P10053", "P10065"):
        assert f"<http://rdaregistry.info/Elements/w/{number}> <{BASE}agents/000000000002>" in triples


def test_rdflib_reads_our_json_ld_too():
    entity = from_json({"id": "expressions/000000000001", "language": ["ger", "eng"], "contentType": "spoken word"})
    document = to_json(entity, BASE, order_keys=True) | {"@context": context()}
    read = rdflib.Graph().parse(data=json.dumps(document), format="json-ld")
    assert isomorphic(read, rdflib.Graph().parse(data=to_ntriples(entity, BASE), format="nt"))


def test_no_term_of_the_context_shadows_a_language_code():
    keys = {key for cls in TYPES.values() for key in cls.elements}
    assert (keys | context().keys()).isdisjoint(LANGUAGES.terms)


def test_no_two_elements_of_a_type_share_a_property():
    for cls in TYPES.values():
        terms = [element.term for element in cls.elements.values()]
        assert len(terms) == len(set(terms))
