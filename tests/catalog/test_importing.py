import gzip

import pytest

from opusgraph.catalog import Catalog
from opusgraph.catalog.imports.importer import Importer
from opusgraph.errors import UnreadableError
from opusgraph.formats import read
from opusgraph.formats.record import Record
from opusgraph.model import from_json
from opusgraph.settings import Settings


def take(catalog, *descriptions):
    records = [Record(f"record {n}", (from_json(each),)) for n, each in enumerate(descriptions, 1)]
    return Importer(catalog, "test").run(records)


def labels(catalog):
    return sorted(stored.label for stored in catalog.ledger.entities())


def mention(**description):
    return {"provisional": True, **description}


def test_an_entitys_own_record_overrides_a_mention_whichever_comes_first(tmp_path):
    mentioned = mention(
        preferredTitle="Beloved",
        creator=mention(type="Person", preferredName="Morrison, Toni", identifier="LCCN: n 80-1"),
    )
    own = {"establishedAccessPoint": "Morrison, Toni, 1931-2019", "type": "Person", "identifier": "LCCN: n80000001"}
    for name, order in (("first", (own, mentioned)), ("last", (mentioned, own))):
        with Catalog.open(Settings(data=tmp_path / name)) as catalog:
            take(catalog, *order)
            assert labels(catalog) == ["Morrison, Toni, 1931-2019", "Morrison, Toni, 1931-2019. Beloved"]
            assert not any(stored.entity.former_field for stored in catalog.ledger.entities())


def test_a_mention_adds_to_an_entity_but_never_changes_its_heading(catalog):
    take(catalog, {"kind": "music", "preferredTitle": "Mass", "composer": "Poulenc, Francis", "key": "G major"})
    take(
        catalog,
        mention(
            kind="music",
            preferredTitle="Mass",
            composer="Poulenc, Francis",
            key="G major",
            dateOfWork="1937",
            variantTitle="Messe",
        ),
    )
    (work,) = (stored.entity for stored in catalog.ledger.entities() if stored.type == "Work")
    assert (work.authorized_access_point, work.date_of_work, work.provisional) == (
        "Poulenc, Francis. Mass, G major",
        "1937",
        False,
    )


def test_a_title_proper_alone_does_not_make_two_works_one(catalog):
    reports = [
        mention(preferredTitle="Field notes", transcribedTitle=True, dateOfWork=year)
        for year in ("1950", "1990", "1950")
    ]
    editions = [
        mention(preferredTitle="Walden", transcribedTitle=True, creator="Thoreau, H. D.", dateOfWork=year)
        for year in ("1854", "1971")
    ]
    take(catalog, *reports, *editions)
    assert labels(catalog) == ["Field notes", "Field notes (1990)", "Thoreau, H. D.", "Thoreau, H. D. Walden"]
    assert take(catalog, *reports, *editions).fates == {"unchanged": 5}


def test_an_iri_that_two_files_use_for_different_things_does_not_join_them(catalog):
    names = ("Munro, Alice", "Amos, Tori", "Munro, Alice, 1931-2024")
    take(catalog, *({"id": "http://example.com/A1", "type": "Person", "preferredName": name} for name in names))
    assert labels(catalog) == ["Amos, Tori", "Munro, Alice, 1931-2024"]


def test_two_authority_records_with_one_heading_stay_two_with_a_warning(catalog):
    twins = [
        {"establishedAccessPoint": "Beowulf", "preferredTitle": "Beowulf", "identifier": f"LCCN: n0000000{n}"}
        for n in (1, 2)
    ]
    report = take(catalog, *twins)
    assert (labels(catalog), report.warning_count) == (["Beowulf", "Beowulf (n00000002)"], 1)
    assert take(catalog, *twins).fates == {"unchanged": 2}


def test_entities_that_keep_their_ids_may_link_forward_and_to_each_other(catalog):
    one, two, agent = "works/000000000001", "works/000000000002", "agents/000000000003"
    report = take(
        catalog,
        {"id": one, "preferredTitle": "Iliad", "creator": agent, "sequel": two},
        {"id": two, "preferredTitle": "Odyssey", "prequel": one},
        {"id": agent, "type": "Person", "preferredName": "Homer"},
        {"id": "works/000000000004", "preferredTitle": "Book 1", "partOf": "works/000000000009"},
    )
    assert report.fates == {"created": 3, "rejected": 1}
    assert "works/000000000009" in report.rejects[0][1]
    assert (catalog.ledger.live(one).label, catalog.ledger.live(one).entity.sequel[0].id) == ("Homer. Iliad", two)


def test_the_records_before_a_break_in_the_file_are_kept(catalog):
    def records():
        yield Record("record 1", (from_json({"preferredTitle": "Iliad"}),))
        raise UnreadableError("The gzip file is truncated.")

    with pytest.raises(UnreadableError):
        Importer(catalog, "test").run(records())
    assert labels(catalog) == ["Iliad"]


