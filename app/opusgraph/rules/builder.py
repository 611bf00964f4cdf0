"""Access points for any entity, by the family of instructions that its kind calls for."""

from functools import lru_cache
from typing import Any, TypeVar

from opusgraph.errors import DescriptionError
from opusgraph.model import Agent, Element, Entity, Expression, Field, Finding, Work
from opusgraph.rules import cautions
from opusgraph.rules.access_point import AccessPoint, distinct_variants
from opusgraph.rules.family import Family
from opusgraph.rules.general import ORDINARY, forms
from opusgraph.rules.general.variants import under_other_names, with_variant_additions
from opusgraph.rules.law import FAMILIES as LEGAL_FAMILIES
from opusgraph.rules.music import FAMILIES as MUSICAL_FAMILIES
from opusgraph.rules.name_recording import coded_heading, recorded_agent
from opusgraph.rules.names import agent_access_point
from opusgraph.rules.profile import Profile
from opusgraph.rules.religion import FAMILIES as RELIGIOUS_FAMILIES

FAMILIES = MUSICAL_FAMILIES | LEGAL_FAMILIES | RELIGIOUS_FAMILIES

# The relationships that access points are built from, besides partOf, work and the roles of agents.
HEADING_RELATIONSHIPS = frozenset(
    {"librettoFor", "lyricsFor", "textFor", "cadenzaComposedFor", "choreographicAdaptationOf"}
)

_BARE = frozenset({"kind", "preferred_title"})
_GIVEN_VARIANTS = frozenset({"former_field", "variant_field", "attributed_to", "variant_addition", "variant_form"})

E = TypeVar("E", bound=Entity)


