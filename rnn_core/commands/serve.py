"""`rnn-lab serve`: hand this process over to Streamlit, which rnn_core itself never imports."""

import errno
import ipaddress
import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from rnn_core.commands.options import MethodFiles
from rnn_core.errors import InputError, shown, whole
from rnn_core.solver.method_files import load_methods
from rnn_core.study.cores import usable_threads

HOST = "127.0.0.1"
PORT = 8501
METHOD_FILES = "RNN_LAB_METHODS"  # the environment variable that hands them to the server

Host = Annotated[str, typer.Option(help="The address to listen on. 0.0.0.0 opens the dashboard to the network.")]
Port = Annotated[int, typer.Option(help="The port to listen on.")]


def serve(host: Host = HOST, port: Port = PORT, methods: MethodFiles = None) -> None:
    """Serve the dashboard."""
    host = host.strip().strip("[]")
    if not host:
        raise InputError(f"--host is empty. Give an address, such as {HOST}.")
    _check_free(host, whole("--port", port, 1, 65535))
    for path in methods or ():
        load_methods(path)  # a fault of the file shows here, and not first on a page
    if methods:
        os.environ[METHOD_FILES] = os.pathsep.join(str(path.resolve()) for path in methods)
    # By default torch's idle threads spin, and take the cores from pages that are being drawn.
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
    os.environ.setdefault("OMP_NUM_THREADS", str(usable_threads()))
    command = streamlit_command(host, port)
    if sys.platform == "win32":  # there execv starts another process and ends this one, so the shell would not wait
        raise typer.Exit(_wait_for(command))
    os.execv(sys.executable, command)


def _wait_for(command: list[str]) -> int:
    """The command's exit code. Ctrl-C reaches it too, and it is given the time to stop by itself."""
    with subprocess.Popen(command) as server:
        while True:
            with suppress(KeyboardInterrupt):
                return server.wait()


def streamlit_command(host: str, port: int) -> list[str]:
    try:
        address = ipaddress.ip_address(host)
        loopback = address.is_loopback
        everywhere = address.is_unspecified
    except ValueError:
        loopback = host.lower() == "localhost"
        everywhere = False
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": "false" if loopback and _has_display() else "true",
        "server.showEmailPrompt": "false",
        "server.fileWatcherType": "none",
        # Left unset, Streamlit would ask a service on the internet for this machine's public address.
        "browser.serverAddress": "localhost" if everywhere else host,
        "browser.gatherUsageStats": "false",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    app = _app()
    # -P keeps files beside the script from being imported in place of packages.
    return [sys.executable, "-P", str(app.with_name("launch.py")), "run", str(app), *flags]


def _app() -> Path:
    """A wheel carries the dashboard inside the package. In a checkout it is beside the package."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "dashboard" / "app.py"
    return inside if inside.exists() else package.parent / "app.py"


def _has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _check_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another RNN Lab. "
                f"Stop that program, or choose another port: rnn-lab serve --port {port + 1 if port < 65535 else PORT}"
            ) from None
        raise InputError(
            f"Cannot listen on {shown(host)}, port {port}: {error}. "
            f"Give an address of this machine, such as {HOST}, and a port above 1023."
        ) from None