def import_files(directory, paths):
    with Catalog.open(Settings(data=directory, profile="lc-pcc")) as catalog:
        reports = []
        for path in paths:
            with path.open("rb") as file:
                reports.append(Importer(catalog, "test").run(read(file)))
        return reports, labels(catalog)


def test_authority_files_import_with_their_headings_unaltered_and_again_without_change(shared, tmp_path):
    paths = [shared / "records/marc" / name for name in ("authority-works.xml", "authority-agents.mrc.gz")]
    reports, headings = import_files(tmp_path, paths * 2)
    assert [report.records for report in reports] == [527, 2375] * 2
    assert not any(report.fates["rejected"] for report in reports)
    assert all(report.fates.keys() <= {"unchanged", "skipped"} for report in reports[2:])
    with paths[0].open("rb") as file:
        assert {record.entities[0].established_access_point for record in read(file) if not record.skipped} <= set(
            headings
        )


def test_the_order_of_authority_and_bibliographic_files_makes_no_difference(shared, tmp_path):
    folder, some = shared / "records/marc", tmp_path / "some.mrc"
    records = gzip.decompress((folder / "bibliographic.mrc.gz").read_bytes()).split(b"\x1d")
    some.write_bytes(b"\x1d".join(records[:-1:4]) + b"\x1d")
    paths = [folder / "authority-works.xml", folder / "authority-agents.mrc.gz", some]
    assert import_files(tmp_path / "a", paths)[1] == import_files(tmp_path / "b", paths[::-1])[1]


def test_every_other_sample_file_imports_with_each_record_accounted_for(shared, tmp_path):
    large = ("authority-works.xml", "authority-agents.mrc.gz", "bibliographic.mrc.gz")
    paths = sorted(path for path in (shared / "records").rglob("*") if path.is_file() and path.name not in large)
    for path, report in zip(paths, import_files(tmp_path, paths)[0], strict=True):
        with path.open("rb") as file:
            assert report.records == sum(1 for _ in read(file)) > report.fates["rejected"], path.name
        assert "damaged" in path.parts or report.rejects == [], path.name


def test_a_record_that_breaks_the_shapes_costs_itself_alone(catalog):
    undated = {"preferredTitle": "Peace of Nicias", "kind": "treaty"}
    waiting = {"id": "works/000000000001", "preferredTitle": "Protocol", "adaptationOf": "works/000000000009"}
    report = take(catalog, {"preferredTitle": "Peace of Callias"}, undated, undated, waiting | {"partOf": undated})
    assert [position for position, _ in report.rejects] == ["record 2", "record 3", "record 4"]
    assert labels(catalog) == ["Peace of Callias"]


def test_a_relationship_to_an_id_that_never_comes_is_left_out_with_a_warning(catalog):
    targets = ["works/000000000009", "http://example.org/novel"]
    report = take(catalog, {"id": "works/000000000001", "preferredTitle": "Film", "adaptationOf": targets})
    assert report.fates == {"created": 1}
    assert "works/000000000009" in report.warnings[0][1]
    assert [target.id for target in catalog.ledger.live("works/000000000001").entity.adaptation_of] == targets[1:]


def test_an_id_at_the_end_of_the_range_is_rejected(catalog):
    report = take(catalog, {"id": "works/zzzzzzzzzzzz", "preferredTitle": "Last"}, {"preferredTitle": "Next"})
    assert report.fates == {"rejected": 1, "created": 1}


def test_two_states_of_one_record_import_again_unchanged(catalog):
    states = [
        {"type": "Person", "establishedAccessPoint": name, "identifier": "LCCN: n80000001"}
        for name in ("Morrison, Toni, 1931-", "Morrison, Toni, 1931-2019")
    ]
    take(catalog, *states)
    assert take(catalog, *states).fates == {"unchanged": 2}


def test_a_dated_variant_name_leads_to_its_person_whichever_comes_first(tmp_path):
    own = {
        "type": "Person",
        "establishedAccessPoint": "Handel, George Frideric, 1685-1759",
        "variantField": ["400 1# $aHaendel, Georg Friedrich,$d1685-1759", "400 1# $aHendel, G."],
    }
    works = [
        mention(preferredTitle=title, creator=mention(type="Person", establishedAccessPoint=name))
        for title, name in (("Messiah", "Haendel, Georg Friedrich, 1685-1759"), ("Diary", "Hendel, G."))
    ]
    for name, order in (("first", (own, *works)), ("last", (*works, own))):
        with Catalog.open(Settings(data=tmp_path / name)) as catalog:
            take(catalog, *order)
            assert labels(catalog) == [
                "Handel, George Frideric, 1685-1759",
                "Handel, George Frideric, 1685-1759. Messiah",
                "Hendel, G.",
                "Hendel, G. Diary",
            ]


def test_a_long_run_of_successive_titles_is_no_nesting(catalog):
    ids = [f"works/{n:012}" for n in range(1, 601)]
    serials = [
        {"id": ids[n], "preferredTitle": f"Bulletin {n}", "precededBy": ids[n - 1] if n else None} for n in range(600)
    ]
    assert take(catalog, *serials).fates == {"created": 600}
