"""r and theta mean what they are spelled out as, and give way to parameters of those names."""

import numpy as np
import pytest
from scipy import special

from rnn_core import Dirichlet, Disk, InputError, Polygon, Problem, Settings, solve
from rnn_core.formula import Formula, UnknownNameError, stated
from rnn_core.problem.records import from_record
from rnn_core.study.files.scripts import import_line
from rnn_core.study.files.study_toml import read_study_toml

x = np.array([0.3, -0.4, -0.2])
y = np.array([0.5, 0.1, -0.7])
r = np.hypot(x, y)
theta = np.arctan2(y, x)
L_SHAPE = Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("r^(2/3) sin(2theta/3)", r ** (2 / 3) * np.sin(2 * theta / 3)),
        ("rcosθ", x),
        (r"u(r, \theta) = r^n \sin n\theta", 2 * x * y),
        (r"r^2 Cos[2 \[Theta]]", x**2 - y**2),
        ("J_n(kr) cos(nθ)", special.jv(2, 3 * r) * np.cos(2 * theta)),
        ("(r/k)^2 + r*y*r/k + (k r r)^2 + r^-2", r**2 / 9 + y * r**2 / 3 + 9 * r**4 + r**-2),
    ],
)
def test_polar_formulas_have_their_values(text, truth):
    formula = stated(text, "The source").among(("n", "k")).closed({"n": 2, "k": 3})
    np.testing.assert_allclose(formula(x, y), truth, rtol=1e-13)
    assert Formula(formula.text) == formula


@pytest.mark.parametrize("text", ["r^2", "r*r", "4(r/2)^2", "r^n"])
def test_even_powers_are_smooth_at_the_origin(text):
    assert Formula(text, parameters={"n": 2}).derivatives(0, 0, [(2, 0)])[2, 0] == 2


def test_a_parameter_hides_a_polar_coordinate():
    problem = Problem.from_data("poisson", "r x", Dirichlet("θ r"), parameters={"r": 2})
    assert problem.source == Formula("2x")
    assert problem.conditions[0].value == Formula("atan2(y, x)*2")


@pytest.mark.parametrize("record", [{"domain": "disk(0, 0, r)"}, {"parameters": "a = 1; d = 2 a r"}])
def test_a_number_asks_for_r_to_be_declared(record):
    with pytest.raises(UnknownNameError, match="declare r") as refusal:
        from_record({"equation": "poisson", "source": "1", "boundary": "dirichlet(0)"} | record)
    assert refusal.value.names == ("r",)


@pytest.mark.parametrize("text", ["rx", "rmax", "r0", "rsqrt(x)", "rr"])
def test_other_names_are_not_split_at_r(text):
    with pytest.raises(InputError, match="unknown"):
        Formula(text)


@pytest.mark.parametrize("name", ["r", "theta", "u"])
def test_a_study_file_still_declares_a_name_by_sweeping_it(name):
    text = f"""format = 2
        [problem]
        equation = "poisson"
        source = "{name}*x + q"
        boundary = "dirichlet(0)"
        [parameters]
        q = [1]
        {name} = [2, 3]"""
    assert read_study_toml(text).problem.source == Formula("2x + 1")


def test_the_branch_cut_is_refused_with_the_way_to_move_it():
    with pytest.raises(InputError, match=r"branch cut.*mod\(theta, 2pi\)"):
        Problem.from_solution("poisson", "r^(2/3) sin(2theta/3)", L_SHAPE)
    typed = Problem.from_solution("poisson", "r^(2/3) sin(2 mod(theta, 2pi)/3)", L_SHAPE)
    spelled_out = "sqrt(x^2 + y^2)^(2/3) sin(2 mod(atan2(y, x), 2pi)/3)"
    assert typed == Problem.from_solution("poisson", spelled_out, L_SHAPE)


@pytest.mark.parametrize(
    ("equation", "mode", "at_centre"),
    [("poisson", "J_1(3r) cos(theta)", 0), ("biharmonic", "J_0(2r)", 16), ("biharmonic", "I_2(r) sin(2θ)", 0)],
)
def test_the_modes_of_a_disk_are_solved_through_its_centre(equation, mode, at_centre):
    problem = Problem.from_solution(equation, mode, Disk())
    assert problem.interior.values(np.zeros(1), np.zeros(1))[0] == pytest.approx(at_centre, abs=1e-6)
    assert solve(problem, Settings(n=20, m=150)).error < 1e-6


@pytest.mark.parametrize("text", ["Y_0(r)", "K_1(r) cos(theta)", "r", "besselj(0.5, r)"])
def test_a_singularity_at_the_centre_is_refused(text):
    with pytest.raises(InputError):
        Problem.from_solution("poisson", text, Disk())


def test_a_script_imports_the_bessel_functions_that_it_uses():
    code = "Disk((0, 0), " + stated("J_0(a)", "").among(("a",)).python({"a": "0.5"}) + ")"
    scope = {}
    exec(f"{import_line(code)}\nshape = {code}", scope)
    assert scope["shape"].radius == special.jv(0, 0.5)
