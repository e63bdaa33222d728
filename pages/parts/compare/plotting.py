"""What plotting.js needs to draw a Plotly figure inside a component.

`st.plotly_chart` cannot change a figure without the server, so Compare's components call Plotly themselves. They use
Streamlit's own copy of it: a browser then fetches Plotly from this server, once for all pages.
"""

from pathlib import Path

import streamlit

from rnn_core.figures.style import CONFIG

(_SCRIPT,) = Path(streamlit.__file__).parent.glob("static/static/js/PlotlyChart.*.js")

SETUP = {"script": _SCRIPT.name, "config": CONFIG}
