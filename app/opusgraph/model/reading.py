"""Descriptions from JSON, as people write it. Every refusal names the field."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

from opusgraph.errors import DescriptionError, located
from opusgraph.model import dates, ids
from opusgraph.model.agent import Agent, CorporateBody, Family, Person
from opusgraph.model.elements import Element, Value
from opusgraph.model.entity import Entity, add_general_roles
from opusgraph.model.field import Field
from opusgraph.model.vocabularies import LANGUAGES, Vocabulary, nearest
from opusgraph.model.work import Expression, Work

TYPES: dict[str, type[Entity]] = {cls.type: cls for cls in (Work, Expression, Person, Family, CorporateBody, Agent)}
TARGETS: dict[Value, type[Entity]] = {Value.AGENT: Agent, Value.WORK: Work, Value.EXPRESSION: Expression}

MAX_TEXT = 2_000
MAX_NOTE = 50_000
MAX_VALUES = 20_000
MAX_FORMS = 100  # each is built as a heading of its own
MAX_NESTING = 16

_TYPE_NAMES = Vocabulary({name: cls.rdf_class for name, cls in TYPES.items()})
_NOT_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = re.compile(
    r"[\s\xad\u034f\u061c\u115f\u1160\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f\u2800\u3164\ufe00-\ufe0f"
    r"\ufeff\uffa0\U000e0000-\U000e0fff]*"
)
# Ids made before 2041 begin with a digit, as hardly any name of twelve small letters and digits does.
_BARE_ID = re.compile(r"(?=\d+[a-z])[0-9a-hjkmnp-tv-z]{12}", re.ASCII)
_FITTING: dict[type[Entity], dict[str, type[Entity]]] = {
    expected: {
        cls.type: cls for cls in (Work, Expression, Agent, Person, CorporateBody, Family) if issubclass(cls, expected)
    }
    for expected in (Entity, Work, Expression, Agent, Person, CorporateBody, Family)
}
_TEXT, _NOTE, _FLAG, _FORM, _AGENT = Value.TEXT, Value.NOTE, Value.FLAG, Value.FORM, Value.AGENT
_SURE_DATE = re.compile("[0-9]{4}(?:-(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8]))?")  # no month lacks these days
_ONLY_TEXT = frozenset({str})
_PLAIN_KEYS = ("title", "name", "label")
_FLAGS = {
    "true": True,
    "yes": True,
    "y": True,
    "1": True,
    "false": False,
    "no": False,
    "n": False,
    "0": False,
}
_IDENTITY = ("id", "@id", "type", "@type", "@context")
# What the service adds to a reply, so that a reply can be sent back as it came.
_REPLY_KEYS = frozenset(
    {"findings", "conflicts", "changed", "duplicates", "links", "expressions", "parts", "works", "more"}
)


Headings = Callable[[str], Work | None]


def from_json(
    data: Any, *, expected: type[Entity] = Entity, base_url: str = "", at: str = "", headings: Headings | None = None
) -> Entity:
    """Read a description. IRIs under `base_url` become local ids; `at` is its place in a larger input.

    `headings` takes apart a heading that is given where a work must be described.
    """
    return _reader(base_url, headings).entity(data, expected, at, 0)


def clean_text(text: str) -> str:
    """One line in Unicode's composed form, with single spaces."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text)).split())


