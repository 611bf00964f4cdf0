"""Real headings are taken apart, and built again from their elements alone. See docs/marc-authority.md."""

import gzip

import pytest

from opusgraph import access_points
from opusgraph.formats.marc import read_marc
from opusgraph.model import Field
from tests.formats.authority_samples import rebuilt

FILES = {"works": ("authority-works.xml", open, "marcxml"), "agents": ("authority-agents.mrc.gz", gzip.open, "marc")}


def entities_of(shared, name):
    file_name, opener, serialization = FILES[name]
    with opener(shared / "records/marc" / file_name, "rb") as file:
        records = list(read_marc(file, serialization))
    assert not [record.error for record in records if record.error]
    return [entity for record in records for entity in record.entities]


def exactly(field):
    """Everything but one full stop at the very end, which is optional."""
    *others, (code, text) = field.subfields
    return field.tag, field.ind1, (*others, (code, text.removesuffix(".")))


def but_for_joins(field):
    """Without the full stop or comma that closes each subfield. Some records have the wrong one, or none."""
    return field.tag, field.ind1, tuple((code, text.rstrip(".,")) for code, text in field.subfields)


@pytest.mark.parametrize(
    ("name", "compared", "least"),
    [("works", but_for_joins, 0.98), ("works", exactly, 0.95), ("agents", exactly, 0.98)],
)
def test_rda_headings_are_rebuilt_subfield_for_subfield(shared, name, compared, least):
    entities = [entity for entity in entities_of(shared, name) if entity.conventions == "rda"]
    differing = [e for e in entities if compared(rebuilt(e)) != compared(Field.read(e.established_field))]
    assert len(entities) > 300
    assert 1 - len(differing) / len(entities) >= least, [entity.established_field for entity in differing]


@pytest.mark.parametrize("name", FILES)
def test_the_heading_in_use_is_always_the_records_own(shared, name):
    for entity in entities_of(shared, name):
        assert str(access_points(entity, "lc-pcc").heading.marc) == entity.established_field
