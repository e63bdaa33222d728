"""Collocation points: uniform (the paper's), Gauss and random, inside a domain and on its edges."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from rnn_core.problem.domains import Disk, Domain, Polygon, Rectangle
from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import Array
from rnn_core.solver.settings import Settings

_STREAM = 2**32  # keeps the points' random numbers apart from every layer's


@dataclass(frozen=True)
class EdgePoints:
    points: Points
    normal: tuple[Any, Any]
    share: Array  # of the whole boundary's length, for each point


def interior_count(domain: Domain, n: int) -> int:
    """About how many interior points N gives, found without making them."""
    return round(math.pi * n * n) if isinstance(domain, Disk) else n * n


def boundary_count(domain: Domain, n: int) -> int:
    return sum(_edge_counts(domain, n))


def spacing(domain: Domain, n: int) -> float:
    """The mesh size h: 1/N on the unit square and the unit disk, and in proportion on other domains."""
    return (domain.radius if isinstance(domain, Disk) else domain.width) / n


def interior(domain: Domain, kind: str, n: int, seed: int) -> tuple[Points, Array | float]:
    """The points, and the share of the area that each stands for."""
    if kind == "gauss":
        return _gauss(domain, n)
    points = _uniform(domain, n) if kind == "uniform" else _random(domain, n, seed)
    return points, 1 / points.size


def boundary(domain: Domain, kind: str, n: int, seed: int) -> list[EdgePoints]:
    counts = _edge_counts(domain, n)
    perimeter = sum(edge.length for edge in domain.edges)
    result = []
    for index, (edge, count) in enumerate(zip(domain.edges, counts, strict=True)):
        share = np.full(count, 1 / sum(counts))
        if kind == "random":
            fraction = np.random.default_rng([_STREAM + 1 + index, seed % 2**64]).random(count)
        elif isinstance(domain, Disk):
            fraction = np.arange(count) / count
        elif kind == "gauss":
            fraction, weight = gauss_rule(count)
            share = weight * edge.length / perimeter
        elif isinstance(domain, Rectangle):
            fraction = np.linspace(0.0, 1.0, count)
        else:  # a polygon's corners are left out: solutions are often singular there
            fraction = (np.arange(count) + 0.5) / count
        result.append(EdgePoints(*edge.at(fraction), share))
    return result


def all_points(domain: Domain, settings: Settings) -> list[Points]:
    """Every point that a solve uses. RNN-BP has no boundary rows."""
    where = (domain, settings.points, settings.n, settings.seed)
    return [interior(*where)[0], *(edge.points for edge in boundary(*where) if settings.method != "bp")]


def depth(domain: Domain, points: Points) -> Array:
    """A measure of distance from the boundary: 0 on it, and about 1 in the middle of the domain."""
    if isinstance(domain, Polygon):
        places = shapely.points(points.s, points.t)
        return shapely.distance(domain.shape.exterior, places) * domain.shape.length / (2 * domain.shape.area)
    s, t = points.s, points.t
    return np.maximum(1 - s * s - t * t, 0) if isinstance(domain, Disk) else (1 - s * s) * (1 - t * t)


@lru_cache(maxsize=256)
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _edge_counts(domain: Domain, n: int) -> list[int]:
    if isinstance(domain, Disk):
        return [int(2 * math.pi * n)]
    if isinstance(domain, Rectangle):
        return [n] * 4
    # The network resolves a wave in proportion to the bounding box, whatever part of it an edge takes.
    return [math.ceil(n * (0.25 + 0.5 * math.dist(*edge.mapped))) for edge in domain.edges]  # type: ignore[union-attr]


def _uniform(domain: Domain, n: int) -> Points:
    if isinstance(domain, Rectangle):
        line = np.linspace(-1.0, 1.0, n)
        return domain.from_mapped(line[:, None], line[None, :])
    if isinstance(domain, Disk):
        line = np.arange(-n, n + 1) / n
        grid = domain.from_mapped(line[:, None], line[None, :])
        return grid.where(domain.covers(grid.s, grid.t, -1e-12))
    grid, inside = domain.cells(n)
    return grid.where(inside) if inside.any() else _gauss(domain, n)[0]


def _random(domain: Domain, n: int, seed: int) -> Points:
    random = np.random.default_rng([_STREAM, seed % 2**64])
    count, found = interior_count(domain, n), np.empty((2, 0))
    while found.shape[1] < count:
        drawn = random.uniform(-1, 1, (2, 2 * count))
        found = np.hstack([found, drawn[:, domain.covers(drawn[0], drawn[1], -1e-12)]])
    return domain.from_mapped(*found[:, :count])


def _gauss(domain: Domain, n: int) -> tuple[Points, Array]:
    if isinstance(domain, Polygon):
        return _gauss_triangles(domain, n)
    nodes, weights = gauss_rule(n)
    if isinstance(domain, Disk):
        count = int(math.pi * n)
        radius, angle = np.sqrt(nodes)[:, None], 2 * np.pi * (np.arange(count) + 0.5) / count
        return domain.from_mapped(radius * np.cos(angle), radius * np.sin(angle)), weights[:, None] / count
    line = 2 * nodes - 1
    return domain.from_mapped(line[:, None], line[None, :]), weights[:, None] * weights


def _gauss_triangles(domain: Polygon, n: int) -> tuple[Points, Array]:
    """A tensor rule collapsed onto each triangle of a triangulation, with about N² points in all."""
    triangles = []
    for triangle in shapely.get_parts(shapely.constrained_delaunay_triangles(domain.shape)):
        corners = np.array(triangle.exterior.coords[:3])
        opposite = np.linalg.norm(np.roll(corners, 1, axis=0) - np.roll(corners, -1, axis=0), axis=1)
        # The apex faces the shortest side, so a sliver gets many points along it and few across.
        triangles.append((np.roll(corners, -opposite.argmin(), axis=0), opposite.max(), opposite.min(), triangle.area))
    density = n / math.sqrt(sum(long * short for _, long, short, _ in triangles))
    places, shares = [], []
    for (apex, b, c), long, short, area in triangles:
        (u, wu), (v, wv) = (gauss_rule(math.ceil(density * side) + 1) for side in (long, short))
        places.append((apex + u[:, None, None] * (b - apex + v[:, None] * (c - b))).reshape(-1, 2))
        shares.append(np.outer(u * wu, wv).reshape(-1) * 2 * area / domain.shape.area)
    return domain.from_mapped(*np.concatenate(places).T), np.concatenate(shares)
