"""Laws, regulations, court rules and charters (6.29.1.2-6.29.1.14, 6.29.1.32)."""

from collections.abc import Iterator, Sequence

from opusgraph.model import Agent, CorporateBody, Entity, Expression, Finding, Work
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.law import terms
from opusgraph.rules.law.legal import Legal
from opusgraph.rules.law.parties import as_body, as_government, unless_person, with_agents

_lawmaker, _body = unless_person(as_government), unless_person(as_body)


class Law(Legal):
    addition_rule = "6.29.1.32"

    def record_work(self, work: Work) -> Work:
        """6.19.2.5.1: a general compilation has a conventional title."""
        is_general = work.compilation or not (work.part_of or work.date_of_work)
        if is_general and not work.preferred_title and len(self.lawmakers(work)) == 1:
            work = work.replace(preferred_title=terms.LAWS, compilation=True)
        return with_agents(super().record_work(work), ("creator",), _lawmaker)

    def findings(self, entity: Work | Expression) -> Iterator[Finding]:
        yield from super().findings(entity)
        if not isinstance(entity, Work) or entity.compilation or entity.part_of:
            return
        if not self.lawmakers(entity) and not self.is_ancient(entity):
            message = "No jurisdiction is recorded. Only an ancient or customary law goes by its title alone."
            yield Finding("warning", message, "creator", "6.29.1.2")

    def creator(self, work: Work) -> AccessPoint:
        """6.29.1.2-6.29.1.6. Regulations that are laws (6.29.1.4) and enacted charters (6.29.1.14) are laws."""
        if self.is_ancient(work):
            return self.no_name.then((), "6.29.1.6")
        bodies = [agent for agent in self.lawmakers(work) if isinstance(agent, CorporateBody)]
        if not bodies and not work.jurisdiction_governed:
            return super().creator(work)
        first, *others = work.jurisdiction_governed or bodies
        if any(self.jurisdiction(other) != self.jurisdiction(first) for other in others):
            return self.no_name.then((), "6.29.1.3", "6.27.1.4")
        # Where a jurisdiction is named with its legislature or a ministry, the jurisdiction stands first.
        return min((self.named(agent, "6.29.1.2") for agent in (first, *others)), key=_depth)

    def lawmakers(self, work: Work) -> Sequence[Agent]:
        return self.holders(work, "jurisdictionGoverned")

    def jurisdiction(self, agent: Agent) -> str:
        return self.builder.current(agent).marc.subfields[0][1].rstrip(".")

    def is_ancient(self, work: Work) -> bool:
        """6.19.2.6, 6.29.1.6, as far as the tables can tell."""
        names = (agent.preferred_name or "" for agent in self.lawmakers(work))
        is_listed = terms.find("ancient-law", work.preferred_title or "")
        return bool(is_listed) or any(terms.find("ancient-jurisdiction", name) for name in names)

    def with_variant_title(self, work: Work, title: str) -> AccessPoint:
        """6.29.3.2: the year of promulgation follows a variant title too."""
        if self.is_ancient(work):
            return self.entitled(self.no_name.then((), self.variant_rule), work.replace(preferred_title=title), "t")
        variant = super().with_variant_title(work, title)
        return variant.then((), "6.29.3.2") if "dateOfWork" in work.additions else variant

    def distinguishers(self, entity: Work | Expression, rivals: Sequence[Entity]) -> Sequence[str]:
        """6.29.1.32: the year of promulgation (6.20.2) before anything else."""
        keys = super().distinguishers(entity, rivals)
        return tuple(dict.fromkeys(("dateOfWork", *keys))) if isinstance(entity, Work) else keys

    def changes_too(self, holder: Work | Expression, newcomer: Entity) -> bool:
        """6.29.1.32: each of two laws with one title takes its year."""
        return (
            isinstance(holder, Work) and isinstance(newcomer, Work) and isinstance(self.builder.family(newcomer), Law)
        )


class AncientLaw(Law):
    def is_ancient(self, work: Work) -> bool:
        return True


class Bill(Law):
    """6.29.1.5. Any other draft of legislation is a general work."""

    def creator(self, work: Work) -> AccessPoint:
        bodies = (agent for agent in (*self.creators(work), *work.issuing_body) if isinstance(agent, CorporateBody))
        legislature = max((self.named(body, "6.29.1.5") for body in bodies), key=_depth, default=None)
        return legislature or Legal.creator(self, work)

    def lawmakers(self, work: Work) -> Sequence[Agent]:
        return self.creators(work) or work.issuing_body


class Regulation(Legal):
    """Regulations that are not laws. Their creator is the agency that promulgated them."""

    def record_work(self, work: Work) -> Work:
        return with_agents(super().record_work(work), ("creator",), _body)

    def creator(self, work: Work) -> AccessPoint:
        """6.29.1.7-6.29.1.9."""
        governments = work.values("enactingGovernment")
        agencies = [agent for agent in self.creators(work) if agent not in governments] or work.issuing_body
        if work.includes_laws and self.profile.laws_before_regulations and (laws := self.enactor(work, agencies)):
            return laws
        if not agencies:
            return self.enactor(work, ()) or super().creator(work)
        if work.compilation and len(agencies) > 1:
            return self.no_name.then((), "6.29.1.9", "6.27.1.4")
        return self.named(agencies[0], "6.29.1.8" if work.includes_laws else "6.29.1.7")

    def enactor(self, work: Work, agencies: Sequence[Agent]) -> AccessPoint | None:
        """6.29.1.8, the alternative: the jurisdiction, which is the agency's own unless another is recorded."""
        if governments := work.jurisdiction_governed or work.values("enactingGovernment"):
            return self.named(governments[0], "6.29.1.8")
        agency = self.named(agencies[0], "6.29.1.8") if agencies else None
        if not agency or (agency.tag, agency.ind1) != ("110", "1"):
            return None
        units = (n for n, part in enumerate(agency.parts) if part.code == "b")
        return agency.with_parts(agency.parts[: next(units, None)])


class CourtRules(Legal):
    def record_work(self, work: Work) -> Work:
        return with_agents(super().record_work(work), ("creator",), _lawmaker)

    def creator(self, work: Work) -> AccessPoint:
        """6.29.1.10-6.29.1.12."""
        courts = work.values("courtGoverned") or work.court
        if len(courts) == 1:
            return self.named(courts[0], "6.29.1.10")
        makers = work.jurisdiction_governed or work.values("enactingGovernment") or self.creators(work)
        if len(makers) == 1:
            return self.named(makers[0], "6.29.1.11" if courts else "6.29.1.10")
        return self.no_name.then((), "6.29.1.12", "6.27.1.4")


class Charter(Legal):
    """The constitution of an intergovernmental body, which is its creator."""

    first_role, first_rule = "creator", "6.29.1.13"

    def record_work(self, work: Work) -> Work:
        return with_agents(super().record_work(work), ("creator",), _body)

    def creator(self, work: Work) -> AccessPoint:
        """6.29.1.14: one that a jurisdiction enacted is that jurisdiction's law."""
        governments = work.jurisdiction_governed or work.values("enactingGovernment")
        return self.named(governments[0], "6.29.1.14") if governments else super().creator(work)


def _depth(name: AccessPoint) -> int:
    return sum(part.code == "b" for part in name.parts)
