"""Random formulas and conditions, in proportion to the shape that they are for."""

import math
from random import Random

import numpy as np

from benchmarks.problems.description import (
    FREE,
    Condition,
    Key,
    clamped,
    dirichlet,
    neumann,
    robin,
    squared_distance,
    supported,
)
from benchmarks.problems.random_shapes import Straight, between, log_between, place_in
from benchmarks.problems.shapes import Box, Circle, Pair, Shape

Boundary = dict[Key, Condition]


def wave(random: Random, shape: Shape) -> str:
    """A sine with about one wave across the shape."""
    across, up = (between(random, -6 / shape.size, 6 / shape.size) for _ in "xy")
    return f"sin({across}*x{up:+}*y{between(random, 0, 3):+})"


def smooth(random: Random, shape: Shape, derivatives: int = 0) -> str:
    """Data for so many derivatives of a u of about 1. It is a constant half of the time."""
    height = f"{between(random, 0.5, 3) / shape.size**derivatives:.3g}"
    slope = between(random, -1 / shape.size, 1 / shape.size)
    return random.choice([height, height, f"{height}*(1{slope:+}*(x - y))", f"{height}*{wave(random, shape)}"])


def load(random: Random, shape: Shape) -> str:
    """A source that is never zero."""
    return random.choice(["1", smooth(random, shape)])


def right_of(shape: Shape, at: float) -> Box:
    """The half-plane x > at, as far as the shape reaches."""
    bottom, top = shape.bounds.y
    return Box((at, at + 2 * shape.size), (bottom - shape.size, top + shape.size))


def region_in(random: Random, shape: Shape) -> Box | Circle:
    """A box or a disk about a place in the shape. It may reach across the boundary."""
    x, y = place_in(random, shape, 0.05)
    across, up = (between(random, 0.06 * shape.size, 0.3 * shape.size) for _ in "xy")
    if random.random() < 0.4:
        return Circle((x, y), across)
    return Box((x - across, x + across), (y - up, y + up))


def rough(random: Random, shape: Shape) -> tuple[str, Shape]:
    """A formula that jumps or kinks, and a shape along whose outline it does so."""
    x, y = place_in(random, shape, 0.05)
    radius = between(random, 0.05 * shape.size, 0.3 * shape.size)
    inside = f"{radius}**2 - {squared_distance((x, y))}"
    choices: list[tuple[str, Shape]] = [
        (f"step(x{-x:+})", right_of(shape, x)),
        (f"sign(x{-x:+})*{wave(random, shape)}", right_of(shape, x)),
        (f"abs(x{-x:+})", right_of(shape, x)),
        (f"step({inside})", Circle((x, y), radius)),
        (f"max({inside}, 0)", Circle((x, y), radius)),
    ]
    return random.choice(choices)


def condition(random: Random, shape: Shape, holding: bool = False) -> Condition:
    """A second-order condition. One that is `holding` leaves no constant free."""
    kind = random.choice(["value", "value", "robin"] if holding else ["value", "flux", "robin"])
    has_data = random.random() < 0.5
    if kind == "value":
        return dirichlet(smooth(random, shape) if has_data else "0")
    flux = smooth(random, shape, derivatives=1) if has_data else "0"
    if kind == "flux":
        return neumann(flux)
    return robin(str(log_between(random, 0.3 / shape.size, 300 / shape.size)), flux)


def mixed(random: Random, shape: Straight) -> Boundary:
    """A second-order condition for each side. Neighbours' values need not agree."""
    held = random.choice(list(shape.sides))
    return {name: condition(random, shape, holding=name == held) for name in shape.sides}


def usual(random: Random, shape: Straight) -> Boundary:
    """u = 0 all round, or mixed conditions."""
    return {"rest": dirichlet()} if random.random() < 0.35 else mixed(random, shape)


def supports(random: Random, shape: Straight) -> Boundary:
    """A plate that is clamped, simply supported, or some of each."""
    choices = random.choice([[clamped()], [supported()], [clamped(), supported()]])
    return {name: random.choice(choices) for name in shape.sides}


def partly_free(random: Random, shape: Straight) -> Boundary:
    """One side clamped or two neighbours supported, the next one free, and the others by chance."""
    names = list(shape.sides)
    first = random.randrange(len(names))
    holding = random.choice([[clamped()], [supported(), supported()]])
    conditions = [*holding, FREE]
    while len(conditions) < len(names):
        conditions.append(random.choice([FREE, FREE, FREE, clamped(), supported()]))
    return dict(zip(names[first:] + names[:first], conditions, strict=True))


def bent(random: Random, shape: Straight) -> Boundary:
    """Every side clamped to one curved surface."""
    across, up = (between(random, -3 / shape.size, 3 / shape.size) for _ in "xy")
    phase = f"({across}*x{up:+}*y + 1)"
    boundary: Boundary = {}
    for name, ends in shape.sides.items():
        steepness = float(np.dot(normal_of(ends), (across, up)))
        boundary[name] = clamped(f"sin{phase}", f"{steepness}*cos{phase}")
    return boundary


def normal_of(ends: tuple[Pair, Pair]) -> Pair:
    """The outward normal of a side."""
    (x0, y0), (x1, y1) = ends
    length = math.dist(*ends)
    return (y1 - y0) / length, (x0 - x1) / length


def part_of_a_side(random: Random, shape: Straight) -> Circle:
    """A disk that holds the middle part of the longest side."""
    start, end = np.array(max(shape.sides.values(), key=lambda ends: math.dist(*ends)))
    x, y = start + between(random, 0.4, 0.6) * (end - start)
    length = math.dist(start, end)
    return Circle((float(x), float(y)), between(random, 0.05 * length, 0.3 * length))
