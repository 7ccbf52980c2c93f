"""Decides who may ask, and limits what a browser does with the answer."""

import base64
import hmac
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
"""With any port, for the sake of SSH tunnels."""
_LARGEST_POST = 2**20
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Guard:
    """Stands before every route. A route's own headers take the place of the defaults."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app = app
        self._token = token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        # A foreign name that resolves to this machine would make its pages our origin.
        # Such a page has no token, so with one any name will do.
        if self._token is None and not _LOCAL_HOST.fullmatch(host):
            return _refuse(403, "Without a token, the host must be 127.0.0.1 or localhost.")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return _refuse(403, "Pages of another origin may not use this API.")
        is_closed = self._token is not None and scope["path"] != "/healthz"
        if is_closed and not hmac.compare_digest(_offered(headers), str(self._token).encode()):
            refusal = _refuse(401, "Give the token as a bearer token, or as any user's password.")
            refusal.headers["WWW-Authenticate"] = 'Basic realm="facetd"'
            return refusal
        if scope["method"] == "POST":  # These bodies are read into memory.
            if "transfer-encoding" in headers:
                return _refuse(411, "The request needs a Content-Length.")
            if int(headers.get("content-length", 0)) > _LARGEST_POST:
                return _refuse(413, f"The request is larger than {_LARGEST_POST} bytes.")
        return None


def _offered(headers: Headers) -> bytes:
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip().encode()
    try:
        return base64.b64decode(credentials).partition(b":")[2]
    except ValueError:
        return b""


def _refuse(status: int, detail: str) -> JSONResponse:
    return JSONResponse({"detail": detail}, status)