class _Reader(NamedTuple):
    base_url: str
    headings: Headings | None

    def entity(self, data: Any, expected: type[Entity], at: str, depth: int, form: bool = False) -> Entity:
        if not isinstance(data, dict):
            raise DescriptionError(f"A description is a JSON object, not {_kind_of(data)}.", field=at or None)
        if depth > MAX_NESTING:
            raise DescriptionError(
                f"Descriptions are nested more than {MAX_NESTING} deep.",
                field=at,
                remedy="Save the inner ones first, and give them by IRI.",
            )
        cls = expected if form else _type_of(data, expected, at)
        values: dict[str, Any] = {}
        if given_id := data.get("id") or data.get("@id"):
            values["id"] = self.id(given_id, cls, _place(at, "id"))
        shortcuts, roles = _shortcuts(cls.type), []
        for key, given in data.items():
            if key not in shortcuts:
                if key != "type" and key not in cls.elements:
                    _check_ignorable(key, cls, at)
                continue
            name, is_many, is_ready, element = shortcuts[key]
            if type(given) is str and is_ready and is_ready(given):
                values[name] = (given,) if is_many else given
                continue
            only = given[0] if type(given) is list and len(given) == 1 else given
            if is_ready and type(only) is str and is_ready(only):
                values[name] = (only,) if is_many else only
                continue
            place = f"{at}.{key}" if at else key
            if element.general:
                roles.append(element)
            if type(only) is dict and element.is_link and "citation" not in only:
                target = self.embedded(only, TARGETS[element.value], place if only is given else place + "[0]", depth)
                values[name] = (target,) if is_many else target
            elif element.value is _AGENT and type(only) is str and _is_name(only):
                target = Agent.of({"preferred_name": only})
                values[name] = (target,) if is_many else target
            elif given is True and element.value is _FLAG:
                values[name] = True
            elif is_ready and is_many and _are_ready(given, is_ready):
                values[name] = tuple(given if _may_repeat(element) else dict.fromkeys(given))
            # In a variant form an empty value counts: it removes the entity's own.
            elif (value := self.element(element, given, cls, place, depth)) or form:
                values[name] = value
        if cls is Expression and "language" in values and "language_name" not in values:
            _keep_language_names(data["language"], values)
        if form and "variant_form" in values:
            raise DescriptionError("A variant form cannot have variant forms.", field=_place(at, "variantForm"))
        if len(roles) == 1 and roles[0].general not in values and (agents := values.get(roles[0].name)):
            values[roles[0].general] = agents
        elif roles:
            add_general_roles(values, cls.specific_roles)
        return cls.of(values)

    def element(self, element: Element, given: Any, cls: type[Entity], at: str, depth: int) -> Any:
        if not isinstance(given, list):
            value = self.value(element, given, cls, at, depth)
            return ((value,) if value else ()) if element.many else value
        most = MAX_FORMS if element.value is _FORM else MAX_VALUES
        if len(given) > (most if element.many else 1):
            limit = f"at most {most:,} values" if element.many else "one value, not a list"
            raise DescriptionError(f"{element.key} takes {limit}.", field=at)
        read = [self.value(element, item, cls, f"{at}[{n}]", depth) for n, item in enumerate(given)]
        values = tuple(filter(None, read))
        if not element.many:
            return values[0] if values else element.empty
        return values if len(values) < 2 or _may_repeat(element) else tuple(dict.fromkeys(values))

    def value(self, element: Element, given: Any, cls: type[Entity], at: str, depth: int) -> Any:
        kind = element.value
        if kind is _FLAG:
            return _flag(given, at)
        if given is None:
            return None
        if element.is_link:
            return self.link(element, given, at, depth)
        if kind is _FORM:
            return self.entity(given, cls, at, depth + 1, form=True)
        text = _text(given, at, kind is _NOTE)
        return text if kind is _TEXT else _checked(text, element, cls, at) if text else None

    def link(self, element: Element, given: Any, at: str, depth: int) -> Entity | None:
        cls = TARGETS[element.value]
        if isinstance(given, dict):
            if element.citable and given.keys() == {"citation"}:
                citation = _text(given["citation"], at)
                return cls(citation=citation) if citation else None
            return self.embedded(given, cls, at, depth)
        if not (text := _text(given, at)):
            return None
        if "://" in text or text.startswith(("urn:", "info:")) or ids.LOCAL_ID.fullmatch(text.lstrip("/")):
            return cls(id=self.id(text, cls, at))
        if len(text) == 12 and _BARE_ID.fullmatch(text):
            key = "preferredName" if cls is Agent else "citation" if element.citable else "preferredTitle"
            remedy = f'Write "{cls.collection}/{text}" or the whole IRI. If it is no id, write {{"{key}": "{text}"}}.'
            raise DescriptionError(f"{text!r} looks like the end of an IRI.", field=at, remedy=remedy)
        if cls is Agent:
            return Agent.of({"preferred_name": text})
        if element.citable:
            return cls(citation=text)
        with located(at):
            if cls is Work and self.headings and (work := self.headings(text)):
                return work
        raise DescriptionError(
            f"{text!r} is not an IRI.",
            field=at,
            remedy=f"Give the {cls.type.lower()}'s IRI or its description.",
        )

    def embedded(self, data: dict[str, Any], cls: type[Entity], at: str, depth: int) -> Entity:
        target = self.entity(data, cls, at, depth + 1)
        # Only the catalogue knows what type of agent an IRI names.
        return cls(id=target.id) if target.id and target.is_reference else target

    def id(self, given: Any, cls: type[Entity], at: str) -> str:
        entity_id = ids.relative(_text(given, at), self.base_url)
        if local := ids.LOCAL_ID.fullmatch(entity_id):
            if local[1] != cls.collection:
                raise DescriptionError(f"{given} is among the {local[1]}, not the {cls.collection}.", field=at)
        elif not ids.is_iri(entity_id):
            raise DescriptionError(f"{given!r} is not an IRI.", field=at)
        return entity_id


