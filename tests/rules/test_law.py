"""Laws, regulations, court records and official communications, beyond the standard's examples."""

import pytest

from opusgraph.rules import access_points
from opusgraph.rules.profile import profile_from


def law(title, creator="Madagascar", **elements):
    return {"kind": "law", "preferredTitle": title, "creator": creator, **elements}


def coded(description, profile="rda-2013"):
    return str(access_points(description, profile).authorized.marc)


def variants(description):
    return [variant.label for variant in access_points(description).variants]


@pytest.mark.parametrize(
    ("creator", "field"),
    [
        ("Canada", "110 1# $a Canada. $t Code"),
        ("Richmond (Va.)", "110 1# $a Richmond (Va.). $t Code"),
        ("Catawba Indian Nation", "110 1# $a Catawba Indian Nation. $t Code"),
        ("Hopi Tribe", "110 1# $a Hopi Tribe. $t Code"),
        ("European Union", "110 2# $a European Union. $t Code"),
        ({"type": "CorporateBody", "preferredName": "Ruritania"}, "110 1# $a Ruritania. $t Code"),
        ({"type": "CorporateBody", "preferredName": "Ruritania", "kind": "body"}, "110 2# $a Ruritania. $t Code"),
        ("Catholic Church", "110 2# $a Catholic Church. $t Code"),
        ("Williston, Samuel, 1861-1963", "100 1# $a Williston, Samuel, $d 1861-1963. $t Code"),
    ],
)
def test_a_lawmaker_is_a_jurisdiction_unless_its_name_or_description_says_otherwise(creator, field):
    assert coded(law("Code", creator)) == field


def test_an_enacting_government_with_a_comma_is_no_person():
    result = access_points(law("Code", [], enactingGovernment="Cherokee Nation, Oklahoma"))
    assert str(result.authorized.marc) == "110 1# $a Cherokee Nation, Oklahoma. $t Code"
    assert result.description.creator == result.description.get("enactingGovernment")


def test_the_jurisdiction_governed_stands_before_the_one_that_enacted():
    act = law("Canada Act 1982", [], enactingGovernment="Great Britain", jurisdictionGoverned="Canada")
    assert coded(act) == "110 1# $a Canada. $t Canada Act 1982"


def test_a_law_goes_under_its_jurisdiction_and_a_bill_under_its_legislature():
    both = ["United States. Congress. Senate", "United States"]
    assert coded(law("Act", both)) == "110 1# $a United States. $t Act"
    assert coded(law("Bill", both[::-1], kind="bill")) == "110 1# $a United States. $b Congress. $b Senate. $t Bill"


def test_laws_of_two_jurisdictions_go_under_title_with_a_variant_for_each():
    laws = law("Water laws", ["Mexico", "Canada"])
    assert coded(laws) == "130 #0 $a Water laws"
    assert variants(laws) == ["Mexico. Water laws", "Canada. Water laws"]


def test_a_well_known_ancient_law_needs_no_special_kind():
    code = law("The Code of Hammurabi", "Hammurabi, King of Babylonia", variantTitle="Codex Hammurabi")
    assert coded(code) == "130 #0 $a Code of Hammurabi"
    assert variants(code) == ["Codex Hammurabi", "Hammurabi, King of Babylonia. Code of Hammurabi"]


def test_a_conventional_title_is_spelled_out_and_never_stands_alone():
    laws = law("laws, etc", "Canada", variantTitle="Revised statutes of Canada")
    assert coded(laws) == "110 1# $a Canada. $t Laws, etc."
    assert variants(laws) == ["Canada. Revised statutes of Canada"]


@pytest.mark.parametrize("division", ["8th Amendment", "Article 4", "Schedule B"])
def test_a_numbered_division_follows_its_law(division):
    part = {"preferredTitle": division, "partOf": law("Constitution", "United States")}
    assert coded(part, "lc-pcc") == f"110 1# $a United States. $t Constitution. $n {division}"


