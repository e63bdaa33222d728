"""The command on Windows, in a container and behind a proxy, each as far as a stand-in for it can show."""

import io
import os
import runpy
import socket
import sys

import pytest

from rnn_core.cli import main
from rnn_core.commands.serve import streamlit_command


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))


def exit_code(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    return stop.value.code


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [(("reproduce", "--tables", "8", "--seeds", "1"), "with Rm = 1"), (("solve", "--help"), "Rm")],
)
def test_output_in_a_legacy_code_page(arguments, expected, monkeypatch):
    stdout = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stdout)
    assert exit_code(*arguments) == 0
    printed = stdout.buffer.getvalue().decode("cp1252")
    assert expected in printed
    assert "?" not in printed


def test_on_windows_serve_waits_for_the_server_and_passes_on_its_exit_code(free_port, monkeypatch):
    server = [sys.executable, "-c", "raise SystemExit(7)"]
    monkeypatch.setattr("rnn_core.commands.serve.streamlit_command", lambda host, port: server)
    monkeypatch.setattr("rnn_core.commands.serve.sys", type("Windows", (), {"platform": "win32"}))
    monkeypatch.setattr("os.execv", lambda *arguments: pytest.fail("execv does not replace a process on Windows"))
    assert exit_code("serve", "--port", free_port) == 7


def test_on_windows_a_pool_has_at_most_61_workers(monkeypatch, capsys):
    monkeypatch.setattr("rnn_core.study.executors.sys", type("Windows", (), {"platform": "win32"}))
    assert exit_code("sweep", "study.toml", "--out", "runs.csv", "--workers", "62") == 2
    assert "from 1 to 61" in capsys.readouterr().err


def test_the_server_gets_no_more_threads_than_a_containers_quota(free_port, monkeypatch):
    os.environ.pop("OMP_NUM_THREADS", None)
    monkeypatch.setattr("torch.get_num_threads", lambda: 64)
    monkeypatch.setattr("torch.set_num_threads", lambda count: None)
    monkeypatch.setattr("rnn_core.study.cores._quotas", lambda: [1.5])
    monkeypatch.setattr("os.execv", lambda *arguments: None)
    assert exit_code("serve", "--port", free_port) == 0
    assert os.environ["OMP_NUM_THREADS"] == "2"


def test_a_foreign_origin_is_refused_without_asking_the_internet(monkeypatch):
    """Both of Streamlit's ways out are replaced first, so even a failure of this test sends nothing."""
    from streamlit import net_util
    from streamlit.web.server.server_util import is_url_from_allowed_origins

    asked = []
    monkeypatch.setattr(net_util, "_make_blocking_http_get", lambda url, timeout: asked.append(url))
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: "127.0.0.1")
    monkeypatch.setattr(net_util, "get_external_ip", net_util.get_external_ip.__wrapped__)  # without its cache
    assert not is_url_from_allowed_origins("https://lab.example")
    assert asked  # as Streamlit comes

    asked.clear()
    answers = []
    monkeypatch.setattr(
        "streamlit.web.cli.main", lambda prog_name: answers.append(is_url_from_allowed_origins("https://lab.example"))
    )
    command = streamlit_command("127.0.0.1", 8501)
    runpy.run_path(command[command.index("run") - 1], run_name="__main__")
    assert (answers, asked) == ([False], [])
