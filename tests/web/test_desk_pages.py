"""The queue, merging and staged imports through their forms: what is refused, and what is left as it was."""

import csv
import io
import time

import lxml.html
import openpyxl
import pytest

from opusgraph.catalog.imports import staging
from opusgraph.web import reviewing
from tests.servers import TOKEN, created
from tests.web.test_pages import BROWSER, HOSTILE, read, submit


@pytest.fixture
def desk(client):
    client.post("desk/sign-in", data={"token": TOKEN}, headers=BROWSER)
    return client


def page_of(client, reply, status=200):
    if reply.status_code == 303:
        return read(client, reply.headers["location"].lstrip("/"))
    assert reply.status_code == status, reply.text
    return lxml.html.fromstring(reply.text)


def pressed(client, page, label, status=200, **changes):
    """The page that the first button with this label leads to."""
    button = page.xpath("//main//button[normalize-space() = $label]", label=label)[0]
    own = {button.get("name"): button.get("value", "")} if button.get("name") else {}
    return page_of(client, submit(client, next(button.iterancestors("form")), **own | changes), status)


def words(page, path="//main"):
    return " ".join(" ".join(each.text_content() for each in page.xpath(path)).split())


def person(client, name, **more):
    return created(client, "agents", {"type": "Person", "preferredName": name} | more)["id"]


def comparing(client, one, other, **more):
    return read(client, f"desk/{one.split('/', 3)[3]}/merge", into=other, **more)


def test_the_queue_downloads_what_its_filters_let_through_as_text(desk):
    for name in ("=Roach, Max", "Dorham, Kenny", HOSTILE):
        person(desk, name, identifier=f"https://example.org/{len(name)}")
        person(desk, name, identifier=f"https://example.org/{len(name)}", birthDate="1924")
    page = read(desk, "desk/audit", only="duplicate")
    assert (len(page.xpath("//ol[@class='queue']/li")), page.xpath("//img")) == (3, [])
    link = read(desk, "desk/audit", only="duplicate", q="roach").xpath("//a[. = 'CSV']/@href")[0]
    rows = list(csv.DictReader(io.StringIO(desk.get(link.lstrip("/")).content.decode("utf-8-sig"))))
    assert [(row["heading"], row["otherHeading"]) for row in rows] == [("'=Roach, Max", "'=Roach, Max, 1924-")]


def test_an_item_that_has_changed_since_it_was_shown_is_refused_alone(desk):
    vague = [person(desk, name) for name in ("Roach, Max", "Dorham, Kenny")]
    dated = [person(desk, name, birthDate="1924") for name in ("Roach, Max", "Dorham, Kenny")]
    page = read(desk, "desk/audit", only="duplicate")
    for box in page.xpath("//input[@name='item']"):
        box.checked = True
    assert submit(desk, page.get_element_by_id("queue"), accept="ticked", csrf="").status_code == 403
    desk.put(dated[0], json=desk.get(dated[0]).json() | {"birthDate": "1824"})
    after = pressed(desk, page, "Merge ticked")
    assert "Roach, Max was left as it is" in words(after, "//*[@role='alert']")
    assert [desk.get(each).status_code for each in vague] == [200, 301]


def test_a_bulk_decision_is_undone_at_once_and_the_totals_follow(desk):
    names = ("Roach, Max", "Dorham, Kenny", "Weber, Charles")
    vague, dated = ([person(desk, name, **more) for name in names] for more in ({}, {"birthDate": "1924"}))

    def decided(label):
        page = read(desk, "desk/audit", only="duplicate")
        for box in page.xpath("//input[@name='item']"):
            box.checked = True
        return pressed(desk, page, label)

    declined = decided("Decline ticked")
    assert [desk.get("audit", params={"declined": each}).json()["totals"]["duplicate"] for each in (0, 1)] == [0, 3]
    assert "Likely duplicates 3" in words(pressed(desk, declined, "Undo"))
    merged = decided("Merge ticked")
    assert "Likely duplicates 0" in words(merged)
    desk.post(f"{vague[0]}/unmerge").raise_for_status()
    assert "Roach, Max" in words(pressed(desk, merged, "Undo all"), "//*[@role='alert']")
    assert {desk.get(each).status_code for each in (*vague, *dated)} == {200}


