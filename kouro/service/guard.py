"""What stands before the API, the UI and the reports: no other site's page may use them through a browser."""

from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware.body_limit import RequestBodyLimitMiddleware
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from data_contracts.messages import msg, say
from kouro.service.password import sign_in
from kouro.service.site import Site, is_loopback
from tasks.ingest.language import Languages

MOST_BYTES = 32 * 2**20  # of a request's body
# The UI may load and call nothing but this server, and stands in no other site's frame.
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"


class Guard:
    """CORS only hides the answer from such a page: its request still acts, and websockets are exempt."""

    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app, self._site = RequestBodyLimitMiddleware(app, MOST_BYTES), site

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.setdefault("Content-Security-Policy", _POLICY)
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        if scope["type"] == "lifespan" or self._admits(Headers(scope=scope)):
            signed_in = sign_in(Request(scope), self._site.password) if scope["type"] == "http" else None
            await (signed_in or self._app)(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await PlainTextResponse(say(msg("serve.foreign_page"), Languages().language), 403)(scope, receive, send)

    def _admits(self, headers: Headers) -> bool:
        host, origin = headers.get("host", ""), headers.get("origin")
        if origin not in (None, f"http://{host}", f"https://{host}", self._site.url):
            return False
        try:
            # Any site can point a name of its own at this machine's loopback.
            for_others = bool(self._site.password) and not self._site.made_password
            return for_others or is_loopback(urlsplit(f"//{host}").hostname)
        except ValueError:
            return False
