"""Eigenvalues and modes against closed forms and published values, and all that is done with them."""

import json
import math
import pickle
from functools import cache

import meshio
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jn_zeros

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Interval,
    Neumann,
    Periodic,
    Plate,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    Settings,
    SimplySupported,
    Symmetry,
    eigenmodes,
    export,
    load,
    plot,
    save,
    solve,
    sweep,
)
from rnn_core.cli import main
from rnn_core.problem.gallery import MODES_GALLERY
from rnn_core.problem.records import to_record
from rnn_core.study.files.formats import format_of
from rnn_core.study.study import Study

PI = math.pi
LINE = Interval(0, 1)
L_SHAPE = Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])
QUICK = Settings("patches", n=17, m=140)


def body(equation, boundary, domain=None, **more):
    return Problem.from_data(equation, "0", boundary, domain, **more)


def of_rectangle(width, height, first=1):
    return np.sort([PI**2 * ((i / width) ** 2 + (j / height) ** 2) for i in range(first, 12) for j in range(first, 12)])


def of_two_layers(diffusion, mass):
    """The lowest eigenvalue between held ends at 0 and 1, with this diffusion and mass from 0.5 on."""
    slowness = math.sqrt(mass / diffusion)

    def mismatch(w):
        right = w * slowness / 2
        return np.cos(w / 2) * np.sin(right) / math.sqrt(diffusion * mass) + np.sin(w / 2) * np.cos(right)

    grid = np.geomspace(1e-3, 10, 2000)
    first = np.argmax(mismatch(grid) < 0)
    return [brentq(mismatch, grid[first - 1], grid[first], xtol=1e-300) ** 2]


