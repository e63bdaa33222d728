"""From a closed curve z(s), 0 ≤ s ≤ 2π, to polynomials in its arc length. A curve that is not smooth is refused.

The range of s is cut into *panels*. On each, z, its unit tangent and its curvature are interpolated as functions of the
arc length, at the images of Gauss points. A panel is halved until the polynomials are right to rounding between those
points. So a sharp tip gets short panels, and toward a cusp or a corner the halving never ends.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from numpy.polynomial import legendre

from rnn_core.errors import InputError
from rnn_core.geometry.edges.points import pair, place_text
from rnn_core.geometry.edges.trace import TERMS, Trace
from rnn_core.operators import Array

Path = Callable[[Array], tuple[Any, Any, Any]]  # z, dz/ds and d²z/ds² at each s, as complex arrays

_FIRST_PANELS = 128
_MOST_PANELS = 8192
_HALVINGS = 16
_MOST_TURN = 0.1  # radians, of the tangent along one panel
_NODES = legendre.leggauss(2 * TERMS)[0]  # in [−1, 1]. The polynomials take half of them, and the others check
_FITTED = np.array([0, 2, 4, 6, 9, 11, 13, 15])
# From a function's values at the nodes to its integrals from −1 to each node, and then to 1.
_INTEGRALS = legendre.legval(
    np.append(_NODES, 1.0), legendre.legint(np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1)), lbnd=-1)
)
_POINT_ERROR = 1e-14  # of the largest coordinate
_TANGENT_ERROR = 1e-12
_BEND_ERROR = 1e-9  # relative
_JUMP = 1000  # times those errors: two panels that differ by more do not join
_REMEDY = "A curve must be smooth. For corners, use a polygon, or combine shapes with -, | and &."


@np.errstate(all="ignore")
def traced(path: Path, what: str) -> Trace:
    """The path's trace, anticlockwise from s = 0. `what` names it in messages, as in "The curve"."""
    size, reach = _checked_extent(path, what)
    starts = np.arange(_FIRST_PANELS) * math.tau / _FIRST_PANELS
    width = math.tau / _FIRST_PANELS
    accepted = []
    count = 0
    for _ in range(_HALVINGS):
        values, lengths, positions = _sampled(path, starts, width, what)
        coefficients, is_resolved = _interpolated(values, positions, _errors(values, size, reach))
        is_resolved &= abs(values[:, 2]).max(axis=1) * lengths <= _MOST_TURN
        accepted.append((starts[is_resolved], lengths[is_resolved], coefficients[is_resolved]))
        count += int(is_resolved.sum())
        width /= 2
        starts = np.concatenate([starts[~is_resolved], starts[~is_resolved] + width])
        if not starts.size:
            break
        if count + starts.size > _MOST_PANELS:
            raise InputError(f"{what} winds too finely to be followed, or its formulas lose too many digits.")
    else:
        raise _not_smooth(path, float(np.sort(starts)[len(starts) // 2] if np.ptp(starts) < 0.1 else starts[0]), what)

    starts, lengths, coefficients = (np.concatenate(column) for column in zip(*accepted, strict=True))
    order = np.argsort(starts)
    starts, lengths, coefficients = starts[order], lengths[order], coefficients[order]
    last_values = np.roll(coefficients.sum(axis=2, keepdims=True), 1, axis=0)
    first_values = coefficients @ (-1.0) ** np.arange(TERMS)[:, None]
    jumps = (abs(first_values - last_values) > _JUMP * _errors(first_values, size, reach)).any(axis=(1, 2))
    if jumps.any():
        raise _not_smooth(path, float(starts[jumps.argmax()]), what)

    trace = Trace(lengths, coefficients, _POINT_ERROR * reach)
    _check_simple(trace, what)
    return trace if trace.bulge(0.0, 1.0) > 0 else trace.backward()


def _checked_extent(path: Path, what: str) -> tuple[float, float]:
    """The curve's size and its largest distance from 0, if it is closed."""
    s = np.linspace(0, math.tau, 1001)
    places = path(s)[0]
    _check_finite(s, places, what)
    size = float(abs(places - places[0]).max())
    reach = float(abs(places).max())
    if size <= 1e-12 * reach:
        raise InputError(f"{what} is a single point. Its x and y must vary with s, as cos(s) and sin(s) do.")
    if (gap := abs(places[-1] - places[0])) > 10 * _POINT_ERROR * reach:
        raise InputError(
            f"{what} is open: it starts at {_text(places[0], size)} for s = 0, and ends {gap:.3g} away, at "
            f"{_text(places[-1], size)} for s = 2π. It must be closed, so make both formulas periodic in s."
        )
    return size, reach


def _check_finite(s: Array, values: Any, what: str) -> None:
    if not (finite := np.isfinite(values)).all():
        raise InputError(f"{what} is not finite at s = {s[~finite][0]:.4g}. It needs values for all s from 0 to 2π.")


def _sampled(path: Path, starts: Array, width: float, what: str) -> tuple[Any, Array, Array]:
    """For each panel: z, the tangent and the curvature (3, nodes), its length, and the nodes' places in [−1, 1]."""
    s = starts[:, None] + width * (_NODES + 1) / 2
    places, velocity, acceleration = path(s)
    _check_finite(s, places, what)
    speed = abs(velocity)
    if (stalls := ~np.isfinite(acceleration / speed)).any():
        raise _not_smooth(path, float(s[stalls][0]), what)
    tangent = velocity / speed
    bend = (acceleration * tangent.conjugate()).imag / speed**2
    travelled = speed @ _INTEGRALS * width / 2
    lengths = travelled[:, -1]
    return np.stack([places, tangent, bend], axis=1), lengths, 2 * travelled[:, :-1] / lengths[:, None] - 1


def _errors(values: Any, size: float, reach: float) -> Array:
    """What the polynomials may miss of these values (panels, 3, nodes)."""
    errors = np.empty(values.shape)
    errors[:, 0] = _POINT_ERROR * reach
    errors[:, 1] = _TANGENT_ERROR
    errors[:, 2] = _BEND_ERROR * (abs(values[:, 2]) + 1 / size)
    return errors


def _interpolated(values: Any, positions: Array, errors: Array) -> tuple[Any, Any]:
    """The coefficients (panels, 3, TERMS), and whether each panel's are within the errors at all its nodes."""
    is_ordered: Any = (np.diff(positions) > 1e-4).all(axis=1)
    powers = np.where(is_ordered[:, None], positions, _NODES)[:, :, None] ** np.arange(TERMS)
    changes = (values - values[:, :, :1]).transpose(0, 2, 1)  # the solve then rounds only what is small
    coefficients = np.linalg.solve(powers[:, _FITTED], changes[:, _FITTED])
    misses = abs(powers @ coefficients - changes).transpose(0, 2, 1)
    coefficients[:, 0] += values[:, :, 0]
    return coefficients.transpose(0, 2, 1), is_ordered & (misses <= errors).all(axis=(1, 2))


def _not_smooth(path: Path, s: float, what: str) -> InputError:
    """The refusal of a curve that could not be followed past this s."""
    places, velocities, _ = path(np.array([s - 1e-3, s, s + 1e-3]) % math.tau)
    size = float(abs(path(np.linspace(0, math.tau, 50))[0] - places[1]).max())
    turn = abs(np.angle(velocities[2] / velocities[0]))
    where = f"at {_text(places[1], size)}, where s = {round(s, 3) % 6.283:.4g}"
    if turn > 3:
        return InputError(f"{what} has a cusp {where}, or a tip too sharp to tell from one. {_REMEDY}")
    if turn > 0.05:
        return InputError(f"{what} has a corner {where}. {_REMEDY}")
    if abs(velocities[0]) < 1e-2 * size:
        return InputError(f"{what} comes to rest {where}, as at a cusp. Choose formulas in which it keeps moving.")
    return InputError(f"{what} is not smooth {where}: it, its direction or its curvature jumps. {_REMEDY}")


def _check_simple(trace: Trace, what: str) -> None:
    """A simple closed curve turns once, and no two of its chords meet."""
    places, tangents, _ = trace.values(trace.samples)
    size = float(abs(places - places[0]).max())
    corners = np.column_stack([places.real, places.imag])
    chords = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))
    turns = abs(round(float(np.angle(tangents[1:] / tangents[:-1]).sum()) / math.tau))
    one, other = shapely.STRtree(chords).query(chords, "dwithin", distance=1e-9 * size)
    apart = abs(trace.samples[one] - trace.samples[other])
    meet = (abs(one - other) % (len(chords) - 1) > 1) & (np.minimum(apart, 1 - apart) > 1e-6)
    if meet.any() or turns != 1:
        where = f" near {_text(places[one[meet][0]], 10 * size)}" if meet.any() else ""
        laps = f", and its tangent turns {turns} times" if turns > 1 else ""
        raise InputError(
            f"{what} crosses itself{where}{laps}. It must go once around a region as s runs from 0 to 2π, without "
            "touching itself."
        )


def _text(place: complex, size: float) -> str:
    """The place, to four digits of the size."""
    rounded = np.round(place, 3 - math.floor(math.log10(size)))
    return place_text(pair((rounded.real, rounded.imag)))
