"""The problem's controls on a page. Study shows them without solving anything."""

import pytest

from pages.parts.controls import problem_state, units
from pages.parts.controls.draft.problem import Draft
from rnn_core import Dirichlet, InputError, Problem, Robin
from rnn_core.problem.records import KEYS, from_record
from tests.pages.apps import opened, ran

OWN = {"equation": "poisson", "source": "1", "boundary": "dirichlet(0)"}


def controls(**link):
    return opened("study", run="off", **link)


def link_of(app):
    return {name: text[0] if isinstance(text, list) else text for name, text in app.query_params.items()}


def problem_of(app):
    record = {key: text for key, text in link_of(app).items() if key in KEYS}
    return from_record(problem_state.loaded(Draft(), record).record())


def typed(app, key, text):
    return ran(app.text_input(key=key).set_value(text))


def chosen(app, key, value):
    return ran(app.segmented_control(key=key).set_value(value))


def clicked(app, key):
    return ran(app.button(key=key).click())


def test_an_example_shows_three_controls_and_the_papers_two_equations():
    app = controls(example="2.1")
    assert app.segmented_control(key="given").options == ["Example", "Typed u", "Your own"]
    assert app.segmented_control(key="equation").options == ["Poisson", "Biharmonic"]
    assert not [button for button in app.sidebar.button if button.label.startswith("Add")]


def test_a_problem_is_built_piece_by_piece():
    app = chosen(controls(**OWN), "equation", "general")
    for key in ("add/hole", "add/diffusion", "add/load"):
        clicked(app, key)
    typed(app, "part/0/radius", "0.05")
    typed(app, "diffusion/0/value", "7")
    typed(app, "load/0/place", "0.2, 0.3")
    ran(app.selectbox(key="new_rule").select("Top"))
    ran(app.selectbox(key="rule/1/form").select("Neumann"))
    typed(app, "rule/1/flux", "x")
    expected = {
        "equation": "elliptic(diffusion={rectangle(0.75, 1, 0, 1): 7; rest: 1})",
        "domain": "rectangle(0, 1, 0, 1) - disk(0.5, 0.5, 0.05)",
        "source": "1",
        "boundary": "top: neumann(x); rest: dirichlet(0)",
        "point_loads": "(0.2, 0.3): 1",
    }
    assert problem_of(app) == from_record(expected)

    for key in ("remove/rule/1", "remove/part/0", "remove/diffusion/0", "remove/load/0"):
        clicked(app, key)
    assert problem_of(app) == from_record(OWN | {"equation": "elliptic"})


def test_an_unknown_name_can_be_declared_and_gets_a_control():
    app = typed(controls(**OWN), "source", "q*x")
    assert "'q'" in app.error[0].value
    assert "Type the value of q" in clicked(app, "declare/q").info[0].value
    app.text_input(key="value/q").set_value("1")
    clicked(app, "declare/q")
    assert "What is the value of p?" in typed(app, "new_parameter", "p").error[0].value
    typed(app, "new_parameter", "")
    assert not app.error
    assert problem_of(app).parameters == {"q": 1}
    typed(app, "new_parameter", "p = 2q")
    assert problem_of(app).parameters == {"q": 1, "p": 2}
    assert app.text_input(key="parameter/p/formula").value == "2q"
    assert app.text_input(key="new_parameter").value == ""


@pytest.mark.parametrize(("key", "text"), [("source", "1 +"), ("source", "sin(x"), ("domain/x_range", "0,5, 1")])
def test_a_mistake_stays_in_its_box_and_the_rest_stays_too(key, text):
    app = controls(**OWN | {"boundary": "left:neumann(y);rest:dirichlet(3)"})
    before = problem_of(app)
    good = app.text_input(key=key).value
    typed(app, key, text)
    assert len(app.error) == 1
    assert app.text_input(key=key).value == text
    assert problem_of(typed(app, key, good)) == before


def test_an_invalid_link_opens_in_the_controls_to_be_mended():
    app = controls(**OWN | {"domain": "disk(0,0,R)", "boundary": "robin(alpha=2,value=1)"})
    assert not app.warning
    assert app.text_input(key="domain/radius").value == "R"
    reloaded = opened("study", **link_of(app))
    reloaded.text_input(key="value/R").set_value("25 cm")
    clicked(reloaded, "declare/R")
    assert problem_of(reloaded).domain.text == "disk(0, 0, 0.25)"
    assert reloaded.text_input(key="rule/0/alpha").value == "2"


@pytest.mark.parametrize(
    "link",
    [
        {"solution": "x"},
        {"equation": "wave"},
        {"boundary": "free()"},
        {"boundary": "left:dirichlet(0);left:dirichlet(1);rest:neumann(0)"},
        {"boundary": "*www.example.org*:dirichlet(0)"},
        {"source": "q", "parameters": "`*a*`=1"},
        {"k": "2"},
    ],
)
def test_a_link_that_the_controls_cannot_hold_is_reported(link):
    (warning,) = controls(**OWN | link).warning
    assert "first problem stands in" in warning.value


