"""A stand-in for a weather service, on loopback."""

import contextlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@contextlib.contextmanager
def replaying():
    """Yields the server, whose attributes say what it replies."""

    class Replay(BaseHTTPRequestHandler):
        def do_GET(self):
            running.query = dict(parse_qsl(urlsplit(self.path).query))
            self.send_response(running.status)
            self.send_header("Content-Length", str(len(running.body) + running.lost_bytes))
            self.end_headers()
            with contextlib.suppress(OSError):
                for at in range(0, len(running.body), running.chunk):
                    self.wfile.write(running.body[at : at + running.chunk])
                    time.sleep(running.pause)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Replay) as running:
        vars(running).update(status=200, body=b"", lost_bytes=0, chunk=2**24, pause=0)
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        try:
            yield running
        finally:
            running.shutdown()