def test_totals_are_not_called_final_while_entities_are_unchecked(desk, monkeypatch):
    monkeypatch.setattr("opusgraph.catalog.audit.queue.Auditor.wait", lambda *_: 40_000)
    text = words(read(desk, "desk/audit", only="duplicate"))
    assert ("40,000 entities are still being checked" in text, "Likely duplicates 0 so far" in text) == (True, True)
    assert desk.get("desk/audit.csv").status_code == 503


def test_a_merge_from_the_queue_leads_back_to_its_place(desk, monkeypatch):
    monkeypatch.setattr(reviewing, "LISTED", 1)
    for name in ("Dorham, Kenny", "Roach, Max", "Weber, Charles"):
        person(desk, name), person(desk, name, birthDate="1924")
    page = read(desk, read(desk, "desk/audit", only="duplicate").xpath("//a[@rel='next']/@href")[0][1:])
    page = pressed(desk, read(desk, page.xpath("//a[. = 'Compare']/@href")[0][1:]), "Merge")
    assert "Merged Roach, Max into Roach, Max, 1924-" in words(page, "//*[@id='told']")
    assert "Weber" in words(page, "//ol[@class='queue']")


def test_duplicate_works_are_merged_with_their_creators_and_come_back_with_them(desk):
    vague, dated = person(desk, "Austen, Jane"), person(desk, "Austen, Jane", birthDate="1775")
    works = [created(desk, "works", {"preferredTitle": "Emma", "creator": each})["id"] for each in (vague, dated)]
    page = pressed(desk, comparing(desk, dated, vague), "Merge")
    assert [desk.get(each).status_code for each in (vague, dated, *works)] == [301, 200, 301, 200]
    assert "merged Austen, Jane. Emma" in words(page, "//*[@role='status']")
    pressed(desk, page, "Unmerge")
    assert [desk.get(each).json()["creator"][0]["id"] for each in works] == [vague, dated]


def test_a_chosen_element_goes_with_the_merge_and_later_edits_stay(desk):
    one = created(desk, "works", {"preferredTitle": "Beowolf", "dateOfWork": "1000", "formOfWork": "Saga"})["id"]
    other = created(desk, "works", {"preferredTitle": "Beowulf", "dateOfWork": "0975", "formOfWork": "Epic"})["id"]
    page = comparing(desk, one, other)
    assert set(page.xpath("//input[@type='radio']/@name")) == {
        f"take.{key}" for key in ("preferredTitle", "dateOfWork", "formOfWork")
    }
    before = desk.get(other).json()
    pressed(desk, page, "Merge", **{"take.dateOfWork": "merged", "take.id": "merged"})
    merged = desk.get(other).json()
    assert (merged["dateOfWork"], merged["formOfWork"], merged["id"]) == ("1000", "Epic", other)
    desk.put(other, json=merged | {"placeOfOrigin": "England"})
    pressed(desk, read(desk, other), "Unmerge Beowolf")
    assert desk.get(other).json() == before | {"placeOfOrigin": "England"}


@pytest.mark.parametrize("edited", [0, 1])
def test_a_merge_is_refused_if_either_has_changed_since_they_were_compared(desk, edited):
    pair = [created(desk, "works", {"preferredTitle": title})["id"] for title in ("Beowolf", "Beowulf")]
    page = comparing(desk, *pair)
    desk.put(pair[edited], json=desk.get(pair[edited]).json() | {"formOfWork": "Opera"})
    assert "Opera" in words(pressed(desk, page, "Merge", 412), "//table")
    assert [desk.get(each).status_code for each in pair] == [200, 200]


def test_the_notice_names_what_else_changed_and_undoes_it_once(desk):
    work = created(desk, "works", {"preferredTitle": "Beloved", "creator": "Morrison, Toni, 1931-"})
    author = work["creator"][0]["id"]
    desk.put(author, json=desk.get(author).json() | {"deathDate": "2019"})
    page = read(desk, author, saved=2)
    assert "Morrison, Toni, 1931-2019. Beloved" in words(page, "//*[@role='status']")
    pressed(desk, page, "Undo")
    assert desk.get(work["id"]).json()["authorizedAccessPoint"] == work["authorizedAccessPoint"]
    pressed(desk, page, "Undo", 412)
    assert desk.get(work["id"]).json()["authorizedAccessPoint"] == work["authorizedAccessPoint"]


def upload(client, content, status=200, name="shelf.csv"):
    data = {"csrf": read(client, "desk/imports").xpath("//input[@name='csrf']/@value")[0]}
    reply = client.post("desk/imports", data=data, files={"file": (name, content)}, headers=BROWSER)
    return page_of(client, reply, status)


