"""The recipes for Docker and nginx fit the server."""

import json
import os
import re
import subprocess
import sys
import threading
import tomllib
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def health_check():
    """The Python code that the image runs."""
    joined = (ROOT / "Dockerfile").read_text(encoding="utf-8").replace("\\\n", "")
    return json.loads(re.search(r"^HEALTHCHECK .* CMD (.*)", joined, re.MULTILINE)[1])[-1]


@pytest.mark.parametrize(
    ("variable", "config", "base"), [("", "", ""), ("/lab/", "other", "/lab"), ("", "a/b", "/a/b")]
)
def test_the_health_check_follows_the_base_path(variable, config, base, tmp_path):
    asked = []

    class Healthy(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"ok")

    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text(f'[server]\nbaseUrlPath = "{config}"')
    with HTTPServer(("127.0.0.1", 0), Healthy) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        code = health_check().replace(":8501", f":{server.server_port}")
        environment = os.environ | {"STREAMLIT_SERVER_BASE_URL_PATH": variable}
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
    assert asked == [f"{base}/_stcore/script-health-check"]


def test_nginx_admits_the_largest_upload():
    limit = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))["server"]["maxUploadSize"]
    recipe = (ROOT / "docs" / "install.md").read_text(encoding="utf-8")
    assert int(re.search(r"client_max_body_size (\d+)m;", recipe)[1]) > limit
