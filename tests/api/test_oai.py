import io
import threading
from datetime import UTC, datetime, timedelta

import pymarc
import pytest
import rdflib
from lxml import etree
from sickle import Sickle

from opusgraph.api.harvesting import oai_replies
from opusgraph.catalog.changes import change
from opusgraph.catalog.ledger import commit
from opusgraph.model import Work
from opusgraph.resources import DATA
from tests.servers import created

NS = {"o": oai_replies.OAI}
XSD = "http://www.w3.org/2001/XMLSchema"
LIST = "verb=ListIdentifiers&metadataPrefix=oai_dc"


class XmlLang(etree.Resolver):
    """Dublin Core imports xml:lang by URL, and libxml2 cannot parse the shared copy of that schema."""

    def resolve(self, url, _id, context):
        if not url.startswith("http"):
            return None
        start = f'<schema xmlns="{XSD}" targetNamespace="http://www.w3.org/XML/1998/namespace">'
        return self.resolve_string(f'{start}<attribute name="lang" type="language"/></schema>', context)


@pytest.fixture(scope="module")
def schema(shared):
    files = [shared / "schemas" / name for name in ("oai/OAI-PMH.xsd", "oai/oai_dc.xsd", "MARC21slim.xsd")]
    imports = "".join(
        f'<import namespace="{etree.parse(path).getroot().get("targetNamespace")}" schemaLocation="{path.as_uri()}"/>'
        for path in (*files, DATA / "views" / "rdf.xsd")
    )
    parser = etree.XMLParser()
    parser.resolvers.add(XmlLang())
    return etree.XMLSchema(etree.fromstring(f'<schema xmlns="{XSD}">{imports}</schema>', parser))


def ask(client, query):
    reply = client.get(f"oai?{query}")
    assert (reply.status_code, reply.headers["content-type"]) == (200, "text/xml; charset=utf-8")
    return etree.fromstring(reply.content)


def texts(root, name):
    return [each.text for each in root.iterfind(f".//o:{name}", NS)]


def sickle(client, method="GET"):
    return Sickle(f"{client.base_url}oai", http_method=method, proxies={"http": ""})


def listed(client, collection):
    return {
        each["id"]: each["authorizedAccessPoint"] for each in client.get(f"{collection}?limit=1000").json()["items"]
    }


def titled(client, *titles):
    return [created(client, "works", {"preferredTitle": title})["id"] for title in titles]


def set_clock(monkeypatch, time):
    monkeypatch.setattr(commit, "now", lambda: time)


@pytest.mark.parametrize("prefix", ["oai_dc", "marc21", "rdf"])
def test_sickle_harvests_the_whole_catalogue_in_valid_pages(demo, schema, prefix):
    records, pages, identifiers = sickle(demo).ListRecords(metadataPrefix=prefix), [], []
    for record in records:
        identifiers.append(record.header.identifier)
        if records.oai_response not in pages:
            pages.append(records.oai_response)
            schema.assertValid(etree.fromstring(pages[-1].http_response.content))
    assert sorted(identifiers) == sorted(listed(demo, "works") | listed(demo, "expressions") | listed(demo, "agents"))
    assert len(pages) > 1
    assert texts(pages[-1].xml, "resumptionToken") == [None]


def test_sets_divide_the_catalogue_by_type(demo):
    harvester = sickle(demo, "POST")
    specs = [each.setSpec for each in harvester.ListSets()]
    assert specs == ["works", "expressions", "agents"]
    for spec in specs:
        records = list(harvester.ListRecords(metadataPrefix="oai_dc", set=spec))
        assert {each.header.identifier: each.metadata["title"][0] for each in records} == listed(demo, spec)
        assert {tuple(each.header.setSpecs) for each in records} == {(spec,)}


def test_a_record_says_the_same_in_each_format(client):
    work = {"preferredTitle": "Tom & <Ann>", "author": "Roe, Ann"}
    entity = created(
        client, "expressions", {"work": work, "language": "ger", "contentType": "text", "translator": "Doe, Jo"}
    )
    dc, marc, rdf = (
        sickle(client).GetRecord(identifier=entity["id"], metadataPrefix=p) for p in ("oai_dc", "marc21", "rdf")
    )
    heading = "Roe, Ann. Tom & <Ann>. German"
    assert {name: dc.metadata[name] for name in ("title", "creator", "contributor", "language", "relation")} == {
        "title": [heading, "Tom & <Ann>"],
        "creator": ["Roe, Ann"],
        "contributor": ["Doe, Jo"],
        "language": ["ger"],
        "relation": [entity["work"]["id"]],
    }
    marc_xml, rdf_xml = (etree.tostring(each.xml.find("o:metadata", NS)[0]) for each in (marc, rdf))
    assert pymarc.parse_xml_to_array(io.BytesIO(marc_xml))[0]["100"].value() == heading
    graph = rdflib.Graph().parse(data=rdf_xml, format="xml")
    assert set(graph) == set(
        rdflib.Graph()
        .parse(data=client.get(f"{entity['id']}.nt").text)
        .triples((rdflib.URIRef(entity["id"]), None, None))
    )


