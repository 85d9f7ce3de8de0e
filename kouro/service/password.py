"""Who has the password: a browser that followed the printed link, or one that gives it when asked."""

import base64
import hashlib
import hmac
import json
from urllib.parse import quote, urlencode

from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response

from data_contracts.messages import msg, say
from kouro.service.site import TOKEN

_OWN_PAGES = ("/reports/", "/edit/")
_COOKIE_SECONDS = 30 * 24 * 3600


def sign_in(request: Request, password: str | None) -> Response | None:
    """The answer to a link that holds the password: the browser remembers it, and goes on to the same page."""
    token = request.query_params.get(TOKEN, "")
    if not password or request.method != "GET" or not hmac.compare_digest(token.encode(), password.encode()):
        return None
    query = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != TOKEN])
    page = "/" + quote(request.scope["path"].lstrip("/")) + (f"?{query}" if query else "")
    response: Response = RedirectResponse(page, 303)
    if not page.startswith(_OWN_PAGES):  # Prefect's UI keeps the password in the browser's storage
        stored = base64.b64encode(password.encode()).decode()
        script = f'localStorage.setItem("prefect-password", "{stored}"); location.replace({json.dumps(page)})'
        response = HTMLResponse(f"<script>{script}</script>")
    response.headers.update({"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"})
    response.set_cookie(*_cookie(password), max_age=_COOKIE_SECONDS, httponly=True, samesite="lax")
    return response


def challenge(request: Request, password: str | None) -> Response | None:
    """The answer to a request that lacks the password, if there is one. Any user name will do."""
    if not password or _has_cookie(request, password) or _knows(password, request.headers.get("authorization", "")):
        return None
    text = "\n".join(say(msg("serve.password"), language) for language in ("en", "ja"))
    return PlainTextResponse(text, 401, {"WWW-Authenticate": 'Basic realm="Kouro reports"'})


def _cookie(password: str) -> tuple[str, str]:
    """A browser sends a cookie to every port of a host. So each password has its own name, and is not the value."""
    digest = hmac.new(password.encode(), b"kouro", hashlib.sha256).hexdigest()
    return f"kouro-{digest[:8]}", digest[8:]


def _has_cookie(request: Request, password: str) -> bool:
    name, value = _cookie(password)
    return hmac.compare_digest(request.cookies.get(name, "").encode(), value.encode())


def _knows(password: str, authorization: str) -> bool:
    scheme, _, encoded = authorization.partition(" ")
    try:
        typed = base64.b64decode(encoded)
    except ValueError:
        return False
    # A password that comes from Prefect's own settings has the user's name in it.
    attempts = (typed, typed.partition(b":")[2])
    return scheme.lower() == "basic" and any(hmac.compare_digest(one, password.encode()) for one in attempts)
