"""A real server on loopback, for the benchmarks and the browser tests."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--enable-unsafe-swiftshader"]


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextmanager
def served(source: Path | None = None, **environment: str) -> Iterator[Server]:
    """`rnn-lab serve` on a free port, of this code or of the checkout at `source`. It has served no page yet."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", "from rnn_core.cli import main; main()", "serve", "--port", str(port)]
    headless = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    if source:
        environment["PYTHONPATH"] = str(source)
    process = subprocess.Popen(command, cwd=source, env=headless | environment, stdout=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 120
        while not _listens(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The server did not start.")
            time.sleep(0.1)
        yield Server(f"http://127.0.0.1:{port}", process.pid)
    finally:
        process.kill()
        process.wait()


def _listens(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False
