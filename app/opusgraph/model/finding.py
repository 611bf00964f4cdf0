"""What the shapes, the rules and the catalogue have to tell a cataloguer."""

from typing import Any, Literal, NamedTuple


class Finding(NamedTuple):
    severity: Literal["violation", "warning", "info"]
    message: str
    field: str | None = None
    rule: str | None = None
    entity: str | None = None  # its id, where it has one

    def to_json(self) -> dict[str, Any]:
        severity, message, field, rule, entity = self
        return {"severity": severity, "message": message, "field": field, "rule": rule, "entity": entity}

    def __str__(self) -> str:
        return f"{self.severity}: {f'{self.field}: ' if self.field else ''}{self.message}"
