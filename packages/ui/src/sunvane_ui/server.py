"""Starts Streamlit on the loopback address, with nothing sent elsewhere."""

import os
import socket
from pathlib import Path

import sunvane

__all__ = ["serve"]

PROJECT_VARIABLE = "SUNVANE_UI_PROJECT"
APP = Path(__file__).with_name("app.py")
_ADDRESS = "127.0.0.1"
_OPTIONS = {  # as flags, these win over any Streamlit config in the working folder
    "server.address": _ADDRESS,
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "server.enableCORS": "true",
    "server.enableXsrfProtection": "true",
    "server.corsAllowedOrigins": f"http://{_ADDRESS}",
    "server.enableStaticServing": "false",
    "server.enableAgentApi": "false",
    "client.allowedOrigins": f"http://{_ADDRESS}",
    "client.showErrorLinks": "false",
    "browser.serverAddress": _ADDRESS,
    "browser.gatherUsageStats": "false",
    "client.showErrorDetails": "none",
    "client.toolbarMode": "viewer",
    "runner.fastReruns": "false",  # else two runs of one tab overlap, and can lose each other's edits
    "global.disableWidgetStateDuplicationWarning": "true",  # widgets have both on purpose: see `follow`
    "runner.magicEnabled": "false",
    "theme.light.primaryColor": "#0072B2",
    "theme.dark.primaryColor": "#2E93CF",
}


def serve(project: str | None, port: int | None, *, opens_browser: bool) -> None:
    from streamlit import net_util
    from streamlit.web import cli

    from sunvane_ui.ahead import compiler
    from sunvane_ui.drafts.draft import Draft

    options = _OPTIONS | {"server.headless": str(not opens_browser).lower()}
    if port is not None:
        try:
            socket.create_server((_ADDRESS, port)).close()
        except OSError as error:
            cause = f"port {port} cannot be used ({os.strerror(error.errno or 0)})"
            raise sunvane.InputError(cause, "Choose another --port, or leave it out.") from None
        options["server.port"] = str(port)
    if project:
        Draft(project)  # a missing file is told here; one with mistakes opens, to be mended
        os.environ[PROJECT_VARIABLE] = project
    # The app reads and writes files, so a web page must not reach it under a name of its own.
    flags = [*options.items(), *(("server.allowedHosts", host) for host in (_ADDRESS, "localhost"))]
    # At a foreign origin Streamlit would ask an outside service for this machine's address, and then trust it.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    compiler.is_on = True
    try:
        cli.main(["run", str(APP), *(f"--{key}={value}" for key, value in flags)], prog_name="streamlit")
    finally:
        compiler.is_on = False
