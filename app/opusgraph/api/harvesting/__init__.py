"""The change feed, OAI-PMH, dumps, and what crawlers read."""

from fastapi import APIRouter

router = APIRouter()
