"""The numbers that engineers read from a fitted function: fluxes, integrals, moments and largest values.

They see only the problem and a `Fit`, and so serve every method. `estimates` gives each one its own error.
"""

from rnn_core.solver.answers.boundary_flux import flux
from rnn_core.solver.answers.fields import moments
from rnn_core.solver.answers.forces import reactions
from rnn_core.solver.answers.integrals import integral

__all__ = ["flux", "integral", "moments", "reactions"]
