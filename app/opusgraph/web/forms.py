"""A posted form."""

from typing import Annotated

from fastapi import Depends, Request
from starlette.datastructures import FormData

MAX_FIELDS = 50_000


async def _posted(request: Request) -> FormData:
    return await request.form(max_files=0, max_fields=MAX_FIELDS)


Posted = Annotated[FormData, Depends(_posted)]


def text(form: FormData, name: str) -> str:
    return str(form.get(name, "")).strip()


def number(form: FormData, name: str) -> int | None:
    return int(given) if (given := text(form, name)).isdecimal() and len(given) < 10 else None
