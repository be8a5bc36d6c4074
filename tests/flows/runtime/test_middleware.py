import asyncio

import httpx
import pytest
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route

from flows.runtime.server import middleware


@pytest.mark.parametrize(("refusals", "status"), [(0, 200), (3, 200), (4, 503)])
def test_a_request_is_repeated_with_its_body_but_not_for_ever(refusals, status, monkeypatch):
    bodies = []

    async def endpoint(request):
        bodies.append(await request.body())
        if len(bodies) <= refusals:
            raise OSError("database is locked")
        return Response("done")

    async def ask():
        handlers = {Exception: lambda *_: Response(status_code=503)}
        app = Starlette(routes=[Route("/", endpoint, methods=["POST"])], exception_handlers=handlers)
        transport = httpx.ASGITransport(middleware.repeating_when_busy(app), raise_app_exceptions=False)
        return await httpx.AsyncClient(transport=transport).post("http://127.0.0.1/", content=b"state")

    monkeypatch.setattr(middleware, "BUSY_ATTEMPTS", 3)
    assert asyncio.run(ask()).status_code == status
    assert bodies == [b"state"] * min(refusals + 1, 4)
