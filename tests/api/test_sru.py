import io
import shutil
import subprocess
from dataclasses import replace

import hypothesis
import pymarc
import pytest
import sruthi
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from opusgraph.catalog.finding.words import words_in
from opusgraph.catalog.sru import searching, terms
from tests.servers import created, serving

HAMLET = "Shakespeare, William, 1564-1616. Hamlet"
GERMAN_HAMLET = f"{HAMLET}. German (Schlegel)"
SOAP = {
    "text/xml": "http://schemas.xmlsoap.org/soap/envelope/",
    "application/soap+xml": "http://www.w3.org/2003/05/soap-envelope",
}
RECEIVED = """=LDR  00000nz  a2200000n  4500
=001  4711
=003  XxU
=010  \\\\$an  88179164 $zn  80000001
=130  \\0$aWizard of Oz (Motion picture : 1939)
=411  2\\$aCongress of Witches.$tProceedings

=LDR  00000nz  a2200000n  4500
=010  \\\\$an  80000002
=111  2\\$aSymposium on Poppies$d(1900 :$cChicago, Ill.)

=LDR  00000nam a2200000 i 4500
=001  815
=003  XxU
=100  1\\$aBaum, L. Frank
=245  10$aOzma of Oz
"""


def ask(client, **parameters):
    reply = client.get("sru", params={"version": "1.2", "operation": "searchRetrieve"} | parameters)
    assert reply.status_code == 200, reply.text
    return etree.fromstring(reply.content)


def texts(root, name):
    return [element.text for element in root.iter(f"{{*}}{name}")]


def diagnostics(root):
    return [int(uri.removeprefix("info:srw/diagnostic/1/")) for uri in texts(root, "uri")]


def records_in(root):
    found = (etree.tostring(data[0]) for data in root.iter("{*}recordData"))
    return [pymarc.parse_xml_to_array(io.BytesIO(xml), strict=True)[0] for xml in found]


def heading_of(record):
    return record.get_fields("100", "110", "111", "130")[0].value()


def found(client, query):
    root = ask(client, query=query, maximumRecords=100)
    assert diagnostics(root) == []
    headings = [heading_of(record) for record in records_in(root)]
    assert texts(root, "numberOfRecords") == [str(len(headings))]
    return headings


def scanned(client, clause, **parameters):
    root = ask(client, operation="scan", scanClause=clause, **parameters)
    assert diagnostics(root) == []
    return texts(root, "displayTerm")


def run(program, *arguments, typed=None, cwd=None):
    if not shutil.which(program):
        pytest.skip("YAZ's clients are not installed (Debian: yaz)")
    ran = subprocess.run([program, *arguments], input=typed, capture_output=True, text=True, timeout=60, cwd=cwd)
    return ran.stdout


@pytest.fixture
def received(settings, command, tmp_path):
    (path := tmp_path / "records.mrk").write_text(RECEIVED)
    assert command("import", path).status == 0
    with serving(settings) as client:
        yield client


# Real clients


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
@pytest.mark.parametrize("method", ["soap", "get", "post"])
def test_zoom_searches_and_scans_as_koha_does(demo, method, version):
    printed = run(
        "zoomsh",
        *(f"set sru {method}", f"set sru_version {version}", "set schema marcxml", f"connect {demo.base_url}sru"),
        *('search cql:bath.personalName="Dvořák" and bath.uniformTitle="symphonies"', "show 0 1"),
        *("scan cql:bath.personalName=homer", "search cql:dc.subject=cats", "quit"),
    )
    assert "sru: 1 hits" in printed
    assert '<controlfield tag="001">' in printed and "Dvořák, Antonín," in printed
    assert "\nHomer 1\n" in printed
    assert "(info:srw/diagnostic/1:16) dc.subject" in printed


def test_yaz_client_explains_finds_and_shows(demo, tmp_path):
    typed = f"open {demo.base_url}sru\nquerytype cql\nexplain\nfind dc.title=iliad\nshow 2\nscan dc.title=iliad\nquit\n"
    printed = run("yaz-client", typed=typed, cwd=tmp_path)
    for expected in ("<database>sru</database>", "Number of hits: 4", "pos=2 schema=info:srw/", "Iliad: 1 Iliad"):
        assert expected in printed


