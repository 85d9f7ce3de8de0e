"""The password of the reports and the editor. A browser asks for it, and takes any user name."""

import base64
import hmac

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from data_contracts.messages import msg, say


def challenge(request: Request, password: str | None) -> Response | None:
    """The answer to a request that lacks the password, if there is one."""
    if not password or _knows(password, request.headers.get("authorization", "")):
        return None
    text = "\n".join(say(msg("serve.password"), language) for language in ("en", "ja"))
    return PlainTextResponse(text, 401, {"WWW-Authenticate": 'Basic realm="Kouro reports"'})


def _knows(password: str, authorization: str) -> bool:
    scheme, _, encoded = authorization.partition(" ")
    try:
        given = base64.b64decode(encoded)
    except ValueError:
        return False
    # A password that comes from Prefect's own settings has the user's name in it.
    attempts = (given, given.partition(b":")[2])
    return scheme.lower() == "basic" and any(hmac.compare_digest(one, password.encode()) for one in attempts)