class Builder:
    """Applies one profile. The entities it is given have their related entities embedded."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self._general = Family(ORDINARY, self)
        self._families = {kind: Family(instructions, self) for kind, instructions in FAMILIES.items()}
        # A few scriptures are the wholes of thousands of parts, so each is recorded and given its heading once.
        self._scripture = lru_cache(256)(lambda title: self.recorded(Work(kind="scripture", preferred_title=title)))

    def family(self, entity: Work | Expression) -> Family:
        work = entity if isinstance(entity, Work) else entity.work
        # A part without a kind of its own has that of its whole.
        while work:
            if work.kind:
                return self._families.get(work.kind, self._general)
            work = work.part_of
        return self._general

    def recorded(self, entity: E) -> E:
        """The entity, and those embedded in it, with elements in the form they are stored in."""
        if isinstance(entity, Agent):
            return recorded_agent(entity)  # type: ignore[return-value]
        values, links = entity.__dict__, entity.link_attributes
        if len(values) == 1 and entity.is_reference:
            return entity
        changed: dict[str, Any] = {}
        given = recorded = None
        for name in filter(links.__contains__, values):
            # A composer is the creator too, and is recorded once.
            if values[name] is not given:
                given = values[name]
                recorded = self._recorded_link(given)
            if recorded is not given:
                changed[name] = recorded
        if "variant_form" in values:
            changed["variant_form"] = tuple(form.with_links(self._in_form) for form in entity.variant_form)
        linked = entity.of(values | changed) if changed else entity
        if isinstance(linked, Work):
            return self.family(linked).record_work(linked)  # type: ignore[return-value]
        assert isinstance(linked, Expression)
        return self.family(linked).record_expression(linked)  # type: ignore[return-value]

    def _recorded_link(self, value: Any) -> Any:
        """The very value, if nothing in it changes. Entities that become the same one are kept once."""
        if type(value) is not tuple:
            if value and value.__dict__.keys() == _BARE and value.kind == "scripture":
                return self._scripture(value.preferred_title)
            return value and self.recorded(value)
        if len(value) != 1:
            return tuple(dict.fromkeys(map(self.recorded, value)))
        target = recorded_agent(value[0]) if isinstance(value[0], Agent) else self.recorded(value[0])
        return value if target is value[0] else (target,)

    def _in_form(self, _: Element, target: Entity) -> Entity:
        return self.recorded(target)

    def authorized(self, entity: Entity) -> AccessPoint:
        """What the rules build, whatever heading the entity has established."""
        heading: AccessPoint | None = entity.memo.get(self)
        if heading:
            return heading
        if len(entity.__dict__) == 1 and entity.is_reference:
            raise DescriptionError(
                f"The heading needs the elements of {entity.id or entity.citation}, which is not described here.",
                remedy="Embed its description, or give the IRI of an entity in the catalogue.",
            )
        if isinstance(entity, Work):
            heading = self.family(entity).work(entity)
        elif isinstance(entity, Agent):
            heading = agent_access_point(entity, self.profile)
        else:
            assert isinstance(entity, Expression)
            heading = self.family(entity).expression(entity, _work_of(entity))
        entity.memo[self] = heading
        return heading

    def current(self, entity: Entity) -> AccessPoint:
        """The heading in use: the established one, or else what the rules build."""
        if entity.established_access_point and (established := self.established(entity)):
            return established
        return entity.memo.get(self) or self.authorized(entity)

    def established(self, entity: Entity) -> AccessPoint | None:
        if not (label := entity.established_access_point):
            return None
        memo = entity.memo
        heading: AccessPoint | None = memo.get((self, label))
        if heading is None:
            heading = memo[self, label] = self._as_established(entity, label)
        return heading

    def _as_established(self, entity: Entity, label: str) -> AccessPoint:
        field = Field.read(entity.established_field or "")
        if field and field.label != label:
            field = None
        try:
            built = self.authorized(entity)
        except DescriptionError:
            built = None
        # Where the rules agree, their parts explain the heading and let later additions join its qualifier.
        if built and (_same_coding(built.marc, field) if field else built.label == label):
            return built
        field = field or self._likely_field(entity, label, built)
        return AccessPoint.from_field(field, "establishedAccessPoint", self.profile.stop_after_open_date)

    def _likely_field(self, entity: Entity, label: str, built: AccessPoint | None) -> Field:
        """The coding of an established heading that came as plain text."""
        if isinstance(entity, Agent):
            coded = coded_heading(label, type(entity))
            return built.marc._replace(subfields=coded.subfields) if built and type(entity) is not Agent else coded
        if built and built.tag != "130":
            name = built.marc.subfields[: len(built.name().marc.subfields)]
            start = " ".join(text for _, text in name) + " "
            if label.startswith(start):
                return built.marc._replace(subfields=(*name, ("t", label.removeprefix(start))))
        return Field("130", " ", "0", (("a", label),))

    def variants(self, entity: Entity, current: AccessPoint) -> list[AccessPoint]:
        """Every variant access point once, and none that compares equal to the heading in use."""
        taken = [current]
        if isinstance(entity, Work):
            found = [*self.family(entity).work_variants(entity, current)]
        elif isinstance(entity, Expression):
            found = [*self.family(entity).expression_variants(entity, work := _work_of(entity), current)]
            # A translation that keeps the original's title is found through its work.
            taken.append(self.current(work))
        else:
            assert isinstance(entity, Agent)
            bare = {"name_order": None, "fuller_form": None, "subordinate_unit": ()}
            renamed = (entity.replace(preferred_name=name, **bare) for name in entity.variant_name)
            found = [agent_access_point(each, self.profile) for each in renamed]
        if not _GIVEN_VARIANTS.isdisjoint(entity.__dict__):
            found = self._with_given_variants(found, entity, current)
        return found and distinct_variants(found, taken)

    def _with_given_variants(
        self, derived: list[AccessPoint], entity: Entity, current: AccessPoint
    ) -> list[AccessPoint]:
        """A record's own come first, so that they are the ones kept."""
        found: list[AccessPoint] = []
        for key, lines in (("formerField", entity.former_field), ("variantField", entity.variant_field)):
            found += [AccessPoint.from_field(field, key) for field in map(Field.read, lines) if field]
        found += derived
        if isinstance(entity, Work) and entity.attributed_to:
            found += under_other_names(self.family(entity), entity)
        if "variant_addition" in entity.__dict__ and isinstance(entity, Work | Expression):
            found += with_variant_additions(self.family(entity), entity, current)
        for form in entity.variant_form:
            varied = self.recorded(_varied(entity, form))
            rule = self.family(varied).variant_rule if isinstance(varied, Work | Expression) else "8.7"
            found.append(self.authorized(varied).then((), rule))
        return found

    def findings(self, entity: Entity, authorized: AccessPoint, established: AccessPoint | None) -> list[Finding]:
        if isinstance(entity, (Work, Expression)):
            findings = [*self.family(entity).findings(entity), *cautions.odd_dates(entity), *cautions.idle_keys(entity)]
        else:
            findings = cautions.odd_dates(entity)
        if self.profile.latin_script:
            findings += cautions.other_scripts(established or authorized)
        if established and established.label.rstrip(".") != authorized.label.rstrip("."):
            message = f"The established heading is used. The rules build: {authorized.label}"
            findings.append(Finding("info", message, "establishedAccessPoint", next(reversed(authorized.rules), None)))
        return findings


@lru_cache(maxsize=32)
def builder_for(profile: Profile) -> Builder:
    return Builder(profile)


def _work_of(expression: Expression) -> Work:
    if not expression.work:
        raise DescriptionError(
            "No access point can be built for an expression without its work.",
            field="work",
            rule="6.27.3",
            remedy="Describe the work expressed, or give its IRI.",
        )
    return expression.work


def _varied(entity: Entity, form: Entity) -> Entity:
    """The entity with a variant form's elements. A creator named there stands first, whatever kept others out."""
    changes = vars(form)
    if isinstance(entity, Work) and "creator" in changes:
        entity = entity.replace(principal_creator=None, praeses=(), uncertain_origin=False)
        if changes["creator"] and forms.is_moving_image(entity):
            entity = entity.replace(kind="general")
    if "serialNumber" in entity.additions and "serialNumber" not in changes.get("additions", entity.additions):
        entity = entity.replace(omissions=(*entity.omissions, "serialNumber"))  # or the rules would add it again
    return entity.replace(variant_form=(), **changes)


def _same_coding(one: Field, other: Field) -> bool:
    return (one.tag, one.ind1, one.subfields) == (other.tag, other.ind1, other.subfields)