@pytest.mark.parametrize("version", ["1.1", "1.2"])
def test_sruthi_explains_and_pages(demo, version):
    url = f"{demo.base_url}sru"
    explained = sruthi.explain(url, sru_version=version)
    assert explained.server == {"host": "127.0.0.1", "port": demo.base_url.port, "database": "sru"}
    for prefix, names in explained.index.items():
        for name in names:
            assert diagnostics(ask(demo, query=f"{prefix}.{name}=x", maximumRecords=0)) == []
    assert {"uniformTitle", "personalName", "corporateName", "conferenceName", "lccn"} < set(explained.index["bath"])
    records = sruthi.searchretrieve(url, "bible", sru_version=version, maximum_records=3)
    assert len({record["controlfield"][0]["text"] for record in records}) == records.count > 6
    with pytest.raises(sruthi.SruError, match="syntax"):
        sruthi.searchretrieve(url, "(", sru_version=version)


# Searching


@pytest.mark.parametrize(
    ("query", "headings"),
    [
        ("hamlet", [HAMLET, GERMAN_HAMLET]),
        ('dc.author="William Shakespeare" AND dc.title="HAMLET"', [HAMLET, GERMAN_HAMLET]),
        ("dc.title=shakespeare", ["Lamb, Charles, 1775-1834. Tales from Shakespeare"]),
        ("dc.author=hamlet", []),
        ("bath.corporateName=shakespeare", []),
        ("title=hamlet not title=german", [HAMLET]),
        ("dc.title=beowulf not dc.title=heaney or (tobit and bible)", ["Beowulf", "Bible. Apocrypha. Tobit"]),
        (
            'dc.title any "tobit zauberflote"',
            ["Bible. Apocrypha. Tobit", "Mozart, Wolfgang Amadeus, 1756-1791. Zauberflöte"],
        ),
        ('dc.title adj "hamlet german"', [GERMAN_HAMLET]),
        ('dc.title adj "german hamlet"', []),
        ('dc.title == "hamlet"', [HAMLET]),
        (f'bath.uniformTitle="{HAMLET}"', [HAMLET]),
        (f'bath.personalName="{HAMLET}"', [HAMLET]),
        ('bath.personalName exact "Shakespeare, William, 1564-1616."', ["Shakespeare, William, 1564-1616"]),
        ('dc.title="^kells"', []),
        ('dc.title="^book of kel*"', ["Book of Kells"]),
        ("dc.title=h?ml*t", [HAMLET, GERMAN_HAMLET]),
        (r"dc.title=haml\*", []),
        ('dc.title="ocean\'s eleven 19*"', ["Ocean's eleven (Motion picture : 1960)"]),
        ('bath.name=="Murasaki Shikibu, 978?-"', ["Murasaki Shikibu, 978?-"]),
        ('dc.title="The Pickwick papers"', ["Dickens, Charles, 1812-1870. Pickwick papers"]),
        ('dc.title="the prejudice"', []),
        (r'dc.title="kells\\" and dc.title="\"book\""', ["Book of Kells"]),
        ('> x="info:srw/cql-context-set/1/dc-v1.1" x.title=/ignoreCase kells', ["Book of Kells"]),
    ],
)
def test_a_query_finds_these_records_and_no_others(demo, query, headings):
    assert found(demo, query) == headings


def test_an_agent_comes_before_its_works(demo):
    assert found(demo, "bath.personalName=homer")[:2] == ["Homer", "Homer. Iliad"]


