"""Which part of the boundary an edge's name, a shape or "rest" selects, and so which condition each part has."""

from collections.abc import Mapping, Sequence
from numbers import Integral

from rnn_core.errors import InputError, shown, unknown
from rnn_core.geometry.arrangement import arrange, joined, tolerance_for
from rnn_core.geometry.edges import Edge, middle, place_text
from rnn_core.geometry.shapes import ENDS, Domain, check_count
from rnn_core.problem.axisymmetry import lies_on_axis
from rnn_core.problem.conditions import Condition, Neumann, Symmetry
from rnn_core.problem.keyed import REST, Key, Keyed, key_text
from rnn_core.problem.typed.conditions import as_condition


def read_key(given: object, domain: Domain) -> Key:
    """A shape, "rest" or the name of one of the domain's edges. The number i stands for a polygon's "edge i"."""
    key = f"edge {given}" if isinstance(given, Integral) else given
    if isinstance(key, Domain) and ("y" not in key.axes or "y" not in domain.axes):
        remedy = "a shape in the plane" if "y" in domain.axes else "left or right, the ends of the interval"
        raise InputError(f"The key {key_text(key)} selects no part of this boundary. Use {remedy}.")
    if isinstance(key, Domain) or key == REST:
        return key
    names = _names(domain)
    if isinstance(key, str) and key in names:
        return key
    if key in _names(domain.shapes[0]):
        raise InputError(f"The key {shown(key)} selects nothing: no part of that edge is on the domain's boundary.")
    hint = " A shape, such as a hole's, selects the boundary in or on it." if len(domain.shapes) > 1 else ""
    raise InputError(f"{unknown('edge', key, [*names, REST])}{hint}")


def read_boundary(given: object, domain: Domain) -> Keyed:
    """One condition, a mapping of them, or a list with one for each edge of a polygon, as a mapping."""
    names = _names(domain)
    numbered = names[0] == "edge 0" and len(domain.shapes) == 1
    if not (numbered and isinstance(given, list | tuple) and len(given) == len(names)):
        given = as_condition(given)
    if isinstance(given, Condition):
        return Keyed(((REST, given),))
    if isinstance(given, Mapping):
        conditions = {read_key(key, domain): condition for key, condition in given.items()}
    elif isinstance(given, list | tuple) and numbered:
        if len(given) != len(names):
            raise InputError(
                f"The polygon has {len(names)} edges but the list has {len(given)} conditions. "
                "Give one an edge, with none missing: edge i leaves vertex i."
            )
        conditions = dict(zip(names, given, strict=True))
    else:
        several = "a list with one an edge" if numbered else f"a mapping from {', '.join(names[:8])}, shapes or 'rest'"
        raise InputError(f"The boundary must be a condition such as Dirichlet('0'), or {several}, not {shown(given)}.")
    conditions = {key: as_condition(condition) for key, condition in conditions.items()}
    for key, condition in conditions.items():
        if not isinstance(condition, Condition):
            raise InputError(
                f"The condition for {key_text(key)} must be one such as Dirichlet('0'), or text such as 'u_n + u = 2', "
                f"not {shown(condition)}."
            )
    return Keyed.of(conditions)


def assign(boundary: Keyed, domain: Domain, has_axis: bool = False) -> tuple[tuple[Edge, ...], tuple[Condition, ...]]:
    """The domain's edges, split where the condition changes along one, and the condition of each.

    If the domain `has_axis` at x = 0, the edges there get `Symmetry` whatever key selects them.
    """
    parts = selected_parts(domain.edges, list(boundary), domain)
    axis = {index for index, edge in enumerate(domain.edges) if has_axis and lies_on_axis(edge, domain)}
    for key, condition in boundary.entries:
        selected = {index for index, _, keys in parts if key in keys}
        if key != REST and selected and selected <= axis and condition not in (Symmetry(), Neumann()):
            raise InputError(
                f"The key {key_text(key)} selects the axis x = 0, which is no surface of the body and takes no "
                "condition. Leave it out, or give it Symmetry()."
            )
    for shape in boundary.shapes:
        if not any(shape in keys for _, _, keys in parts):
            raise selects_nothing(shape)
    missing = [_described(edge, domain.edges[index]) for index, edge, keys in parts if not keys and index not in axis]
    if missing:
        listed = ", ".join(list(dict.fromkeys(missing))[:8])
        raise InputError(
            f"A boundary condition is missing for: {listed}. Every part needs one, and 'rest' gives it to all that "
            "no other key selects."
        )
    labelled = [(edge, (index, Symmetry() if index in axis else boundary[keys[0]])) for index, edge, keys in parts]
    if boundary.shapes:
        labelled = joined(labelled)
    conditions = tuple(condition for _, (_, condition) in labelled)
    if len(labelled) == len(domain.edges):
        return domain.edges, conditions
    return tuple(edge for edge, _ in labelled), conditions


def selected_parts(edges: Sequence[Edge], keys: Sequence[Key], domain: Domain) -> list[tuple[int, Edge, list[Key]]]:
    """The parts of boundary edges between the outlines of the keys: each with its edge's index and its keys."""
    shapes = [key for key in keys if isinstance(key, Domain)]
    if not shapes:
        return [(index, edge, [key for key in keys if key in (edge.name, REST)]) for index, edge in enumerate(edges)]
    check_count(list({plain for shape in shapes for plain in shape.shapes}), "The boundary")
    groups = [edges, *(shape.edges for shape in shapes)]
    owners = [owner for owner, group in zip([domain, *shapes], groups, strict=True) for _ in group]
    tolerance = tolerance_for(domain.box, [shape.box for shape in (*domain.shapes, *shapes)])
    parts = []
    for piece in arrange(groups, tolerance):
        index, *others = piece.curves
        if index >= len(edges):
            continue
        outlines = [owners[other] for other in others]
        place = middle(piece.edge)
        touching = [shape for shape in shapes if shape in outlines or shape.holds(place)]
        matching = [key for key in keys if key in (piece.edge.name, REST, *touching)]
        parts.append((index, domain.framed(piece.edge), matching))
    return parts


def selects_nothing(key: Key) -> InputError:
    why = "no part of the boundary lies in it or on its outline" if key != REST else "other keys take all the boundary"
    return InputError(f"The key {key_text(key)} selects nothing: {why}.")


def _names(domain: Domain) -> list[str]:
    if "y" not in domain.axes:
        return list(ENDS)
    return list(dict.fromkeys(edge.name for edge in domain.edges))


def _described(part: Edge, whole: Edge) -> str:
    if part.ends == whole.ends:
        return part.name
    return f"{part.name} from {place_text(part.ends[0])} to {place_text(part.ends[1])}"
