"""Legal works and official communications (6.19-6.22, 6.26, 6.29, 6.31)."""

from opusgraph.rules.general import General
from opusgraph.rules.law import courts, laws, legal, official, treaties

FAMILIES: dict[str, type[General]] = {
    "law": laws.Law,
    "ancient-law": laws.AncientLaw,
    "bill": laws.Bill,
    "regulation": laws.Regulation,
    "court-rules": laws.CourtRules,
    "charter": laws.Charter,
    "treaty": treaties.Treaty,
    "agreement": treaties.Agreement,
    "law-reports": courts.LawReports,
    "digest": courts.Digest,
    "criminal-proceedings": courts.CriminalProceedings,
    "civil-proceedings": courts.CivilProceedings,
    "jury-charge": courts.JuryCharge,
    "decision": courts.Decision,
    "opinion": courts.Opinion,
    "brief": courts.Brief,
    "argument": courts.Argument,
    "legal": legal.Legal,
    "official": official.Official,
}
