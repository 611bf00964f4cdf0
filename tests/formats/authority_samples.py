"""Headings and authority records, typed as lines."""

import io

import pymarc

from opusgraph import access_points
from opusgraph.formats.marc import read_marc
from opusgraph.formats.marc.fields import MarcField
from opusgraph.model import from_json, to_json


def field(line):
    """A line is like `100 0# $a Homer. $t Iliad`."""
    subfields = tuple((piece[0], piece[1:].strip()) for piece in line.split("$")[1:] if piece)
    return MarcField(line[:3], *line[4:6].replace("#", " "), subfields)


def read(*lines, status="n", coded="n| azannaabn"):
    made = pymarc.Record(leader=f"00000{status}z  a2200000n  4500")
    made.add_field(pymarc.Field("008", data=f"900101{coded}".ljust(40)))
    for tag, ind1, ind2, subfields, _ in map(field, lines):
        made.add_field(pymarc.Field(tag, pymarc.Indicators(ind1, ind2), [pymarc.Subfield(*s) for s in subfields]))
    (record,) = read_marc(io.BytesIO(made.as_marc()), "marc")
    return record


def described(*lines, **options):
    (entity,) = read(*lines, **options).entities
    return entity


def elements_alone(entity):
    stripped = entity.with_links(lambda _, target: elements_alone(target))
    return stripped.replace(established_access_point=None, established_field=None)


def rebuilt(entity):
    """The field that lc-pcc builds from the elements alone, after they have been through JSON."""
    return access_points(from_json(to_json(elements_alone(entity))), "lc-pcc").authorized.marc
