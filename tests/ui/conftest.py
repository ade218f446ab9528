import os
import shutil
import socket
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect, sync_playwright


@pytest.fixture
def browser():
    found = (
        shutil.which(name) for name in (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    )
    if not (chromium := next(filter(None, found), None)):
        if os.environ.get("CI") == "true" and sys.platform == "linux":
            pytest.fail("Chromium is missing")
        pytest.skip("the app is not tried in a browser: put chromium on the path, or give its file as CHROMIUM")
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


class Served:
    """A real `sunvane ui`, in a folder whose Streamlit config tries to loosen it."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.folder, self.address = folder, f"http://127.0.0.1:{self.port}"
        (folder / ".streamlit").mkdir()
        loose = 'enableCORS = false\nenableXsrfProtection = false\ncorsAllowedOrigins = ["http://other.invalid"]'
        (folder / ".streamlit/config.toml").write_text(f"[server]\n{loose}\n")

    def start(self):
        command = [sys.executable, "-m", "sunvane_cli", "ui", "--port", str(self.port), "--no-browser"]
        self.process = subprocess.Popen(command, cwd=self.folder)
        for _ in range(600):
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", self.port)) == 0 or self.process.poll() is not None:
                    break
            time.sleep(0.1)

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def served(browser, tmp_path):
    server = Served(tmp_path)
    server.start()
    yield server
    server.stop()
