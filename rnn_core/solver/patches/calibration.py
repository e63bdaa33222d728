"""The constants of RNN-Patches that were measured separately for equations of second order and for plates."""

from dataclasses import dataclass

from rnn_core.problem.equations import Equation


@dataclass(frozen=True)
class Calibration:
    """The constants for one order of equation.

    influence: about the relative L² error that a weighted residual of 1 causes, on a patch as large as the domain.
    most_stretched: the largest aspect ratio that splitting a patch one way only may give it.
    aim: the residual that `tune` refines to if it has no tolerance. It leaves about ten digits.
    expected: without a tolerance, the estimate above which `tune` tries again on a small tree.
    effort: without a tolerance, the number of patches past which `tune` goes only if the residual is still large.
    most_patches: where `tune` stops in any case. That many take a few GB, with the estimate.
    """

    influence: float
    most_stretched: float
    aim: float
    expected: float
    effort: int
    most_patches: int


_BY_ORDER = {
    2: Calibration(influence=0.1, most_stretched=1024.0, aim=2e-12, expected=1e-10, effort=900, most_patches=9000),
    4: Calibration(influence=1.0, most_stretched=1.0, aim=1e-11, expected=1e-7, effort=450, most_patches=3000),
}


def calibration_of(equation: Equation) -> Calibration:
    return _BY_ORDER[equation.order]
