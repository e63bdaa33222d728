"""The text in the problem's controls, to and from records."""

import random

import pytest

from pages.parts.controls import problem_state, suggestions
from pages.parts.controls.draft import layers
from pages.parts.controls.draft.boundary import Rule
from pages.parts.controls.draft.loads import PointLoad
from pages.parts.controls.draft.physics import PHYSICS
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.draft.shapes import Outline, Part, Region, Shape
from pages.parts.controls.draft.writers import SolverWriter
from pages.parts.controls.parameter_controls import stops_around
from pages.parts.controls.problem_state import spaceless
from rnn_core import InputError
from rnn_core.formula import Formula
from rnn_core.problem.gallery import GALLERY
from rnn_core.problem.records import from_record, read_domain, to_record
from rnn_core.problem.spelling.shapes import shape_term
from rnn_core.problem.spelling.verbatim import Verbatim
from rnn_core.problem.units.conversion import Units

HOLED = "rectangle(0, 2, 0, 1) - disk(0.5, 0.5, r) - rectangle(1.2, 1.5, 0.4, 0.6)"
RECORDS = [
    {"example": "2.4", "k": "5"},
    {"equation": "biharmonic", "solution": "x^2 y^k", "domain": "disk(0, 0, 2pi)", "parameters": "k=3"},
    {
        "equation": "elliptic(diffusion=1+x^2, convection=(1, -y), reaction=-k^2)",
        "solution": "x y",
        "parameters": "k=1",
    },
    {"equation": "elliptic", "source": "1", "boundary": "dirichlet(0)"},
    {
        "equation": "poisson",
        "domain": "polygon((0,0), (1,0), (0,1))",
        "boundary": "edge0: dirichlet(0); edge1: neumann(x); edge2: robin(alpha=2, value=1)",
    },
    {
        "equation": "elliptic(diffusion={rectangle(1, 2, 0, 1): 10; disk(0, 0, 0.2) | disk(0, 1, 0.2): k; rest: 1})",
        "domain": HOLED,
        "source": "disk(1, 0.5, 0.1): q; rest: 0",
        "boundary": "disk(0.5, 0.5, r): dirichlet(1); rectangle(0, 0.3, -1, 0): neumann(5); shape 3 left: neumann(0); "
        "left, right: robin(alpha=h, value=h*(T-1)); top: robin(alpha=2, value=2*x+1); rest: robin(alpha=h+1, value=0)",
        "point_loads": "(1.8, r): 2; (1, 0.9): -q",
        "parameters": "r=0.2; k=2; q=k^2; h=25; T=-5",
    },
    {
        "equation": "elliptic(convection={disk(0.5, 0.5, 0.2): (1, 2); rest: (0, x)}, "
        "reaction={disk(0, 0, 1): 1; rest: 0})",
        "boundary": "dirichlet(max(x, y))",
    },
    {
        "equation": "elliptic(diffusion={rectangle(0, 0.5, 0, 1): 1; rectangle(0.5, 1, 0, 1): 2})",
        "boundary": "robin(alpha=10, value=-10*3)",
    },
    {
        "equation": "plate(rigidity=E*h^3/(12*(1-nu^2)), poisson_ratio=nu, foundation=1e3)",
        "domain": HOLED,
        "source": "1000",
        "boundary": "left: clamped(); right: simply_supported(value=0, laplacian=y); rest: free()",
        "parameters": "r=0.1; h=0.02; nu=0.25; E=70e9",
    },
    {
        "equation": "plate(rigidity={disk(0, 0, 0.5): D; rest: 1}, poisson_ratio=0.2)",
        "domain": "((disk(0, 0, 1) | rectangle(0, 2, -0.5, 0.5)) - (disk(1.5, 0, 0.2) | disk(1.3, 0, 0.1)))",
        "boundary": "clamped(value=x, slope=0)",
        "parameters": "D=3",
    },
    {
        "equation": "poisson",
        "domain": "disk(0, 0, 2) & rectangle(0, 3, 0, 3) - disk(0, 0, 1)",
        "boundary": "circle: dirichlet(1); rest: dirichlet(0)",
    },
    {"equation": "poisson", "solution": "x y", "boundary": "left: neumann; top: robin(alpha=2); rest: dirichlet"},
    {"equation": "plate", "solution": "x^4", "boundary": "left: clamped; top: simply_supported; rest: free"},
]


