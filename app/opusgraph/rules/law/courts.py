"""Law reports, digests and court proceedings (6.29.1.21-6.29.1.31)."""

from opusgraph.model import Work
from opusgraph.rules.access_point import AccessPoint
from opusgraph.rules.law.legal import Legal
from opusgraph.rules.law.parties import as_government, unless_person, with_agents


class LawReports(Legal):
    def creator(self, work: Work) -> AccessPoint:
        """6.29.1.21, 6.29.1.22. `compilation` says that no reporter answers for all the cases."""
        if len(work.court) == 1:
            if work.reporter:
                return self.named(work.reporter[0], "6.29.1.21.1")
            return self.named(work.court[0], "6.29.1.21.2")
        reporters = self.holders(work, "reporter")
        if work.compilation or not reporters:
            return self.no_name.then((), "6.29.1.22.2")
        return self.builder.family(Work()).creator(work.replace(creator=reporters)).then((), "6.29.1.22.1")


class Digest(Legal):
    def creator(self, work: Work) -> AccessPoint:
        """6.29.1.23: the person responsible, if one is prominently named; never a publisher acting as editor."""
        persons = [agent for agent in self.creators(work) if agent.type != "CorporateBody"]
        return self.named(persons[0], "6.29.1.23") if persons else self.no_name.then((), "6.29.1.23")


class _Proceedings(Legal):
    def creator(self, work: Work) -> AccessPoint:
        """6.29.1.31: the records of several trials are a compilation."""
        return self.no_name.then((), "6.29.1.31", "6.27.1.4") if work.compilation else super().creator(work)


class CriminalProceedings(_Proceedings):
    """The first defendant (6.29.1.24.1), on appeal too, and in an indictment (6.29.1.26)."""

    first_role, first_rule = "defendant", "6.29.1.24"


class CivilProceedings(_Proceedings):
    """The first plaintiff (6.29.1.25.1), whoever appealed."""

    first_role, first_rule = "plaintiff", "6.29.1.25"


class Decision(Legal):
    first_role, first_rule = "court", "6.29.1.28"

    def record_work(self, work: Work) -> Work:
        return with_agents(super().record_work(work), ("creator",), unless_person(as_government))


class JuryCharge(Decision):
    first_rule = "6.29.1.27"


class Opinion(Legal):
    first_role, first_rule = "judge", "6.29.1.29"

    def record_work(self, work: Work) -> Work:
        """The judges are its creators, who keep the order in which they were named."""
        return super().record_work(work if work.creator else work.replace(creator=work.values("judge")))

    def creator(self, work: Work) -> AccessPoint:
        authors = [agent for agent in work.creator if agent in work.values("judge")]
        return self.named(authors[0], self.first_rule) if authors else super().creator(work)


class Brief(Legal):
    first_role, first_rule = "filingParty", "6.29.1.30.1"


class Argument(Legal):
    first_role, first_rule = "counsel", "6.29.1.30.2"