_reader = lru_cache(maxsize=8)(_Reader)


def _may_repeat(element: Element) -> bool:
    return element.ordered and element.value is _TEXT


def _place(at: str, key: str) -> str:
    return f"{at}.{key}" if at else key


def _type_of(data: dict[str, Any], expected: type[Entity], at: str) -> type[Entity]:
    given = data.get("type") or data.get("@type")
    if type(given) is str and given in (fitting := _FITTING[expected]):
        return fitting[given]
    if not given:
        return _likeliest_type(data, expected)
    name = _TYPE_NAMES.find(given) if isinstance(given, str) else None
    if name is None:
        remedy = _TYPE_NAMES.advice(str(given))
        raise DescriptionError(f"{given!r} is not a type of entity.", field=_place(at, "type"), remedy=remedy)
    if not issubclass(TYPES[name], expected):
        raise DescriptionError(f"The type here must be {expected.type}, not {name}.", field=_place(at, "type"))
    return TYPES[name]


def _likeliest_type(data: dict[str, Any], expected: type[Entity]) -> type[Entity]:
    """The most general type that knows every key; failing that, the one that knows most."""
    keys = set(data)
    if "name" in data:
        keys.add("preferredName")
    elif "preferredName" not in data:
        # Without a name, this is a slip for a work's title and not the title of a person.
        keys.discard("title")
    fitting = _FITTING[expected].values()
    for cls in fitting:
        if keys <= cls.elements.keys():
            return cls
    return max(fitting, key=lambda cls: len(cls.elements.keys() & keys))


def _check_ignorable(key: str, cls: type[Entity], at: str) -> None:
    if key in _IDENTITY or key in _REPLY_KEYS:
        return
    if key.endswith("Order") and key.removesuffix("Order") in cls.elements:
        return
    owners = " or ".join(name for name, other in TYPES.items() if key in other.elements)
    guess = nearest(key, cls.elements)
    if key.casefold() in _PLAIN_KEYS and cls is not Expression:
        owners, guess = "", "preferredTitle" if cls is Work else "preferredName"
    advice = [f"It belongs to {owners}." * bool(owners), f"Did you mean {guess!r}?" * bool(guess)]
    remedy = " ".join(filter(None, advice)) or "The keys are listed at /context.jsonld."
    shown = key[:100].encode(errors="replace").decode()
    raise DescriptionError(f"{cls.type} has no element {shown!r}.", field=_place(at, shown), remedy=remedy)


def _keep_language_names(given: Any, values: dict[str, Any]) -> None:
    """Ladin shares a code with other Romance languages, and its name must not be lost to that."""
    typed = given if isinstance(given, list) else [given]
    if tuple(typed) == values["language"]:
        return
    typed = [clean_text(text) for text in typed if text]
    names = tuple(dict.fromkeys(LANGUAGES.name(text) for text in typed if text))
    # Greek alone does not say which of its two codes is meant, so the heading must not say it either.
    if "greek" in map(str.lower, typed) or not set(names) <= {LANGUAGES.names[code] for code in values["language"]}:
        values["language_name"] = names


_IsReady = Callable[[str], object]  # whether a text is a value just as it stands