def test_each_index_finds_what_the_subfields_of_the_records_say(demo):
    pages = (ask(demo, query="cql.allRecords=1", startRecord=n, maximumRecords=100) for n in (1, 101, 201))
    records = [record for page in pages for record in records_in(page)]
    assert len({heading_of(record) for record in records}) == len(records) > 200
    held = {}
    for record in records:
        for field in record.get_fields("100", "110", "111", "130", "400", "410", "411", "430"):
            index = {"00": "personalName", "10": "corporateName", "11": "conferenceName"}.get(field.tag[1:])
            for code, text in field.subfields:
                index = "uniformTitle" if code in "tk" or not index else index
                for word in words_in(text) if code != "w" else ():
                    held.setdefault(word, {}).setdefault(index, set()).add(heading_of(record))
    in_several = [word for word in held if len(held[word]) > 1 and word.isalpha()]
    assert len(in_several) > 20
    for word in in_several:
        for index in ("personalName", "corporateName", "uniformTitle"):
            count = texts(ask(demo, query=f'bath.{index}="{word}"', maximumRecords=0), "numberOfRecords")
            assert count == [str(len(held[word].get(index, ())))], (word, index)


def test_a_received_record_is_found_by_its_numbers_and_its_own_coding(received):
    wizard = "Wizard of Oz (Motion picture : 1939)"
    (iri,) = texts(ask(received, query="wizard"), "recordIdentifier")
    for query in (
        *('bath.lccn="n 88-179164"', "bath.lccn=n80000001", 'bath.lccn any "n1 n88179164"', "n88179164"),
        *("rec.id=4711", "rec.id=n88179164", f'rec.id="{iri}"', "bath.conferenceName=witches", "dc.title=proceedings"),
    ):
        assert found(received, query) == [wizard], query
    for query in ("bath.lccn=4711", "rec.id=815", "bath.corporateName=poppies", "dc.title=witches"):
        assert found(received, query) == [], query
    assert "Baum, L. Frank. Ozma of Oz" in found(received, 'dc.identifier="(XxU)815"')
    (record,) = records_in(ask(received, query="bath.conferenceName=poppies"))
    assert found(received, f"rec.id={record['001'].data}") == scanned(received, 'bath.conferenceName=""')


def test_entities_that_share_a_heading_give_one_record(settings):
    with serving(replace(settings, profile="lc-pcc")) as client:
        work = created(client, "works", {"preferredTitle": "Zima", "originalLanguage": "rus"})["id"]
        created(client, "expressions", {"work": work, "language": "rus", "contentType": "text"})
        assert texts(ask(client, query="zima"), "recordIdentifier") == [work]
        assert [hit["uri"] for hit in client.get("suggest2/?q=zi").json()["hits"]] == [work]


def test_a_search_that_stops_reading_says_so_and_a_rare_word_narrows_it(demo, monkeypatch):
    monkeypatch.setattr(searching, "WINDOW", 3)
    root = ask(demo, version="2.0", query="bible")
    assert (diagnostics(root), heading_of(records_in(root)[0])) == ([59], "Bible")
    assert texts(root, "resultCountPrecision")[0].endswith("minimum")
    assert found(demo, "bible and dc.title=tobit") == ["Bible. Apocrypha. Tobit"]
    monkeypatch.setattr(terms, "MAX_EXPANSIONS", 3)
    assert diagnostics(ask(demo, query="b*")) == [29]


def test_the_records_are_valid_marcxml_in_either_packing(demo, shared):
    schema = etree.XMLSchema(file=next((shared / "schemas").rglob("MARC21slim.xsd")))
    as_xml = [etree.tostring(data[0]) for data in ask(demo, query="bible").iter("{*}recordData")]
    as_text = texts(ask(demo, query="bible", recordPacking="string"), "recordData")
    assert len(as_xml) == len(as_text) > 5
    for xml in (*as_xml, *as_text):
        schema.assertValid(etree.fromstring(xml))


def test_version_2_needs_no_operation_and_has_its_own_namespaces(demo):
    asked = {"": "sruResponse}explain", "query=a": "sruResponse}searchRetrieve", "scanClause=a": "scan}scan"}
    for parameters, name in asked.items():
        reply = demo.get(f"sru?{parameters}")
        assert reply.headers["content-type"].startswith("application/sru+xml")
        assert etree.fromstring(reply.content).tag == f"{{http://docs.oasis-open.org/ns/search-ws/{name}Response"
    by_terms = etree.fromstring(demo.get("sru?queryType=searchTerms&query=german+(hamlet").content)
    assert [heading_of(record) for record in records_in(by_terms)] == [GERMAN_HAMLET]


