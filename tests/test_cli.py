import errno
import json
import os
import socket
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rnn_core import Disk, Problem, Settings, example, solve
from rnn_core.cli import main
from rnn_core.commands.serve import streamlit_command
from rnn_core.problem.records import KEYS
from rnn_core.solver.settings import FIELDS
from rnn_core.version import __version__

SMALL = ("--n", "10", "--m", "40")
SLAB = (
    *("--equation", "poisson", "--source", "0"),
    *("--boundary", "bottom: dirichlet(5); top: dirichlet(10); left: neumann(0); right: neumann(0)"),
)
DISK = ("--equation", "poisson", "--source", "q", "--domain", "disk(0, 0, r)", "--boundary", "dirichlet(0)")


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text('[problem]\nexample = "2.1"\n[settings]\nn = 9\nm = [20, 30]\n')

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        return stop.value.code, *capsys.readouterr()

    return run


def results(command, *arguments):
    code, out, _ = command("solve", "--json", *arguments)
    assert code == 0
    return json.loads(out, parse_constant=pytest.fail)["results"]


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def test_version(command):
    assert command("--version") == (0, f"rnn-lab {__version__}\n", "")


def test_the_table_compares_the_methods_on_example_1_1(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    code, out, _ = command("solve", *SMALL)
    lines = {words[0]: words[1:] for words in map(str.split, out.splitlines()) if words}
    assert code == 0
    for method, label in {"rnn": "RNN", "scaling": "RNN-Scaling", "bp": "RNN-BP"}.items():
        assert lines[label][0] == f"{solve(example('1.1'), Settings(method, 10, 40)).error:.2e}"


def test_every_flag_reaches_the_solver(command):
    flags = "--method RNN-BP --method rnn --n 9 --m 30 --init default --rm 2 --hidden 20x10 --activation tanh"
    flags += " --points gauss --solver svd --seed -4 --equation poisson --solution -x^2+e^y --domain disk(0,0,2)"
    first, second = results(command, *flags.split(), "--at", "-1,pi/4")
    problem = Problem.from_solution("poisson", "exp(y) - x^2", Disk((0, 0), 2))
    truth = solve(problem, Settings("bp", 9, 30, "default", 2.0, (20, 10), "tanh", "gauss", "svd", -4))
    points = problem.domain.test_points()
    assert (first["method"], second["method"], first["hidden"]) == ("bp", "rnn", [20, 10])
    assert first["error"] == pytest.approx(truth.error, rel=1e-4)
    largest = abs(truth(points.x, points.y) - np.exp(points.y) + points.x**2).max()
    assert first["max_error"] == pytest.approx(largest, rel=1e-4)
    assert first["at"] == [{"x": -1, "y": np.pi / 4, "u": pytest.approx(truth(-1, np.pi / 4))}]


def test_a_method_that_does_not_apply_says_why_and_the_others_run(command):
    _, scaling, bp = results(command, *SLAB, "--at", "0.3,0.5")
    assert scaling["at"][0]["u"] == pytest.approx(7.5, rel=1e-6)
    assert (scaling["error"], bp["estimate"]) == (None, None)
    assert scaling["estimate"] > 0
    assert "Neumann" in bp["status"]
    _, out, _ = command("solve", *SLAB, *SMALL)
    assert "Estimated error" in out
    assert f"RNN-BP: {bp['status']}" in out


def test_a_study_file_gives_the_problem_and_flags_override_its_settings(command):
    (result,) = results(command, "study.toml", "--method", "bp", "--seed", "2")
    assert result["error"] == solve(example("2.1"), Settings(n=9, m=20, seed=2)).error


def test_tune(command):
    (result,) = results(command, "--tune", "--example", "1.3", "--k", "1")
    assert result["error"] < 1e-12


def test_tuning_that_ends_badly_says_so(command):
    waves = ("--equation", "poisson", "--solution", "sin(40x) sin(30y)")
    code, out, err = command("solve", *waves, "--tune", "--time-budget", "0.001", "--json")
    (result,) = json.loads(out)["results"]
    assert (code, result["error"] > 0.1) == (0, True)
    assert "estimated error" in result["warning"]
    assert result["warning"] in err


def test_a_poor_estimate_from_given_settings_suggests_tuning(command):
    assert "Try --tune" in command("solve", *SLAB, "--n", "4", "--m", "4")[2]
    assert command("solve", *SLAB, "--method", "scaling")[2] == ""


def test_every_setting_and_every_key_of_a_problem_has_a_flag(command):
    _, out, _ = command("solve", "--help")
    for name in {*FIELDS, *KEYS} - {"parameters"}:
        assert f"--{name.replace('_', '-')} " in out


def test_parameters_probes_and_the_export(command):
    """u = q (r² − x² − y²) / 4, and the flux is minus the whole source."""
    flags = ("--parameter", "r=2", "--parameter", "q = 3 r / 2", "--probe", "out=flux", "--probe", "integral")
    flags += ("--at", "r/2,0", "--export", "u.csv", "--resolution", "8", "--n", "14", "--m", "80")
    *_, bp = results(command, *DISK, *flags)
    assert (bp["probe_out"], bp["probe_integral"]) == pytest.approx((-12 * np.pi, 6 * np.pi), rel=1e-4)
    assert bp["at"] == [{"x": 1, "y": 0, "u": pytest.approx(9 / 4, rel=1e-4)}]
    field = pd.read_csv("u.csv")
    assert 30 < len(field) < 1000
    np.testing.assert_allclose(field.u, 3 * (4 - field.x**2 - field.y**2) / 4, atol=1e-3)


def test_a_point_load_needs_patches_and_gets_them_unasked(command):
    """The disk's Green's function."""
    flags = ("--parameter", "r=1; q=0", "--point-loads", "(0, 0): 2", "--at", "0.5,0")
    solved = [result for result in results(command, *DISK, *flags) if result["status"] == "ok"]
    assert solved[-1]["at"][0]["u"] == pytest.approx(np.log(2) / np.pi, rel=1e-5)


def test_patches_at_their_limit_say_so(command):
    flags = ("--method", "patches", "--n", "12", "--m", "60", "--tolerance", "1e-13", "--max-patches", "4")
    code, out, err = command("solve", *flags)
    assert code == 0
    assert "--tolerance 1e-13 --max-patches 4" in out
    assert err.startswith("Warning: RNN-Patches:")


PARAMETER_STUDY = """
[problem]
equation = "poisson"
source = "4"
domain = "disk(0, 0, r)"
boundary = "dirichlet(0)"
[parameters]
r = [1, -1, 3]
[settings]
n = 14
m = 80
[probes]
middle = [0, 0]
"""


def test_a_study_of_a_parameter_is_swept_extended_and_solved_at_another_value(command):
    Path("study.toml").write_text(PARAMETER_STUDY)
    assert "3 of them new. 1 failed" in command("sweep", "study.toml", "--out", "runs.csv")[1]
    Path("study.toml").write_text(PARAMETER_STUDY.replace("3]", "3, 2]"))
    assert "1 of them new. 1 failed" in command("sweep", "study.toml", "--out", "runs.csv")[1]
    table = pd.read_csv("runs.csv").sort_values("param_r")
    np.testing.assert_allclose(table.probe_middle, [np.nan, 1, 4, 9], rtol=1e-4)
    (result,) = results(command, "study.toml", "--parameter", "r=5", "--method", "bp")
    assert result["probe_middle"] == pytest.approx(25, rel=1e-4)


@pytest.mark.parametrize("failing", ["shutil.copy2", "os.fsync"])
def test_a_full_disk_on_opening_a_runs_file_is_named_and_leaves_nothing_behind(command, failing, monkeypatch):
    def fill(*arguments):
        if failing == "shutil.copy2":
            Path(arguments[1]).write_bytes(b"method,n")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    command("sweep", "study.toml", "--out", "runs.csv")
    saved_again = Path("runs.csv").read_text().encode("utf-16")
    Path("runs.csv").write_bytes(saved_again)
    monkeypatch.setattr(failing, fill)
    code, _, err = command("sweep", "study.toml", "--out", "runs.csv")
    assert (code, "spreadsheet" in err) == (1, False)
    assert "Cannot write runs.csv: No space left" in err
    assert {path.name: path.read_bytes() for path in Path().glob("runs*")} == {"runs.csv": saved_again}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "--example", "[/bold]"), "Unknown example '[/bold]'"),
        (("solve", "--equation", "poisson", "--solution", "sin(x"), "cannot be read"),
        (("solve", "--n", "many"), "not 'many'"),
        (("solve", "--n", "9000", "--json"), "9000"),
        (("solve", "--at", "2,2"), "outside the domain"),
        (("solve", "--tune", "--m", "5"), "Leave out --m"),
        (("solve", "--tune", "--max-patches", "5"), "Leave out --max-patches"),
        (("solve", "--tolerance", "1e-6"), "Add --method patches"),
        (("solve", "--tune", "--time-budget", "nan"), "above 0"),
        (("solve", "--time-budget", "5"), "limits --tune"),
        (("solve", "--equation", "poisson", "--solution", "x", "--domain", ""), "domain is empty"),
        (("solve", *DISK), "q"),
        (("solve", *DISK, "--parameter", "q"), "as in k=3"),
        (("solve", *DISK, "--parameter", "q=1", "--parameter", "q=2"), "twice"),
        (("solve", "study.toml", "--parameter", "q=1"), "'q'"),
        (("solve", "--probe", "flux(lft)"), "left"),
        (("solve", "--resolution", "5"), "belongs to --export"),
        (("solve", "--export", "u.png"), ".vtu"),
        (("solve", "--export", "absent/u.csv"), "absent"),
        (("solve", "study.toml", "--example", "1.2"), "Leave out --example"),
        (("solve", *SLAB, "--method", "bp"), "Neumann"),
        (("sweep", "absent.toml", "--out", "runs.csv"), "Cannot read absent.toml"),
        (("sweep", "study.toml", "--out", "study.toml"), "left as it is"),
        (("sweep", "study.toml", "--out", "absent/runs.csv"), "does not exist"),
        (("sweep", "study.toml", "--out", "."), "not a regular file"),
        (("sweep", "study.toml", "--out", "runs.csv", "--workers", "0"), "--workers must be"),
        (("sweep", "study.toml", "--out", "runs.csv", "--workers", "2", "--scheduler", ""), "not both"),
        (("serve", "--port", "70000"), "--port must be"),
        (("--port", "8600", "solve"), "belong to serve"),
    ],
)
def test_bad_input_is_one_plain_line_and_exit_code_2(command, arguments, message):
    code, out, err = command(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_missing_dask_names_the_extra(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, _, err = command("sweep", "study.toml", "--out", "runs.csv", "--scheduler", f"127.0.0.1:{closed_port()}")
    assert code == 2
    assert ".[cluster]" in err


def test_an_unreachable_scheduler_is_a_message(command, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("rnn_core.study.cluster.CONNECT_SECONDS", 0.2)
    code, _, err = command("sweep", "study.toml", "--out", "runs.csv", "--scheduler", f"127.0.0.1:{closed_port()}")
    assert (code, Path("runs.csv").exists()) == (2, False)
    assert "Cannot reach a Dask scheduler" in err


@pytest.mark.parametrize("name", [(), ("serve",)])
def test_serve_starts_streamlit_privately_unless_the_port_is_busy(command, name, monkeypatch):
    started = []
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr("os.execv", lambda program, arguments: started.extend(arguments))
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        code, _, err = command(*name, "--port", str(port))
    assert (code, started) == (2, [])
    assert f"Port {port} is in use" in err
    assert command(*name, "--port", str(port))[0] == 0
    assert started[started.index("run") + 1] == str(Path(__file__).resolve().parents[1] / "app.py")
    assert {"--server.address=127.0.0.1", f"--server.port={port}", "--browser.gatherUsageStats=false"} <= set(started)


@pytest.mark.parametrize(
    ("host", "display", "headless", "shown"),
    [
        ("127.0.0.1", ":0", "false", "127.0.0.1"),
        ("localhost", "", "true", "localhost"),
        ("0.0.0.0", ":0", "true", "localhost"),
    ],
)
def test_a_browser_opens_only_with_a_display_on_loopback(host, display, headless, shown, monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    assert {f"--server.headless={headless}", f"--browser.serverAddress={shown}"} <= set(streamlit_command(host, 8501))
