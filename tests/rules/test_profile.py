"""Profiles: how they are loaded and extended, and that each option is used and documented."""

import json
import re
from dataclasses import fields
from pathlib import Path

import pytest

from opusgraph import access_points, rules
from opusgraph.errors import ProfileError
from opusgraph.rules.profile import Profile, load_profile, named_profile, profile_from

MANUAL = (Path(__file__).parents[2] / "docs/profiles.md").read_text(encoding="utf-8")
OPTIONS = [option.name for option in fields(Profile) if option.name not in ("name", "description")]


def test_every_option_is_documented_with_its_value_in_each_profile():
    rows = re.findall(r"^\| `(\w+)` \| (.+?) \| (.+?) \| (.+?) \| .+ \| .+ \|$", MANUAL, re.MULTILINE)
    documented = {option: [json.loads(value) for value in values] for option, *values in rows}
    profiles = [named_profile(name).to_json() for name in ("rda-2013", "rda-2015", "lc-pcc")]
    assert documented == {option: [profile[option] for profile in profiles] for option in OPTIONS}


def test_every_option_is_used_by_the_rules():
    paths = (path for path in Path(rules.__file__).parent.rglob("*.py") if path.name != "profile.py")
    used = {option for path in paths for option in re.findall(r"profile\.(\w+)", path.read_text(encoding="utf-8"))}
    assert set(OPTIONS) - used == set()


def test_the_manuals_own_profile_extends_a_named_one(tmp_path):
    path = tmp_path / "agency.toml"
    path.write_text(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1], encoding="utf-8-sig")
    work = {"kind": "music", "preferredTitle": "Duets", "mediumOfPerformance": ["violoncello", "English horn"]}
    assert access_points(work, path).authorized.label == "Duets, cor anglais, cello"
    assert (load_profile(path).name, load_profile(path).treaties_under_title) == ("agency", True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"all_creator": True}, "no option 'all_creator'"),
        ({"all_creators": "yes"}, "takes true or false"),
        ({"instrument_terms": "cello"}, "takes a list of strings"),
        ({"language": "Martian"}, "is not known"),
        ({"extends": "aacr2"}, "no profile 'aacr2'"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(ProfileError, match=message):
        profile_from(options)


def test_a_file_that_is_missing_or_is_not_toml_is_reported(tmp_path):
    (tmp_path / "broken.toml").write_text("extends = ")
    for name in ("broken.toml", "missing.toml"):
        with pytest.raises(ProfileError, match="cannot be read"):
            load_profile(tmp_path / name)


def test_a_name_is_never_taken_for_a_path():
    with pytest.raises(ProfileError, match="There is no profile"):
        named_profile("../profiles/lc-pcc")
