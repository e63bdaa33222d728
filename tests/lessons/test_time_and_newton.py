"""The answers of the lessons on time and on Newton's method."""

import numpy as np
import pytest
from scipy.optimize import brentq

from rnn_core.lessons import newton_lesson, time_lesson


def test_a_longer_time_costs_one_network_its_digits_and_the_slabs_only_work():
    short, long = map(time_lesson.string, (2, 8))
    assert time_lesson.one_network(short)[1].error < 1e-9 and time_lesson.one_network(long)[1].error > 1e-3
    few, many = map(time_lesson.in_slabs, (short, long))
    assert max(few.error, many.error) < 1e-7 and many.unknowns <= 5 * few.unknowns


@pytest.mark.parametrize(("guess", "bracket", "rounded"), [(0, (0, 4.8), 0.33), (3, (4.8, 20), 2.90)])
def test_the_guess_chooses_between_the_two_solutions(guess, bracket, rounded):
    theta = brentq(lambda theta: theta - 2 * np.cosh(theta / 4), *bracket)  # u(½) = 2 ln cosh(θ/4), for λ = 2
    iteration = newton_lesson.plain_steps(newton_lesson.bratu(2, guess))
    assert iteration.iterates[-1, 50] == pytest.approx(2 * np.log(np.cosh(theta / 4)), abs=1e-8)
    assert round(iteration.iterates[-1, 50], 2) == rounded
    assert iteration.residuals[3] < iteration.residuals[2] ** 2


def test_past_the_fold_the_residual_stays():
    assert min(newton_lesson.plain_steps(newton_lesson.bratu(3.6, 0)).residuals) > 0.05
