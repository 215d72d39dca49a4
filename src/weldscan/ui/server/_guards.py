"""Who may talk to the workbench, and how much they may send.

It listens on loopback, but any web page in the user's browser can send requests there.
"""

import secrets
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_SCAN_BYTES = 16 * 10**9  # a binary STL of 320 M triangles
MOST_ATTACHMENT_BYTES = 256 * 10**6
MOST_JSON_BYTES = 10**6
_SPARE_DISK_BYTES = 200 * 10**6  # for the results

_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "referrer-policy": "same-origin",  # the address holds the token
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    """Lets through only requests to our own address, from our own page, whose path starts with the token.

    The token is no cookie, because every other server on this machine would be sent that too.
    """

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope)
        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self._hosts:
            return "The workbench answers only at the address that `weldscan ui` printed."
        if headers.get("origin") not in (None, f"http://{host}"):
            return "The workbench answers only its own page."
        if not secrets.compare_digest(scope["path"][1:].split("/")[0].encode(errors="replace"), self._token):
            return "This link is incomplete, or from an earlier start. Use the one that `weldscan ui` printed."
        return ""


async def limited(request: Request, most_bytes: int) -> AsyncIterator[bytes]:
    """The body, piece by piece. One that is too long is refused, if possible before it is sent."""
    too_long, received = HTTPException(413, f"The workbench takes up to {most_bytes / 1e6:,g} MB here."), 0
    if _declared_bytes(request) > most_bytes:
        raise too_long
    async for piece in request.stream():
        if (received := received + len(piece)) > most_bytes:
            raise too_long
        yield piece


async def receive_file(request: Request, path: Path, most_bytes: int) -> None:
    """Whole or not at all."""
    declared = _declared_bytes(request)
    if shutil.disk_usage(path.parent).free - _SPARE_DISK_BYTES < declared <= most_bytes:
        raise HTTPException(507, "The disk has no room for this file. Remove some earlier results.")
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("wb") as file:
            async for piece in limited(request, most_bytes):
                file.write(piece)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _declared_bytes(request: Request) -> int:
    length = request.headers.get("content-length", "")
    return int(length) if length.isdecimal() else 0
