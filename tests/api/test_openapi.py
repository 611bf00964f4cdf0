import pytest
import schemathesis
from hypothesis import Phase, given, settings
from jsonschema import Draft202012Validator

from opusgraph.catalog import Catalog
from opusgraph.catalog.imports.demo import load_demo
from tests.catalog.records import book, upload
from tests.servers import TOKEN, serving


@pytest.fixture
def own_demo(settings):
    """A demo catalogue that a test may change."""
    with Catalog.open(settings) as catalog:
        load_demo(catalog)
    with serving(settings) as client:
        yield client


def operations(spec):
    return [
        (method, path, operation) for path, methods in spec["paths"].items() for method, operation in methods.items()
    ]


def example_of(holder):
    examples = [each.get("value") for each in holder.get("examples", {}).values()] + holder.get("schema", {}).get(
        "examples", []
    )
    return holder.get("example", next(iter(examples), None))


def test_every_route_has_a_typed_reply(demo):
    for method, path, operation in operations(demo.get("openapi.json").json()):
        successes = {code: reply for code, reply in operation["responses"].items() if code[0] in "23"}
        assert successes, (method, path)
        for code, reply in successes.items():
            assert code[0] == "3" or code == "204" or all(each.get("schema") for each in reply["content"].values()), (
                method,
                path,
            )


@pytest.mark.long
def test_every_routes_example_works_and_its_reply_fits_its_schema(own_demo):
    own_demo.post("imports", json={"preferredTitle": "Beowulf"})
    own_demo.post("agents", json={"preferredName": "Turold"})
    upload(own_demo, book("ocm01234567", "245 00 $aWidsith"))
    spec = own_demo.get("openapi.json").json()
    failures = []
    for method, path, operation in sorted(operations(spec), key=lambda each: each[0] == "delete"):
        given_values = {each["name"]: (each["in"], example_of(each)) for each in operation["parameters"]}
        address = path.format_map({name: value for name, (_, value) in given_values.items()}).lstrip("/")
        query = {name: value for name, (where, value) in given_values.items() if where == "query" and value is not None}
        query |= {"dry-run": "true"} if "dry-run" in given_values else {}
        body = {}
        for media_type, content in list(operation.get("requestBody", {}).get("content", {}).items())[:1]:
            kind = "json" if media_type.endswith("json") else "data" if "form" in media_type else "content"
            body = {kind: example_of(content), "headers": {"Content-Type": media_type}}
        reply = own_demo.request(method, address, params=query, **body)
        declared = operation["responses"].get(str(reply.status_code))
        if path.endswith(("/unmerge", "/split")):
            # The demo has nothing to take apart.
            failures += [(method, path, reply.text)] * (reply.status_code != 422)
        elif declared is None or reply.status_code >= 400:
            failures.append((method, path, reply.status_code, reply.text[:200]))
        elif (media_type := reply.headers.get("content-type", "").partition(";")[0]).endswith(
            "json"
        ) and "ndjson" not in media_type:
            schema = declared["content"][media_type]["schema"] | {"components": spec["components"]}
            failures += [
                (method, path, error.message[:200]) for error in Draft202012Validator(schema).iter_errors(reply.json())
            ]
    assert not failures, "\n".join(map(str, failures))


@pytest.mark.long
def test_schemathesis_finds_no_server_error(own_demo):
    schema = schemathesis.openapi.from_dict(own_demo.get("openapi.json").json())
    tried = []

    def try_operation(operation):
        @settings(max_examples=5, phases=[Phase.generate])
        @given(operation.as_strategy() | operation.as_strategy(generation_mode=schemathesis.GenerationMode.NEGATIVE))
        def check(case):
            reply = case.call(
                str(own_demo.base_url).rstrip("/"), headers={"Authorization": f"Bearer {TOKEN}"}, allow_redirects=False
            )
            tried.append(reply.status_code)
            assert reply.status_code < 500, reply.text

        check()

    for result in schema.get_all_operations():
        try_operation(result.ok())
    assert len(tried) > 200
