"""The busiest routes once more, to stand before the routers. FastAPI takes longer to reach them than they take."""

from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from opusgraph.api import access_points, entities
from opusgraph.api.finding import lookup


class _DirectRoute(Route):
    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["route"] = self  # for the metrics
        await super().handle(scope, receive, send)


def direct_routes() -> list[Route]:
    return [
        _DirectRoute("/access-points", access_points.build_access_points, methods=["POST"]),
        _DirectRoute("/label/{heading:any_text}", lookup.label),
        *(_DirectRoute(f"/{collection}/{{id}}", entities.reader(collection)) for collection in entities.COLLECTIONS),
    ]
