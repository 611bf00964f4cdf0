"""The forms of a national record side by side, taking only some records, and giving changes back."""

import csv
import gzip
import io
import json
import subprocess
import time
from itertools import permutations

import lxml.html
import pymarc
import pytest

from benchmarks.download import NAMES, line
from opusgraph.catalog import Catalog
from opusgraph.catalog.exports.sources import sources_document
from opusgraph.catalog.imports.sieve import _keys_held
from opusgraph.settings import Settings
from tests.catalog.records import (
    assert_is_composed,
    authority,
    book,
    bring,
    called,
    exported,
    labels,
    numbered,
    state,
    take_back,
)
from tests.servers import COMMAND

TWAIN, CLEMENS = "Twain, Mark,$d1835-1910", "Clemens, Samuel,$d1835-1910"
SAWYER = "Twain, Mark, 1835-1910. Tom Sawyer"


def mads(number, key, *variants, year=2020, instead=None):
    successors = instead and [f"n{each:08}" for each in instead]
    return line(f"n{number:08}", key, variants, changed=f"{year}-01-01T00:00:00", use_instead=successors).decode()


def hub(key):
    node = {"@id": "http://id.loc.gov/resources/hubs/0a1b", "@type": "bf:Hub", "bflc:marcKey": key}
    return json.dumps({"@graph": [node]})


def marc(catalog, number):
    records = pymarc.MARCReader(exported(catalog, "marc"))
    return next(each for each in records if "010" in each and each["010"]["a"].replace(" ", "") == f"n{number:08}")


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_marc_mads_and_a_hub_are_three_records_of_one_entity(catalog, order):
    key = f"1001 $a{TWAIN}.$tTom Sawyer"
    files = authority(1, f"100 1# {key[5:]}", "053 #0 $aPS1306"), mads(1, key), hub(f"{key}.")
    for n in order:
        bring(catalog, files[n])
    assert labels(catalog, "works") == [SAWYER]
    assert sources_document(catalog.ledger, called(catalog, SAWYER), "")["recordCount"] == 3
    assert marc(catalog, 1)["053"]["a"] == "PS1306"
    assert_is_composed(catalog)


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize("newer", ["marc", "mads"])
def test_the_newest_form_speaks_and_the_other_does_again_when_that_is_undone(catalog, newer, is_reversed):
    def written(form, name, year, *variants):
        lines = (f"400 1# $a{each}" for each in variants)
        keys = (f"4001 $a{each}" for each in variants)
        return (
            authority(1, f"100 1# $a{name}", *lines, year=year)
            if form == "marc"
            else mads(1, f"1001 $a{name}", *keys, year=year)
        )

    files = [
        written({"marc": "mads", "mads": "marc"}[newer], CLEMENS, 2020, "Wrong, Variant"),
        written(newer, TWAIN, 2021),
    ]
    reports = [bring(catalog, each) for each in files[:: -1 if is_reversed else 1]]
    ((entity_id, entity),) = state(catalog).items()
    assert (entity.preferred_name, "Wrong, Variant" in entity.variant_access_point) == ("Twain, Mark", False)
    assert marc(catalog, 1)["100"]["a"] == "Twain, Mark,"
    take_back(catalog, reports[not is_reversed])
    assert [(each.id, each.variant_access_point) for each in state(catalog).values()] == [
        (entity_id, ("Wrong, Variant",))
    ]


@pytest.mark.parametrize(
    ("field", "label"),
    [
        ("130 #0 $aBeowulf", "Beowulf"),
        ("100 0# $aAndreas,$cMonachos.$tHomilies", "Andreas, Monachos. Homilies"),
        ("100 0# $aNanda,$cMoṅʻ,$d1919-1982.$tStories", "Nanda, Moṅʻ, 1919-1982. Stories"),
    ],
)
def test_skos_does_not_displace_a_coded_record_with_the_same_heading(catalog, field, label):
    coded = bring(catalog, authority(1, field, "053 #0 $aPS1306"))
    before, change = state(catalog), {"cs:createdDate": "2024-01-01T00:00:00"}
    node = {
        "@id": f"{NAMES}/n00000001",
        "@type": "skos:Concept",
        "skos:prefLabel": label,
        "skos:changeNote": change,
    }
    assert bring(catalog, json.dumps({"@graph": [node]})).fates == {"unchanged": 1}
    assert (state(catalog), marc(catalog, 1)["053"]["a"]) == (before, "PS1306")
    assert_is_composed(catalog)
    take_back(catalog, coded)
    assert label in labels(catalog)
    assert_is_composed(catalog)


