"""Where the service listens, and who may use it."""

import errno
import ipaddress
import socket
from dataclasses import dataclass, field, replace
from urllib.parse import quote, urlencode, urlsplit

from data_contracts.failures import Failure, reason_of
from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from flows.runtime.embedded_server import listen
from flows.runtime.home import LOOPBACK, home_password
from tasks.store.names import folder_name

TOKEN = "token"  # the query parameter by which a link signs in
_EVERY_ADDRESS = {"0.0.0.0": LOOPBACK, "::": "::1"}


@dataclass(frozen=True)
class Site:
    host: str
    port: int
    password: str | None = field(default=None, repr=False)
    public_url: str | None = None  # of a proxy in front of it
    made_password: bool = False  # none was given, so the site is for this machine alone and its links sign in

    @property
    def local_url(self) -> str:
        return self._url(_EVERY_ADDRESS.get(self.host, self.host))

    @property
    def url(self) -> str:
        """The address for browsers."""
        if self.public_url:
            return self.public_url.rstrip("/")
        return self._url(socket.gethostname() if self.host in _EVERY_ADDRESS else self.host)

    def reports_url(self, scenario: str) -> str:
        return f"{self.url}/reports/{quote(folder_name(scenario), safe='')}"

    def signing_in(self, url: str) -> str:
        """A link to print. A password that the user chose is never printed."""
        if not (self.made_password and url.startswith(self.url)):
            return url
        return url + ("&" if "?" in url else "?") + urlencode({TOKEN: self.password})

    def checked(self) -> "Site":
        """The site with a password, if it is safe and its port is free. Port 0 becomes any that is."""
        if self.public_url and (not is_http(self.public_url) or urlsplit(self.url).path):
            remedy = msg("serve.url.remedy")
            raise InputRefused.of("--url", "", "serve.url", found=self.public_url, remedy=remedy)
        for option, host in (("--host", self.host), ("--url", urlsplit(self.url).hostname)):
            if not self.password and not is_loopback(host):
                remedy = msg("serve.open.remedy")
                raise InputRefused.of(option, "", "serve.open", found=host, remedy=remedy)
        password = self.password or home_password()
        if not (password.isascii() and password.isprintable()):
            raise InputRefused.of("KOURO_PASSWORD", "", "serve.not_ascii")
        try:
            with listen(self.host, self.port) as listener:
                return replace(self, port=listener.getsockname()[1], password=password, made_password=not self.password)
        except OSError as failure:
            if failure.errno == errno.EADDRINUSE:
                raise Failure(msg("serve.port", port=self.port)) from None
            reason = msg("serve.listen", host=self.host, port=self.port, reason=reason_of(failure))
            raise Failure(msg("serve.listen.remedy", reason=reason)) from None

    def _url(self, host: str) -> str:
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"


def is_http(url: str) -> bool:
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False
