import gzip
import json
import time

from tests.servers import select

SHEET = (
    'Title,Author,Year\nThe Dubliners,"Joyce, James, 1882-1941",1914\nUlysses,"Joyce, James, 1882-1941",01/02/1922\n'
)


def finished(client, reply):
    assert reply.status_code == 202, reply.text
    while (job := client.get(reply.headers["location"]).json())["state"] == "running":
        time.sleep(0.1)
    return job


def test_an_upload_is_a_job_with_a_report_and_rejects(client):
    job = finished(client, client.post("imports", files={"file": ("../works.csv.gz", gzip.compress(SHEET.encode()))}))
    assert (job["state"], job["progress"], job["file"], job["by"]) == ("done", 1, "works.csv.gz", "admin")
    assert (job["report"]["created"], job["report"]["rejected"]) == (1, 1)
    assert json.loads(client.get(job["rejectsFile"]).text)["position"] == "row 3"
    assert select(client, "SELECT ?h { ?w rdaw:P10331 ?h }") == [{"h": "Joyce, James, 1882-1941. Dubliners"}]
    assert [each["id"] for each in client.get("imports").json()["imports"]] == [job["id"]]


def test_a_dry_run_of_a_plain_body_changes_nothing(client):
    job = finished(client, client.post("imports?dry-run=true", content=SHEET))
    assert (job["report"]["created"], client.get("works").json()["total"]) == (1, 0)


def test_a_file_that_cannot_be_read_fails_with_the_cause(client):
    job = finished(client, client.post("imports", content=b"%PDF-1.7"))
    assert (job["state"], "PDF" in job["error"]) == ("failed", True)
    assert client.post("imports", content=b"").status_code == 400
    assert client.get("imports/nothing").status_code == 404


def test_the_audits_items_can_be_sent_back_to_be_applied(client):
    client.post("works", json={"preferredTitle": "Beowulf", "establishedAccessPoint": "Beowolf"})
    page = client.get("audit?only=heading").json()
    assert ([item["proposal"] for item in page["items"]], page["next"]) == (["Beowulf"], None)
    stale = client.post("audit", json=[page["items"][0] | {"proposal": "Grendel"}]).json()["applied"]
    assert "now build" in stale[0]["refusal"]
    assert client.post("audit", json=page).json()["applied"][0]["heading"] == "Beowulf"
    assert client.get("audit").json()["items"] == []
