"""Solve without a browser: what it answers, refuses and reports."""

import html
import math
import re
from dataclasses import replace

import pytest

from pages.parts.screen_words import on_screen
from pages.parts.solve import details, solved
from rnn_core import InputError, Settings
from rnn_core.problem.gallery import GALLERY
from rnn_core.problem.typed.gallery import TYPED_GALLERY
from rnn_core.solver.solution import solve_together
from tests.pages.apps import figures, opened, ran

PLATE = "plate(rigidity=E*h^3/(12*(1-nu^2)),poisson_ratio=nu)"
ROUND_PLATE = {"equation": PLATE, "domain": "disk(0,0,2)", "source": "400", "boundary": "simply_supported()"}
TORSION = {"equation": "poisson", "source": "1", "boundary": "dirichlet(0)"}


@pytest.fixture
def solving_by(monkeypatch):
    """Puts one quick solve in the place of tuning, which the browser's tests go through."""

    def use(**settings):
        def tuned(problem, tolerance):
            (solution,) = solve_together(problem, [replace(Settings("patches", n=20, m=200), **settings)])
            return solution, solution.assessment

        monkeypatch.setattr(solved, "tuned", tuned)

    use(tolerance=1e-7)
    return use


def cards(app):
    """The number, the unit and the note of each headline, by its label."""
    body = next(element.proto.body for element in app.get("html") if 'class="rnn-answers"' in element.proto.body)
    found = re.findall(r"<small>(.*?)</small><p><b>(.*?)</b> <span>(.*?)</span></p><small>(.*?)</small>", body)
    return {label: [html.unescape(text) for text in texts] for label, *texts in found}


def value(app, label):
    return float(cards(app)[label][0].replace("−", "-"))


def notes(app):
    return " ".join(element.value for element in app.info)


def test_every_entry_of_the_gallery_loads_and_is_sketched_before_any_solve(monkeypatch):
    def refuse(problem, tolerance):
        raise InputError("Not solved here.")

    monkeypatch.setattr(solved, "tuned", refuse)
    app = opened("solve")
    for entry in [*GALLERY, *TYPED_GALLERY]:
        ran(app.selectbox(key="gallery").select(entry.title))
        assert app.selectbox(key="gallery").value == entry.title
        assert ("Not solved here" if entry.references else "flux") in app.error[0].value
        assert len(figures(app)) == (0 if "until" in entry.record else 1)
        assert app.latex or not entry.references


def test_a_round_plate_agrees_with_its_closed_form(solving_by):
    app = opened("solve", **ROUND_PLATE, parameters="E=70e9;nu=0.25;h=0.02", field="moment", at="1,0")
    rigidity = 70e9 * 0.02**3 / (12 * (1 - 0.25**2))
    moment = 400 * 2**2 * 3.25 / 16
    assert value(app, "Largest deflection") == pytest.approx(400 * 2**4 / (64 * rigidity) * 5.25 / 1.25, rel=1e-6)
    assert value(app, "Largest moment") == pytest.approx(moment, rel=1e-5)
    assert value(app, "Largest bending stress") == pytest.approx(6 * moment / 0.02**2 / 1e6, rel=1e-5)
    assert cards(app)["Largest deflection"][1:] == ["m", "at (0, 0)"]
    assert not notes(app)

    ran(app.text_input(key="plate/h").set_value("0.005"))
    assert "times the thickness" in notes(app)


def test_a_pipe_loses_the_heat_of_its_closed_form(solving_by):
    boundary = "disk(0,0,1):dirichlet(90);rest:robin(alpha=10,value=10*20)"
    app = opened("solve", equation="elliptic(diffusion=0.5)", domain="disk(0,0,2)-disk(0,0,1)", boundary=boundary)
    resistance = math.log(2) / (2 * math.pi * 0.5) + 1 / (10 * 4 * math.pi)
    assert value(app, "Heat lost") == pytest.approx(70 / resistance, rel=1e-5)
    assert cards(app)["Heat lost"][1:] == ["W/m", "through circle"]
    leaving = [float(text.replace("−", "-")) for text in app.dataframe[0].value["Leaving (W/m)"]]
    assert leaving == pytest.approx([70 / resistance, -70 / resistance], rel=1e-5)


def test_an_infinite_flux_is_called_so_with_its_place(solving_by):
    solving_by(tolerance=1e-4)
    app = opened("solve", **TORSION, domain="polygon((0,0),(2,0),(2,1),(1,1),(1,2),(0,2))", field="gradient")
    assert cards(app)["Largest flux density"] == ["infinite", "", "at (1, 1)"]
    assert "Round the corner" in notes(app)
    assert "|∇u| is infinite" in app.caption[0].value


