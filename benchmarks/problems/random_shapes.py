"""Random domains, drawn from a seeded generator."""

import cmath
import math
from random import Random

import numpy as np
import shapely

from benchmarks.problems.shapes import Box, Circle, Outline, Pair, Shape

Straight = Box | Outline

# A plate's exponents tend to 1 as a supported corner flattens or closes, where no finite element converges.
_LEAST_BEND = 20  # degrees between a corner's angle and 0°, 180° or 360°
_GRID = 4  # cells a side, from which blocks are drawn


def between(random: Random, low: float, high: float) -> float:
    """A uniform number, to three digits as a person would type it."""
    return float(f"{random.uniform(low, high):.3g}")


def log_between(random: Random, low: float, high: float) -> float:
    """A number whose logarithm is uniform, to three digits."""
    return float(f"{low * (high / low) ** random.random():.3g}")


def place_in(random: Random, shape: Shape, clearance: float) -> Pair:
    """A place at least `clearance` times the shape's size inside it."""
    while True:
        x = between(random, *shape.bounds.x)
        y = between(random, *shape.bounds.y)
        if shape.depth(np.array(x), np.array(y)) > clearance * shape.size:
            return x, y


def rectangle(random: Random) -> Box:
    return Box((0, between(random, 0.7, 2)), (0, 1))


def blocks(random: Random, most_corners: int = 12) -> Outline:
    """Cells of a grid, joined: an L, a T, a U, a staircase. Some are turned, and some are in other units."""
    while True:
        regular = random.random() < 0.5
        xs, ys = (np.cumsum([1 if regular else between(random, 0.5, 1.5) for _ in range(_GRID + 1)]) for _ in "xy")
        cells = []
        for column, row in np.ndindex(_GRID, _GRID):
            if random.random() < 0.6:
                cells.append(shapely.box(xs[column], ys[row], xs[column + 1], ys[row + 1]))
        joined = max(shapely.get_parts(shapely.union_all(cells)), key=shapely.area).simplify(1e-9)
        vertices = shapely.orient_polygons(joined).exterior.coords[:-1]
        if not joined.interiors and 6 <= len(vertices) <= most_corners:
            break
    unit = random.choice([0.5, 0.5, 1, 0.02, 30])
    turn = cmath.exp(1j * random.choice([0, 0, random.uniform(0, math.pi)]))
    placed = [complex(round(unit * (x - xs[0]), 6), round(unit * (y - ys[0]), 6)) * turn for x, y in vertices]
    return Outline(tuple((float(vertex.real), float(vertex.imag)) for vertex in placed))


def slanted(random: Random, most_corners: int = 9) -> Outline:
    """A polygon with corners of any angle."""
    while True:
        count = random.randint(3, most_corners)
        vertices = []
        for index in range(count):
            vertex = cmath.rect(random.uniform(0.3, 1), 2 * math.pi * (index + random.uniform(0, 0.6)) / count)
            vertices.append(complex(round(vertex.real, 2), round(vertex.imag, 2)))
        sides = np.roll(vertices, -1) - vertices
        bends = abs(np.angle(sides / np.roll(sides, 1), deg=True))
        if bends.min() > _LEAST_BEND and bends.max() < 180 - _LEAST_BEND:
            return Outline(tuple((vertex.real, vertex.imag) for vertex in vertices))


def polygon(random: Random, most_corners: int = 8) -> Straight:
    choice = random.random()
    if choice < 0.3:
        return rectangle(random)
    return blocks(random, most_corners) if choice < 0.75 else slanted(random, most_corners)


def with_short_edges(random: Random) -> Outline:
    """A square with a small chamfer, step or notch, or with a slit."""
    small = log_between(random, 1e-3, 3e-2)
    at = between(random, 0.3, 0.7)
    depth = between(random, 0.3, 0.7)
    tops: list[list[Pair]] = [
        [(1, 1 - small), (1 - small, 1)],
        [(1, 1 - small), (at, 1 - small), (at, 1)],
        [(1, 1), (at + small, 1), (at + small, 1 - small), (at, 1 - small), (at, 1)],
        [(1, 1), (at + small, 1), (at + small, depth), (at, depth), (at, 1)],
    ]
    return Outline(((0, 0), (1, 0), *random.choice(tops), (0, 1)))


def thin(random: Random) -> Straight:
    """A strip, a thin L, a sharp wedge, a tapered fin or two rooms with a narrow passage."""
    width = 1 / log_between(random, 10, 60)
    passage = ((0.4, 0), (0.4, 0.2), (0.6, 0.2), (0.6, 0), (1, 0), (1, 0.2 + width), (0.4, 0.2 + width), (0.4, 0.4))
    shapes: list[Straight] = [
        Box((0, round(1 / width, 1)), (0, 1)),
        Outline(((0, 0), (1, 0), (1, width), (width, width), (width, 0.7), (0, 0.7))),
        Outline(((0, 0), (1, 0), (1, 2 * width))),
        Outline(((0, -width), (1, -width / 3), (1, width / 3), (0, width))),
        Outline(((0, 0), *passage, (0, 0.4))),
    ]
    return random.choice(shapes)


def with_holes(random: Random, most: int = 3) -> tuple[Shape, list[Shape]]:
    """A rectangle or a disk less some round or square holes, and the holes."""
    shape: Shape = rectangle(random) if random.random() < 0.7 else Circle((0, 0), 0.7)
    holes: list[Shape] = []
    for _ in range(random.randint(1, most)):
        x, y = place_in(random, shape, 0.05)
        room = float(shape.depth(np.array(x), np.array(y)))
        radius = log_between(random, 0.1 * room, 0.9 * room)
        half = round(0.7 * radius, 3)
        square = Box((x - half, x + half), (y - half, y + half))
        holes.append(Circle((x, y), radius) if random.random() < 0.65 else square)
        shape -= holes[-1]
    return shape, holes


def with_arcs(random: Random) -> tuple[Shape, Shape | None]:
    """A shape whose outline joins arcs and lines, and a shape that selects a part of the outline, if any."""
    radius = between(random, 0.15, 0.4)
    at = between(random, 0.45, 0.55)
    notch = Circle((at, 1), radius)
    bite = Circle((1, 1), 2 * radius)
    cap = Circle((1, 0.5), 0.5)
    knob = Circle((1.2, 0.5), between(random, 0.6, 0.9))
    other = Circle((between(random, 0.6, 1.4), 0), 1)
    inner = Circle((0, 0), 2 * radius)
    opening = random.uniform(0.3, 1.2)
    mouth = Outline(((0, 0), (2, -2 * math.tan(opening)), (2, 2 * math.tan(opening))))
    shapes: list[tuple[Shape, Shape | None]] = [
        (Box() - notch, notch),
        (Box() - bite, bite),
        (Box() | cap, cap),
        (Box((-0.5, 1), (0.25, 0.75)) | knob, knob),
        (Circle() & other, None),
        ((Circle() & Box((-2, 2), (0, 2))) - inner, inner),
        (Circle() - mouth, mouth),
        (Circle() & mouth, None),
    ]
    return random.choice(shapes)