def test_no_two_marc_records_have_one_heading(client):
    client.put("profiles/current", json={"name": "lc-pcc"}).raise_for_status()
    work = {"preferredTitle": "Emma", "originalLanguage": "eng"}
    original = created(client, "expressions", {"work": work, "language": "eng", "contentType": "text"})
    assert original["authorizedAccessPoint"] == "Emma"
    for prefix, is_deleted in (("marc21", True), ("oai_dc", False)):
        expected = {original["work"]["id"]: False, original["id"]: is_deleted}
        records, headers = (
            each(metadataPrefix=prefix) for each in (sickle(client).ListRecords, sickle(client).ListIdentifiers)
        )
        assert {each.header.identifier: each.deleted for each in records} == expected
        assert {each.identifier: each.deleted for each in headers} == expected


def test_an_entity_that_gains_or_loses_the_record_of_a_shared_heading_is_harvested_again(client, monkeypatch):
    client.put("profiles/current", json={"name": "lc-pcc"}).raise_for_status()
    set_clock(monkeypatch, "2100-01-01T00:00:00.000Z")
    french = {"work": created(client, "works", {"preferredTitle": "Edda"})["id"], "language": "fre"}
    first, second, _ = (
        created(client, "expressions", french | {"contentType": "text", "translator": name})["id"]
        for name in ("Abel, Anne", "Bos, Berthe", "Caron, Claire")
    )

    def harvested(day):
        headers = sickle(client).ListIdentifiers(metadataPrefix="marc21", **{"from": day})
        return {each.identifier: each.deleted for each in headers}

    set_clock(monkeypatch, "2100-01-02T00:00:00.000Z")
    client.delete(first).raise_for_status()
    assert harvested("2100-01-02") == {first: True, second: False}
    set_clock(monkeypatch, "2100-01-03T00:00:00.000Z")
    client.post(f"{first}/history/1/restore").raise_for_status()
    assert harvested("2100-01-03") == {first: False, second: True}


@pytest.mark.parametrize("prefix", ["oai_dc", "marc21", "rdf"])
def test_metadata_cut_out_of_a_reply_stands_alone(demo, schema, prefix):
    reply = demo.get("oai", params={"verb": "ListRecords", "metadataPrefix": prefix}).text
    metadata = etree.fromstring(reply.split("<metadata>")[1].partition("</metadata>")[0])
    schema.assertValid(metadata)
    assert metadata.get(f"{{{XSD}-instance}}schemaLocation").startswith(etree.QName(metadata).namespace)


