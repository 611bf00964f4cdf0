"""An agency's choices among RDA's alternatives. docs/profiles.md explains each option."""

import tomllib
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from opusgraph.errors import ProfileError
from opusgraph.model.vocabularies import LANGUAGES, nearest
from opusgraph.resources import DATA, read_toml

DEFAULT_PROFILE = "rda-2013"

_VALUES = {bool: "true or false", str: "a string", tuple: "a list of strings"}


@dataclass(frozen=True, kw_only=True)
class Profile:
    """The defaults are chapter 6 of July 2013, as its examples apply it."""

    name: str = DEFAULT_PROFILE
    description: str = ""
    language: str = "eng"

    # General
    omit_initial_articles: bool = True
    all_creators: bool = False
    works_without_titles: bool = False
    stop_after_open_date: bool = True
    active_dates: bool = False
    title_variant: bool = True
    similar_headings_conflict: bool = True
    expressions_share_headings: bool = False
    expression_date_in_parentheses: bool = True
    films_take_form: bool = False
    dances_under_title: bool = False
    compilations_under_title_proper: bool = False
    latin_script: bool = False

    # Music
    instrument_terms: tuple[str, ...] = ()
    standard_combinations: bool = True
    omit_implicit_counts: bool = True
    horn_before_bassoon: bool = True
    selections_after_score: bool = True

    # Law and religion
    treaties_under_title: bool = False
    laws_before_regulations: bool = False
    facsimile_dates: bool = False
    books_under_apocrypha: bool = True
    epistle_of_john: bool = False
    jewish_parts_under_whole: bool = False
    lc_spellings: bool = False

    def __hash__(self) -> int:
        # Profiles key several caches, and hashing every option each time would cost more than those save.
        return hash(self.name)

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"instrument_terms": list(self.instrument_terms)}


@cache
def profile_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (DATA / "profiles").glob("*.toml")))


@cache
def named_profile(name: str) -> Profile:
    """One of the profiles that come with Opusgraph. This never reads a file of the caller's choosing."""
    if name not in profile_names():
        raise ProfileError(
            f"There is no profile {name[:100]!r}.", field="profile", remedy=f"Use one of: {', '.join(profile_names())}."
        )
    return profile_from({"name": name} | read_toml(DATA / "profiles" / f"{name}.toml"))


def load_profile(name: str | Path) -> Profile:
    """A profile by name, or an agency's own TOML file."""
    if not str(name).lower().endswith(".toml"):
        return named_profile(str(name).strip().lower())
    path = Path(name)
    try:
        options = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise ProfileError(f"The profile {path} cannot be read: {error}") from None
    return profile_from({"name": path.stem} | options)


def profile_from(options: dict[str, Any]) -> Profile:
    """The profile that `options` extends, with the other options set."""
    options = dict(options)
    base = named_profile(str(options.pop("extends"))) if "extends" in options else Profile()
    known = [option.name for option in fields(Profile)]
    for option, value in options.items():
        if option not in known:
            guess = nearest(option, known)
            raise ProfileError(f"A profile has no option {option!r}.", remedy=guess and f"Did you mean {guess!r}?")
        if isinstance(value, list):
            value = options[option] = tuple(map(str, value))
        if type(value) is not type(default := getattr(base, option)):
            raise ProfileError(f"The profile option {option} takes {_VALUES[type(default)]}, not {value!r}.")
    profile = replace(base, **options)
    if not (code := LANGUAGES.find(profile.language)):
        raise ProfileError(f"The profile's language {profile.language!r} is not known.")
    return replace(profile, language=code)
