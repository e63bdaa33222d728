"""A quantity that a user types: a formula in x, y, u, its derivatives and the named quantities, such as mx or flux."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from rnn_core.errors import InputError, shown
from rnn_core.formula import Form, Relation, tree
from rnn_core.formula.functions import FUNCTIONS
from rnn_core.geometry.edges import Edge, Points, distance
from rnn_core.operators import Array, along
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.quantities import HIGHEST_DERIVATIVE, QUANTITIES, Apply, Quantity, quantity_named

# A named quantity, unless it is applied to something, as in laplacian(u).
NAMED = re.compile(rf"\b({'|'.join(name for name in QUANTITIES if name[0] != 'u')})\b(?!\s*(?:\(|u\b))")
_ROLE = "The probe's quantity"


def integrand(text: str, problem: Problem, values: Mapping[str, float], edges: Sequence[Edge] = ()) -> Quantity:
    """`values` are those of the parameters, and of t. The formula may hold u_n if it is read along some `edges`."""
    if text in QUANTITIES:
        return quantity_named(text, problem)
    named = tuple(dict.fromkeys(name for name in NAMED.findall(text) if name not in values))
    form = _form(text, named, values)
    parts = []
    for axes in form.unknowns:
        if "t" in axes:
            raise InputError(f"{shown(text)} has a derivative in time. In the plane a probe takes those in x and y.")
        if "n" in axes and not (axes == "n" and edges):
            raise InputError(f"{shown(text)} has u_{axes}. Only u_n can be read, along an edge, as in mean(u_n, left).")
        if len(axes) > HIGHEST_DERIVATIVE:
            raise InputError(f"{shown(text)} has more than {HIGHEST_DERIVATIVE} derivatives.")
        if axes == "n":
            parts.append(Quantity("u_n", "u_n", "∂u/∂n", 1, partial(_normal_slope, edges)))
        else:
            parts.append(QUANTITIES[f"u_{axes}" if axes else "u"])
    parts += [quantity_named(name, problem) for name in named]

    def combine(points: Points, of_parts: Sequence[Array]) -> Array:
        unknowns = dict(zip(form.unknowns, of_parts, strict=False))
        others = dict(zip(named, of_parts[len(unknowns) :], strict=True))
        return form(points.flat(points.x), points.flat(points.y), unknowns, others) + np.zeros(points.size)

    def compute(problem: Problem, apply: Apply, points: Points) -> Array:
        return combine(points, [part.compute(problem, apply, points) for part in parts])

    order = max((part.order for part in parts), default=0)
    return Quantity(text, text, text, order, compute, parts=tuple(parts), combine=combine)


def _form(text: str, named: tuple[str, ...], values: Mapping[str, float]) -> Form:
    """The named quantities stay in it as leaves."""
    relation = Relation(f"{text} = 0", _ROLE).among((*values, *named)).closed(values)
    assert isinstance(relation, Relation)
    for part in tree.varying(relation.sides[0][0]):
        is_operator = part.args and part.op.isidentifier() and part.op not in FUNCTIONS
        if is_operator and (within := set(named) & set(tree.leaf_names(part, "parameter"))):
            raise InputError(f"{shown(text)} differentiates {min(within)}. Write that with the derivatives of u.")
    form, *others = relation.forms(("x", "y"), has_time=False)
    if others or form.has_delta:
        raise InputError(f"{shown(text)} is no quantity. Write a formula in x, y, u and derivatives, such as u_x^2.")
    return form


def _normal_slope(edges: Sequence[Edge], problem: Problem, apply: Apply, points: Points) -> Array:
    """With the normal of the nearest of the edges."""
    x, y = points.flat(points.x), points.flat(points.y)
    nearest = np.argmin([distance(edge, x, y) for edge in edges], axis=0)
    normals = np.empty((2, points.size))
    for index in np.unique(nearest):
        own = nearest == index
        normals[0, own], normals[1, own] = edges[index].normal_at(edges[index].nearest(x[own], y[own]))
    return apply(along((normals[0], normals[1])), Points(x, y, points.flat(points.s), points.flat(points.t)))
