"""Fields over a domain: their colour bars and their sizes."""

import numpy as np
import plotly.graph_objects as go
import pytest

from rnn_core import Rectangle
from rnn_core.figures import fields


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [
        (0, 1.265e-3, [0, 5e-4, 1e-3]),
        (5, 10, [6, 8, 10]),
        (-43, 7, [-40, -20, 0]),
        (100.005, 100.037, [100.01, 100.02, 100.03]),
    ],
)
def test_contours_have_round_ticks(low, high, ticks):
    figure = fields.contours(Rectangle(), np.linspace(low, high, 100**2), "u", 0.0, None, 400)
    assert go.Figure(figure.to_dict()).data[0].colorbar.tickvals == pytest.approx(ticks, rel=1e-12)


def test_only_a_flat_domain_gets_a_lower_figure():
    def height(x, y):
        return fields.heatmap(Rectangle((0, x), (0, y)), np.zeros(100**2), "u", (0, 1), height=400).layout.height

    assert height(1, 1) == height(1, 20) == height(2, 1) == 400 > 2 * height(20, 1)
