"""The change feed, OAI-PMH, dumps, and what crawlers read."""

from fastapi import APIRouter

from opusgraph.api.harvesting import changes, crawling, dumps, oai

router = APIRouter(tags=["Harvesting"])
for _module in (changes, oai, dumps, crawling):
    router.include_router(_module.router)
