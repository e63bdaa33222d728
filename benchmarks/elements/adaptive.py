"""NGSolve refining by itself, as a sequence of ever better solutions."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import ngsolve

from benchmarks.elements.equations import solve_on, values_at
from benchmarks.elements.meshes import Geometry, Grading
from benchmarks.problems.description import Description
from benchmarks.problems.shapes import Box, Outline
from benchmarks.problems.truth import Function

_ELEMENTS_ACROSS = 3
_MARKED = 1e-3  # of the largest squared indicator


def threads(count: int) -> Any:
    """A context in which NGSolve works on this many threads."""
    ngsolve.SetNumThreads(count)
    return ngsolve.TaskManager()


def bisecting(description: Description, source: Any, order: int) -> Iterator[Function]:
    """At a fixed order, bisect the elements where the solution's terms of the highest degree are large.

    That indicator reaches a given error sooner than a recovered flux does, since it costs a third as much.
    """
    geometry = Geometry(description)
    mesh = geometry.mesh(description.shape.size / _ELEMENTS_ACROSS)
    straight = isinstance(description.shape, Box | Outline) and len(geometry.inner_points) == 1
    while True:
        if not straight:
            mesh.Curve(order)
        u = solve_on(geometry, mesh, order, source)
        yield partial(values_at, u)
        lower = ngsolve.GridFunction(ngsolve.L2(mesh, order=order - 1))
        lower.Set(u)
        indicator = ngsolve.Integrate((u - lower) ** 2, mesh, order=2 * order, element_wise=True).NumPy()
        mesh.ngmesh.Elements2D().NumPy()["refine"] = indicator > _MARKED * indicator.max()
        mesh.Refine()


def graded(description: Description, source: Any) -> Iterator[Function]:
    """Raise the order, on meshes graded ever deeper toward the corners. It suits a singular corner."""
    for order in itertools.count(4, 3):
        geometry = Geometry(description)
        mesh = geometry.mesh(description.shape.size / _ELEMENTS_ACROSS, Grading(order))
        mesh.Curve(order)
        yield partial(values_at, solve_on(geometry, mesh, order, source))
