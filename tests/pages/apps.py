"""Running a page without a browser."""

import json
from pathlib import Path

import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest

from pages.parts.compare.message import header_of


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


def _component(app, name):
    found = [element.proto for element in app.get("bidi_component") if element.proto.component_name == name]
    return found[0] if found else None


def maps_message(app):
    """The header of what Compare sends its maps, or None if it shows none."""
    maps = _component(app, "rnn_maps")
    return maps and header_of(maps.bytes)


def maps_shown(app):
    """Each method's map at the step that Compare opens on."""
    message = maps_message(app)
    return message["steps"][message["home"]]["maps"]


def curves_shown(app):
    """Compare's curves, or None. The last trace marks each one's current point. Plotly validates the figure here."""
    curves = _component(app, "rnn_curves")
    return curves and go.Figure(json.loads(curves.json)["figure"])