def loaded(record):
    return problem_state.loaded(Draft(), record)


def outline_of(text):
    return Outline.of(shape_term(text, Verbatim))


def domain_of(outline):
    return read_domain(outline.text(SolverWriter(Units({}))))


def reloaded(draft):
    """From its link, of which the page must not complain."""
    record = problem_state.link_record_of(draft)
    again = loaded(record)
    assert not problem_state.lost_plus_signs(record, again)
    assert problem_state.link_record_of(again) == record
    return again


@pytest.mark.parametrize("record", RECORDS, ids=range(len(RECORDS)))
def test_any_record_loads_and_comes_back(record):
    problem = from_record(record)
    usual = to_record(problem)
    for spelling in (usual, spaceless(usual)):
        restated = from_record(loaded(spelling).record())
        assert restated == problem
        assert to_record(restated) == usual


def test_the_gallery_loads_and_comes_back():
    for entry in GALLERY:
        draft = Draft()
        draft.load(entry.record)
        if entry.references:
            assert to_record(from_record(draft.record())) == to_record(entry.problem), entry.title


def test_seeded_combinations_of_shapes_keep_their_meaning():
    chance = random.Random(1)

    def combination(depth):
        if depth == 0 or chance.random() < 0.2:
            return (
                f"disk({chance.uniform(-0.5, 0.5):.3f}, {chance.uniform(-0.5, 0.5):.3f}, {chance.uniform(0.7, 1):.3f})"
            )
        text = f"{combination(depth - 1)} {chance.choice('-||&')} {combination(depth - 1)}"
        return f"({text})" if chance.random() < 0.6 else text

    compared = 0
    for _ in range(40):
        text = combination(2)
        try:
            domain = read_domain(text)
        except InputError:  # empty, or in pieces
            continue
        assert domain_of(outline_of(text)) == domain, text
        compared += 1
    assert compared > 10


def test_an_engineers_words_are_recognised():
    heat = loaded(RECORDS[5])
    rules = heat.data.boundary.named(heat.outline, heat.physics.forms)
    assert heat.equation == "heat"
    assert [rules[name].form for name in ("Hole 1", "Stretch 1", "Shape 3 left", "Left", "Top")] == [
        "Temperature",
        "Heat flows in",
        "Insulated",
        "Convection",
        "Robin",
    ]
    assert rules["Left"].typed["Convection/outside"].replace(" ", "") == "T-1"
    assert loaded(RECORDS[8]).by_thickness
    assert not loaded(RECORDS[9]).by_thickness


@pytest.mark.parametrize("outside", ["20", "-5", "0", "2.5e1", "T", "T+x"])
@pytest.mark.parametrize("alpha", ["25", "7.7", "1e3", "2*T"])
def test_convection_comes_back_from_a_link_as_convection(alpha, outside):
    draft = Draft(given="data", equation="heat")
    draft.declare("T", "3")
    typed = {"Convection/alpha": alpha, "Convection/outside": outside}
    draft.data.boundary.rules = [Rule("rest", "Convection", typed=typed)]
    (rule,) = loaded(draft.record()).data.boundary.rules
    assert rule.form == "Convection"
    for box, text in typed.items():
        assert Formula(rule.typed[box], "", {"T": 3})(1, 1) == Formula(text, "", {"T": 3})(1, 1)


@pytest.mark.parametrize("kind", ["rectangle", "disk", "polygon", "typed"])
@pytest.mark.parametrize("equation", PHYSICS)
def test_every_equation_starts_valid_on_every_shape(equation, kind):
    draft = Draft(given="data", equation=equation)
    draft.outline.base.kind = kind
    assert from_record(draft.record()).domain == domain_of(draft.outline)