WALL = {"left": Dirichlet(), "right": Dirichlet(), "rest": Neumann()}
RIGHT_HALF = Rectangle((0.5, 1), (0, 1))
KNOWN = {
    "a disk": (
        body("poisson", Dirichlet(), Disk()),
        np.sort(np.concatenate([jn_zeros(n, 2) for n in (0, 1, 1, 2, 2)]))[:6] ** 2,
    ),
    "a long strip": (body("poisson", Dirichlet(), Rectangle((0, 12), (0, 1))), of_rectangle(12, 1)[:4]),
    "a negative reaction": (body(Elliptic(reaction=-60), Dirichlet()), of_rectangle(1, 1)[:4] - 60),
    "a weak reaction": (body(Elliptic(reaction=1e-8), Neumann()), of_rectangle(1, 1, 0)[:3] + 1e-8),
    "a heavy layer": (body(Elliptic(mass={RIGHT_HALF: 1e4, "rest": 1}), WALL), of_two_layers(1, 1e4)),
    "a stiff layer": (body(Elliptic({RIGHT_HALF: 1e6, "rest": 1}), WALL), of_two_layers(1e6, 1)),
    "a torus": (body("poisson", Periodic()), [0, *[4 * PI**2] * 4, 8 * PI**2]),
    "a typed wave": (
        body("2 u_tt = 8 laplacian(u) + sin(t)", Dirichlet("x t"), initial=("0", "0"), until=1),
        4 * of_rectangle(1, 1)[:2],
    ),
    "a tiny plate": (
        body(Plate(1e-9, mass=2e-3), SimplySupported(), Rectangle((1e-2, 1.01e-2), (0, 1e-4))),
        of_rectangle(1e-4, 1e-4)[:3] ** 2 * 1e-9 / 2e-3,
    ),
    "a string": (body("poisson", Dirichlet(), LINE), (PI * np.arange(1, 101)) ** 2),
    "a loop": (body("poisson", Periodic(), LINE), [0, 4 * PI**2, 4 * PI**2, 16 * PI**2]),
    "a layered rod": (
        body(Elliptic({Interval(0.5, 1): 5, "rest": 1}, mass={Interval(0.5, 1): 3, "rest": 1}), Dirichlet(), LINE),
        of_two_layers(5, 3),
    ),
    "a cooled rod": (
        body("u_t = 3 u_xx", Robin(2), LINE, initial="1", until=1),
        [3 * brentq(lambda k: k * math.tan(k / 2) - 2, 0, 3, xtol=1e-300) ** 2],
    ),
    "Bessel's equation": (
        body(Elliptic("x", mass="x"), {"left": Neumann(), "right": Dirichlet()}, LINE),
        jn_zeros(0, 5) ** 2,
    ),
    "a narrow well": (body("-u_xx - 30000 sech(50x)^2 u = 0", Dirichlet(), Interval(-1, 1)), [-22500, -10000, -2500]),
    "a beam": (body("u_xxxx = 0", SimplySupported(), LINE), (PI * np.arange(1, 31)) ** 4),
    "a free beam": (
        body(Plate(2, mass=4), Free(), LINE),
        [0, 0, brentq(lambda k: math.cos(k) * math.cosh(k) - 1, 4, 5, xtol=1e-300) ** 4 / 2],
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_none_is_missed_or_doubled_and_each_estimate_bounds_its_error(name):
    problem, truth = KNOWN[name]
    modes = eigenmodes(problem, len(truth), QUICK, 1e-8)
    assert (modes.estimate <= 1e-8).all()
    rounding = 1e-13 if name == "a tiny plate" else 1e-14  # that of its corners, far from the origin
    assert (abs(modes.values - truth) <= (modes.estimate + rounding) * np.abs(truth)).all()


@cache
def of_the_l():
    return eigenmodes(Problem.from_data("poisson", "x", Dirichlet("1 + y"), L_SHAPE, {(0.3, 0.4): 1}), 3)


@cache
def chladni():
    return eigenmodes(MODES_GALLERY[2].problem, 8, QUICK, 1e-5)


def test_the_l_has_its_published_eigenvalue_whatever_its_data():
    modes = of_the_l()
    assert modes.values[[0, 2]] == pytest.approx([9.6397238440219, 2 * PI**2], rel=1e-11)
    assert modes.frequencies[2] == pytest.approx(math.sqrt(0.5), rel=1e-11)


def test_a_mode_is_a_full_solution():
    lowest, _, third = of_the_l()
    amplitude = math.copysign(2 / math.sqrt(3), third(0.5, 0.5))
    assert third(0.3, 0.6) == pytest.approx(
        amplitude * math.sin(0.3 * PI) * math.sin(0.6 * PI), abs=10 * third.estimate
    )
    assert third(0.25, 0.5, dx=1) == pytest.approx(amplitude * PI * math.cos(PI / 4), abs=1e-7)
    assert (third.estimate < 1e-7, third.warnings) == (True, ())
    assert lowest.flux() == pytest.approx(-of_the_l().values[0] * lowest.integral(), rel=1e-8)
    assert "infinite" in plot(lowest, "flux", resolution=20).layout.title.text


def test_the_modes_of_a_free_plate_are_orthonormal_and_three_are_rigid():
    modes = chladni()
    assert modes.values[:3].tolist() == modes.estimate[:3].tolist() == [0, 0, 0]
    assert (abs(modes.values - MODES_GALLERY[2].eigenvalues[:8]) <= (modes.estimate + 1e-8) * modes.values).all()
    nodes, weights = np.polynomial.legendre.leggauss(40)
    x = 0.15 * (nodes + 1)
    values = np.array([mode(x[:, None], x).ravel() for mode in modes])
    gram = values * (7.85 * 0.15**2 * np.outer(weights, weights).ravel()) @ values.T
    assert abs(gram - np.eye(8)).max() < 1e-9
    assert modes[1].moments(0.1, 0.2) == (0, 0, 0)
    assert abs(modes[4].moments(0, 0.1)[0]) < 1e-4 * abs(modes[4].moments(0.15, 0.1)[0])


def test_the_galleries_records_are_canonical():
    assert all(to_record(entry.problem) == entry.record for entry in MODES_GALLERY)


def test_a_missed_tolerance_is_a_warning_and_the_estimate_still_holds():
    with pytest.warns(RuntimeWarning, match="above the tolerance of 1e-10.*limit of 4 patches"):
        modes = eigenmodes(body("biharmonic", Clamped()), 1, Settings("patches", n=14, m=80, max_patches=4))
    assert 1e-10 < abs(modes.values[0] / 1294.93397959 - 1) < modes.estimate[0]


@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("convection", (body(Elliptic(convection=("1", "0")), Dirichlet()),)),
        ("nonlinear", (body("-laplacian(u) = exp(u)", Dirichlet()),)),
        ("another kind", (body("u_t + u_xxx = 0", Periodic(), LINE, initial="0", until=1),)),
        ("varies with t", (body("u_t = (1 + t) u_xx", Dirichlet(), LINE, initial="0", until=1),)),
        ("feeds energy", (body("-u_xx = 0", {"left": Dirichlet(), "right": "u_n = 50 u"}, LINE),)),
        ("conserve energy", (body("u_xxxx = 0", {"left": Clamped(), "right": ("u = 0", "u_xxx = 0")}, LINE),)),
        ("positive", (lambda: body(Elliptic(mass="x - 0.5"), Dirichlet()),)),
        ("from 1 to 100", (body("poisson", Dirichlet()), 101)),
        ("RNN-Patches", (body("poisson", Dirichlet()), 3, Settings("bp"))),
        ("tolerance", (body("poisson", Dirichlet()), 3, None, 0)),
        ("must be a Problem", ("poisson",)),
    ],
)
def test_refusals(cause, arguments):
    problem, *others = arguments
    with pytest.raises(InputError, match=cause):
        eigenmodes(problem() if callable(problem) else problem, *others)


