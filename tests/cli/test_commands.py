import csv
import io
import json

import pytest
import rdflib
from rdflib import SH

from opusgraph.catalog import Catalog
from opusgraph.catalog.imports.demo import load_demo
from opusgraph.cli import COMMANDS, main

FILM = {"kind": "moving-image", "preferredTitle": "Ocean's eleven", "formOfWork": "Motion picture"}
PREFIXES = """@prefix rdac: <http://rdaregistry.info/Elements/c/> .
@prefix rdae: <http://rdaregistry.info/Elements/e/> .
@prefix rdaw: <http://rdaregistry.info/Elements/w/> .
"""


@pytest.fixture
def file(tmp_path):
    def written(content, name="input.json"):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
        return tmp_path / name

    return written


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([name, "--help"])
    assert (stopped.value.code, COMMANDS[name] in " ".join(capsys.readouterr().out.split())) == (0, True)


def test_label_prints_what_the_route_gives(command, file, demo):
    films = [FILM | {"dateOfWork": year} for year in ("1960", "2001")]
    assert command("label", file(films)).out.splitlines() == [
        f"Ocean's eleven (Motion picture : {year})" for year in (1960, 2001)
    ]
    lines = command("label", file(films), "--json", "--profile", "lc-pcc").out.splitlines()
    assert [json.loads(line) for line in lines] == demo.post("access-points?profile=lc-pcc", json=films).json()


def test_label_explains(command, file):
    explained = command(
        "label", file({"preferredTitle": "The tempest", "creator": "Shakespeare, William"}), "--explain"
    ).out
    assert ("6.27.1.2" in explained, "100 1# $a Shakespeare, William. $t Tempest" in explained) == (True, True)


def test_a_faulty_description_costs_only_itself(command, file):
    ran = command("label", file([{"preferredTitle": "Iliad"}, {"type": "Work"}, {"preferredTitle": "Odyssey"}]))
    assert (ran.status, ran.out, "preferredTitle" in ran.err) == (1, "Iliad\nOdyssey\n", True)


@pytest.mark.parametrize("name", ["label", "validate", "import"])
def test_a_file_that_cannot_be_read_is_named(command, file, tmp_path, name):
    for path in (tmp_path / "absent.json", tmp_path, file("", "empty.json"), file("%PDF-1.7", "paper.pdf")):
        ran = command(name, path)
        assert (ran.status, path.name in ran.err) == (2, True), ran.err


def test_a_template_is_labelled_and_written_back(command, tmp_path):
    assert command("template", tmp_path / "works.xlsx").status == 0
    assert command("template", tmp_path / "works.xlsx").status == 2
    headings = command("label", tmp_path / "works.xlsx").out.splitlines()
    assert command("label", tmp_path / "works.xlsx", "--output", tmp_path / "out.csv").status == 0
    cells = [cell for row in csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()) for cell in row]
    assert len(headings) > 2
    assert set(headings) <= set(cells)


def test_validate_gives_findings_or_a_shacl_report(command, file, demo):
    faulty = {"work": {"preferredTitle": "Iliad"}, "contentType": "text"}
    ran = command("validate", file(faulty))
    assert (ran.status, "violation: language" in ran.out, "RDA 6.11" in ran.out) == (1, True, True)
    assert command("validate", file(faulty | {"language": "grc"})).status == 0
    assert [finding["field"] for finding in demo.post("validate", json=faulty).json()["findings"]] == ["language"]
    for turtle in (
        command("validate", file(faulty), "--shacl").out,
        demo.post("validate", json=faulty, headers={"Accept": "text/turtle"}).text,
    ):
        report = rdflib.Graph().parse(data=turtle)
        assert list(report.objects(None, SH.conforms)) == [rdflib.Literal(False)]
        assert "6.11" in next(report.objects(None, SH.resultMessage))


def test_a_graph_is_validated_as_it_stands(command, file, demo):
    graph = (
        PREFIXES
        + """<urn:x:w> a rdac:C10001 ; rdaw:P10002 "1" .
        <urn:x:e> a rdac:C10006 ; rdae:P20002 "2" ; rdae:P20231 <urn:x:w> ."""
    )
    lines = [json.loads(line) for line in command("validate", file(graph, "graph.ttl"), "--json").out.splitlines()]
    assert {line["position"]: line["findings"][0]["field"] for line in lines} == {
        "urn:x:w": "preferredTitle",
        "urn:x:e": "contentType",
    }
    assert demo.post("validate", content=graph, headers={"Content-Type": "text/turtle"}).json()["conforms"] is False


def test_import_accounts_for_every_record_and_keeps_the_rejects(command, file, tmp_path):
    records = [
        {"preferredTitle": "Iliad", "creator": "Homer"},
        {"contentType": "text", "work": {"preferredTitle": "Odyssey"}},
        {"key": 1.5},
    ]
    path, rejects = file("\n".join(map(json.dumps, records)), "works.jsonl"), tmp_path / "rejects.jsonl"
    trial = json.loads(command("import", path, "--json", "--dry-run").out)
    first = command("import", path, "--json", "--rejects", rejects)
    assert (first.status, json.loads(first.out) | {"import": None}) == (1, trial)
    assert (trial["records"], trial["created"], trial["rejected"]) == (3, 1, 2)
    assert trial["entitiesCreated"] == {"works": 1, "expressions": 0, "agents": 1}
    kept = [json.loads(line) for line in rejects.read_text().splitlines()]
    assert [(each["position"], "6.11" in each["reason"]) for each in kept] == [("line 2", True), ("line 3", False)]
    assert "1 unchanged" in command("import", path).out


