import json
import logging
from dataclasses import replace

import pytest
from prometheus_client.parser import text_string_to_metric_families

from opusgraph.logs import JsonFormatter
from tests.servers import created, select, serving

pytestmark = pytest.mark.long

ILIAD = {"preferredTitle": "Iliad", "creator": "Homer"}


@pytest.mark.parametrize("header", ["", "Bearer wrong", "Basic YTpi", "Bearer \xe9"])
def test_changing_needs_the_token(demo, header):
    iri = demo.get("works").json()["items"][0]["id"]
    for method, path in (
        ("POST", "works"),
        ("PUT", iri),
        ("DELETE", iri),
        ("POST", f"{iri}/merge"),
        ("POST", "imports"),
    ):
        reply = demo.request(method, path, json=ILIAD, headers={"Authorization": header.encode("latin-1")})
        assert (reply.status_code, reply.headers["www-authenticate"]) == (401, "Bearer")


def test_any_origin_may_read(demo):
    assert demo.get("nowhere").headers["access-control-allow-origin"] == "*"
    preflight = demo.options(
        "works", headers={"Origin": "https://example.org", "Access-Control-Request-Method": "POST"}
    )
    assert (preflight.status_code, "Authorization" in preflight.headers["access-control-allow-headers"]) == (204, True)


def test_head_gives_the_headers_of_get(demo):
    iri = demo.get("works").json()["items"][0]["id"]
    head = demo.head(iri)
    assert (head.content, head.headers["etag"]) == (b"", demo.get(iri).headers["etag"])


def test_limits_are_settable_and_refuse_by_name(settings):
    limits = {"max_body_megabytes": 1, "max_upload_megabytes": 2, "max_batch": 2, "max_depth": 4}
    with serving(replace(settings, **limits)) as client:
        refusals = {
            "1 MB": client.post("access-points", content=b" " * 1_100_000),
            "limit of 1": client.post("access-points", content=(b" " * 100_000 for _ in range(11))),
            "2 MB": client.post("imports", content=b" " * 2_200_000),
            "limit is 2": client.post("access-points", json=[ILIAD] * 3),
            "4 deep": client.post("access-points", json={"partOf": {"partOf": {"partOf": {"partOf": {}}}}}),
            "nested": client.post("access-points", content=b"[" * 40_000 + b"]" * 40_000),
        }
        assert {cause: (reply.status_code, cause in reply.text) for cause, reply in refusals.items()} == dict.fromkeys(
            refusals, (413, True)
        )
        assert client.post("access-points", json=[ILIAD, {"preferredTitle": "Odyssey"}]).status_code == 200


def test_a_client_that_asks_too_fast_is_told_to_wait(settings):
    with serving(replace(settings, max_requests_per_second=1)) as client:
        replies = [client.get("profiles") for _ in range(60)]
    assert replies[0].status_code == 200
    assert {(reply.status_code, reply.headers.get("retry-after")) for reply in replies} == {(200, None), (429, "1")}


@pytest.mark.parametrize("body", [b"", b"{", b"\xff\xfe\x00", b"7", b"null", b'"\\ud800"', b'{"\\u0000": 1}', b"[[]]"])
def test_a_body_that_is_no_description_gets_a_problem_document(demo, body):
    for path in ("access-points", "validate", "works"):
        reply = demo.post(path, content=body, headers={"Content-Type": "application/json"})
        assert (reply.status_code in (400, 422), reply.headers["content-type"]) == (True, "application/problem+json")


def test_a_profile_is_never_a_file(demo, tmp_path):
    (tmp_path / "own.toml").write_text("all_creators = true\n")
    assert demo.post("access-points", params={"profile": str(tmp_path / "own.toml")}, json=ILIAD).status_code == 400


@pytest.mark.parametrize("sent", ["/authorities/", "/"])
def test_serving_under_a_path_prefix_whether_or_not_the_proxy_strips_it(settings, sent):
    base = "http://127.0.0.1/authorities/"
    with serving(replace(settings, base_url=base)) as client:
        address = f"http://127.0.0.1{sent}"
        work = created(client, f"{address}works", ILIAD)
        assert work["id"].startswith(f"{base}works/")
        assert work["@context"] == f"{base}context.jsonld"
        assert client.get(work["id"].replace(base, address)).json()["id"] == work["id"]