def test_two_laws_of_one_title_both_take_the_year_before_any_other_addition():
    laws = [
        law("Code pénal", dateOfWork="1998-06-30", formOfWork="Code"),
        law("Code pénal", dateOfWork="2005", formOfWork="Statute"),
    ]
    results = access_points(laws)
    assert [r.authorized.label for r in results] == ["Madagascar. Code pénal (1998)", "Madagascar. Code pénal (2005)"]
    assert results[0].conflicts[0].rule == "6.29.1.32"


def test_undated_laws_of_one_title_are_told_that_a_date_would_help():
    conflict = access_points([law("Code pénal"), law("Code pénal")])[0].conflicts[0]
    assert (conflict.resolved, conflict.would_help[0]) == (False, "dateOfWork")


def test_regulations_issued_with_their_laws_follow_the_profile():
    rules = law("Regulations and statutes", "United States. Department of Labor", kind="regulation", includesLaws=True)
    alternative = profile_from({"laws_before_regulations": True})
    assert coded(rules) == "110 1# $a United States. $b Department of Labor. $t Regulations and statutes"
    assert coded(rules, alternative) == "110 1# $a United States. $t Regulations and statutes"
    assert coded(rules | {"includesLaws": False}, alternative) == coded(rules)


def test_rules_of_several_courts_go_under_whoever_promulgated_them():
    courts = ["Canada. Supreme Court", "Canada. Federal Court"]
    rules = {"kind": "court-rules", "preferredTitle": "Rules", "courtGoverned": courts}
    assert coded(rules | {"enactingGovernment": "Canada"}) == "110 1# $a Canada. $t Rules"
    assert coded(rules) == "130 #0 $a Rules"


CASE = {
    "preferredTitle": "Record",
    "plaintiff": ["Plaintiff, First", "Plaintiff, Second"],
    "defendant": ["Defendant, First", "Defendant, Second"],
    "appellant": "Defendant, Second",
    "filingParty": "Defendant, Second",
    "court": "Canada. Supreme Court",
    "judge": "Judge, Only",
    "counsel": "Counsel, Only",
    "reporter": "Reporter, Only",
}


@pytest.mark.parametrize(
    ("kind", "first", "rule"),
    [
        ("criminal-proceedings", "Defendant, First", "6.29.1.24"),
        ("civil-proceedings", "Plaintiff, First", "6.29.1.25"),
        ("jury-charge", "Canada. Supreme Court", "6.29.1.27"),
        ("decision", "Canada. Supreme Court", "6.29.1.28"),
        ("opinion", "Judge, Only", "6.29.1.29"),
        ("brief", "Defendant, Second", "6.29.1.30.1"),
        ("argument", "Counsel, Only", "6.29.1.30.2"),
        ("law-reports", "Reporter, Only", "6.29.1.21.1"),
    ],
)
def test_the_kind_of_record_picks_who_stands_first_among_the_same_parties(kind, first, rule):
    heading = access_points(CASE | {"kind": kind}).authorized
    assert (heading.label, heading.rules) == (f"{first}. Record", [rule])


def test_a_compilation_of_trials_goes_under_title():
    assert coded(CASE | {"kind": "criminal-proceedings", "compilation": True}) == "130 #0 $a Record"


@pytest.mark.parametrize(("kind", "field"), [("criminal-proceedings", "defendant"), ("law", "creator")])
def test_a_missing_party_is_reported(kind, field):
    findings = access_points({"kind": kind, "preferredTitle": "Record"}).findings
    assert [finding.field for finding in findings] == [field]


def test_holders_of_one_office_go_under_the_office_and_of_two_under_title():
    lincoln = {
        "type": "CorporateBody",
        "preferredName": "United States",
        "subordinateUnit": "President",
        "designation": ["1861-1865", "Lincoln"],
    }
    messages = {"kind": "official", "preferredTitle": "Messages", "compilation": True}
    presidents = [lincoln, "United States. President (1869-1877 : Grant)"]
    assert coded(messages | {"creator": presidents}) == "110 1# $a United States. $b President. $t Messages"
    assert coded(messages | {"creator": [lincoln, "Canada. Prime Minister"]}) == "130 #0 $a Messages"
