"""A web server on loopback that plays a provider's price API, and each way that it can fail."""

import ssl
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    sent_bytes: int | None = None  # Fewer than the body has: the connection then closes.
    stalls: bool = False  # After `sent_bytes`, the connection stays open and silent.
    has_length: bool = True


@dataclass
class Request:
    target: str
    path: str
    query: dict
    headers: object


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        query = {key: values[0] for key, values in parse_qs(parts.query).items()}
        request = Request(self.path, parts.path, query, self.headers)
        reply = self.server.reply_to(request)
        etag = reply.headers.get("ETag")
        if etag and self.headers["If-None-Match"] == etag:
            reply = Reply(status=304, has_length=False)
        self.server.log.append((request, reply.status))
        self.send_response(reply.status)
        length = {"Content-Length": len(reply.body)} if reply.has_length else {}
        for key, value in (length | reply.headers).items():
            self.send_header(key, value)
        self.end_headers()
        self.wfile.write(reply.body[: reply.sent_bytes])
        if reply.stalls:
            self.server.closing.wait(60)

    def log_message(self, *_):
        pass


class Mirror(ThreadingHTTPServer):
    """`routes` maps a path to a Reply, to a function of the request, or to a list of replies to
    give in turn, of which the last repeats."""

    def __init__(self, certificate=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.routes = {}
        self.log = []
        self.closing = threading.Event()
        self.url = f"http{'s' if certificate else ''}://127.0.0.1:{self.server_port}"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
            self.socket = context.wrap_socket(self.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def reply_to(self, request):
        route = self.routes.get(request.path, Reply(b"no such page", 404))
        if isinstance(route, list):
            return route.pop(0) if len(route) > 1 else route[0]
        return route(request) if callable(route) else route

    def requests_for(self, path):
        return [request for request, _ in self.log if request.path == path]
