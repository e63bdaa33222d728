"""The library's own baselines as contestants: finite elements by scikit-fem, and Chebyshev collocation.

They are called below `solve`, whose checks they would not have in a script of their own, and whose M stops at 20,000.
"""

from benchmarks.peers.contestant import Contestant, Field
from rnn_core import Problem
from rnn_core.operators import IDENTITY
from rnn_core.solver.baselines.chebyshev import fit_chebyshev
from rnn_core.solver.baselines.fem.solving import fit_elements


def _elements(problem: Problem, size: int, degree: int) -> Field:
    fit, _ = fit_elements(problem, size, degree)
    return lambda points: fit.apply(IDENTITY, points)


def _chebyshev(problem: Problem, size: int) -> Field:
    fit, _ = fit_chebyshev(problem, size**2)
    return lambda points: fit.apply(IDENTITY, points)


FEM = Contestant("scikit-fem", _elements, [round(250 * 1.21**step) for step in range(38)], {"degree": (4, 5)})
CHEBYSHEV = Contestant("Chebyshev", _chebyshev, range(5, 161))
