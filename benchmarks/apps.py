"""Applications with an empty route, for uvicorn to serve."""

from fastapi import FastAPI, Response

from opusgraph.api.app import create_app


async def empty() -> Response:
    return Response()


def with_empty_route() -> FastAPI:
    """The route comes first. At the end it would pay for every route before it, and flatter the others."""
    app = create_app()
    app.get("/empty")(empty)
    app.router.routes.insert(0, app.router.routes.pop())
    return app


def bare() -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.get("/empty")(empty)
    return app
