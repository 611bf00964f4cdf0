"""What reading a title gives: a work's elements, and the steps that led to them."""

from typing import NamedTuple

from opusgraph.model import Finding, Work


class Step(NamedTuple):
    rule: str
    action: str  # what was done
    text: str  # the title after it


class Reading(NamedTuple):
    work: Work
    steps: tuple[Step, ...]
    findings: tuple[Finding, ...] = ()
