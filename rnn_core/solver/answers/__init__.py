"""The numbers that engineers read from a fitted function: fluxes, integrals, moments and largest values."""

from rnn_core.solver.answers.boundary_flux import flux
from rnn_core.solver.answers.fields import moments
from rnn_core.solver.answers.integrals import integral

__all__ = ["flux", "integral", "moments"]
