"""Where the server is reached, and by whom."""

import hashlib
import hmac
import ipaddress
import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from ..core import InputError

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_ORIGIN = r"https?://(\{s\}\.)?([\w.-]+|\[[\da-fA-F:]+\])(:\d+)?"


@dataclass(frozen=True)
class Site:
    """It listens on `host`. `url` is its public address behind a proxy, and `tiles` the pattern of a street map."""

    token: str
    host: str = "127.0.0.1"
    url: str | None = None
    tiles: str | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[!-~]+", self.token):
            raise InputError("FUZZYVRP_TOKEN must be made of printable ASCII, without spaces")
        if self.url is not None and not re.fullmatch(rf"{_ORIGIN}/?", self.url, re.ASCII):
            raise InputError("--url must be the root of a site, such as https://routes.example.org")
        is_pattern = all(f"{{{part}}}" in (self.tiles or "") for part in "zxy")
        if self.tiles is not None and not (is_pattern and re.match(rf"{_ORIGIN}/", self.tiles, re.ASCII)):
            raise InputError("--tiles must be a URL with {z}, {x} and {y}, such as https://host/{z}/{x}/{y}.png")

    @property
    def cookie(self) -> tuple[str, str]:
        """Its name and value, neither of which gives the token away. Servers on other ports have other names."""
        name, value = (hmac.new(self.token.encode(), part, hashlib.sha256).hexdigest() for part in (b"name", b"value"))
        return f"fuzzyvrp-{name[:8]}", value

    @property
    def content_policy(self) -> str:
        found = self.tiles and re.match(_ORIGIN, self.tiles)
        tiles = f" {found[0].replace('{s}', '*')}" if found else ""
        return (
            "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
            "child-src 'self'; "  # Safari before 15.5 asks this of a service worker, and not `script-src`.
            f"img-src 'self' data:{tiles}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        )

    def knows(self, host_header: str) -> bool:
        """A foreign name that points at this machine would let another site's page pass for ours. A number cannot."""
        try:
            name = urlsplit(f"//{host_header}").hostname
        except ValueError:
            return False
        if not name or not re.fullmatch(r"[\w.:\[\]-]+", host_header):
            return False
        if name in (*_LOOPBACK_NAMES, self.host.lower(), urlsplit(self.url or "").hostname):
            return True
        return not is_loopback(self.host) and _address(name) is not None


def is_loopback(host: str) -> bool:
    address = _address(host)
    return host == "localhost" or (address is not None and address.is_loopback)


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None
