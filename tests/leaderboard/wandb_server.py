"""A stand-in on loopback for the parts of W&B's server that an upload calls."""

import gzip
import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

PAGE = {"edges": [], "pageInfo": {"endCursor": None, "hasNextPage": False}}
VIEWER = {"id": "1", "name": "lab", "username": "lab", "entity": "lab", "email": None}
VIEWER |= {"admin": False, "flags": "{}", "deletedAt": None, "teams": PAGE, "apiKeys": PAGE}
PROJECT = {"id": "1", "internalId": "1", "name": "cl_eeg", "entity": {"id": "1", "name": "lab"}}
PROJECT["artifact"] = None


def _answer(query, variables, url):
    if "upsertView" in query:
        view = {"id": "report1", "displayName": variables["displayName"], "spec": variables["spec"]}
        return {"upsertView": {"view": view}}
    if "upsertBucket" in query:
        bucket = {"id": "1", "name": variables.get("name") or "run", "project": PROJECT}
        return {"upsertBucket": {"bucket": bucket, "inserted": True}}
    if "upsertModel" in query:
        return {"upsertModel": {"project": PROJECT, "model": PROJECT, "inserted": True}}
    if "createArtifact(" in query:
        artifact = {"id": "1", "digest": "", "state": "COMMITTED", "artifactSequence": {}}
        return {"createArtifact": {"artifact": artifact}}
    if "createRunFiles" in query:
        files = [{"name": name, "uploadUrl": f"{url}/file"} for name in variables["files"]]
        return {"createRunFiles": {"runID": "1", "uploadHeaders": [], "files": files}}
    return {"viewer": VIEWER, "project": PROJECT, "models": PAGE, "serverInfo": {"features": []}}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.headers.get("Content-Encoding") == "gzip":
            body = gzip.decompress(body)
        reply = {}
        if self.path == "/graphql":
            request = json.loads(body)
            query, variables = request["query"], request.get("variables") or {}
            self.server.calls.append((re.findall(r"\w+", query)[1].lower(), variables))
            reply = {"data": _answer(query, variables, self.server.url)}
        data = json.dumps(reply).encode()
        self.send_response(self.server.status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    do_PUT = do_POST

    def log_message(self, *_):
        pass


@contextmanager
def serve():
    """The server has a ``url``, its GraphQL ``calls`` so far, and the ``status`` it answers."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url, server.calls, server.status = f"http://127.0.0.1:{server.server_port}", [], 200
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()
