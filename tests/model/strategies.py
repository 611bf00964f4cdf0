"""Any description that the element declarations allow."""

from hypothesis import strategies as st

from opusgraph.model import TYPES, Value
from opusgraph.model.ids import make_id
from opusgraph.model.reading import TARGETS

TEXT = st.text(st.characters(exclude_categories=("Cc", "Cs", "Cn")), min_size=1, max_size=12).filter(str.strip)
OUTSIDE = st.sampled_from(["http://example.org/a", "https://example.org/é?x=1#y", "urn:example:b"])
_PLAIN = {
    Value.TEXT: TEXT | st.sampled_from(["violin", '"quoted" \\ <text>', "01", "true", "http://example.org/text"]),
    Value.NOTE: st.lists(TEXT, min_size=1, max_size=2).map("\n".join),
    Value.DATE: st.sampled_from(["1685", "1993-01-19", "1330?", "16th century", "1987/1989"]),
    Value.FLAG: st.just(True),
    Value.IRI: OUTSIDE,
    Value.FIELD: st.just("400 1# $a Homer. $t Ilias"),
}


def _one_value(cls, element):
    if element.vocabulary:
        return st.sampled_from(element.vocabulary.terms)
    if element.is_link:
        local = st.integers(1, 5).map(lambda n: make_id(TARGETS[element.value].collection, n))
        return local | OUTSIDE | st.builds(dict, citation=TEXT) if element.citable else local | OUTSIDE
    if element.value is Value.KEY:
        return st.sampled_from(["distinguishingCharacteristic"] if "variantTitle" in cls.elements else ["designation"])
    if element.value is Value.FORM:
        return _elements(cls, 2, without="variantForm")
    return _PLAIN[element.value]


@st.composite
def _elements(draw, cls, most, without=""):
    elements = [element for element in cls.elements.values() if not element.output and element.key != without]
    # Most elements are roles and relationships, which would crowd out the rest.
    unlike = [element for element in elements if not element.is_link or element.ordered]
    chosen = draw(st.lists(st.sampled_from(unlike) | st.sampled_from(elements), min_size=1, max_size=most))
    values = {element: _one_value(cls, element) for element in chosen}
    return {e.key: draw(st.lists(value, min_size=1, max_size=3) if e.many else value) for e, value in values.items()}


@st.composite
def descriptions(draw):
    cls = draw(st.sampled_from(list(TYPES.values())))
    return {"id": make_id(cls.collection, 99), "type": cls.type, **draw(_elements(cls, 10))}