@pytest.mark.parametrize(
    "domain", ["rectangle(0, 3e-6, 0, 1e-6)", "disk(1e4, 0, 700)", "polygon((0,0),(2,0),(2,1),(1,1),(1,2),(0,2))"]
)
def test_what_is_added_starts_valid(domain):
    draft = Draft(given="data", equation="heat", outline=outline_of(domain))
    for kind in ("disk", "rectangle", "polygon"):
        shape = suggestions.inner_shape(domain_of(draft.outline))
        shape.kind = kind
        draft.add_part(Part("-", shape))
    whole = domain_of(draft.outline)
    draft.coefficients.diffusion.regions.append(Region(suggestions.layer(draft, whole, 0), "2"))
    draft.data.boundary.add(Rule(suggestions.layer(draft, whole, 1), "Temperature"))
    draft.data.loads.points.append(PointLoad(suggestions.inner_shape(whole).centre, "1"))
    problem = from_record(draft.record())
    assert len(problem.domain.loops) == 4
    assert len(problem.layout.materials) == 2


def test_a_holes_condition_follows_it_and_goes_with_it():
    draft = Draft(given="data", equation="plate")
    hole = Part("-", Shape("disk", centre="0.5, 0.5", radius="0.1"))
    draft.add_part(hole)
    hole.shape.radius = "0.2"
    assert draft.record()["boundary"].startswith("disk(0.5,0.5,0.2):free();")
    draft.outline.parts.remove(hole)
    assert draft.record()["boundary"] == "simply_supported()"


def test_trying_other_choices_loses_nothing():
    draft = loaded(RECORDS[5])
    before = draft.record()
    for equation in ("plate", "poisson", "heat"):
        draft.equation = equation
        for kind in ("disk", "rectangle"):
            draft.outline.base.kind = kind
            draft.record()
    assert draft.record() == before


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"centre": "0", "radius": "0, 1"}, "The centre of the domain must be two numbers"),
        ({"radius": "0,5"}, "The radius of the domain cannot be read: there is a decimal comma"),
        ({"radius": "1) - disk(0, 0, 0.5"}, "The radius of the domain cannot be read"),
        ({"radius": "2*(1"}, "is left open"),
        ({"radius": " "}, "is empty"),
    ],
)
def test_a_box_cannot_change_the_meaning_of_its_neighbours(changes, words):
    with pytest.raises(InputError, match=words):
        domain_of(Outline(Shape("disk", **changes)))


MISTAKES = [
    "0,5, 1",
    "sin(x",
    "1)",
    "",
    "1; 2",
    "a: b",
    "k = 1 +",
    "{1",
    "2 +",
    "«1»",
    "50%2C",
    "z sin(x)",
    "1 | 2",
    "\\",
]


def boxes(draft):
    """Each box in use, as what holds its text and the name of that text."""
    own = draft.coefficients
    values = {"heat": [own.diffusion], "general": [own.diffusion, own.reaction], "plate": [own.foundation]}
    pieces = [*values[draft.equation], draft.data.source]
    regions = [region for piece in pieces for region in piece.regions]
    rules = draft.data.boundary.named(draft.outline, draft.physics.forms).values()
    shapes = [draft.outline.base, *(holder.shape for holder in [*draft.outline.parts, *regions])]
    shapes += [rule.where for rule in rules if isinstance(rule.where, Shape)]
    dimensions = {"rectangle": ["x_range", "y_range"], "disk": ["centre", "radius"], "polygon": ["vertices"]}
    found = [(vars(shape), name) for shape in shapes for name in dimensions.get(shape.kind, ["typed"])]
    found += [(vars(piece), "rest") for piece in pieces if not piece.regions]
    found += [(vars(region), "value") for region in regions]
    found += [(rule.typed, rule.slot(box)) for rule in rules for box in rule.form_among(draft.physics.forms).boxes]
    found += [(vars(load), name) for load in draft.data.loads.points for name in ("place", "size")]
    found += [(vars(parameter), "text") for parameter in draft.declared().values()]
    return found + [(vars(own), "convection")] * (draft.equation == "general")


def texts_of(draft):
    return [holder[name].replace(" ", "") for holder, name in boxes(draft)]


@pytest.mark.parametrize(
    "record",
    [RECORDS[5], RECORDS[6], RECORDS[8], RECORDS[4] | {"equation": "elliptic"}],
    ids=["heat", "general", "plate", "polygon"],
)
def test_a_link_carries_any_text_in_any_box(record):
    for index in range(len(boxes(loaded(record)))):
        for mistake in MISTAKES[index % 2 :: 2]:
            draft = loaded(record)
            holder, name = boxes(draft)[index]
            holder[name] = mistake
            again = reloaded(draft)
            assert texts_of(again) == texts_of(draft)
            holder, name = boxes(again)[index]
            assert holder[name] == mistake


