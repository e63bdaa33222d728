"""What the lesson on patches says is what its numbers show."""

from rnn_core.lessons import peak_lesson


def test_a_peak_ten_times_as_sharp_defeats_one_network_and_costs_patches_little():
    blunt, sharp = peak_lesson.peak(100), peak_lesson.peak(1000)
    assert peak_lesson.one_network(blunt)[-1].error < 1e-6
    assert peak_lesson.one_network(sharp)[-1].error > 0.1
    before, after = peak_lesson.patches(blunt)[1e-7], peak_lesson.patches(sharp)[1e-7]
    assert max(before.error, after.error) < 1e-6
    assert after.unknowns < 3 * before.unknowns