def test_the_repository_describes_itself_even_when_empty(client, schema):
    for verb in ("Identify", "ListSets", "ListMetadataFormats"):
        schema.assertValid(root := ask(client, f"verb={verb}"))
        assert root[2].tag.endswith(verb)
    assert texts(root, "metadataPrefix") == ["oai_dc", "marc21", "rdf"]
    assert client.get(texts(root, "schema")[2]).content == (DATA / "views" / "rdf.xsd").read_bytes()
    assert sickle(client).Identify().deletedRecord == "persistent"
    assert ask(client, LIST)[2].get("code") == "noRecordsMatch"


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=works", "badArgument"),
        ("verb=Identify&%00%ff=", "badArgument"),
        ("verb=Identify&resumptionToken=x", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=%01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=a+b", "badArgument"),
        (f"{LIST}&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&resumptionToken=oai_dc..1.", "badArgument"),
        (f"{LIST}&set=", "badArgument"),
        (f"{LIST}&from=2020-02-30", "badArgument"),
        (f"{LIST}&from=0000-01-01", "badArgument"),
        (f"{LIST}&from=2020-01-01T00:00:00", "badArgument"),
        (f"{LIST}&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        (f"{LIST}&from=2021-01-01&until=2020-01-01", "badArgument"),
        ("verb=ListRecords&resumptionToken=<junk>", "badResumptionToken"),
        ("verb=ListRecords&resumptionToken=oai_dc..999999999999999999.", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=oai_dc..1.", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=mods", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:example.org:1", "idDoesNotExist"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=%25zz%23%23[%22", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=works/000000000000", "idDoesNotExist"),
        (f"{LIST}&until=1999-12-31", "noRecordsMatch"),
        (f"{LIST}&from=9999-12-31", "noRecordsMatch"),
        (f"{LIST}&set=manifestations", "noRecordsMatch"),
    ],
)
def test_a_faulty_request_gets_its_error_code_in_a_valid_reply(demo, schema, query, code):
    schema.assertValid(root := ask(demo, query))
    assert [each.get("code") for each in root[2:]] == [code]
    assert bool(root[1].attrib) == (code not in ("badVerb", "badArgument"))


def test_from_and_until_are_inclusive_in_both_granularities(client, monkeypatch):
    ids = []
    for n, time in enumerate(["01T23:59:59.999Z", "02T00:00:00.000Z", "02T12:00:00.500Z", "03T00:00:00.000Z"]):
        set_clock(monkeypatch, f"2020-01-{time}")
        ids += titled(client, f"Title {n}")
    for limits, expected in {
        "from=2020-01-02&until=2020-01-02": ids[1:3],
        "from=2020-01-02T12:00:00Z&until=2020-01-02T12:00:00Z": ids[2:3],
        "from=2020-01-02T12:00:01Z": ids[3:],
        "until=2020-01-01T23:59:59Z": ids[:1],
    }.items():
        assert texts(ask(client, f"{LIST}&{limits}"), "identifier") == expected
    assert texts(ask(client, "verb=Identify"), "earliestDatestamp") == ["2020-01-01T23:59:59Z"]


def test_deleted_and_merged_entities_stay_as_deleted_records(client, schema):
    survivor, merged, deleted = titled(client, "Beowulf", "Beowolf", "Edda")
    client.post(f"{merged}/merge", json={"into": survivor}).raise_for_status()
    client.delete(deleted).raise_for_status()
    records = sickle(client).ListRecords(metadataPrefix="oai_dc", set="works")
    assert {each.header.identifier: each.deleted for each in records} == {survivor: False, merged: True, deleted: True}
    for prefix in ("oai_dc", "marc21", "rdf"):
        schema.assertValid(root := ask(client, f"verb=GetRecord&metadataPrefix={prefix}&identifier={merged}"))
        assert (root[1].get("identifier"), root[2][0][0].get("status"), texts(root, "metadata")) == (
            merged,
            "deleted",
            [],
        )


def test_an_entity_changed_during_a_harvest_comes_at_its_end(client, monkeypatch):
    monkeypatch.setitem(oai_replies.PAGE, "ListIdentifiers", 2)
    a, b, c, d = titled(client, *"ABCD")
    headers = sickle(client).ListIdentifiers(metadataPrefix="oai_dc")
    for iri in (a, c):
        client.put(iri, json={"preferredTitle": f"Title {iri[-12:]}"}).raise_for_status()
    assert [each.identifier for each in headers] == [a, b, d, a, c]


def test_a_harvest_ends_well_when_its_last_page_moves_past_until(client, monkeypatch):
    monkeypatch.setitem(oai_replies.PAGE, "ListIdentifiers", 2)
    set_clock(monkeypatch, "2020-01-01T00:00:00.000Z")
    ids = titled(client, *"ABC")
    headers = sickle(client).ListIdentifiers(metadataPrefix="oai_dc", until="2020-01-01")
    set_clock(monkeypatch, "2020-01-02T00:00:00.000Z")
    client.delete(ids[2]).raise_for_status()
    assert [(each.identifier, each.deleted) for each in headers] == list(zip(ids, (False, False, True), strict=True))


def test_a_change_stamped_but_not_yet_committed_is_not_missed(client, catalog, monkeypatch):
    stamped, answered = threading.Event(), threading.Event()

    def slow_commit(*arguments):
        commit.commit(*arguments)
        stamped.set()
        answered.wait(60)

    monkeypatch.setattr(change, "commit", slow_commit)
    set_clock(monkeypatch, "2020-01-01T00:00:00.000Z")
    writer = threading.Thread(target=catalog.create, args=(Work(preferred_title="Edda"),), kwargs={"by": "test"})
    writer.start()
    assert stamped.wait(60)
    first = ask(client, LIST)
    answered.set()
    writer.join()
    assert texts(first, "identifier") == []
    assert len(texts(ask(client, f"{LIST}&from={first[0].text}"), "identifier")) == 1


def test_a_form_over_the_limit_is_refused(demo):
    assert demo.post("oai", data={"verb": "Identify", "set": "x" * 70_000}).status_code == 413


def test_the_response_date_is_the_present_only_where_there_is_one_clock(client, settings, monkeypatch):
    set_clock(monkeypatch, "2020-01-01T00:00:00.000Z")  # as on a node whose clock is slow
    titled(client, "Edda")
    answered = datetime.fromisoformat(ask(client, LIST)[0].text)
    if settings.database_url:
        assert answered == datetime(2020, 1, 1, tzinfo=UTC)
    else:
        assert datetime.now(UTC) - answered < timedelta(hours=1)
