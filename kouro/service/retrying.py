"""Prefect answers 503 when two writes meet in SQLite. Its own client then asks again; its UI and scripts do not."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds


class Retrying:
    """The refused request's transaction was rolled back, so repeating it does nothing twice."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        heard: list[Message] = []
        for pause in _PAUSES:
            if await self._attempt(scope, heard, receive, send, last=False):
                return
            await asyncio.sleep(pause)
        await self._attempt(scope, heard, receive, send, last=True)

    async def _attempt(self, scope: Scope, heard: list[Message], receive: Receive, send: Send, last: bool) -> bool:
        """Whether the request has been answered. `heard` keeps its body for the next attempt."""
        unread, busy = list(heard), False

        async def receive_again() -> Message:
            if unread:
                return unread.pop(0)
            heard.append(message := await receive())
            return message

        async def send_unless_busy(message: Message) -> None:
            nonlocal busy
            busy = busy or (message.get("status") == 503 and not last)
            if not busy:
                await send(message)

        try:
            await self._app(dict(scope), receive_again, send_unless_busy)
        except Exception:  # Starlette raises an error again after it has answered for it
            if not busy:
                raise
        return not busy
