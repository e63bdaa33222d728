"""Running a page without a browser."""

import json
from pathlib import Path

import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest


def opened(page="compare", /, **link):
    app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=300).switch_page(f"pages/{page}.py")
    app.query_params.update(link)
    return ran(app)


def ran(app):
    app = app.run()
    assert not app.exception
    return app


def figures(app):
    """Plotly validates each one here."""
    return [go.Figure(json.loads(chart.proto.spec)) for chart in app.get("plotly_chart")]
