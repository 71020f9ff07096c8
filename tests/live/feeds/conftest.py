from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from urllib.parse import parse_qsl, urlsplit

import pytest


class Replier(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.asked.append(dict(parse_qsl(urlsplit(self.path).query)))
        server.released.wait()
        with suppress(OSError):
            self.send_response(server.code)
            for name, value in ({"Content-Length": len(server.body)} | server.headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(server.body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    """A web server on loopback that answers as its attributes say."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Replier) as running:
        running.code, running.body, running.headers, running.asked = 200, b"", {}, []
        running.released = Event()
        running.released.set()
        running.url = f"http://127.0.0.1:{running.server_port}/v1"
        Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.released.set()
        running.shutdown()
