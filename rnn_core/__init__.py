"""Randomized neural network solvers for linear elliptic equations in the plane.

The names below are the public interface. The modules under them are private.
"""

from rnn_core.errors import InputError
from rnn_core.exports.field_files import export
from rnn_core.figures.plot import plot
from rnn_core.geometry.shapes import Curve, Disk, Ellipse, Interval, Polygon, Rectangle
from rnn_core.problem.conditions import Clamped, Dirichlet, Free, Neumann, Periodic, Robin, SimplySupported, Symmetry
from rnn_core.problem.equations import Elliptic, Plate
from rnn_core.problem.examples import example
from rnn_core.problem.problem import Problem
from rnn_core.solver.methods import Method
from rnn_core.solver.modes import eigenmodes
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import solve
from rnn_core.solver.storage.files import load, save
from rnn_core.solver.storage.migration import register_released_names
from rnn_core.solver.storage.pickles import register_reducers
from rnn_core.solver.tune import tune
from rnn_core.study.sweep import sweep
from rnn_core.version import __version__ as __version__

__all__ = [
    "Clamped",
    "Curve",
    "Dirichlet",
    "Disk",
    "Ellipse",
    "Elliptic",
    "Free",
    "InputError",
    "Interval",
    "Method",
    "Neumann",
    "Periodic",
    "Plate",
    "Polygon",
    "Problem",
    "Rectangle",
    "Robin",
    "Settings",
    "SimplySupported",
    "Symmetry",
    "eigenmodes",
    "example",
    "export",
    "load",
    "plot",
    "save",
    "solve",
    "sweep",
    "tune",
]

register_reducers()
register_released_names()
