"""A command writes over its own earlier output, and over no other file."""

from collections.abc import Callable
from pathlib import Path

from opusgraph.errors import SettingError, UnreadableError


def check_replaceable(path: Path, kind: str, is_of_kind: Callable[[Path], bool]) -> None:
    if path.is_dir():
        raise SettingError(f"{path} is a directory.", remedy="Name a file.")
    try:
        is_free = not path.is_file() or not path.stat().st_size or is_of_kind(path)
    except UnreadableError:
        is_free = False
    if not is_free:
        raise SettingError(f"{path} exists, and is not {kind}.", remedy="Name another file, or remove it first.")


def is_input(path: Path, *inputs: str) -> bool:
    return path.exists() and any(name != "-" and path.samefile(name) for name in inputs)
