"""Recognising files, and reading our own JSON."""

import gzip
import io

import pytest

from opusgraph.errors import UnreadableError
from opusgraph.formats import read, recognise_format

EMMA, MISERABLES = '{"preferredTitle": "Emma"}', '{"preferredTitle": "Misérables"}'


class Pipe(io.RawIOBase):
    """It cannot seek, and gives a few bytes at a time."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def read(self, size=-1):
        return self.data.read(min(size, 7))


def titles(data, **options):
    return [record.entities[0].preferred_title if record.entities else None for record in read(Pipe(data), **options)]


@pytest.mark.parametrize(
    ("head", "name"),
    [
        (b' [{"type": "Work"}]', "json"),
        (b'{"@context": "http://localhost/context.jsonld", "type": "Work"}', "json"),
        (b'{"@context": {}, "@graph": []}', "jsonld"),
        (b"# note\n@prefix a: <urn:a> .", "turtle"),
        (b'<urn:a> <urn:b> "c" .\n', "ntriples"),
        (b'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"/>', "rdfxml"),
        (b"[Draft list]\nTitle\nEmma", "csv"),
        (b"=LDR  00000nz  a2200000n  4500", "mrk"),
    ],
)
def test_content_decides_the_format(head, name):
    assert recognise_format(head) == name


@pytest.mark.parametrize("layout", ["[{},{}]", "{}\n{}\n", "[\n{},\n{},\n]", "{} {}"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_json_reads_the_same_however_it_is_saved(layout, codec, pack):
    assert titles(pack(layout.format(EMMA, MISERABLES).encode(codec))) == ["Emma", "Misérables"]


@pytest.mark.parametrize("bad", ['{"preferredTitle": }', '{"preferredTitle": "x"', '{"titel": "x"}', "7", '{"a": "x}'])
@pytest.mark.parametrize("layout", ["[{},\n{},\n{}]", "{}\n{}\n{}"])
def test_a_bad_member_costs_itself_alone(layout, bad):
    if bad == "7" and layout.startswith("{"):
        bad = "{7"
    assert titles(layout.format(EMMA, bad, MISERABLES).encode()) == ["Emma", None, "Misérables"]


def test_an_unlikely_code_page_is_refused_until_it_is_named():
    data = '{"preferredTitle": "Война и мир"}'.encode("cp1251")
    assert "--encoding" in next(read(Pipe(data))).error
    assert titles(data, encoding="cp1251") == ["Война и мир"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (gzip.compress(b" \n"), "empty"),
        (b"%PDF-1.4", "PDF"),
        (f"// works\n[{EMMA}]".encode(), "comment"),
        (b"<html><body>", "HTML"),
        (b"[" * 100_000, "nested"),
        (b"PK\x03\x04 and no more", "damaged"),
        (f"[{EMMA}".encode(), "never closed"),
        (gzip.compress(f"{EMMA}\n".encode() * 50)[:-6], "truncated"),
        (gzip.compress(b"[{}," + b" " * 40_000_000), "expands"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_refused_with_the_cause(data, cause):
    with pytest.raises(UnreadableError, match=cause):
        list(read(io.BytesIO(data)))