def test_a_deletion_in_one_form_deletes_what_another_gave(catalog):
    bring(catalog, mads(1, f"1001 $a{TWAIN}"))
    bring(catalog, authority(2, "100 1# $aOther, One"))
    assert bring(catalog, authority(1, f"100 1# $a{TWAIN}", status="d", year=2021)).fates == {"updated": 1}
    assert bring(catalog, mads(2, "1001 $aOther, One", year=2021, instead=[])).fates == {"updated": 1}
    assert labels(catalog) == []


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_deprecated_record_is_merged_into_its_successor_down_the_line(catalog, order):
    bring(catalog, mads(1, "1001 $aFirst, Name"), mads(2, "1001 $aSecond, Name"))
    before = state(catalog)
    files = [mads(n, "1001 $aGone", year=2021, instead=[n + 1]) for n in (1, 2)] + [authority(3, f"100 1# $a{TWAIN}")]
    reports = [bring(catalog, files[n]) for n in order]
    (survivor,) = state(catalog)
    assert numbered(catalog, 1) == numbered(catalog, 2) == numbered(catalog, 3) == [survivor]
    ends = [catalog.ledger.survivor(catalog.ledger.find(each)) for each in before]
    assert [each.id for each in ends if each.graph] == [survivor] * 2
    assert_is_composed(catalog)
    for report in reversed(reports):
        take_back(catalog, report)
    assert state(catalog) == before


@pytest.mark.parametrize(
    "ending", [mads(1, "1001 $aGone", year=2021, instead=[2]), authority(2, "100 0# $aB", cancels=[1])]
)
def test_the_books_of_a_merged_name_go_with_it_and_the_survivors_stay(catalog, ending):
    names = ("100 1# $aLonger, Name", "100 0# $aB")
    bring(catalog, *(authority(n, name) + book(f"b{n}", name, f"245 10 $aBook {n}") for n, name in enumerate(names, 1)))
    bring(catalog, ending)
    assert labels(catalog, ("agents", "works")) == ["B", "B. Book 1", "B. Book 2"]


DOWNLOAD = [
    mads(1, f"1001 $a{TWAIN}.$tTom Sawyer"),
    mads(2, f"1001 $a{TWAIN}", f"4001 $a{CLEMENS}"),
    mads(3, f"1001 $a{TWAIN}.$tRoughing it"),
    mads(4, "1001 $aSmith, John,$d1900-1980", "4001 $aSmith, J."),
    mads(5, "1001 $aCited, Renamed", "4001 $aCited, Person"),
    mads(6, "1001 $aHomer, Winslow"),
    mads(7, "1001 $aHomer, Winslow.$tLetters.$lFrench"),
    mads(8, "1001 $aNobody, Else"),
]


def taken(catalog):
    keys = catalog.ledger.execute("SELECT key FROM records WHERE key LIKE ?", ("authority%",))
    return sorted(int(key.split()[1][1:]) for (key,) in keys)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(("only", "wanted"), [("held", [1, 2, 5]), ("works", [1, 2, 3, 6, 7])])
def test_only_takes_the_same_records_in_any_order(catalog, command, tmp_path, only, wanted, step):
    if only == "held":
        bring(
            catalog,
            book("b1", f"100 1# $a{CLEMENS}", "245 10 $aTom Sawyer"),
            book("b2", "100 1# $aSmith, J.", "245 10 $aA variant without dates could be anyone's"),
            book("b3", "100 1# $aCited, P.$0http://id.loc.gov/authorities/names/n00000005", "245 10 $aCited"),
        )
    (path := tmp_path / "names.jsonld.gz").write_bytes(gzip.compress("".join(DOWNLOAD[::step]).encode()))
    report = json.loads(command("import", path, "--only", only, "--json").out)
    assert taken(catalog) == wanted
    assert (report["records"], report["skipped"]) == (8, 8 - len(wanted))
    again = json.loads(command("import", path, "--only", only, "--json").out)
    assert again["unchanged"] == len(wanted)


