"""Search, type-ahead, browsing, look-ups and reconciliation."""

from fastapi import APIRouter

router = APIRouter()
