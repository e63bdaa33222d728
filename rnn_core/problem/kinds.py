"""The kinds of problem that need different solvers."""

from enum import Enum


class Kind(Enum):
    """Each value ends the sentence "… does not solve"."""

    RELEASED = "a steady linear problem in the plane"  # −∇·(a∇u) + b·∇u + cu = f or a plate, under their own conditions
    PLANE = "a steady problem in the plane that is nonlinear, periodic or typed in a general form"
    INTERVAL = "a problem on an interval"  # steady or over time, linear or not
    EVOLUTION = "a problem in the plane over time"
