"""The former home of names that have moved."""

from rnn_core.geometry.gauss import area_rule, count_for, crowded_gauss
from rnn_core.geometry.trapezoids import Trapezoid, trapezoids

__all__ = ["Trapezoid", "area_rule", "count_for", "crowded_gauss", "trapezoids"]