def test_modes_are_saved_and_pickled_whole_or_one_by_one(tmp_path):
    modes = of_the_l()
    save(modes, tmp_path / "all.rnn")
    save(modes[1], tmp_path / "one.rnn")
    for again in (load(tmp_path / "all.rnn"), pickle.loads(pickle.dumps(modes))):
        assert (again.values.tolist(), again.estimate.tolist()) == (modes.values.tolist(), modes.estimate.tolist())
        assert (again.problem, again[1](0.3, 0.4)) == (modes.problem, modes[1](0.3, 0.4))
    one = load(tmp_path / "one.rnn")
    assert (one(0.3, 0.4), one.estimate, one.problem) == (modes[1](0.3, 0.4), modes[1].estimate, modes[1].problem)


def test_modes_are_exported_as_fields(tmp_path):
    modes = of_the_l()
    for suffix in ("vtu", "csv", "npz"):
        export(modes, tmp_path / f"modes.{suffix}", resolution=8)
    grid = meshio.read(tmp_path / "modes.vtu")
    assert grid.field_data["eigenvalues"].tolist() == modes.values.tolist()
    x, y, _ = grid.points.T
    assert abs(grid.point_data["mode_3"]) == pytest.approx(abs(np.sin(PI * x) * np.sin(PI * y)) * 2 / 3**0.5, abs=1e-7)
    assert np.load(tmp_path / "modes.npz")["mode_3"].tolist() == grid.point_data["mode_3"].tolist()
    assert (tmp_path / "modes.csv").read_text().startswith("x,y,mode_1,mode_2,mode_3\n")


def test_the_gallery_draws_chladnis_cross_and_gives_frequencies():
    figure = plot(chladni(), "frequency", unit="Hz", columns=8, resolution=40)
    assert figure.layout.annotations[3].text.startswith("<b>4</b>  37.27")
    (nodal,) = figure.select_traces({"name": "Nodal lines"})
    x, y = np.array([nodal.x, nodal.y], dtype=float)
    left = figure.layout.annotations[4].x - 0.5
    own = (x >= left - 0.01) & (x <= left + 1.01)  # the fifth mode is 0 on both diagonals
    assert own.sum() > 40
    assert abs(abs(x[own] - left - 0.5) - abs(y[own] - 0.5)).max() < 0.03


def test_a_strings_third_mode_is_drawn_with_its_two_nodes():
    modes = eigenmodes(body("poisson", Dirichlet(), LINE), 3)
    (nodes,) = plot(modes, columns=1).select_traces({"name": "Nodes"})
    assert [x for x in nodes.x if x is not None] == pytest.approx([1 / 2, 1 / 3, 2 / 3], abs=1e-3)
    assert "88.8264396" in modes._repr_html_()