@cache
def _shortcuts(entity_type: str) -> dict[str, tuple[str, bool, _IsReady | None, Element]]:
    """Most values need nothing done to them, and one test finds those."""

    def test_for(element: Element) -> _IsReady | None:
        if vocabulary := element.vocabulary:
            return frozenset(term for term in vocabulary.terms if vocabulary.find(term) == term).__contains__
        if element.value is Value.KEY:
            return frozenset(_addable(entity_type)).__contains__
        if element.value is Value.DATE:
            return _SURE_DATE.fullmatch
        return _is_clean if element.value is Value.TEXT else None

    given = (element for element in TYPES[entity_type].elements.values() if not element.output)
    return {element.key: (element.name, element.many, test_for(element), element) for element in given}


def _are_ready(given: Any, is_ready: _IsReady) -> bool:
    is_list = type(given) is list and 0 < len(given) <= MAX_VALUES
    return is_list and _ONLY_TEXT.issuperset(map(type, given)) and all(map(is_ready, given))


def _is_clean(text: str) -> bool:
    if not (0 < len(text) <= MAX_TEXT and text.isprintable() and text.strip() == text and "  " not in text):
        return False
    return text.isascii() or (text[0] < "\u0300" and unicodedata.is_normalized("NFC", text))


def _is_name(text: str) -> bool:
    """Surely no IRI, nor the end of one."""
    return "/" not in text and ":" not in text and not text[:1].isdigit() and _is_clean(text)


def _text(given: Any, at: str, is_note: bool = False) -> str:
    if type(given) is str and _is_clean(given):
        return given
    if type(given) is not str:
        if type(given) is not int:
            raise DescriptionError(f"Text is expected here, not {_kind_of(given)}.", field=at)
        given = str(given)
    if len(given) > (limit := MAX_NOTE if is_note else MAX_TEXT):
        raise DescriptionError(f"The text is longer than {limit:,} characters.", field=at)
    if not given.isprintable() and (stray := _NOT_TEXT.search(given)):
        raise DescriptionError(
            f"The text holds U+{ord(stray[0]):04X}, which is not a printable character.",
            field=at,
            remedy="Remove it, or check the file's encoding.",
        )
    if not given.isascii() and _INVISIBLE.fullmatch(given):
        return ""
    return "\n".join(map(clean_text, given.strip().splitlines())) if is_note else clean_text(given)


def _flag(given: Any, at: str) -> bool:
    value = _FLAGS.get(str(given).strip().lower()) if given not in (None, "") else False
    if value is None:
        raise DescriptionError(f"This is true or false, not {_kind_of(given)}.", field=at)
    return value


def _checked(text: str, element: Element, cls: type[Entity], at: str) -> str:
    def refusal(message: str, remedy: str | None) -> DescriptionError:
        return DescriptionError(message, field=at, rule=element.rule or None, remedy=remedy)

    if element.vocabulary:
        if term := element.vocabulary.find(text):
            return term
        raise refusal(f"{text!r} is not a known {element.label}.", element.vocabulary.advice(text))
    if element.value is Value.DATE:
        try:
            dates.read_day(text)
        except ValueError as error:
            raise refusal(str(error), "Write it as year-month-day.") from None
    elif element.value is Value.KEY and text not in _addable(cls.type):
        guess = nearest(text, _addable(cls.type))
        raise refusal(f"{text!r} is no element of a {cls.type}'s heading.", guess and f"Did you mean {guess!r}?")
    elif element.value is Value.IRI and not ids.is_iri(text):
        raise refusal(f"{text!r} is not an IRI.", "Record other identifiers under identifier.")
    elif element.value is Value.FIELD:
        if field := Field.read(text):
            return str(field)
        raise refusal(f"{text!r} is not a coded heading.", "Write it as: 100 0# $a Homer. $t Iliad")
    return text


@cache
def _addable(entity_type: str) -> list[str]:
    cls = TYPES[entity_type]
    kinds = (Value.TEXT, Value.DATE, Value.TERM, Value.FLAG, Value.AGENT, Value.WORK)
    return [
        key for key, element in cls.elements.items() if element.value in kinds and not hasattr(Entity, element.name)
    ]


def _kind_of(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return "null" if value is None else repr(value)[:60]
