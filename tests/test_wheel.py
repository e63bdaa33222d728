"""The wheel, unpacked away from the checkout."""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
RUN_THE_APP = """
import os
from streamlit.testing.v1 import AppTest
from rnn_core.commands.serve import streamlit_command

(script,) = [word for word in streamlit_command("127.0.0.1", 8501) if word.endswith("app.py")]
folder = os.path.dirname(script)
assert folder == os.path.abspath("rnn_core/dashboard") and os.path.exists(folder + "/.streamlit/config.toml")
assert os.path.exists(folder + "/launch.py")
app = AppTest.from_file(script, default_timeout=300).run()
assert not app.exception
assert {"rnn_maps", "rnn_curves"} <= {component.proto.component_name for component in app.get("bidi_component")}

import pages.parts
assert pages.parts.__file__.startswith(folder)
"""


def test_the_wheel_installs_one_name_and_runs_the_dashboard(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path / "dist"]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        assert {name.split("/")[0] for name in wheel.namelist() if ".dist-info" not in name} == {"rnn_core"}
        (metadata,) = [wheel.read(name).decode() for name in wheel.namelist() if name.endswith("METADATA")]
        assert "Requires-Dist: torch<3,>=" in metadata
        wheel.extractall(tmp_path)
    # Streamlit puts the script's folder first on the path.
    subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path[:0] = ['{tmp_path}/rnn_core/dashboard']\n{RUN_THE_APP}"],
        cwd=tmp_path,
        check=True,
    )


def test_requirements_txt_pins_torch_and_otherwise_asks_what_the_wheel_does():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    torch_range, *others = project["dependencies"]
    torch_pin, *pinned_others = (ROOT / "requirements.txt").read_text(encoding="utf-8").split()
    assert pinned_others == others
    assert Requirement(torch_range).specifier.contains(torch_pin.removeprefix("torch=="))