def test_listing_what_is_held_takes_sqlite_linear_work(tmp_path):
    def steps(numbers):
        bring(catalog, *(authority(n, f"100 1# $aName{n}, Some.$tTitle") for n in numbers))
        counted = []
        with catalog.reading() as ledger:
            ledger.connection.set_progress_handler(lambda: counted.append(1), 100)
            _keys_held(ledger, "works", None)
            _keys_held(ledger, "works", 0)
            ledger.connection.set_progress_handler(None, 0)
        return len(counted)

    with Catalog.open(Settings(data=tmp_path)) as catalog:
        assert steps(range(1, 101)) * 6 > steps(range(101, 401)) > 0


def test_only_held_finds_a_record_in_an_older_form(catalog, command, tmp_path):
    bring(catalog, book("b1", "245 00 $aSongs", f"700 12 $a{TWAIN}.$tWorks.$kSelections"))
    (path := tmp_path / "names.jsonld").write_text(mads(1, f"1001 $a{TWAIN}.$tSelections") + DOWNLOAD[2])
    assert (command("import", path, "--only", "held").status, taken(catalog)) == (0, [1])


def test_only_held_takes_the_successor_of_a_held_record_from_a_pipe(catalog, settings):
    bring(catalog, authority(9, "100 1# $aOld, Name"))
    download = "".join([*DOWNLOAD, "{damaged\n", mads(9, "1001 $aOld, Name", year=2021, instead=[8])]).encode()
    arguments = [*COMMAND, "import", "-", "--only", "held"]
    ran = subprocess.run(arguments, input=download, env=settings.environment(), capture_output=True)
    assert (ran.returncode, b"rejected: line 9" in ran.stdout, labels(catalog)) == (1, True, ["Nobody, Else"])


def test_only_held_in_marc_and_by_upload(catalog, client):
    bring(catalog, book("b1", f"100 1# $a{CLEMENS}", "245 10 $aTom Sawyer"))
    file = authority(1, f"100 1# $a{TWAIN}", f"400 1# $a{CLEMENS}") + authority(2, "100 1# $aOther, One")
    job = client.post("imports?only=held", content=file).json()
    while job["state"] == "running":
        time.sleep(0.1)
        job = client.get(job["id"]).json()
    assert (job["state"], job["report"]["skipped"], taken(catalog)) == ("done", 1, [1])
    page = client.get(f"{job['id']}/changes?format=html")
    assert ("Headings changed" in page.text, page.headers["content-type"]) == (True, "text/html; charset=utf-8")


def test_a_file_of_no_use_says_why_and_fails(command, tmp_path):
    (path := tmp_path / "subjects.jsonld").write_text(mads(1, "130 0$aCats").replace("/names", "/subjects"))
    for flags in ((), ("--only", "works")):
        ran = command("import", path, *flags)
        assert (ran.status, "only: subject heading (1)" in ran.err) == (2, True)
    assert "bibliographic records first" in command("import", path, "--only", "held").err


@pytest.fixture
def changed(catalog, command, tmp_path):
    """The number of the last change before an update that renames, merges, deletes and adds."""
    names = (CLEMENS, "Merged, <b>Away</b>", "Survivor, The", "Deleted, One", "Needed, Still", "Unchanged, One")
    bring(catalog, *(authority(n, f"100 1# $a{name}") for n, name in enumerate(names, 1)))
    bring(catalog, *(book(f"b{n}", f"100 1# $a{names[n - 1]}", f"245 10 $aBook {n}") for n in (1, 2, 3, 5)))
    position = catalog.ledger.position()
    update = [
        authority(1, f"100 1# $a{TWAIN}", year=2021),
        authority(3, "100 1# $aSurvivor, The", year=2021, cancels=[2]),
        *(authority(n, f"100 1# $a{names[n - 1]}", year=2021, status="d") for n in (4, 5)),
        authority(7, "100 1# $aNew, One"),
    ]
    (path := tmp_path / "update.mrk").write_text("".join(update))
    assert command("import", path, "--changes", tmp_path / "changes.html").status == 0
    return position


