"""What an IT department puts between cellform and its server, on loopback."""

import contextlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import httpx


@contextlib.contextmanager
def http_proxy(upstream=None, status=502):
    """Passes plain requests on to `upstream`, but no websocket. Without one, it answers `status`.

    Gives the server, with its `url` and the `paths` that it was asked for.
    """

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            server.paths.append(self.path)
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            response = httpx.Response(status, html="<p>No.</p>")
            if upstream:
                headers = {name: value for name, value in self.headers.items() if name.lower().startswith(("co", "x"))}
                headers.pop("Connection", None)
                response = client.request(self.command, upstream + self.path, content=body, headers=headers)
            self.send_response(response.status_code)
            self.send_header("content-type", response.headers.get("content-type", "text/plain"))
            self.send_header("content-length", str(len(response.content)))
            self.end_headers()
            self.wfile.write(response.content)

        do_GET = do_POST = do_PATCH = do_DELETE = do_CONNECT = answer

        def log_message(self, *_):
            pass

    with httpx.Client(trust_env=False, timeout=30) as client, ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.paths = f"http://127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Relay:
    """Passes every byte on to `upstream`. While it is closed, that server looks as if it were restarting."""

    def __init__(self, upstream):
        self._upstream, self._port, self._sockets = ("127.0.0.1", urlsplit(upstream).port), 0, []
        self.open()
        self.url = f"http://127.0.0.1:{self._port}"

    def open(self):
        listener = socket.create_server(("127.0.0.1", self._port))
        self._port, self._sockets = listener.getsockname()[1], [listener]
        threading.Thread(target=self._accept, args=[listener], daemon=True).start()

    def close(self):
        for each in self._sockets:
            with each, contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def _accept(self, listener):
        with contextlib.suppress(OSError):
            while True:
                ends = [listener.accept()[0], socket.create_connection(self._upstream)]
                self._sockets += ends
                for source, target in (ends, ends[::-1]):
                    source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._copy, args=[source, target], daemon=True).start()

    def _copy(self, source, target):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)
