"""Seeded problems with a post, a line load, symmetry, an axis or a tensor, each with a closed form."""

import math
from random import Random
from typing import Any

from benchmarks.problems.curved import Made
from benchmarks.problems.description import FREE, ByRegion, Condition, Description, Elliptic, Plate, clamped, dirichlet
from benchmarks.problems.random_shapes import between, log_between
from benchmarks.problems.shapes import Box, Circle

_SYMMETRY = Condition("Symmetry")


def propped_disk(random: Random) -> Made:
    """The post at the centre takes a quarter of the load."""
    rigidity, load = log_between(random, 1e-2, 1e6), log_between(random, 1e-2, 1e4)
    stated = Description(Plate(str(rigidity)), Circle(), str(load), {"rest": clamped()}, more={"supports": [(0, 0)]})
    squared = "(x**2 + y**2)"
    solution = f"{load / (64 * rigidity)}*{squared}*({squared} - 1 - log({squared} + 1e-300))"
    return stated, solution, {"reaction(0, 0)": math.pi * load / 4, "reaction(circle)": 3 * math.pi * load / 4}


def wall_on_a_cantilever(random: Random) -> tuple[Description, ByRegion, dict[str, float]]:
    """Between two lines of symmetry the plate bends as a beam."""
    rigidity, load, at = log_between(random, 1e-2, 1e6), log_between(random, 1e-2, 1e4), between(random, 0.1, 0.9)
    boundary: dict[Any, Any] = {"left": clamped(), "right": FREE, "rest": _SYMMETRY}
    more = {"line_loads": {((at, 0), (at, 1)): load}}
    stated = Description(Plate(str(rigidity)), Box(), "0", boundary, more=more)
    factor = load / (6 * rigidity)
    solution: ByRegion = {
        Box((-1, at), (-1, 2)): f"{factor}*x**2*(3*{at} - x)",
        "rest": f"{factor}*{at}**2*(3*x - {at})",
    }
    return stated, solution, {"reaction(left)": load}


def charge_above_a_cylinder(random: Random) -> Made:
    """The charge lies on the axis, outside the body."""
    solution = f"1/sqrt(x**2 + (y - {1 + log_between(random, 0.03, 1)})**2)"
    return Description(Elliptic(), Box(), "0", {"rest": dirichlet(solution)}, more={"axisymmetric": True}), solution, {}


def source_beside_wood(random: Random) -> Made:
    """The fundamental solution of a tensor, about a point outside the square."""
    along = log_between(random, 0.1, 10)
    mixed = between(random, -0.8, 0.8) * math.sqrt(along)
    x, y = f"(x + {log_between(random, 0.05, 1)})", f"(y - {between(random, 0, 1)})"
    solution = f"log({x}**2 - 2*({mixed})*{x}*{y} + {along}*{y}**2)"
    tensor = ((along, mixed), (mixed, 1))
    return Description(Elliptic(tensor), Box(), "0", {"rest": dirichlet(solution)}), solution, {}
