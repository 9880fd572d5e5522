"""The address of an OSRM server, and one request to it. No message shows more of it than its host and port."""

import base64
import http.client
import ipaddress
import logging
import re
import ssl
import time
import urllib.error
import urllib.request
from datetime import UTC
from email.message import Message
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

from ...core import InputError

TIMEOUT = 30.0
"""Seconds that one request may take."""

PAUSES = (0.5, 2.0)
"""Seconds before each further attempt."""

LONGEST_WAIT = 60.0
"""Seconds that a server may ask us to wait before a further attempt."""

_PASSING = (408, 429, 500, 502, 503, 504)  # Statuses after which another attempt may succeed.
_MOST_BYTES = 64 * 2**20
_A_SERVICE = re.compile(r"/(?:table|route|nearest)/v1(?:/([^/]+).*|/?)$")
_log = logging.getLogger("fuzzyvrp")


class Reply(NamedTuple):
    status: int
    body: bytes
    headers: Message


class _AnyStatus(urllib.request.HTTPErrorProcessor):
    """Takes every reply as it is. A redirect would send places and a password to an address that nobody has named."""

    def http_response(self, request: Any, response: Any) -> Any:
        return response

    https_response = http_response


class Address:
    """A server's root, or the URL of one of its services, whose word for the profile is then kept."""

    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url.strip())
            is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_valid = False
        host = parts.netloc.rpartition("@")[2] if is_valid else ""
        if not re.fullmatch(r"[\w.:\[\]-]+", host) or "@" in parts.path + parts.fragment:
            raise InputError(
                "--roads: a server's address is like http://host:5000, with signs such as / or # in a password "
                "written as %2F or %23"
            )
        service = _A_SERVICE.search(parts.path)
        self.profile_word = service[1] if service else None
        self._origin = f"{parts.scheme}://{host}"
        self._root = quote(parts.path[: service.start()] if service else parts.path.rstrip("/"), safe="/%:")
        self._query = quote(parts.query, safe="=&%+")
        self._headers = {"User-Agent": "fuzzyvrp"}
        if parts.username is not None:
            secret = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
            self._headers["Authorization"] = f"Basic {base64.b64encode(secret.encode()).decode()}"
        proxies = urllib.request.ProxyHandler({} if _is_this_machine(parts.hostname or "") else None)
        self._opener = urllib.request.build_opener(proxies, _AnyStatus)

    def __repr__(self) -> str:
        return self._origin

    def get(self, path: str, query: str) -> Reply:
        """Returns the first reply that is not a passing fault."""
        url = f"{self._origin}{self._root}{path}?{'&'.join(filter(None, (query, self._query)))}"
        for pause in (*PAUSES, None):
            asked = 0.0
            try:
                reply = self._attempt(url)
            except (OSError, http.client.HTTPException, UnicodeError) as error:
                fault = _cause_of(error)
            else:
                if reply.status not in _PASSING:
                    return reply
                asked = _retry_after(reply.headers)
                fault = f"it answers with the status {reply.status}"
            if asked:
                fault += f" and asks for a wait of {asked:g} s"
            if asked > LONGEST_WAIT:
                raise InputError(f"{self}: {fault}, but we wait at most {LONGEST_WAIT:g} s; try again later")
            if pause is not None:
                pause = max(pause, asked)
                _log.info("%s: %s; trying again in %g s", self, fault, pause)
                time.sleep(pause)
        raise InputError(f"{self}: no roads from this server after {len(PAUSES) + 1} attempts: {fault}")

    def _attempt(self, url: str) -> Reply:
        deadline = time.perf_counter() + TIMEOUT
        with self._opener.open(urllib.request.Request(url, headers=self._headers), timeout=TIMEOUT) as response:
            body = bytearray()
            while piece := response.read1():  # A socket's timeout alone would let a trickle go on for ever.
                body += piece
                if time.perf_counter() > deadline:
                    raise TimeoutError
                if len(body) > _MOST_BYTES:
                    raise InputError(f"{self}: its answer is longer than any of OSRM's would be")
            if response.length:
                raise http.client.IncompleteRead(b"")
            return Reply(response.status, bytes(body), response.headers)


def _retry_after(headers: Message) -> float:
    """Returns the seconds that a reply asks us to wait, as a number or a date (RFC 9110, 10.2.3), or else 0."""
    text = str(headers.get("Retry-After", "")).strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return float(text)
    until = _timestamp(text)
    if until is None:
        return 0.0
    sent = _timestamp(str(headers.get("Date", "")))  # The server's clock may differ from ours.
    now = int(time.time()) if sent is None else sent
    return max(0.0, until - now)


def _timestamp(date: str) -> float | None:
    """Returns an HTTP date as Unix time. Such dates are in UTC, also in the form that names no zone."""
    try:
        moment = parsedate_to_datetime(date)
    except (ValueError, OverflowError):
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _is_this_machine(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _cause_of(error: BaseException) -> str:
    """Returns the cause in our own words, since the error's may quote the URL."""
    if isinstance(error, urllib.error.URLError) and isinstance(error.reason, BaseException):
        error = error.reason
    if isinstance(error, TimeoutError):
        return f"it did not answer within {TIMEOUT:g} s"
    if isinstance(error, ssl.SSLError):
        return f"the secure connection failed ({error.reason})"
    return getattr(error, "strerror", None) or "the connection broke off"
