import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from opusgraph.api.negotiation import negotiate
from opusgraph.errors import NotAcceptableError

JSONLD, TURTLE, HTML = OFFERED = ("application/ld+json", "text/turtle", "text/html")


@pytest.mark.parametrize(
    ("accept", "chosen"),
    [
        (None, JSONLD),
        ("", JSONLD),
        ("*/*", JSONLD),
        ("text/*", TURTLE),
        ("TEXT/Turtle", TURTLE),
        ("text/turtle;q=0.5, text/html;q=0.6", HTML),
        ("text/turtle ; Q=0.5 , text/html ; q=0.4", TURTLE),
        ("text/*, text/turtle;q=0", HTML),
        ("*/*, application/ld+json;q=0", TURTLE),
        ("*/*;q=0.9, text/turtle;q=0.1, application/*;q=0.2", HTML),
        ("*/*, text/html", HTML),
        ("text/html, text/turtle", TURTLE),
        ("text/turtle;charset=utf-8", TURTLE),
        ('text/html;q=0.5, application/ld+json;profile="a,b;q=0"', JSONLD),
        ("text/*, text/turtle;level=1;q=0", TURTLE),
        ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", HTML),
        ("image/gif, *; q=.2", JSONLD),
        ("text/turtle;q=nan, text/html;q=0.1", HTML),
        ("nonsense, ;,,", JSONLD),
        ("image/png, " * 500 + "text/html", HTML),
    ],
)
def test_the_best_liked_offer_is_chosen(accept, chosen):
    assert negotiate(accept, OFFERED) == chosen


def test_parameters_tell_two_offers_of_one_type_apart():
    assert negotiate("text/x;v=2, text/x;q=0.5", ["text/x;v=1", "text/x;v=2"]) == "text/x;v=2"


@pytest.mark.parametrize("accept", ["image/png", "*/*;q=0", "text/*;q=0, application/ld+json;q=0.000"])
def test_a_refusal_names_what_is_offered(accept):
    with pytest.raises(NotAcceptableError, match=r"application/ld\+json, text/turtle, text/html"):
        negotiate(accept, OFFERED)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*OFFERED, *'*/;,="\\ q0.1²'])).map("".join))
def test_any_header_gives_an_offer_or_a_refusal(accept):
    try:
        assert negotiate(accept, OFFERED) in OFFERED
    except NotAcceptableError as refusal:
        assert refusal.status == 406
