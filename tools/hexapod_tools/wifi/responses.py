"""Every response that the robot's server can give, in full. See hexapod/links/wifi/server.py."""

import gzip
from http import HTTPStatus
from pathlib import PurePath

from hexapod_tools import paths
from hexapod_tools.wifi import ADDRESS
from hexapod_tools.wifi.bundle import bundle

FILE = "hexapod/page.http"  # on the board

_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
    ".webmanifest": "application/manifest+json",
}
_REFUSALS = {
    HTTPStatus.BAD_REQUEST: "",
    HTTPStatus.FORBIDDEN: "",
    HTTPStatus.NOT_FOUND: "",
    HTTPStatus.METHOD_NOT_ALLOWED: "Allow: GET",
    HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE: "",
    HTTPStatus.FOUND: f"Location: http://{ADDRESS}/",
}
_APPLE = b"<HTML><HEAD><TITLE>Success</TITLE></HEAD><BODY>Success</BODY></HTML>\n"


def _response(status: HTTPStatus, body: bytes = b"", *headers: str) -> bytes:
    length = "" if status == HTTPStatus.NO_CONTENT else f"Content-Length: {len(body)}"
    lines = [f"HTTP/1.1 {status.value} {status.phrase}", *headers, length, "Connection: close"]
    return "".join(f"{line}\r\n" for line in lines if line).encode() + b"\r\n" + body


def _page_file(name: str, data: bytes) -> bytes:
    return _response(
        HTTPStatus.OK,
        gzip.compress(data, mtime=0),  # the same every time, so that `flash` need not copy it
        f"Content-Type: {_TYPES[PurePath(name).suffix]}",
        "Content-Encoding: gzip",
        "Cache-Control: no-cache",
        "X-Frame-Options: DENY",  # or another site could show the page, and steer taps onto it
    )


def _probes() -> dict[tuple[str, ...], bytes]:
    """What each system fetches to test a network, and the answer with which it stays there."""
    html, text = "Content-Type: text/html", "Content-Type: text/plain"
    return {
        ("/hotspot-detect.html", "/library/test/success.html"): _response(
            HTTPStatus.OK, _APPLE, html
        ),
        ("/generate_204", "/gen_204"): _response(HTTPStatus.NO_CONTENT),
        ("/connecttest.txt",): _response(HTTPStatus.OK, b"Microsoft Connect Test", text),
    }


def responses() -> bytes:
    known = _probes()
    for name, data in bundle(paths.TOOLS / "page").items():
        known[(f"/{name}", "/") if name == "index.html" else (f"/{name}",)] = _page_file(name, data)
    for status, header in _REFUSALS.items():
        known[(str(status.value),)] = _response(status, f"{status.phrase}\n".encode(), header)
    index, body = "", b""
    for names, response in known.items():
        index += "".join(f"|{name} {len(body)} {len(body) + len(response)} " for name in names)
        body += response
    return f"{index}\n".encode() + body
