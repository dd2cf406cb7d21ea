"""Serve the marking page to this machine's browser, and to no other site."""

from __future__ import annotations

import hmac
import json
import secrets
import sys
import threading
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any
from urllib.parse import unquote, urlsplit

from linmod._errors import LinmodError
from linmod.grading._course.by_hand.desk import Desk, OutOfDate

_HERE = Path(__file__).parent
_FILES = {
    "": (_HERE / "page/mark.html", "text/html"),
    "mark.js": (_HERE / "page/mark.js", "text/javascript"),
    "saving.js": (_HERE / "page/saving.js", "text/javascript"),
    "mark.css": (_HERE / "page/mark.css", "text/css"),
    "page.css": (_HERE.parent / "templates/page.css", "text/css"),
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_MOST_BYTES = 2**20


class MarkingServer(ThreadingTCPServer):
    """Listens on the loopback address. Every path starts with a token drawn for this run."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # There it would let two servers share a port.
    request_queue_size = 64

    def __init__(self, folder: Path, port: int = 0) -> None:
        self.desk, self.turn = Desk(folder), threading.Lock()
        self.token = secrets.token_urlsafe(24)
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise LinmodError(
                f"Port {port} cannot be used: {error.strerror}. Choose another --port."
            ) from error
        self.port = self.server_address[1]
        self.url = f"http://127.0.0.1:{self.port}/{self.token}/"

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # The page moved on.
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: MarkingServer
    timeout = 30

    def do_GET(self) -> None:
        self._answer()

    def do_POST(self) -> None:
        self._answer()

    def log_message(self, format: str, *args: Any) -> None:
        """Paths hold the token."""

    def _answer(self) -> None:
        token, slash, route = urlsplit(self.path).path.removeprefix("/").partition("/")
        if not (slash and self._is_ours(token)):
            self._send(403, b"Open the address that linmod mark printed.", "text/plain")
            return
        try:
            body = self._body() if self.command == "POST" else None
            with self.server.turn:
                content, kind = self._route(route, body)
        except OutOfDate as error:
            self._refuse(409, str(error))
        except LinmodError as error:
            self._refuse(400, str(error))
        except (KeyError, TypeError, ValueError, AttributeError):
            self._refuse(400, "The request is not one that this page makes.")
        except OSError as error:
            self._refuse(500, f"The marks cannot be written: {error.strerror}.")
        else:
            self._send(200, content, kind)

    def _is_ours(self, token: str) -> bool:
        """Host stops a site whose name resolves to this machine, and Origin any other site."""
        host = self.headers.get("Host")
        return (
            host in (f"127.0.0.1:{self.server.port}", f"localhost:{self.server.port}")
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and hmac.compare_digest(token.encode(), self.server.token.encode())
        )

    def _body(self) -> Any:
        size = int(self.headers.get("Content-Length", ""))
        if not 0 < size <= _MOST_BYTES or self.headers.get_content_type() != "application/json":
            raise ValueError(size)
        return json.loads(self.rfile.read(size))

    def _route(self, route: str, body: Any) -> tuple[bytes, str]:
        desk = self.server.desk
        match self.command, route.split("/"):
            case "POST", ["save"]:
                return json.dumps(desk.save(body)).encode(), "application/json"
            case "GET", ["state"]:
                return json.dumps(desk.state()).encode(), "application/json"
            case "GET", ["picture", handle, question]:
                return desk.picture(handle, unquote(question)), "image/png"
            case "GET", [name]:
                path, kind = _FILES[name]
                return path.read_bytes(), f"{kind}; charset=utf-8"
        raise KeyError(route)

    def _refuse(self, status: int, message: str) -> None:
        self._send(status, json.dumps({"error": message}).encode(), "application/json")

    def _send(self, status: int, content: bytes, kind: str) -> None:
        self.send_response(status)
        for name, value in {
            "Content-Type": kind,
            "Content-Length": len(content),
            **_HEADERS,
        }.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)
