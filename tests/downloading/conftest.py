"""A web server on loopback. It is the proxy for every other host, so nothing leaves the machine."""

import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from ioflow.downloading import eurostat_service, transfer


class Handler(BaseHTTPRequestHandler):
    """Gives `replies` in turn, and the last for ever. Each may be a function of the path."""

    def do_GET(self):
        replies = self.server.replies
        self.server.asked.append(self.path)
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        reply = reply(self.path) if callable(reply) else reply
        if reply is None:  # hang up
            return
        status, headers, body = reply
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name, value)
        with suppress(ConnectionError):
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def web(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.asked = f"http://127.0.0.1:{server.server_port}", []
        for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
            monkeypatch.delenv(name.upper(), raising=False)
            monkeypatch.setenv(name, "127.0.0.1" if name == "no_proxy" else server.url)
        monkeypatch.setenv("IOFLOW_EUROSTAT_URL", f"{server.url}/mirror/")
        monkeypatch.setattr(transfer, "WAITS", (0, 0, 0))
        monkeypatch.setattr(eurostat_service, "POLL_SECONDS", 0)
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        yield server
        server.shutdown()