# Scanning


def test_a_scan_opens_where_it_is_asked_to(demo):
    lines = scanned(demo, "bath.personalName=H", maximumTerms=12)
    at = lines.index("Homer")
    assert scanned(demo, "bath.personalName=homer", responsePosition=3, maximumTerms=4) == lines[at - 2 : at + 2]
    assert scanned(demo, "bath.personalName=homer", responsePosition=0, maximumTerms=2) == lines[at + 1 : at + 3]
    assert scanned(demo, "bath.personalName=homer", responsePosition=3, maximumTerms=2) == lines[at - 2 : at]
    assert scanned(demo, "bath.corporateName=homer", maximumTerms=1) == ["Ireland"]
    assert scanned(demo, "bath.conferenceName=a") == []


@pytest.mark.parametrize("index", ["bath.name", "dc.author", "dc.title", "cql.anywhere"])
def test_a_scanned_term_finds_as_many_records_as_the_scan_said(demo, index):
    root = ask(demo, operation="scan", scanClause=f"{index}=Mu", maximumTerms=10)
    counts = [str(len(found(demo, f'{index}=="{value}"'))) for value in texts(root, "value")]
    assert counts == texts(root, "numberOfRecords") and len(counts) == 10


# Refusals


@pytest.mark.parametrize(
    ("number", "parameters"),
    [
        (4, {"operation": "update"}),
        (5, {"version": "3.0"}),
        (6, {"startRecord": "0"}),
        (6, {"maximumRecords": "²"}),
        (6, {"query": ["a", "b"]}),
        (7, {"query": ""}),
        (8, {"qeury": "a"}),
        (10, {"query": 'dc.title="open'}),
        (10, {"query": "two words"}),
        (10, {"query": "(" * 1999}),
        (12, {"query": "a" * 2001}),
        (15, {"query": "alma.title=a"}),
        (15, {"query": '> dc="urn:other" dc.title=a'}),
        (16, {"query": "bath.isbn=1"}),
        (19, {"query": "dc.title>a"}),
        (20, {"query": "dc.title=/stem a"}),
        (27, {"query": 'dc.title=""'}),
        (28, {"query": "bath.lccn=n79*"}),
        (30, {"query": "a*" * 17}),
        (32, {"query": "a^b"}),
        (38, {"query": "a or " * 51 + "b"}),
        (39, {"query": "a prox b"}),
        (46, {"query": "a and/rel.combine=sum b"}),
        (49, {"query": "*let"}),
        (50, {"query": "cql.resultSetId=1"}),
        (61, {"startRecord": "3"}),
        (66, {"recordSchema": "mods"}),
        (71, {"recordPacking": "json"}),
        (72, {"recordXPath": "/a"}),
        (80, {"query": "a sortBy dc.title"}),
        (110, {"stylesheet": "a.xsl"}),
        (16, {"operation": "scan", "query": "", "scanClause": "bath.lccn=n"}),
        (120, {"operation": "scan", "query": "", "scanClause": "a", "responsePosition": "22"}),
        (121, {"operation": "scan", "query": "", "scanClause": "a", "maximumTerms": "101"}),
    ],
)
def test_what_cannot_be_done_gets_its_diagnostic(demo, number, parameters):
    assert diagnostics(ask(demo, **{"query": "hamlet"} | parameters)) == [number]


def test_a_query_in_another_encoding_is_read_if_declared_and_else_refused(demo):
    form = "version=1.2&operation=searchRetrieve&query=zauberfl%F6te"
    assert diagnostics(etree.fromstring(demo.get(f"sru?{form}").content)) == [6]
    for charset, expected in (("iso-8859-1", "numberOfRecords>1<"), ("klingon", "not known")):
        headers = {"Content-Type": f"application/x-www-form-urlencoded; charset={charset}"}
        assert expected in demo.post("sru", content=form, headers=headers).text