def test_a_sweep_of_frequencies_needs_no_static_solution():
    beam = Problem.from_data(Plate("D"), "1", Free(), LINE, parameters={"D": 1, "k": 3})
    probes = {"lowest": "eigenvalue(1)", "hz": "frequency(k)"}
    table = sweep(beam, parameters={"D": [1, 4]}, probes=probes)
    truth = 4.730040744862704**2 / (2 * PI) * np.array([1, 2])
    assert (table["status"].tolist(), table["warning"].tolist()) == (["ok"] * 2, [""] * 2)
    assert table["probe_lowest"].tolist() == [0, 0]
    assert (abs(table["probe_hz"] - truth) < table["estimate_hz"] + 1e-14).all()
    assert table["estimate_hz"].max() < 1e-9
    assert "Nothing holds" in sweep(beam, probes=probes | {"tip": "u(1)"})["status"][0]


def test_eigenvalues_stand_beside_other_probes_and_need_format_3():
    rod = Problem.from_data(Elliptic(reaction=-16), "1", Dirichlet(), LINE)
    (row,) = sweep(rod, probes={"a": "eigenvalue(1)", "b": "frequency(1)", "c": "u(0.5)"}).to_dict("records")
    assert (row["probe_a"], row["probe_c"]) == pytest.approx((PI**2 - 16, (1 / math.cos(2) - 1) / 16))
    assert math.isnan(row["probe_b"]) and "no frequency" in row["warning"]
    assert format_of(Study.of(body("poisson", Dirichlet()), {}, probes="eigenvalue(2)")) == 3
    with pytest.raises(InputError, match="from 1 to 100"):
        sweep(rod, probes="eigenvalue(0)")


def test_the_command(capsys, tmp_path):
    problem = ["--equation", "poisson", "--domain", "interval(0, a)", "--parameter", "a=2", "--boundary", "neumann"]
    with pytest.raises(SystemExit, match="0"):
        main(["modes", *problem, "--count", "3", "--json", "--export", str(tmp_path / "modes.csv")])
    report = json.loads(capsys.readouterr().out)
    assert [mode["frequency"] for mode in report["modes"]] == pytest.approx([0, 0.25, 0.5], rel=1e-11)
    x, *fields = np.loadtxt(tmp_path / "modes.csv", delimiter=",", skiprows=1).T
    assert fields[1] == pytest.approx(np.cos(PI * x / 2), abs=1e-9)


@pytest.mark.parametrize("excess", [0, 1e-7])
def test_a_problem_near_resonance_names_the_eigenvalue(excess):
    problem = Problem.from_data(Elliptic(reaction=-5 * PI**2 * (1 + excess), mass=2), "x", Dirichlet())
    with pytest.warns(Warning, match="near resonance.*λ = 24.674011"):
        solve(problem, Settings("patches", n=20, m=200, max_patches=4))


def test_a_rod_near_resonance_names_the_eigenvalue():
    with pytest.warns(Warning, match=r"near resonance.*λ = 39\.478"):
        solve(Problem.from_data("-u_xx - 4 pi^2 (1 + 1e-8) u = x", "0", Dirichlet(), LINE))


def test_modes_respect_posts_symmetry_tensors_and_an_axis():
    """The plate on posts is from Ritz's method, and the sphere's second eigenvalue is k², with tan k = k."""
    half_disk = Disk() & Rectangle((0, 1), (-1, 1))
    cases = [
        (body(Plate(), Free(), supports=[(0, 0), (1, 0), (0, 1), (1, 1)]), [50.564666]),
        (body(Plate(), Symmetry()), [0, PI**4]),
        (body(Elliptic(((2, 0), (0, 0.5))), Dirichlet()), [2.5 * PI**2, 4 * PI**2]),
        (body("poisson", Dirichlet(), half_disk, axisymmetric=True), [PI**2, 4.493409458**2]),
    ]
    for problem, truth in cases:
        modes = eigenmodes(problem, len(truth), tolerance=1e-6)
        assert modes.values == pytest.approx(truth, rel=1e-6)
    assert modes[0](0.5, 0) == pytest.approx(2 / math.sqrt(2 * PI), rel=1e-6)  # sin(πr) / (r √(2π))
