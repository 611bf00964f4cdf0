"""An access point is a sequence of parts. Its label, MARC field and comparison key are renderings of it."""

from collections.abc import Iterable, Sequence
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple, Self

from opusgraph.model import Field
from opusgraph.rules import naco
from opusgraph.rules.punctuation import Join, punctuate


class Part(NamedTuple):
    text: str
    element: str  # the JSON key it comes from
    rule: str
    join: Join = Join.STOP
    code: str = ""  # the MARC subfield it opens, if it opens one; a title is "t" with or without a name
    nonfiling: int = 0  # the length of an initial article that is kept

    def coded(self, code: str) -> "Part":
        return Part(self.text, self.element, self.rule, self.join, code, self.nonfiling)

    def under(self, rule: str) -> "Part":
        return Part(self.text, self.element, rule, self.join, self.code, self.nonfiling)


_NONFILING = attrgetter("nonfiling")
_TEXT = itemgetter(1)
_UNCOMPARED = frozenset("eiw")


class AccessPoint:
    """Immutable. `tag` and `ind1` are those of the agent that stands first; 130 means that none does."""

    __slots__ = (
        "_key",
        "_label",
        "_marc",
        "_subfields",
        "basis",
        "ind1",
        "is_variant",
        "parts",
        "stop_after_open_date",
        "tag",
    )

    def __init__(
        self,
        parts: tuple[Part, ...] = (),
        basis: tuple[str, ...] = (),
        tag: str = "130",
        ind1: str = " ",
        stop_after_open_date: bool = True,
        is_variant: bool = False,
    ) -> None:
        self.parts = parts
        self.basis = basis
        self.tag = tag
        self.ind1 = ind1
        self.stop_after_open_date = stop_after_open_date
        self.is_variant = is_variant
        self._marc: Field | None = None
        self._subfields: list[tuple[str, str]] | None = None
        self._label = self._key = ""

    @classmethod
    def from_field(cls, field: Field, element: str, stop_after_open_date: bool = True) -> Self:
        """A heading that comes ready punctuated."""
        is_title = field.tag[1:] == "30"
        parts = [Part(text, element, "", Join.SPACE, code) for code, text in field.subfields]
        if is_title:
            parts[0] = parts[0]._replace(code="t", nonfiling=int(field.ind2.strip() or 0))
        return cls(tuple(parts), (), f"1{field.tag[1:]}", " " if is_title else field.ind1, stop_after_open_date)

    def then(self, parts: Iterable[Part] = (), *rules: str) -> "AccessPoint":
        """This access point followed by more parts, under the instructions that combine them."""
        joined = (*self.parts, *parts) if parts else self.parts
        return AccessPoint(joined, self.basis + rules, self.tag, self.ind1, self.stop_after_open_date)

    def with_parts(self, parts: Iterable[Part]) -> "AccessPoint":
        return AccessPoint(tuple(parts), self.basis, self.tag, self.ind1, self.stop_after_open_date, self.is_variant)

    def as_variant(self) -> "AccessPoint":
        return AccessPoint(self.parts, self.basis, self.tag, self.ind1, self.stop_after_open_date, True)

    def name(self) -> "AccessPoint":
        """The parts before the title: empty where the title stands first."""
        end = 0
        for part in self.parts:
            if part.code in ("t", "k"):
                break
            end += 1
        return AccessPoint(self.parts[:end], (), self.tag, self.ind1, self.stop_after_open_date)

    @property
    def rules(self) -> list[str]:
        """The instructions that chose, combined and added to the parts."""
        return list(dict.fromkeys(self.basis))

    @property
    def marc(self) -> Field:
        if self._marc is None:
            tag, ind2, subfields = self._coding()
            self._marc = Field(tag, self.ind1, ind2, tuple(subfields))
        return self._marc

    def _coding(self) -> tuple[str, str, list[tuple[str, str]]]:
        """The tag, the second indicator and the subfields."""
        subfields = self._subfields or punctuate(self.parts, self.stop_after_open_date)
        tag = "4" + self.tag[1:] if self.is_variant else self.tag
        if self.tag != "130":
            return tag, " ", subfields
        nonfiling = self.parts[0].nonfiling
        return tag, str(min(nonfiling, 9)) if nonfiling else "0", [("a", subfields[0][1]), *subfields[1:]]

    @property
    def label(self) -> str:
        if not self._label:
            subfields = self._subfields = punctuate(self.parts, self.stop_after_open_date)
            self._label = subfields[0][1] if len(subfields) == 1 else " ".join(map(_TEXT, subfields))
        return self._label

    @property
    def key(self) -> str:
        """What the NACO rules compare."""
        if not self._key:
            self._key = naco.comparison_key((self._filing_form() if self.has_nonfiling else self).marc)
        return self._key

    def likeness(self) -> bytes:
        """What two headings must share to have one key. It is far quicker to work out, and seldom shared otherwise."""
        for part in self.parts:
            if part.nonfiling or part.code in _UNCOMPARED:
                return naco.letters(self.key)
        return naco.letters(self._label or self.label)

    def _filing_form(self) -> "AccessPoint":
        return self.with_parts(part._replace(text=part.text[part.nonfiling :], nonfiling=0) for part in self.parts)

    @property
    def has_nonfiling(self) -> bool:
        """Whether it keeps an initial article that is passed over in filing."""
        return any(map(_NONFILING, self.parts))

    def to_json(self) -> dict[str, Any]:
        label, basis = self._label or self.label, self.basis
        tag, ind2, subfields = self._coding()
        # Loops, since a reply has many short lists, and a comprehension costs a call for each.
        parts, coded = [], []
        for text, element, rule, _, _, _ in self.parts:
            parts.append({"text": text, "element": element, "rule": rule})
        for code, text in subfields:
            coded.append({code: text})
        return {
            "label": label,
            "rules": [*basis] if len(basis) < 2 else self.rules,
            "parts": parts,
            "marc": {"tag": tag, "ind1": self.ind1, "ind2": ind2, "subfields": coded},
        }

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        return f"<AccessPoint {self.marc}>" if self.parts else "<AccessPoint>"


def _differ_in_length(one: AccessPoint, other: AccessPoint) -> bool:
    """Subfield boundaries count in a comparison, so a title never equals a name and a title."""
    mine, theirs = one._subfields or [], other._subfields or []
    return len(mine) != len(theirs) and _UNCOMPARED.isdisjoint(dict(mine + theirs))


def distinct_variants(candidates: Iterable[AccessPoint], taken: Sequence[AccessPoint]) -> list[AccessPoint]:
    """Each candidate as a variant, unless it reads or compares the same as one that is taken or came before it."""
    by_label = {}
    for heading in taken:
        by_label[heading.label] = heading
    variants = []
    for candidate in candidates:
        variant = candidate.as_variant()
        if by_label.setdefault(variant.label, variant) is variant:
            variants.append(variant)
    if len(by_label) == 2 and variants and _differ_in_length(variants[0], taken[0]):
        return variants
    if not variants or len(set(map(AccessPoint.likeness, by_label.values()))) == len(by_label):
        return variants
    by_key = {heading.key: heading for heading in taken}
    return [variant for variant in variants if by_key.setdefault(variant.key, variant) is variant]
