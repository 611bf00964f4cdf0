"""What works, expressions and agents have in common."""

from collections.abc import Callable, Iterator
from itertools import filterfalse, repeat
from typing import TYPE_CHECKING, Any, ClassVar, Self, dataclass_transform

from opusgraph.model.elements import Element, Value, flag, many, one, sequence


def _by_type(numbers: str) -> dict[str, str]:
    types = ("Work", "Expression", "Person", "Family", "CorporateBody", "Agent")
    prefixes = {"1": "rdaw", "2": "rdae", "5": "rdaa"}
    return {name: f"{prefixes[n[0]]}:P{n}" for name, n in zip(types, numbers.split(), strict=True)}


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Elements:
    """A group of element declarations."""


class Entity(Elements):
    """An immutable description. It holds only the elements that are recorded; the rest read as empty.

    An entity with nothing but an `id`, or a `citation`, is a reference to one described elsewhere.
    """

    # What the rules have built from this entity. It never goes stale, since the entity never changes.
    __slots__ = ("memo",)
    if TYPE_CHECKING:

        @property
        def memo(self) -> dict[object, Any]: ...

    type: ClassVar[str]
    rdf_class: ClassVar[str]
    collection: ClassVar[str]
    elements: ClassVar[dict[str, Element]]  # by JSON key
    attributes: ClassVar[dict[str, Element]]  # by Python name
    link_attributes: ClassVar[dict[str, Element]]
    specific_roles: ClassVar[dict[str, Element]]  # those that are written with a general one

    id: str | None = None
    citation: str | None = None

    authorized_access_point: str | None = one(
        "",
        "authorized access point",
        "6.27",
        output=True,
        terms=_by_type("10331 20313 50411 50409 50407 50403"),
    )
    variant_access_point: tuple[str, ...] = many(
        "",
        "variant access point",
        "6.27.4",
        output=True,
        terms=_by_type("10332 20314 50412 50410 50408 50404"),
    )
    established_access_point: str | None = one(
        "", "established access point", definition="A heading fixed elsewhere, used until it is removed."
    )
    established_field: str | None = one(
        "",
        "established field",
        "",
        Value.FIELD,
        definition="The MARC coding of the established access point.",
    )
    variant_field: tuple[str, ...] = many(
        "", "established variant", "", Value.FIELD, definition="A variant access point fixed elsewhere."
    )
    former_field: tuple[str, ...] = many(
        "", "former heading", "6.1.3.3", Value.FIELD, definition="An earlier authorized access point."
    )
    additions: tuple[str, ...] = sequence(
        "",
        "additions",
        "6.27.1.9",
        Value.KEY,
        definition="Elements added to the heading even without a conflict.",
    )
    omissions: tuple[str, ...] = many(
        "", "omissions", "", Value.KEY, definition="Elements that are recorded but left out of the heading."
    )
    variant_form: tuple["Entity", ...] = many(
        "",
        "further variant",
        "6.27.4.1",
        Value.FORM,
        definition="Elements that replace the recorded ones to give one more variant access point.",
    )
    identifier: tuple[str, ...] = many("", "identifier", "6.8", terms=_by_type("10002 20002 50094 50052 50006 50383"))
    same_as: tuple[str, ...] = many("owl:sameAs", "same entity elsewhere", "", Value.IRI)
    note: tuple[str, ...] = many("", "note", "", Value.NOTE, terms=_by_type("10330 20071 50395 50394 50393 50391"))
    source_consulted: tuple[str, ...] = many("dcterms:source", "source consulted", "5.8", Value.NOTE)
    source_record: tuple[str, ...] = many(
        "", "source record", definition="The control number of a record that this description came from."
    )
    conventions: str | None = one(
        "", "description conventions", definition="The rules under which the established heading was made."
    )
    provisional: bool = flag(
        "provisional", "5.7", "Known only from a mention in another record. Its own record overrides it."
    )

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.type = cls.__name__
        cls.elements, cls.attributes, cls.link_attributes, cls.specific_roles = {}, {}, {}, {}
        for base in cls.__mro__[::-1]:
            for name, declared in _declarations(base).items():
                cls.declare(name, declared)

    @classmethod
    def declare(cls, name: str, declared: Element) -> None:
        element = declared.bound(name, cls.type)
        name = element.name
        cls.elements[element.key] = cls.attributes[name] = element
        if element.is_link:
            cls.link_attributes[name] = element
        if element.general:
            cls.specific_roles[name] = element
        setattr(cls, name, element.empty)

    def __init__(self, **values: Any) -> None:
        attributes = self.attributes
        if unknown := [name for name in values if name not in attributes and name not in ("id", "citation")]:
            raise TypeError(f"{self.type} has no element {min(unknown)!r}")
        _set_values(self, {name: value for name, value in values.items() if value})
        _set_memo(self, {})

    @classmethod
    def of(cls, values: dict[str, Any]) -> Self:
        """An entity that takes over `values`, by attribute, unchecked. Empty values are kept."""
        entity: Self = _new(cls)
        _set_values(entity, values)
        _set_memo(entity, {})
        return entity

    def replace(self, **changes: Any) -> Self:
        """A copy with other values. An empty value removes the element."""
        values = self.__dict__ | changes
        if not all(values.values()):
            for name in [*filterfalse(values.get, values)]:
                del values[name]
        return self.of(values)

    def annotated(self, **changes: Any) -> Self:
        """A copy that differs only in what no heading depends on, such as identifiers, and so shares the memo."""
        entity = self.replace(**changes)
        _set_memo(entity, self.memo)
        return entity

    def get(self, key: str) -> Any:
        """The value of an element, by its JSON key."""
        return getattr(self, self.elements[key].name)

    def values(self, key: str) -> tuple[Any, ...]:
        """The values of an element, whether it takes one or many."""
        element = self.elements[key]
        value = self.__dict__.get(element.name, ())
        return value if element.many else (value,) if value else ()

    def recorded(self) -> list[tuple[Element, Any]]:
        attributes = self.attributes
        return [(attributes[name], value) for name, value in self.__dict__.items() if name in attributes]

    @property
    def is_reference(self) -> bool:
        return len(self.__dict__) == 1 and bool(self.id or self.citation)

    def reference(self) -> Self:
        return self if len(self.__dict__) == 1 else self.of({"id": self.id})

    def links(self) -> Iterator[tuple[Element, "Entity"]]:
        """Every related entity, those in variant forms included."""
        links = self.link_attributes
        for name, value in self.__dict__.items():
            if name in links and value:
                element = links[name]
                for target in value if element.many else (value,):
                    yield element, target
        for form in self.variant_form:
            yield from form.links()

    def with_links(self, change: Callable[[Element, "Entity"], "Entity"]) -> Self:
        """The entity with each related entity changed. Entities that become the same one are kept once."""
        links = self.link_attributes
        changed: dict[str, Any] = {}
        values = self.__dict__
        for name in values:
            if name in links and (value := values[name]):
                element = links[name]
                if not element.many:
                    if (target := change(element, value)) is not value:
                        changed[name] = target
                elif len(value) > 1:
                    changed[name] = tuple(dict.fromkeys(map(change, repeat(element), value)))
                elif (target := change(element, value[0])) is not value[0]:
                    changed[name] = (target,)
        if forms := values.get("variant_form"):
            changed["variant_form"] = tuple(map(Entity.with_links, forms, repeat(change)))
        return self.of(values | changed) if changed else self

    def with_general_roles(self) -> Self:
        """The entity with each composer, author and so on as a creator too."""
        if self.specific_roles.keys().isdisjoint(self.__dict__):
            return self
        values = self.__dict__.copy()
        add_general_roles(values, self.specific_roles)
        return self.of(values)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A {self.type} is immutable: use replace()")

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of, (self.__dict__,)

    def __eq__(self, other: object) -> bool:
        # A reference to an agent need not know what type of agent that is.
        if not isinstance(other, Entity) or (self.type != other.type and not self.is_reference):
            return False
        mine, theirs = vars(self), vars(other)
        return mine == theirs or (
            mine.keys() == theirs.keys()
            and all(mine[name] == theirs[name] or self._same_set(name, other) for name in mine)
        )

    def _same_set(self, name: str, other: "Entity") -> bool:
        element = self.attributes.get(name)
        is_set = element is not None and element.many and not element.ordered
        return is_set and set(getattr(self, name)) == set(getattr(other, name))

    def __hash__(self) -> int:
        # Namesakes and variant forms differ in any element, and a list of them must not all collide.
        values = self.__dict__.values()
        return hash(self.id or frozenset([frozenset(value) if type(value) is tuple else value for value in values]))

    def __repr__(self) -> str:
        return f"{self.type}({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"


def add_general_roles(values: dict[str, Any], roles: dict[str, Element]) -> None:
    recorded = list(filter(roles.__contains__, values))
    for name in sorted(recorded, key=list(roles).index) if len(recorded) > 1 else recorded:
        if agents := values[name]:
            general = roles[name].general
            named = (*values.get(general, ()), *agents)
            values[general] = named if len(named) == 1 else tuple(dict.fromkeys(named))


# An entity refuses assignment, so its two stores are filled directly.
_new, _set_values, _set_memo = object.__new__, vars(Elements)["__dict__"].__set__, vars(Entity)["memo"].__set__

_DECLARED: dict[type, dict[str, Element]] = {}


def _declarations(cls: type) -> dict[str, Element]:
    """The elements in a class body. They are noted once, before their empty values replace them."""
    if cls not in _DECLARED:
        _DECLARED[cls] = {name: value for name, value in vars(cls).items() if isinstance(value, Element)}
    return _DECLARED[cls]
