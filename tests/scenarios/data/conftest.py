"""A loopback server, and a guard that keeps these tests from reaching anything else."""

import io
import posixpath
import socket
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote

import pytest

from cl_eeg.scenarios.downloads import download, retrying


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
def server(monkeypatch):
    """Stands in for GitHub. It serves ``files`` by the end of the URL, or all in one archive under
    ``folder``, and only half of those in ``cut``. The first requests meet the ``faults``: "cut", or
    a status with its headers. Waits between tries are put in ``waited``, and take no time."""
    state = SimpleNamespace(
        files={}, folder="", cut=set(), faults=[], claimed=None, asked=[], waited=[], ports=set()
    )

    def find(url):
        if "/zip/" not in url:
            name = next((name for name in state.files if url.endswith(f"/{name}")), url)
            return name, state.files.get(name)
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            for name, body in state.files.items():
                archive.writestr(posixpath.join("repository-commit", state.folder, name), body)
        return "archive", content.getvalue()

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self):
            name, body = find(unquote(self.path))
            state.asked.append(name)
            state.ports.add(self.client_address[1])
            fault = state.faults.pop(0) if state.faults else None
            status, headers = (404, {}) if body is None else (200, {})
            if isinstance(fault, tuple):
                status, headers = fault
            body = body if status == 200 else b""
            self.send_response(status)
            for header in {"Content-Length": str(state.claimed or len(body)), **headers}.items():
                self.send_header(*header)
            self.end_headers()
            self.close_connection = fault == "cut" or name in state.cut
            self.wfile.write(body[: len(body) // 2] if self.close_connection else body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        state.url = f"http://127.0.0.1:{http.server_port}"
        monkeypatch.setattr(download, "FILES_HOST", state.url)
        monkeypatch.setattr(download, "ARCHIVE_HOST", state.url)
        monkeypatch.setattr(retrying, "sleep", state.waited.append)
        yield state
        http.shutdown()
