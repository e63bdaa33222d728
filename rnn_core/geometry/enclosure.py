"""The former home of names that have moved."""

from rnn_core.geometry.gauss import gauss_rule as gauss_rule
from rnn_core.geometry.trapezoids import trapezoids as trapezoids