def finished(client, page):
    while page.xpath("//*[@data-running]"):
        time.sleep(0.05)
        page = read(client, f"desk/imports/{client.get('imports').json()['imports'][0]['id'][-24:]}")
    return page


def test_each_sheet_of_a_workbook_is_mapped_and_a_preview_is_imported_once(desk):
    person(desk, "Austen, Jane", birthDate="1775", deathDate="1817")
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (("Emma", "Austen, Jane", "x"), (HOSTILE, "", "y")):
        book.active.append(row)
    book.create_sheet("Loans").append(("Reader", "Due"))
    book.save(content)
    page = pressed(desk, upload(desk, content.getvalue(), name=HOSTILE), "Preview", **{"header.0": "0"})
    assert words(page, "(//tbody)[1]//th") == "Column 1 Column 2 Column 3"
    assert "Every column is left out" in words(pressed(desk, page, "Preview", 422))
    for select, meaning in zip(page.xpath("//select"), ("preferredTitle", "creator"), strict=False):
        select.value = meaning
    preview = finished(desk, pressed(desk, page, "Preview"))
    assert "row 1 Austen, Jane" in words(preview, "//*[@id='headings']")
    assert "Austen, Jane, 1775-1817" in words(preview, "//*[@id='headings']")
    assert (page.xpath("//img"), preview.xpath("//img"), desk.get("works").json()["total"]) == ([], [], 0)

    notice = words(finished(desk, pressed(desk, preview, "Import")), "//*[contains(@class, 'notice verdict warning')]")
    assert ("'Column 3' was left out" in notice, "'Loans' was left out" in notice) == (True, True)
    assert "no longer waiting" in words(pressed(desk, preview, "Import", 404))
    assert desk.get("works").json()["total"] == 2


def test_a_preview_of_headings_warns_of_what_the_builder_would(desk):
    person(desk, "Austen, Jane", birthDate="1775", deathDate="1817")
    preview = finished(desk, pressed(desk, upload(desk, b"Heading,Author\nEmma,Jane Austen\n"), "Preview"))
    shown = words(preview, "//*[@id='headings']")
    assert ("Jane Austen. Emma" in shown, "Austen, Jane, 1775-1817" in shown) == (True, True)


def test_only_the_latest_preview_can_be_imported(desk):
    columns = upload(desk, b"Title,Note\nEmma,Novel\nSense, and sensibility,Novel\n")
    first = finished(desk, pressed(desk, columns, "Preview"))
    assert "row 3The row has more cells than the header" in words(first, "//dl")
    columns.xpath("//select")[1].value = "formOfWork"
    pressed(desk, columns, "Preview")
    assert "latest finished preview" in words(pressed(desk, first, "Import", 412))
    assert desk.get("works").json()["total"] == 0


def test_the_files_that_wait_are_limited_and_private(desk, monkeypatch):
    assert "PDF" in words(upload(desk, b"%PDF-1.7", 400))
    assert "more than 200 columns" in words(upload(desk, b"Title" + b",x" * 200, 413))
    monkeypatch.setattr(staging, "MAX_STAGED", 1)
    page = upload(desk, b"Title\nEmma\n")
    assert "waiting already" in words(upload(desk, b"Title\nIliad\n", 429))
    assert "Waiting" not in words(pressed(desk, page, "Discard the file"))
    address = upload(desk, b"Title\nIliad\n").xpath("//main//form/@action")[0][1:]
    monkeypatch.setattr(staging, "MAX_MEGABYTES", 0)
    assert "Import it at once" in words(upload(desk, b"Title\nIliad\n", 413))
    desk.cookies.clear()
    assert desk.get(address, headers=BROWSER).headers["location"].startswith("/desk/sign-in")


def test_a_creation_and_a_deletion_are_undone_from_their_notices(desk):
    work = created(desk, "works", {"preferredTitle": HOSTILE})["id"]
    reply = submit(desk, read(desk, work, saved=1).xpath("//*[@role='status']//form")[0])
    deleted = read(desk, reply.headers["location"][1:], 410)
    assert (desk.get(work).status_code, deleted.xpath("//img")) == (410, [])
    pressed(desk, deleted, "Undo")
    assert desk.get(work).json()["preferredTitle"] == HOSTILE
