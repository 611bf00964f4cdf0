"""Religious works and expressions (6.23-6.25, 6.30)."""

from dataclasses import replace

from opusgraph.rules.general import GENERAL
from opusgraph.rules.religion import doubts, liturgy, religious, scripture, versions

RELIGIOUS = replace(
    GENERAL,
    name="religious",
    title_rule="6.23.2",
    expression_rule="6.30.3.1",
    variant_rule="6.30.5.1",
    expression_variant_rule="6.30.5.3",
    title=religious.known_title,
    expression=religious.religious_expression,
    work_variants=religious.religious_variants,
    part_variants=religious.religious_part_variants,
    expression_variants=religious.religious_expression_variants,
    distinguishers=religious.religious_distinguishers,
)

SCRIPTURE = replace(
    RELIGIOUS,
    name="scripture",
    part_rule="6.30.2.2",
    record_work=scripture.record_scripture,
    record_expression=versions.record_version,
    work=scripture.scripture_access_point,
    creator=scripture.ascribed_author,
    under_whole=scripture.under_scripture,
    title=scripture.scripture_title,
    additions=scripture.scripture_additions,
    expression=versions.scripture_expression,
    expression_keys=versions.scripture_expression_keys,
    expression_additions=versions.dated_version_additions,
    work_variants=scripture.scripture_variants,
    expression_variants=versions.version_variants,
    findings=versions.scripture_findings,
    doubts=doubts.scripture_doubts,
)

LITURGY = replace(
    RELIGIOUS,
    name="liturgy",
    part_rule="6.30.2.3",
    addition_rule="6.30.1.5.5",
    record_work=liturgy.record_liturgy,
    creator=liturgy.church,
    is_distinctive=liturgy.is_distinctive_liturgy,
    follows_whole=liturgy.follows_service_book,
    title=liturgy.liturgical_title,
    additions=liturgy.liturgical_additions,
    expression=liturgy.special_text,
    with_variant_title=liturgy.liturgy_with_variant_title,
    expression_variants=liturgy.special_text_variants,
    distinguishers=liturgy.liturgical_distinguishers,
    doubts=doubts.liturgical_doubts,
)

FAMILIES = {
    "scripture": SCRIPTURE,
    "creed": replace(RELIGIOUS, creator=religious.creed_stands_alone, doubts=doubts.creed_doubts),
    "liturgy": LITURGY,
}
