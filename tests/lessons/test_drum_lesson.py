"""The answer of the lesson on drums, against the numbers that it draws."""

import pytest

from rnn_core import Settings
from rnn_core.lessons import drum_lesson
from rnn_core.problem.gallery import MODES_GALLERY
from rnn_core.solver.modes import find_modes


@pytest.mark.parametrize("pair", drum_lesson.PAIRS)
def test_each_pair_has_one_area_and_all_but_the_first_one_perimeter(pair):
    first, second = drum_lesson.PAIRS[pair].values()
    perimeters = [sum(edge.length for edge in shape.edges) for shape in (first, second)]
    assert first.area == pytest.approx(second.area)
    assert (perimeters[0] == pytest.approx(perimeters[1])) == (pair != "round")


def test_the_disk_sounds_lower_and_the_tiles_differ():
    def lowest(shape):
        return find_modes(drum_lesson.drum(shape), 1, Settings("patches", n=12, m=60), 1e-3).values[0]

    square, disk = map(lowest, drum_lesson.PAIRS["round"].values())
    one, other = map(lowest, drum_lesson.PAIRS["tiles"].values())
    assert disk < 0.95 * square
    assert abs(one / other - 1) > 0.01


def test_the_drums_of_seven_triangles_agree_to_nine_digits():
    first, second = map(drum_lesson.modes_of, drum_lesson.PAIRS["twins"].values())
    assert drum_lesson.largest_gap(first, second) < 1e-9
    assert first.values[:2] == pytest.approx(MODES_GALLERY[0].eigenvalues, rel=1e-9)


def test_those_drums_are_not_mirror_images():
    first, second = (max(edge.length for edge in shape.edges) for shape in drum_lesson.PAIRS["twins"].values())
    assert second > 1.4 * first
