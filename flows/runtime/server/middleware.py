"""Middleware for a Prefect server on SQLite."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

BUSY_ATTEMPTS = 20


def repeating_when_busy(app: ASGIApp) -> ASGIApp:
    """Repeat a request that SQLite turned away because another was writing.

    Prefect answers those with 503, and its client then sleeps for 2, 4, 8 s, which leaves the workers idle.
    """

    async def repeating(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await app(scope, receive, send)
        request = [await receive()]
        while request[-1].get("more_body"):
            request.append(await receive())
        for attempt in range(BUSY_ATTEMPTS):
            if await _answered(app, scope, list(request), receive, send):
                return None
            await asyncio.sleep(0.01 * attempt)
        return await app(scope, _replay(request, receive), send)

    return repeating


async def _answered(app: ASGIApp, scope: Scope, request: list[Message], receive: Receive, send: Send) -> bool:
    busy = False

    async def unless_busy(message: Message) -> None:
        nonlocal busy
        busy = busy or message.get("status") == 503
        if not busy:
            await send(message)

    try:
        await app(dict(scope), _replay(request, receive), unless_busy)
    except Exception:  # Starlette raises the database's error again after answering
        if not busy:
            raise
    return not busy


def _replay(request: list[Message], receive: Receive) -> Receive:
    async def replay() -> Message:
        return request.pop(0) if request else await receive()

    return replay
