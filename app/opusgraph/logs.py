"""Logs, as text for people or as lines of JSON for machines."""

import logging
from datetime import UTC, datetime
from typing import Any

import orjson

from opusgraph.errors import SettingError
from opusgraph.settings import Settings

_LEVELS = ("debug", "info", "warning", "error")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage().encode(errors="replace").decode(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return orjson.dumps(line).decode()


def log_config(settings: Settings) -> dict[str, Any]:
    """For `logging.config.dictConfig`, in each server process."""
    formatters = {
        "text": {"format": "%(asctime)s %(levelname)s %(message)s"},
        "json": {"()": f"{__name__}.JsonFormatter"},
    }
    if settings.log_format not in formatters:
        raise SettingError(f"OPUSGRAPH_LOG_FORMAT must be text or json, not {settings.log_format!r}.")
    if settings.log_level.lower() not in _LEVELS:
        raise SettingError(f"OPUSGRAPH_LOG_LEVEL must be one of {', '.join(_LEVELS)}, not {settings.log_level!r}.")
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"chosen": formatters[settings.log_format]},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "chosen"}},
        "loggers": {"opusgraph": {"level": settings.log_level.upper()}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
    }
