"""Prefect answers 503 when two writes meet in SQLite. Its own client then asks again; its UI and scripts do not."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send
from tenacity import AsyncRetrying, retry_if_exception_type, stop_after_attempt, wait_exponential

_ATTEMPTS = 7


class _Busy(Exception):
    pass


class Retrying:
    """Repeats a request that met a locked database. Its transaction was rolled back, so nothing is done twice."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        heard: list[Message] = []
        async for attempt in AsyncRetrying(
            retry=retry_if_exception_type(_Busy), wait=wait_exponential(0.05), stop=stop_after_attempt(_ATTEMPTS)
        ):
            with attempt:
                await self._attempt(scope, heard, receive, send, attempt.retry_state.attempt_number == _ATTEMPTS)

    async def _attempt(self, scope: Scope, heard: list[Message], receive: Receive, send: Send, last: bool) -> None:
        """`heard` keeps the request's body for the next attempt."""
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
        if busy:
            raise _Busy
