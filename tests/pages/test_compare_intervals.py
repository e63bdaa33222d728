"""Compare on an interval, over time, and where there is no solution."""

import plotly.graph_objects as go

from rnn_core import Dirichlet, Interval, Problem, Settings, solve
from rnn_core.reports.remedy import find_remedy
from tests.pages.apps import curves_shown, maps_message, opened

LINE = {"domain": "interval(0,1)"}


def test_over_time_the_maps_are_of_x_and_t_and_the_curves_end_at_the_errors_of_solve():
    app = opened(equation="u_t=u_xx", solution="exp(-t)*sin(x)", until="2", **LINE)
    message = maps_message(app)
    assert message["box"] == [[0, 1], [0, 2]] and len(message["steps"]) == 12
    assert [note["text"] for note in message["figure"]["layout"]["annotations"]] == ["<i>x</i>", "<i>t</i>"]
    problem = Problem.from_solution("u_t = u_xx", "exp(-t) sin(x)", Interval(0, 1), until=2)
    assert curves_shown(app).data[2].customdata[-1] == solve(problem, Settings("bp")).error


def test_a_steady_interval_has_curves_of_u_and_of_the_error():
    app = opened(equation="-u_xx=u", solution="sin(5*x)", overlay="on", **LINE)
    message = maps_message(app)
    figure = go.Figure(message["figure"])
    assert [trace.meta for trace in figure.data if trace.meta] == ["value"] * 3 + ["error"] * 3
    assert set(message["steps"][0]["maps"]["bp"]["lines"]) == {"x", "value", "error"}
    errors = curves_shown(app).data[2].y
    assert errors[0] > 1e-2 and errors[-1] < 1e-11


def test_a_method_that_does_not_apply_leaves_the_others_their_maps():
    app = opened(
        equation="u_t=u_xx", solution="exp(-t)*sin(x)", until="1", method="patches,fem", n="17", m="160", **LINE
    )
    patches, elements = maps_message(app)["cards"]
    assert "refusal" not in patches and "on an interval" in elements["refusal"]
    assert curves_shown(app).data[0].y[-1] < 1e-8


def test_time_in_the_plane_is_offered_patches():
    app = opened(equation="u_t=laplacian(u)", source="0", boundary="dirichlet(0)", initial="1", until="0.1")
    assert all("RNN-Patches" in card["refusal"] for card in maps_message(app)["cards"])
    assert app.button(key="remedy").label.startswith("Add RNN-Patches")


def test_no_solution_is_said_once_and_nothing_is_drawn():
    app = opened(equation="-u_xx=4*exp(u)", source="0", boundary="dirichlet(0)", **LINE)
    (error,) = app.error
    assert "No solution" in error.value and maps_message(app) is None


def test_the_likely_cause_on_an_interval():
    def cause(problem, run):
        solution = solve(problem, run)
        return find_remedy(problem, run, solution.error or solution.estimate, lambda other: other.n <= 128)

    waves = Problem.from_solution("poisson", "sin(20x)", Interval(0, 1))
    assert cause(waves, Settings(n=6)).cause == "too few points"
    layer = Problem.from_data("-1e-5 u'' + u' = 1", boundary=Dirichlet(), domain=Interval(0, 1))
    remedy = cause(layer, Settings())
    assert "a layer" in remedy.cause and remedy.settings.method == "patches"
