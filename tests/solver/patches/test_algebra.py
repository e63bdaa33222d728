"""The singular functions against SymPy, and the sparse least squares against a dense one."""

import numpy as np
import pytest
import sympy

from rnn_core import Settings
from rnn_core.operators import LAPLACIAN, compose
from rnn_core.solver.patches.coupling.elimination import Rows
from rnn_core.solver.patches.coupling.fronts import System
from rnn_core.solver.patches.local.basis import Basis, Neurons
from rnn_core.solver.patches.local.families import Enrichment, Family
from rnn_core.solver.singular.michell import IMAGINARY, REAL, SingularPower

PLACES = np.array([0.7 + 0.2j, 0.1 + 0.9j, -0.3 + 0.5j])


@pytest.mark.parametrize(
    "term",
    [
        SingularPower.of(0, 2 / 3),
        SingularPower.of(1, 1.07 + 0.44j),
        SingularPower.of(2, 2 + 1e-9),
        SingularPower(1, 2, 0j),
        SingularPower(1, -3, None),
    ],
)
def test_derivatives_of_a_term(term):
    x, y = sympy.symbols("x y", real=True)
    center, unit = 0.05 - 0.1j, 1.5 + 0.5j
    w = (x + sympy.I * y - center) / unit
    exact = sympy.conjugate(w) ** term.conjugates * w**term.power
    if term.excess is not None:  # its series, in which nothing cancels
        exact *= sum(term.excess**k * sympy.log(w) ** (k + 1) / sympy.factorial(k + 1) for k in range(3))
    if term.excess and abs(term.excess) > 1e-6:
        exact = sympy.conjugate(w) ** term.conjugates * w**term.power * (w**term.excess - 1) / term.excess
    enrichment = Enrichment(Family.of([[(REAL, term)], [(IMAGINARY, term)]]), center, unit)
    orders = [(0, 0), (0, 1), (1, 1), (1, 2)]
    for (i, j), rows in zip(orders, enrichment.rows(PLACES, [{order: 1.0} for order in orders]), strict=True):
        expected = sympy.lambdify((x, y), exact.diff(x, i, y, j))(PLACES.real, PLACES.imag)
        assert rows[:, 0] + 1j * rows[:, 1] == pytest.approx(expected, rel=1e-11)


def test_a_mode_solves_its_equation_exactly_however_near_its_point():
    for conjugates, operator in enumerate([LAPLACIAN, compose(LAPLACIAN, LAPLACIAN)]):
        enrichment = Enrichment(Family.of([[(REAL, SingularPower.of(conjugates, 0.1))]]), 0j, 0.6 + 0.8j)
        assert not enrichment.rows(1e-30 * PLACES, [operator])[0].any()


def grid_of_patches(side, width, weak, needs_qr=False):
    """Random rows between the neighbours of a grid. A patch's own rows are `weak` times as large."""
    random = np.random.default_rng(1)
    widths = random.integers(width, width + 4, side * side).tolist()
    groups = []
    targets = []
    for one in range(side * side):
        others = [other for other in (one + side, one + 1) if other < side * side]
        for members in [[one], *([other, one] for other in others)]:
            scale = weak if len(members) == 1 else 1.0
            height = widths[one] if len(members) == 1 else width // 2 - 1
            parts = [scale * random.standard_normal((height, widths[member])) for member in members]
            groups.append(Rows(members, parts))
            targets.append(scale * random.standard_normal(height))
    system = System(groups, widths, needs_qr)
    matrix = np.zeros((sum(map(len, targets)), system.size))
    top = 0
    for (members, parts), target in zip(groups, targets, strict=True):
        for member, part in zip(members, parts, strict=True):
            matrix[top : top + len(target), system.spans[member]] = part
        top += len(target)
    return system, matrix, targets


@pytest.mark.parametrize("needs_qr", [False, True])
@pytest.mark.parametrize(("side", "width"), [(1, 6), (7, 6), (5, 45)])
def test_both_factorisations_agree_with_a_dense_one(side, width, needs_qr):
    system, matrix, targets = grid_of_patches(side, width, 1.0, needs_qr)
    expected = np.linalg.lstsq(matrix, np.concatenate(targets))[0]
    assert system.solve(targets) == pytest.approx(expected, abs=1e-9)
    assert system.solve([2 * target for target in targets]) == pytest.approx(2 * expected, abs=1e-9)
    assert system.needs_qr == needs_qr
    assert matrix.T @ (matrix @ system.solve_normal(expected)) == pytest.approx(expected, abs=1e-9)


def test_the_normal_equations_give_way_where_they_would_be_wrong():
    system, matrix, targets = grid_of_patches(5, 8, weak=1e-9)
    expected = np.linalg.lstsq(matrix, np.concatenate(targets), rcond=1e-15)[0]
    assert system.solve(targets) == pytest.approx(expected, abs=1e-4)
    assert system.needs_qr


@pytest.mark.parametrize(("count", "rm"), [(5, 1), (2500, 0.01), (2500, 1), (2500, 15), (2500, 100)])
def test_a_sum_of_functions_is_their_rows_times_its_weights(count, rm):
    """Many places go by a Chebyshev series, unless the waves are too short for one."""
    random = np.random.default_rng(0)
    powers = [SingularPower.of(0, 2 / 3), SingularPower.of(1, 1.07 + 0.44j), SingularPower(1, -3, None)]
    family = Family.of([[(part, power)] for power in powers for part in (REAL, IMAGINARY)])
    basis = Basis(Neurons.drawn(Settings(m=60, rm=rm)), 1 + 2j, (Enrichment(family, -2 + 0j, 3 + 1j),))
    offsets = random.uniform(-1, 1, count) + 2j * random.uniform(-1, 1, count)
    operators = [{(0, 0): 1.0}, {(1, 0): offsets.real, (2, 2): 3.0, (0, 3): 1.0}]
    weights = random.standard_normal((2, basis.size))
    for sums, rows in zip(basis.sums(offsets, operators, weights), basis.rows(offsets, operators), strict=True):
        assert sums == pytest.approx(weights @ rows.T, abs=1e-13 * abs(rows).max() * max(rm, 10))
