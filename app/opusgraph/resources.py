"""Where the ontology, the shapes and the rule tables are, in a wheel or in a checkout."""

import tomllib
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

DATA = _ROOT / "data"
ONTOLOGY = _ROOT / "ontology"
SHAPES = _ROOT / "shapes"


def read_table(path: Path) -> list[dict[str, str]]:
    """The rows of a tab-separated table. Lines that start with # are comments; short rows are padded."""
    lines = path.read_text(encoding="utf-8").splitlines()
    header, *rows = (line.split("\t") for line in lines if line and not line.startswith("#"))
    return [dict(zip(header, row + [""] * (len(header) - len(row)), strict=True)) for row in rows]


def read_toml(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))
