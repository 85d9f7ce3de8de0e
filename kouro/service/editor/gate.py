"""What a request must be before the editor reads it. The site's `Guard` has turned away other sites' pages."""

from typing import get_args

from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from data_contracts.messages import Language, msg, say
from kouro.service.password import challenge

MOST_BYTES = 256 * 1024  # locking every duty of a large network takes a tenth of it


def language_of(request: Request, usual: Language) -> Language:
    asked = request.query_params.get("language")
    languages: tuple[Language, ...] = get_args(Language)
    return next((language for language in languages if language == asked), usual)


def refusal(status: int, text: str, language: Language) -> JSONResponse:
    return JSONResponse({"message": say(text, language)}, status)


class Gate:
    def __init__(self, app: ASGIApp, password: str | None) -> None:
        self._app, self._password = app, password

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope, receive)
        read = challenge(request, self._password) or await _body(request)
        if isinstance(read, Response):
            return await read(scope, receive, send)
        unread: list[Message] = [{"type": "http.request", "body": read}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        await self._app(scope, receive_again, send)


async def _body(request: Request) -> bytes | Response:
    body, language = b"", language_of(request, "en")
    # No form can send JSON, so this holds even for a browser that names no origin.
    if request.method == "POST" and request.headers.get("content-type", "").partition(";")[0] != "application/json":
        return refusal(415, msg("editor.not_json"), language)
    try:
        async for chunk in request.stream():
            if len(body := body + chunk) > MOST_BYTES:
                return refusal(413, msg("editor.too_large", kilobytes=MOST_BYTES // 1024), language)
    except ClientDisconnect:
        return Response(status_code=400)
    return body