def test_edits_after_an_unreadable_box_survive_a_reload():
    app = typed(controls(**OWN), "source", "0,012")
    typed(app, "domain/x_range", "0, 3")
    reloaded = opened("study", **link_of(app))
    assert reloaded.text_input(key="source").value == "0,012"
    assert reloaded.text_input(key="domain/x_range").value == "0, 3"
    assert "The source" in reloaded.error[0].value
    assert not reloaded.warning


def test_a_space_in_a_link_is_doubted_only_within_a_formula():
    triangle = {"equation": "elliptic(diffusion=2 W/m K)", "domain": "polygon((0, 0), (1, 0), (0, 1))"}
    assert not controls(**triangle, boundary="edge 0: dirichlet(20 °C); rest: neumann(0)").warning
    (warning,) = controls(**triangle, boundary="edge 0: dirichlet(x y); rest: neumann(0)").warning
    assert "boundary holds a space" in warning.value


def test_the_rigidity_starts_at_that_of_the_plate_just_typed():
    app = chosen(controls(**OWN), "equation", "plate")
    for key, text in {"plate/E": "70 GPa", "plate/nu": "0.33", "plate/h": "12 mm"}.items():
        typed(app, key, text)
    plate = problem_of(chosen(app, "by_thickness", False)).equation
    assert (plate.rigidity, plate.poisson_ratio) == pytest.approx((70e9 * 0.012**3 / (12 * (1 - 0.33**2)), 0.33))
    typed(app, "rigidity", "5 kN m")
    chosen(app, "by_thickness", True)
    assert problem_of(chosen(app, "by_thickness", False)).equation.rigidity == 5000


def test_a_unit_is_never_offered_as_a_parameter():
    app = typed(chosen(controls(**OWN), "equation", "plate"), "source", "5 kPa")
    assert problem_of(app).source.constant == 5000
    assert "It must be a pressure" in typed(app, "source", "12 mm").error[0].value
    assert not [button for button in app.button if button.label.startswith("Declare")]


def test_a_typed_solution_takes_the_kinds_of_its_conditions():
    app = controls(equation="poisson", solution="x*y")
    assert "boundary" not in link_of(app)
    ran(app.selectbox(key="new_rule").select("Top"))
    ran(app.selectbox(key="rule/0/form").select("Robin"))
    typed(app, "rule/0/alpha", "3")
    assert problem_of(app) == Problem.from_solution("poisson", "x y", boundary={"top": Robin(3), "rest": Dirichlet()})
    assert opened("study", **link_of(app)).text_input(key="rule/0/alpha").value == "3"


def test_a_study_sweeps_values_in_units_and_probes_a_point_in_units(monkeypatch):
    record = {
        "equation": "elliptic(diffusion=k)",
        "domain": "rectangle(0, L, 0, 1)",
        "boundary": "left: dirichlet(T); right: dirichlet(T_out); rest: neumann(0)",
        "parameters": "k=0.8; L=30 cm; T=293.15 K; T_out=5",
    }
    own = problem_state.loaded(Draft(), record)
    monkeypatch.setattr(problem_state, "draft", lambda: own)
    assert units.swept_values("param_L", "5 to 20 mm in 4") == (0.005, 0.01, 0.015, 0.02)
    assert units.swept_values("param_L", "1 in to 3 in in 3") == (0.0254, 0.0508, 0.0762)
    assert units.swept_values("param_L", "1 cm, 25 mm, 1 m") == (0.01, 0.025, 1)
    assert units.swept_values("param_L", "0.1, 0.2") == (0.1, 0.2)
    assert units.swept_values("param_T", "0 °C to 20 °C step 10 K") == (273.15, 283.15, 293.15)
    assert units.swept_values("param_T_out", "263.15 K, 32 °F") == (-10, 0)
    assert units.swept_values("param_k", "40, 80 mW/mK") == (0.04, 0.08)
    for column, text in {"param_L": "1 to 5 kPa", "param_k": "5 mm", "param_T": "5 K, 3, 7 K"}.items():
        with pytest.raises(InputError):
            units.swept_values(column, text)
    assert [units.parameter_unit(name) for name in ("k", "L", "T", "T_out")] == ["W/(m·K)", "m", "K", "°C"]

    assert units.plain_probe("u(10 mm, L/2 + 1 cm)") == "u(0.01, L/2 + 0.01)"
    assert units.plain_probe("flux(disk(0, 0, 5 mm))") == "flux(disk(0, 0, 0.005))"
    with pytest.raises(InputError, match="must be a length"):
        units.plain_probe("u(5 kPa, 0)")
    probes = {"u(0, 0)": "°C", "flux(left)": "W/m", "flux(0, 0)": "W/m²", "max(abs(u_x))": "K/m", "mean": "°C"}
    assert {probe: units.probe_unit(probe) for probe in probes} == probes