@pytest.mark.parametrize("diffusion", ["1", "2", "1+x"])
def test_general_and_heat_each_reload_as_themselves(diffusion):
    for equation in ("general", "heat"):
        draft = Draft(given="data", equation=equation)
        draft.coefficients.diffusion.rest = diffusion
        assert reloaded(draft).equation == equation


def test_the_thickness_and_a_parameter_h_are_two_things():
    draft = Draft(given="data", equation="heat")
    draft.declare("h", "25")
    draft.equation = "plate"
    draft.data.source.rest = "40*h"
    draft.declared()["h_plate"].text = "0.02"
    draft.declare("h", "50")
    for own in (draft, reloaded(draft)):
        problem = from_record(own.record())
        assert own.by_thickness
        assert problem.source.constant == 2000
        assert problem.equation.rigidity == pytest.approx(210e9 * 0.02**3 / (12 * 0.91))


@pytest.mark.parametrize(
    ("layer", "ranges", "expected"),
    [
        ("0.75, 1", ("0, 1", "0, 2.5"), ("0.75, 1", "0, 2.5")),
        ("0.75, 1", ("0, 0.3", "0, 1"), ("0.225, 0.3", "0, 1")),
        ("750 mm, 1", ("0, 120 cm", "0, 1"), ("750 mm, 120 cm", "0, 1")),
        ("0.2, 0.3", ("0, 0.3", "0, 1"), ("0.2, 0.3", "0, 1")),
        ("0.75, 1", ("0, L", "-L, L"), ("0.75*L, L", "-L, L")),
    ],
)
def test_a_layer_follows_its_wall_and_an_inclusion_stays(layer, ranges, expected):
    regions = f"rectangle({layer}, 0, 1): 2; rectangle(0.1, 0.15, 0.4, 0.6): 3; rest: 1"
    draft = loaded(
        {"equation": f"elliptic(diffusion={{{regions}}})", "boundary": "dirichlet(0)", "parameters": "L=0.5"}
    )
    for draft.outline.base.x_range, draft.outline.base.y_range in (("0,5, 1", "0, 1"), ranges):  # by way of a mistake
        layers.follow_domain(draft)
    moved, inclusion = (region.shape for region in draft.coefficients.diffusion.regions)
    assert (moved.x_range, moved.y_range) == expected
    assert (inclusion.x_range, inclusion.y_range) == ("0.1, 0.15", "0.4, 0.6")


def test_units_come_back_from_a_link_and_never_reach_the_problem():
    draft = Draft(given="data", equation="heat")
    draft.declare("T_in", "293.15 K")
    draft.outline.base.x_range = "0, 30 cm"
    draft.coefficients.diffusion.rest = "0.8 W/(m K)"
    typed = {"Convection/alpha": "25 W/m²°C", "Convection/outside": "23 °F"}
    draft.data.boundary.rules[0].typed["Temperature/value"] = "T_in"
    draft.data.boundary.rules[1] = Rule("right", "Convection", "rectangle", typed)
    again = reloaded(draft)
    assert [holder[name] for holder, name in boxes(again)] == [holder[name] for holder, name in boxes(draft)]
    plain = {
        "equation": "elliptic(diffusion=0.8)",
        "domain": "rectangle(0, 0.3, 0, 1)",
        "boundary": "left: dirichlet(T_in - 273.15); right: robin(alpha=25, value=25*(-5)); rest: neumann(0)",
        "parameters": "T_in=293.15",
    }
    assert from_record(again.record()) == from_record(plain)


@pytest.mark.parametrize("value", [0, 1, 3, 0.25, -40, 2.1e11, 7e-9])
def test_a_slider_has_round_stops_on_both_sides(value):
    stops = stops_around(value)
    assert stops == sorted(stops)
    assert 15 < sum(stop < value for stop in stops) < len(stops) - 15 < 100
    assert all(float(f"{stop:.3g}") == pytest.approx(stop, rel=1e-12) for stop in stops)