def test_a_dry_run_makes_no_catalogue(command, file, tmp_path):
    assert command("import", file({"preferredTitle": "Iliad"}), "--dry-run", "--data", tmp_path / "new").status == 0
    assert not (tmp_path / "new").exists()


def described(catalog):
    return {stored.id: stored.entity for stored in catalog.ledger.entities()}


def headings(catalog):
    return sorted(
        (each.type, each.authorized_access_point, sorted(each.variant_access_point))
        for each in described(catalog).values()
    )


@pytest.mark.parametrize("name", ["turtle", "ntriples", "jsonld", "rdfxml", "csv", "marc", "marcxml"])
@pytest.mark.long
def test_an_export_imports_as_the_same_catalogue(command, catalog, settings, tmp_path, monkeypatch, name):
    load_demo(catalog)
    (tmp_path / "export").write_bytes(command("export", "--format", name).raw)
    for variable in ("DATABASE_URL", "SPARQL_QUERY_URL", "SPARQL_UPDATE_URL"):
        monkeypatch.delenv(f"OPUSGRAPH_{variable}")
    ran = command("import", tmp_path / "export", "--data", tmp_path / "copy", "--base-url", "https://example.org/")
    assert ran.status == 0, ran.out
    with Catalog.open(type(settings)(data=tmp_path / "copy")) as copy:
        assert headings(copy) == headings(catalog)
        if "marc" not in name:
            assert described(copy) == described(catalog)


OUTDATED = [
    {
        "establishedAccessPoint": "Bible. O.T. Ezra",
        "kind": "scripture",
        "preferredTitle": "Ezra",
        "partOf": {"kind": "scripture", "preferredTitle": "Bible"},
    },
    {"establishedAccessPoint": "=Beowolf", "preferredTitle": "Beowulf", "identifier": "ISWC: T-000.000.001-0"},
    {"preferredTitle": "Beowulf", "identifier": "ISWC T-000000001-0"},
    {"work": {"preferredTitle": "Beowulf"}, "contentType": "unspecified", "language": "eng"},
]


def test_the_audit_reports_each_kind_and_its_edited_report_is_applied(command, file, catalog):
    command("import", file(OUTDATED))
    items = json.loads(command("audit", "--format", "json").out)
    assert [(item["kind"], item["heading"]) for item in items] == [
        ("heading", "=Beowolf"),
        ("heading", "Bible. O.T. Ezra"),
        ("conflict", "=Beowolf"),
        ("duplicate", "Beowulf"),
        ("missing", "Beowulf. English"),
    ]
    assert "-> Bible. Ezra" in command("audit").out
    rows = list(csv.reader(io.StringIO(command("audit", "--format", "csv", "--only", "heading").out)))
    assert rows[1][2] == "'=Beowolf"

    report = file("\ufeff" + "\n".join(";".join(row) for row in rows) + "\n;;\n", "report.csv")
    position = catalog.ledger.position()
    assert command("audit", "--apply", report, "--dry-run").out.count("applied") == 1
    assert catalog.ledger.position() == position
    ran = command("audit", "--apply", report)
    assert (ran.status, [line.split("\t")[0] for line in ran.out.splitlines()]) == (1, ["refused", "applied"])
    assert "Bible. O.T. Ezra" in catalog.ledger.live(items[1]["id"][-18:]).entity.variant_access_point


def test_the_profile_command_shows_a_change_before_making_it(command, file):
    command("import", file({"preferredTitle": "The tempest"}))
    assert command("profile", "rda-2015", "--dry-run").out.split("\t")[1:] == ["Tempest", "The tempest\n"]
    assert command("profile").out == "rda-2013\n"
    command("profile", "rda-2015")
    assert command("profile").out == "rda-2015\n"
    assert command("import", file({"preferredTitle": "Iliad"}), "--profile", "lc-pcc").status == 2


def test_tokens_are_added_listed_and_revoked(command, catalog):
    token = command("token", "add", "music-desk").out.strip()
    assert (catalog.tokens.name_of(token), command("token", "list").out.split("\t")[0]) == ("music-desk", "music-desk")
    assert command("token", "add", "music-desk").status == 2
    assert command("token", "revoke", "music-desk").status == 0
    assert catalog.tokens.name_of(token) is None


def test_a_heading_that_is_retyped_in_an_export_is_not_ignored_in_silence(command, tmp_path):
    sheet = tmp_path / "works.csv"
    sheet.write_text("Title\nEmma\nPersuasion\n")
    command("import", sheet)
    sheet.write_text(
        command("export", "--format", "csv")
        .out.replace("Work,Emma,", "Work,Emmy,")
        .replace(",Persuasion,Persuasion", ",Persuasion,Sanditon")
    )
    report = command("import", sheet).out
    assert (report.count("warning"), "'Emmy' was not read" in report, "1 updated" in report) == (1, True, True)