def test_a_catalogue_moves_to_another_address(settings):
    with serving(settings) as client:
        name = created(client, "works", ILIAD)["id"][-12:]
        assert len(select(client, "SELECT ?w { ?w a rdac:C10001 }")) == 1
    with serving(replace(settings, base_url="http://127.0.0.1/public/")) as client:
        assert select(client, "SELECT ?w { ?w a rdac:C10001 }") == [{"w": f"http://127.0.0.1/public/works/{name}"}]


def test_metrics_count_requests_by_route_and_show_the_lag(client):
    iri = created(client, "works", ILIAD)["id"]
    client.get(iri)
    select(client, "SELECT * { ?s ?p ?o }")
    samples = [
        sample for family in text_string_to_metric_families(client.get("metrics").text) for sample in family.samples
    ]
    values = {(sample.name, *sorted(sample.labels.values())): sample.value for sample in samples}
    assert values["opusgraph_requests_total", "/works/{id}", "200", "GET"] >= 1
    assert (values["opusgraph_entities", "works"], values["opusgraph_triple_store_lag",]) == (1, 0)


def test_a_change_is_logged_as_json_with_its_tokens_name(client, caplog):
    with caplog.at_level(logging.INFO, "opusgraph"):
        created(client, "works", ILIAD)
    line = json.loads(JsonFormatter().format(next(r for r in caplog.records if r.name == "opusgraph.requests")))
    assert (line["method"], line["path"], line["status"], line["by"]) == ("POST", "/works", 201, "admin")


def test_no_route_that_writes_takes_an_unknown_parameter(client):
    work = created(client, "works", ILIAD)["id"][-12:]
    routes = [
        (method, path.lstrip("/").format(id=work, version=1, name="desk"))
        for path, methods in client.get("openapi.json").json()["paths"].items()
        for method, operation in methods.items()
        if method != "get" and "security" in operation
    ]
    assert len(routes) > 20
    for method, path in routes:
        reply = client.request(method, path, params={"dry_run": "true"}, json=ILIAD)
        assert (reply.status_code, reply.json()["field"]) == (400, "dry_run"), path
    assert "'dry-run'" in client.post("works?dryRun=true", json=ILIAD).json()["remedy"]


def test_a_dry_run_asked_for_in_the_body_is_refused(client):
    loser, survivor = (created(client, "works", {"preferredTitle": title})["id"] for title in ("Ilias", "Iliad"))
    assert client.post(f"{loser}/merge", json={"into": survivor, "dryRun": True}).status_code == 400
    assert client.post("imports", data={"dry-run": "true"}, files={"file": b"Title\nEmma\n"}).status_code == 400
    assert client.get("works").json()["total"] == 2


def test_the_body_limit_holds_for_every_method_and_all_but_the_upload_paths(settings):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    with serving(replace(settings, max_body_megabytes=1)) as client:
        for method, path in (("GET", "desk/works/000000000000/delete"), ("PUT", "works/imports")):
            assert client.request(method, path, content=b"a=b&" * 300_000, headers=form).status_code == 413


@pytest.mark.parametrize("rest", [".%E2%82%AC", ".%0D%0A", ".%3F", "/access-points?a=%E2%82%AC&b=c"])
def test_the_rest_of_a_merged_address_is_carried_over_encoded(client, rest):
    loser, survivor = (created(client, "works", {"preferredTitle": title})["id"] for title in ("Ilias", "Iliad"))
    client.post(f"{loser}/merge", json={"into": survivor})
    assert client.get(loser + rest).headers["location"] == survivor + rest


def test_the_last_token_is_not_revoked_over_http(settings, catalog):
    admin = {"Authorization": f"Bearer {catalog.tokens.add('admin')}"}
    with serving(replace(settings, token="")) as client:
        client.headers.update(admin)
        assert client.delete("tokens/admin").status_code == 403
        assert client.post("tokens", json={"name": "desk"}).status_code == 201
        assert client.delete("tokens/admin").status_code == 204
