"""Search, type-ahead, browsing, look-ups and reconciliation."""

from fastapi import APIRouter

from opusgraph.api.finding import lookup, reconciliation, searching

router = APIRouter(tags=["Finding"])
for _module in (lookup, searching, reconciliation):
    router.include_router(_module.router)
