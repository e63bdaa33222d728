"""Pieces keep the domain's area and know their neighbours, however they are cut."""

import math

import numpy as np
import pytest

from rnn_core import Dirichlet, Disk, Elliptic, Polygon, Problem, Rectangle
from rnn_core.geometry.cutting import unseen_direction
from rnn_core.geometry.gauss import area_rule, crowded_gauss
from rnn_core.geometry.locating import Locator
from rnn_core.solver.patches.mesh.cells import BOTH, Cell, children
from rnn_core.solver.patches.mesh.prepared import PreparedProblem

SQUARE = Rectangle((-1, 1), (-1, 1))
SPIRAL = Polygon([(0, 0), (5, 0), (5, 5), (0, 5), (0, 2), (3, 2), (3, 3), (1, 3), (1, 4), (4, 4), (4, 1), (0, 1)])
CHECKERBOARD = {Rectangle((0, 1), (0, 1)): "5", Rectangle((-1, 0), (-1, 0)): "5", "rest": "1"}
CASES = {
    "a hole inside one piece": (SQUARE - Disk((0.3, 0.1), 0.25), "1", 4 - math.pi / 16),
    "a hole that touches the seams": (SQUARE - Disk((0.25, 0.25), 0.25), "1", 4 - math.pi / 16),
    "a ring": (Disk() - Disk((0.1, 0), 0.5), "1", 0.75 * math.pi),
    "a spiral": (SPIRAL, "1", 17),
    "a sliver": (Polygon([(0, 0), (1, 0.3), (1, 0.31)]), "1", 0.005),
    "materials that meet at a point": (SQUARE, CHECKERBOARD, 4),
    "tangent materials": (SQUARE, {Disk((0.4, 0), 0.4): "2", Disk((-0.3, 0), 0.3): "3", "rest": "1"}, 4),
    "tiny and far away": (Disk((1e3, -1e3), 1e-3), "1", 1e-6 * math.pi),
}


def cut_at_random(domain, diffusion):
    prepared = PreparedProblem.of(Problem.from_data(Elliptic(diffusion), "1", Dirichlet(), domain))
    cells = [Cell.around(piece) for piece in prepared.faces]
    random = np.random.default_rng(0)
    for _ in range(40):
        chosen = cells.pop(int(len(cells) * random.random() ** 2))
        cells += children(prepared, chosen, [BOTH, BOTH, (0,), (1,)][random.integers(4)])
    return prepared, cells


@pytest.mark.parametrize(("domain", "diffusion", "area"), CASES.values(), ids=CASES)
def test_the_pieces_fill_the_domain_once(domain, diffusion, area):
    prepared, cells = cut_at_random(domain, diffusion)
    assert sum(cell.piece.area for cell in cells) == pytest.approx(area, rel=1e-9)
    locator = Locator([cell.piece for cell in cells])
    for index, cell in enumerate(cells):
        assert area_rule(cell.piece.curves, cell.half, 20, crowded_gauss)[1].sum() == pytest.approx(
            cell.piece.area, rel=1e-8
        )
        places, _ = area_rule(cell.piece.curves, cell.half, 4)
        assert (locator.find(places) == index).all()
        assert (prepared.layout.material_at(domain.from_xy(*prepared.xy(places))) == cell.piece.material).all()


@pytest.mark.parametrize(("domain", "diffusion", "area"), CASES.values(), ids=CASES)
def test_each_inner_curve_has_its_twin(domain, diffusion, area):
    _, cells = cut_at_random(domain, diffusion)
    boundary = 0.0
    unmatched = {}
    for curve in (curve for cell in cells for curve in cell.piece.curves):
        if curve.is_on_boundary:
            boundary += curve.length
        else:
            unmatched[curve.track] = unmatched.get(curve.track, 0.0) + curve.sense * curve.length
    assert boundary == pytest.approx(domain.perimeter, rel=1e-9)
    assert max(map(abs, unmatched.values())) < 1e-9 * domain.perimeter


def test_a_branch_cut_misses_the_piece():
    notched = SQUARE - Rectangle((0, 2), (-2, 0))
    (piece,) = PreparedProblem.of(Problem.from_data("poisson", "1", Dirichlet(), notched)).faces
    assert unseen_direction(piece, 0j) == pytest.approx((1 - 1j) / math.sqrt(2))
    assert unseen_direction(piece, -0.5 + 0.5j) is None
