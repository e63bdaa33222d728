"""What the lesson on training says is what its numbers show."""

from rnn_core.lessons import training_lesson


def test_the_pinn_has_many_more_weights_and_does_not_catch_up():
    stages = training_lesson.training()
    scaling, bp = map(training_lesson.untrained, ("scaling", "bp"))
    assert stages[512].unknowns > 30 * bp.unknowns
    assert stages[64].error > 0.5 > 10 * stages[512].error
    assert stages[512].error > max(100 * bp.error, scaling.error)
