"""What every request passes first: the checks of its host, its origin, its size and its right to ask."""

import hmac
import re
from typing import Any
from urllib.parse import parse_qs, urlsplit

import msgspec

from .limits import MOST_BYTES, Refusal
from .plain_pages import NOT_SIGNED_IN, STYLE, plain_page, wants_a_page
from .site import Site

_OPEN_TO_ALL = ("/api/health", STYLE)
_FOR_DRIVERS = re.compile(
    r"/drive/[\w-]+(/(state|entries|turns|static/(\w+/)?[\w-]+\.\w+)?)?", re.ASCII
)  # The key is checked there.
_SAFE_METHODS = ("GET", "HEAD")
_MOST_DRIVERS_BYTES = 4096


class Guard:
    """An ASGI application around another, so that no route can be left out, nor a path that has none."""

    def __init__(self, app: Any, site: Site) -> None:
        self._app = app
        self._site = site
        self._headers = {
            "content-security-policy": site.content_policy,
            "x-content-type-options": "nosniff",
            "referrer-policy": "same-origin",
            "cross-origin-resource-policy": "same-origin",
            "cache-control": "no-store",
        }

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif scope["type"] == "http":
            await self._pass_on(scope, receive, send)

    async def _pass_on(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        async def send_with_headers(message: dict[str, Any]) -> None:
            if message["type"] == "http.response.start":
                own = {name for name, _ in message["headers"]}
                message["headers"] = [
                    *message["headers"],
                    *(one for one in _encoded(self._headers) if one[0] not in own),
                ]
            await send(message)

        headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
        try:
            self._check_source(scope, headers)
            if self._is_sign_in(scope):
                return await _answer(send_with_headers, 303, {"location": "/", "set-cookie": self._cookie(headers)})
            self._check_right(scope, headers)
        except Refusal as refusal:
            return await _refuse(send_with_headers, refusal, wants_a_page(scope["path"], headers.get("accept", "")))
        return await self._app(scope, receive, send_with_headers)

    def _check_source(self, scope: dict[str, Any], headers: dict[str, str]) -> None:
        host = headers.get("host", "")
        if not self._site.knows(host):
            raise Refusal(400, "this server does not go by that name; behind a proxy, start it with --url")
        own = {f"http://{host}", f"https://{host}", (self._site.url or "").rstrip("/")} - {""}
        is_page = scope["method"] in _SAFE_METHODS and not scope["path"].startswith("/api/")  # A link may lead to one.
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_page
        if is_foreign or headers.get("origin", f"http://{host}") not in own:
            raise Refusal(403, "requests from other sites are refused")

    def _is_sign_in(self, scope: dict[str, Any]) -> bool:
        given = parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0]
        return (scope["method"], scope["path"]) == ("GET", "/") and _are_equal(given, self._site.token)

    def _cookie(self, headers: dict[str, str]) -> str:
        name, value = self._site.cookie
        public = urlsplit(self._site.url or "")
        is_secure = public.scheme == "https" and urlsplit(f"//{headers['host']}").hostname == public.hostname
        return f"{name}={value}; Path=/; HttpOnly; SameSite=Lax{'; Secure' * is_secure}"

    def _check_right(self, scope: dict[str, Any], headers: dict[str, str]) -> None:
        is_drivers = _FOR_DRIVERS.fullmatch(scope["path"]) is not None
        if not is_drivers and scope["path"] not in _OPEN_TO_ALL:
            self._check_token(scope, headers)
        most = _MOST_DRIVERS_BYTES if is_drivers else MOST_BYTES
        if (length := headers.get("content-length", "")).isdecimal() and int(length) > most:
            raise Refusal(413, f"the upload is larger than the limit of {most:,} bytes")

    def _check_token(self, scope: dict[str, Any], headers: dict[str, str]) -> None:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and _are_equal(given.strip(), self._site.token):
            return
        name, value = self._site.cookie
        cookies = dict(part.strip().partition("=")[::2] for part in headers.get("cookie", "").split(";"))
        if not _are_equal(cookies.get(name, ""), value):
            raise Refusal(401, "open the link that `fuzzyvrp serve` printed, or send Authorization: Bearer TOKEN")
        if scope["method"] not in _SAFE_METHODS and "origin" not in headers:
            raise Refusal(403, "a request with the cookie must say where it comes from")


def _are_equal(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(), secret.encode())


def _encoded(headers: dict[str, str]) -> list[tuple[bytes, bytes]]:
    return [(name.encode(), value.encode()) for name, value in headers.items()]


async def _refuse(send: Any, refusal: Refusal, as_page: bool) -> None:
    headers = {"www-authenticate": "Bearer"} if refusal.status == 401 else {}
    if as_page:
        page = plain_page(*NOT_SIGNED_IN) if refusal.status == 401 else plain_page("That did not work", str(refusal))
        await _answer(send, refusal.status, headers | {"content-type": "text/html; charset=utf-8"}, page)
    else:
        body = msgspec.json.encode({"error": str(refusal)})
        await _answer(send, refusal.status, headers | {"content-type": "application/json"}, body)


async def _answer(send: Any, status: int, headers: dict[str, str], body: bytes = b"") -> None:
    sized = headers | {"content-length": str(len(body))}
    await send({"type": "http.response.start", "status": status, "headers": _encoded(sized)})
    await send({"type": "http.response.body", "body": body})