def test_export_since_overlays_an_earlier_export(catalog, command, changed):
    ran = command("export", "--since", changed)
    records = list(pymarc.MARCReader(ran.raw))
    named = {each["001"].data: each for each in records if each["001"].data.startswith("n")}
    assert {number[-1]: each.leader[5] for number, each in named.items()} == dict(zip("12347", "cdcdn", strict=True))
    assert [each.leader[5] for each in records[:2]] == ["d", "d"]
    assert named["n00000001"]["400"]["a"] == "Clemens, Samuel,"
    assert named["n00000003"]["400"]["a"] == "Merged, <b>Away</b>"
    assert named["n00000002"]["682"]["a"] == "Survivor, The"
    assert not any("Book 3" in str(each) for each in records)
    (book_1,) = (each for each in records if each["100"].get("t") == "Book 1")
    assert (book_1["100"]["a"], book_1["400"]["a"]) == ("Twain, Mark,", "Clemens, Samuel,")
    assert f"--since {catalog.ledger.position()}" in ran.err
    assert command("export", "--since", catalog.ledger.position()).raw == b""


def test_an_overlay_has_the_records_that_refer_to_a_changed_heading(catalog, command):
    edited = book("b1", "245 00 $aEssays", "710 2# $aAcme,$eissuing body.")
    bring(catalog, authority(1, "110 2# $aAcme"), edited, book("b2", "245 00 $aOther"))
    position = catalog.ledger.position()
    bring(catalog, authority(1, "110 2# $aAcme Press", "410 2# $aAcme", year=2021))
    body, work = pymarc.MARCReader(command("export", "--since", position).raw)
    assert (body["110"]["a"], work["130"]["a"]) == ("Acme Press", "Essays")
    assert (work.leader[5], work["510"]["a"]) == ("c", "Acme Press")


def test_a_deletion_never_has_the_numbers_of_a_live_record(catalog, command):
    bring(catalog, authority(1, f"100 1# $a{TWAIN}"), book("b1", "100 1# $aOther, A.$0(DLC)n00000001", "245 10 $aBook"))
    position = catalog.ledger.position()
    catalog.merge(called(catalog, "Other, A."), called(catalog, "Twain, Mark, 1835-1910"), by="test")
    (deletion,) = (
        each for each in pymarc.MARCReader(command("export", "--since", position).raw) if each.leader[5] == "d"
    )
    assert ("010" in deletion, deletion["100"]["a"]) == (False, "Other, A.")


def test_since_takes_a_date_and_refuses_what_it_cannot_do(command, changed):
    assert command("export", "--since", "2001-01-01", "--format", "mrk").out.count("=LDR") > 5
    assert command("export", "--since", "2999-01-01T00:00+01:00").raw == b""
    for flags in (("20010101",), ("yesterday",), ("1", "--format", "turtle")):
        assert command("export", "--since", *flags)[:2] == (2, "")


def test_the_report_gives_each_heading_with_the_records_that_it_affects(catalog, command, changed, tmp_path):
    page = lxml.html.parse(tmp_path / "changes.html")

    def rows(name):
        return [
            [cell.text_content() for cell in row] for row in page.xpath(f"//h2[@id='{name}']/following::tbody[1]/tr")
        ]

    assert ["Clemens, Samuel, 1835-1910", "Twain, Mark, 1835-1910", "b1"] in rows("heading")
    assert rows("merge") == [["Merged, <b>Away</b>", "Survivor, The", "b2"]]
    assert (rows("withdraw"), rows("delete")) == ([["Needed, Still", "b5"]], [["Deleted, One", "none"]])
    (again := tmp_path / "again.mrk").write_text(authority(1, f"100 1# $a{TWAIN}", year=2022, status="d"))
    assert command("import", again, "--dry-run", "--changes", tmp_path / "changes.html").status == 0
    command("import", again, "--changes", tmp_path / "changes.csv")
    sheet = csv.DictReader(io.StringIO((tmp_path / "changes.csv").read_text("utf-8-sig")))
    assert ("withdraw", "b1") in [(row["action"], row["records"]) for row in sheet]
