"""Spreadsheets, in and out."""

import csv
import io
from datetime import date

import openpyxl
import pytest

from opusgraph.formats import read
from opusgraph.formats.sheets import template, write_csv
from opusgraph.formats.sheets.columns import column_for
from opusgraph.model import TYPES, from_json

BASE = "https://works.example/"


def records(data):
    return list(read(io.BytesIO(data.encode() if isinstance(data, str) else data)))


def workbook(*rows):
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(output)
    return output.getvalue()


def test_every_key_heads_its_own_column():
    keys = {key for cls in TYPES.values() for key in cls.elements} - {"title"}
    assert {key for key in keys if column_for(key).key != key} == set()


@pytest.mark.parametrize(
    ("more", "left_out"),
    [
        (["Heading", "Variants"], 2),
        (["Authorized access point"], 1),
        (["Authorized access point", "MARC field", "Variant access points", "Error", "Heading"], 1),
    ],
)
def test_headings_that_opusgraph_did_not_write_are_left_out_with_a_warning(more, left_out):
    (record,) = records(f"Title,{','.join(more)}\nEmma{',Other' * len(more)}\n")
    assert ["'Established access point'" in each for each in record.warnings] == [True] * left_out


@pytest.mark.parametrize("header", ["Heading", "Established access point"])
def test_a_column_of_headings_alone_is_taken_apart(header):
    austen = "Austen, Jane, 1775-1817"
    rows = (austen, f"{austen}. Emma", f"{austen}. Emma. French (Salesse)", "Homer. Iliad", "Goodbye, Columbus")
    found = records("\n".join([header, f'"{rows[0]}"', *rows[1:]]))
    person, work, expression = (record.entities[0] for record in found[:3])
    assert (person.death_date, work.preferred_title, work.creator[0].birth_date) == ("1817", "Emma", "1775")
    assert (expression.language, expression.distinguishing_characteristic) == (("fre",), ("Salesse",))
    assert expression.additions == ("distinguishingCharacteristic",)
    assert work.established_access_point == (rows[1] if header != "Heading" else None)
    assert ("a title and its part" in found[3].warnings[0], "a person's name" in found[4].warnings[0]) == (True, True)


def test_a_rows_other_cells_say_how_its_heading_is_read():
    rows = ["Corporate body,Acme,,", "Work,Homer. Odyssey,Homer,", 'Work,"Goodbye, Columbus",,', ",Pact,,France; Spain"]
    found = records("\n".join(["Type,Established access point,Author,Signatory", *rows]))
    body, odyssey, novella, pact = (record.entities[0] for record in found)
    assert (body.type, novella.preferred_title, pact.preferred_title) == ("CorporateBody", "Goodbye, Columbus", None)
    assert (odyssey.preferred_title, odyssey.author[0].preferred_name, odyssey.part_of) == ("Odyssey", "Homer", None)


def test_labelling_in_place_keeps_a_column_that_has_one_of_our_headers(command, tmp_path):
    (sheet := tmp_path / "works.csv").write_text("Title,Error\nThe hobbit,Torn\n")
    for _ in range(2):
        command("label", sheet, "--output", sheet)
        assert sheet.read_text().splitlines()[1].startswith("The hobbit,Torn,Hobbit,")


def test_both_templates_hold_the_same_sound_rows():
    as_csv, as_xlsx = ([record.entities[0] for record in records(template(name))] for name in ("csv", "xlsx"))
    assert as_csv == as_xlsx
    assert [entity.kind for entity in as_csv[-2:]] == ["music", "treaty"]


@pytest.mark.parametrize(
    "text",
    [
        'TITLE;authors\nEmma;"Austen, Jane"',
        "My list\n\nTitle\tAuthor 1\n\t\nEmma\tAusten, Jane\n",
        "sep=|\r\n preferredTitle |Author(s)\r\nEmma|Austen, Jane\r\n",
    ],
)
def test_a_sheet_reads_the_same_however_it_is_saved(text):
    expected = from_json({"preferredTitle": "Emma", "author": "Austen, Jane"})
    assert [record.entities for record in records(text)] == [(expected,)]


def test_a_row_with_a_language_is_an_expression_and_its_content_type_is_owned_up_to():
    (record,) = records("Title,Language,Shelf\nEmma,French; German,B2")
    assert record.entities[0].language == ("fre", "ger")
    assert record.entities[0].work.preferred_title == "Emma"
    assert "'Shelf' is not known" in record.warnings[0]
    assert "taken to be text" in record.warnings[1]


@pytest.mark.parametrize(
    ("row", "cause"),
    [('"Emma,1815', "quotation"), ("Emma,1815,x", "more cells"), ("Emma,01/02/1815", "Year: "), (",1815", "no title")],
)
def test_a_bad_row_costs_itself_alone(row, cause):
    bad, good = records(f"Title,Year\n{row}\nSanditon,1817\n")
    assert cause in bad.error
    assert (good.position, good.entities[0].preferred_title) == ("row 3", "Sanditon")


def test_excel_dates_numbers_and_formulas_are_read_for_what_they_are():
    dated, formula = records(workbook(["Title", "Date"], [1984.0, date(1949, 6, 8)], ["=A2", None]))
    assert (dated.entities[0].preferred_title, dated.entities[0].date_of_work) == ("1984", "1949-06-08")
    assert "formula" in formula.error


@pytest.mark.parametrize("text", ["=1+1", "'=x", "@a", "a | b; c", '["x"]', "'Tis", "-"])
def test_an_export_keeps_awkward_text_and_has_no_formula(text):
    data = {"id": "works/000000000001", "identifier": "Opusgraph: 000000000001", "preferredTitle": text}
    work = from_json(data | {"variantTitle": [text, "b"], "note": f"{text}\nmore", "precededBy": {"citation": text}})
    written = b"".join(write_csv([work], BASE))
    assert not [
        cell for row in csv.reader(io.StringIO(written.decode())) for cell in row if cell.startswith(tuple("=+-@"))
    ]
    assert records(written)[0].entities == (work,)


@pytest.mark.parametrize("source", ["in.csv", "in.xlsx"])
@pytest.mark.parametrize("target", ["out.csv", "out.xlsx"])
def test_a_sheet_is_written_back_with_headings_and_can_be_again(command, tmp_path, source, target):
    rows = [["List"], ["Title", "Language"], ["'=Emma", ""], ["Emma", "Nonesuch"]]
    data = workbook(*rows) if source.endswith("xlsx") else "\n".join(map(",".join, rows)).encode()
    (tmp_path / source).write_bytes(data)
    command("label", tmp_path / source, "--output", tmp_path / target)
    command("label", tmp_path / target, "--output", tmp_path / "again.xlsx")
    _, header, good, bad = openpyxl.load_workbook(tmp_path / "again.xlsx").active.iter_rows()
    assert [cell.value for cell in header][1::4] == ["Language", "Error"]
    assert len(header) == 8
    assert (good[2].value, good[2].data_type) == ("=Emma", "s")
    assert "Nonesuch" in bad[5].value
