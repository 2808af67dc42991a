"""A loopback server, and a guard that keeps these tests from reaching anything else."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import unquote

import pytest


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path_factory):
    resolve = socket.getaddrinfo

    def loopback_only(host, *arguments, **options):
        if host != "127.0.0.1":
            pytest.fail(f"a test tried to reach {host}")
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("MNE_DATA", raising=False)
    monkeypatch.setenv("CL_EEG_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def server():
    """Serves ``files`` by name, and only half of those in ``cut``."""
    state = SimpleNamespace(files={}, cut=set(), asked=[], claimed=None)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = unquote(self.path[1:])
            state.asked.append(name)
            if (body := state.files.get(name)) is None:
                self.send_error(404)
                return
            self.send_response(200)
            self.send_header("Content-Length", str(state.claimed or len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if name in state.cut else body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        state.url = f"http://127.0.0.1:{http.server_port}"
        yield state
        http.shutdown()