def test_a_limit_is_named_and_the_patches_can_be_drawn(solving_by, monkeypatch):
    monkeypatch.setattr(details, "_UNASKED_SECONDS", math.inf)
    solving_by(max_patches=4)
    app = opened("solve", equation="poisson", solution="sin(60*x*y)")
    (warning,) = app.warning
    assert "4 patches" in warning.value
    plain, *others = figures(app)
    assert "Unknowns" in [figure.layout.xaxis.title.text for figure in others]
    assert figures(ran(app.toggle(key="patches").set_value(True)))[0].data != plain.data


def refinement_curves(app):
    return [figure for figure in figures(app) if figure.layout.xaxis.title.text == "Unknowns"]


@pytest.mark.parametrize(
    ("given", "title"),
    [
        ({"solution": "sin(30*x*y)"}, "Relative L² error"),
        ({"source": "sin(90*x*y)", "boundary": "dirichlet(0)"}, "Estimated error"),
    ],
)
def test_the_error_is_drawn_as_it_refined_and_a_long_curve_waits_to_be_asked_for(solving_by, monkeypatch, given, title):
    monkeypatch.setattr(details, "_UNASKED_SECONDS", 0.0)
    app = opened("solve", equation="poisson", **given)
    assert not refinement_curves(app)
    (curve,) = refinement_curves(ran(app.toggle(key="refinement").set_value(True)))
    errors = curve.data[0].y
    assert curve.layout.yaxis.title.text == title
    assert errors[0] > 1e-5 > errors[-1]


def test_each_field_and_a_point_outside(solving_by):
    solving_by(method="bp", n=12, m=60, rm=1.0)
    app = opened("solve", equation="poisson", solution="x^2*y", field="mx")
    assert app.segmented_control(key="field").value == "contours"
    pictures = set()
    for view in ("surface", "flux", "laplacian", "residual"):
        pictures.add(figures(ran(app.segmented_control(key="field").set_value(view)))[0].to_json())
    assert len(pictures) == 4
    ran(app.text_input(key="at").set_value("2, 2"))
    assert "outside the domain" in app.error[0].value


def test_more_digits_lifts_the_tolerance(monkeypatch):
    asked = []

    def refuse(problem, tolerance):
        asked.append(tolerance)
        raise InputError("Not solved here.")

    monkeypatch.setattr(solved, "tuned", refuse)
    opened("solve")
    opened("solve", more_digits="on")
    assert asked == [1e-6, None]


def test_few_digits_come_with_the_reason(solving_by):
    solving_by(method="bp", n=12, m=60, rm=1.0)
    (warning,) = opened("solve", **TORSION | {"source": "step(x-0.3)"}).warning
    assert "has a kink or a jump" in warning.value


WALL = {
    "equation": "elliptic(diffusion=0.8 W/mK)",
    "domain": "rectangle(0,30 cm,0,1)",
    "boundary": "left:dirichlet(293.15 K);right:robin(alpha=25,value=25*(23 °F));rest:neumann(0)",
}


def test_a_wall_in_units_and_a_point_that_follows_it(solving_by):
    app = opened("solve", **WALL, at="15 cm, 500 mm")
    loss = 25 / (0.3 / 0.8 + 1 / 25)
    assert value(app, "Heat lost") == pytest.approx(loss, rel=1e-6)
    assert cards(app)["Highest temperature"][:2] == ["20", "°C"]
    assert not app.warning
    picture, _, profile, *_ = figures(app)
    assert picture.data[0].colorbar.title.text == profile.layout.yaxis.title.text == "T (°C)"
    assert profile.layout.xaxis.title.text.endswith("(m)")

    ran(app.text_input(key="domain/x_range").set_value("0, 10 cm"))
    assert app.text_input(key="at").value == "0.05, 0.5"
    assert not app.error


def test_a_warning_of_the_solution_is_shown(solving_by):
    app = opened("solve", equation="poisson", domain="rectangle(0,2,0,1)", source="1", boundary="neumann(-0.333333)")
    assert "taken out of the source" in app.warning[0].value


def test_messages_use_the_words_of_the_screen(solving_by):
    (error,) = opened("solve", **WALL | {"equation": "elliptic(diffusion=-1)"}).error
    assert "The conductivity must be positive" in error.value
    (error,) = opened("solve", **TORSION | {"boundary": "left:dirichlet(0)"}).error
    assert "Another condition on" in error.value
    assert "rest" not in error.value
    (error,) = opened("solve", equation="biharmonic", domain="disk(0,0,1)", boundary="simply_supported()").error
    assert "Choose Plate under Equation" in error.value
    assert on_screen("Raise max_patches. The name 'max_patches' is unknown.") == (
        "Raise Most patches. The name 'max_patches' is unknown."
    )