@pytest.mark.parametrize("media_type", SOAP)
def test_soap_is_answered_in_its_own_version_and_reads_no_file(demo, tmp_path, media_type):
    def post(query, prologue=""):
        asked = f'<searchRetrieveRequest xmlns="http://www.loc.gov/zing/srw/"><query>{query}</query></searchRetrieveRequest>'
        body = f'{prologue}<Envelope xmlns="{SOAP[media_type]}"><Body>{asked}</Body></Envelope>'
        reply = demo.post("sru", content=body, headers={"Content-Type": media_type})
        return reply.status_code, etree.fromstring(reply.content).find(f"{{{SOAP[media_type]}}}Body")[0]

    assert texts(post("hamlet")[1], "numberOfRecords") == ["2"]
    (path := tmp_path / "word").write_text("hamlet")
    for status, answer in (post("&x;", f'<!DOCTYPE e [<!ENTITY x SYSTEM "{path.as_uri()}">]>'), post("<open>")):
        assert (status, etree.QName(answer).localname) == (400, "Fault")
    assert demo.post("sru", content="<" * 70_000).status_code == 413


@pytest.mark.long
def test_any_query_gets_well_formed_xml(demo):
    pieces = ["dc.title", "rec.id", "=", "==", " any ", " and ", " not ", *"()\"\\*?^/<>&%_' \0", "a", "19", "源", "ß"]

    @hypothesis.settings(max_examples=40)
    @given(st.lists(st.sampled_from(pieces) | st.text(max_size=2), max_size=6).map("".join))
    def check(text):
        for query in (text, f'dc.title="{text}"'):
            assert texts(ask(demo, query=query, maximumRecords=0), "numberOfRecords")[0].isdigit()
        assert ask(demo, operation="scan", scanClause=text, maximumTerms=1).tag.endswith("scanResponse")

    check()


# Marva


def suggested(client, parameters):
    reply = client.get(f"suggest2/?{parameters}&blastdacache=1700000000000")
    assert reply.status_code == 200, reply.text
    return reply.json()["hits"]


def test_marva_gets_what_it_reads_of_a_hit(demo):
    (hit,) = suggested(demo, "q=hamlet&rdftype=NameTitle&count=25&offset=0&searchtype=left")
    assert (hit["aLabel"], hit["suggestLabel"]) == (HAMLET, f"Hamlet (USE {HAMLET})")
    assert hit["more"]["marcKeys"] == ["1001 $aShakespeare, William,$d1564-1616.$tHamlet"]
    assert (hit["more"]["rdftypes"][0], hit["more"]["collections"]) == ("NameTitle", [f"{demo.base_url}works"])
    assert suggested(demo, "q=william+haml&searchtype='keyword'")[0]["uri"] == hit["uri"]
    assert demo.get("suggest2?q=a&rdftype=Novel").json()["field"] == "rdftype"


def test_marva_pages_through_each_class(demo):
    def uris(parameters):
        return [hit["uri"] for hit in suggested(demo, f"q=b&{parameters}")]

    classes = ("PersonalName", "CorporateName", "ConferenceName", "NameTitle", "Title", "Geographic")
    assert sorted(uri for name in classes for uri in uris(f"count=250&rdftype={name}")) == sorted(uris("count=250"))
    count = demo.get("suggest2/?q=b&rdftype=Title&count=5").json()["count"]
    paged = [uri for offset in range(0, count, 5) for uri in uris(f"rdftype=Title&count=5&offset={offset}")]
    assert paged == uris("rdftype=Title&count=250") and count > 10


def test_marva_finds_an_lccn_and_only_lcs_records_are_in_lcs_collection(received):
    member = "memberOf=http://id.loc.gov/authorities/names/collection_NamesAuthorizedHeadings"
    assert [hit["more"]["rdftypes"][0] for hit in suggested(received, "q=n80000002")] == ["ConferenceName"]
    assert len(suggested(received, "q=oz&searchtype=keyword")) > 1
    assert [hit["aLabel"][:6] for hit in suggested(received, f"q=oz&searchtype=keyword&{member}")] == ["Wizard"]
