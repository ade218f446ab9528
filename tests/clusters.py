"""A real Dask cluster on the loopback address."""

import contextlib
import os
import socket
import subprocess
import sys

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextlib.contextmanager
def cluster(folder, workers=2, **environment):
    """Yields the scheduler's address and the workers' processes."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, processes = f"tcp://127.0.0.1:{port}", []

    def start(*arguments, **more):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(command, cwd=folder, env=os.environ | more, **quiet))

    try:
        start("scheduler", "--port", str(port))
        for _ in range(workers):
            start("worker", address, "--nthreads", "1", "--no-nanny", TMPDIR=str(folder), **environment)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
