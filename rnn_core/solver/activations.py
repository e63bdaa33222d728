"""The activation σ as the user names or types it: a formula in z, how smooth it is, and its exact derivatives.

`layers.py` has faster code of its own for sin and tanh. Every other activation is evaluated here.
"""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

import numpy as np

from rnn_core.errors import InputError, shown, unknown
from rnn_core.formula import Formula, UnknownNameError, stated
from rnn_core.operators import Array

# The names that the pages offer, each with its label
OFFERED = {
    "sin": "sin",
    "tanh": "tanh",
    "sigmoid": "sigmoid",
    "gaussian": "Gaussian",
    "swish": "swish",
    "softplus": "softplus",
}
_FORMULAS = {
    "sigmoid": "1/(1 + exp(-z))",
    "logistic": "1/(1 + exp(-z))",
    "gaussian": "exp(-z^2)",
    "swish": "z/(1 + exp(-z))",
    "silu": "z/(1 + exp(-z))",
    "softplus": "ln(1 + exp(z))",
    "gelu": "z*(1 + erf(z/sqrt(2)))/2",
    "mish": "z*tanh(ln(1 + exp(z)))",
    "elu": "where(z > 0, z, exp(z) - 1)",
    "softsign": "z/(1 + abs(z))",
    "relu": "max(z, 0)",
    "leaky_relu": "max(z, 0.01*z)",
}
_MOST_CALLS = 6  # of these within a formula. Each may triple its length
_ROLE = "The activation"
_INSTEAD = "Use a smooth one, such as sin, tanh or softplus."
_PLAINLY_TYPED = re.compile(r"[a-z0-9 +\-*/^().,]+")  # such text survives every link and file as it is

HIGHEST = 4  # the order of derivative that a plate needs
_ORDINALS = ("value", "slope", "second derivative", "third derivative")
_NEAR = 8.0  # an activation must have a value for every |z| up to this
_SEARCHED = (16.0, 2048.0)  # half lengths of the stretches of z in which poles and kinks are looked for
_FAR = np.geomspace(1.0, 1e7, 2000)  # the |z| at which overflow is looked for
_BLOCK = 16_384  # entries at a time, so that a formula's intermediate arrays stay in the cache


@dataclass(frozen=True)
class _Tail:
    """Past `start` (negative on the left) the formula's own arithmetic overflows, as exp(z) does in ln(1 + exp(z)).

    If σ is a straight line there, to rounding, it is continued as that line. Otherwise it cannot be used past `start`.
    """

    start: float
    is_straight: bool


@dataclass(frozen=True)
class Activation:
    """σ, as a formula in which x stands for z.

    order: the highest order of an equation that it suits. For order k, σ and its derivatives below the k-th must be
        continuous and the k-th bounded. Otherwise L σ holds a load on a line, which no collocation point sees.
    roughness: what keeps the order from being higher, such as "its slope jumps at z = 0".
    """

    text: str
    formula: Formula
    order: int
    roughness: str
    tails: tuple[_Tail, ...]

    def refusal(self, order: int) -> str | None:
        """Why it is too rough for an equation of this order, or None if it is smooth enough."""
        if order <= self.order:
            return None
        return (
            f"The activation {shown(self.text)} is too rough for an equation of order {order}: {self.roughness}. "
            f"The equation takes {order} derivatives of each neuron, and no collocation point sees what they hold "
            f"there. {_INSTEAD}"
        )

    def derivatives(self, z: Array, highest: int) -> Array:
        """(highest + 1, *z.shape): σ(z), σ′(z), and so on."""
        flat = z.reshape(-1)
        within = self._short_of_overflow(flat)
        result = np.empty((highest + 1, flat.size))
        for start in range(0, flat.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            _evaluate(self.formula, within[block], out=result[:, block])
        if within is not flat:
            for tail in self.tails:
                beyond = flat > tail.start if tail.start > 0 else flat < tail.start
                slope = _derivatives(self.formula, np.array([tail.start]))[1]
                result[0, beyond] += slope * (flat[beyond] - tail.start)
                result[2:, beyond] = 0
        return result.reshape(highest + 1, *z.shape)

    def _short_of_overflow(self, z: Array) -> Array:
        """z itself, or a copy in which each value in a tail is replaced by that tail's start."""
        for tail in self.tails:
            furthest = z.max() if tail.start > 0 else z.min()
            if furthest / tail.start <= 1:
                continue
            if not tail.is_straight:
                raise InputError(
                    f"The activation {shown(self.text)} overflows, or has no value, beyond z = {tail.start:.3g}, and "
                    f"the neurons reach z = {furthest:.3g}. Lower rm, or use an activation that grows less."
                )
            z = np.minimum(z, tail.start) if tail.start > 0 else np.maximum(z, tail.start)
        return z


def checked_activation(value: object) -> str:
    """What `Settings.activation` holds: a usual name in lower case, or a formula in z."""
    if not isinstance(value, str):
        raise InputError(
            f"activation must be a name such as 'tanh' or a formula such as 'exp(-z^2)', not {shown(value)}."
        )
    text = " ".join(value.split())
    if text in OFFERED:
        return str(text)
    if _name_in(text) is not None:
        text = text.lower()
    elif not _PLAINLY_TYPED.fullmatch(text):
        text = _in_z(text)
    if reason := activation_of(text).refusal(order=2):  # no equation has a lower order
        raise InputError(reason)
    return text


@lru_cache(maxsize=64)
def activation_of(text: str) -> Activation:
    """From a usual name, the name of a function such as "atan", or a formula in z."""
    formula = Formula(re.sub(r"\bz\b", "x", _in_z(text)), _ROLE)
    near = np.linspace(-_NEAR, _NEAR, 1025)
    near = near[np.argsort(abs(near))]
    values = formula(near, 0.0)
    if not np.isfinite(values).all():
        place = near[~np.isfinite(values)][0]
        raise InputError(f"The activation {shown(text)} has no finite value at z = {place:.3g}. {_INSTEAD}")
    if formula.singularity_along(lambda along: _on_axis(along, _SEARCHED[0]), np.linspace(0, 1, 2001), smooth=False):
        raise InputError(f"The activation {shown(text)} has a pole, where it is infinite. {_INSTEAD}")

    order, roughness = _smoothness(formula)
    tails = [_tail(formula, side) for side in (-1.0, 1.0)]
    return Activation(text, formula, order, roughness, tuple(tail for tail in tails if tail))


def _name_in(text: str) -> str | None:
    """The text as a name, if it is one word without the variable, or else None."""
    name = text.lower().replace("leaky relu", "leaky_relu")
    return name if re.fullmatch(r"[a-y][a-y0-9_]+", name) else None


def _in_z(text: str) -> str:
    """The formula's canonical text, in which z is a word of its own."""
    name = _name_in(text)
    if name is not None:
        try:
            return _in_z(_FORMULAS.get(name, f"{name}(z)"))
        except InputError:
            raise InputError(f"{unknown('activation', text, OFFERED)} Or type a formula in z.") from None
    try:
        formula = stated(_spelt_out(text), _ROLE).among(("z",))
    except UnknownNameError as error:
        names = ", ".join(error.names)
        raise InputError(f"The activation may use only z, but {shown(text)} uses {names}. Write numbers.") from None
    except InputError as error:
        raise InputError(f"{error} In an activation the variable is z.") from None
    if re.search(r"\b[xy]\b", formula.text) or "z" not in formula.names:
        raise InputError(f"The activation must be a formula in z alone, such as exp(-z^2), and {shown(text)} is not.")
    return formula.text


def _spelt_out(text: str) -> str:
    """The text with its formula in place of each call of a named activation, such as softplus(2z)."""
    calls = list(re.finditer(rf"(?<![a-z_.])({'|'.join(_FORMULAS)})\(", text, flags=re.IGNORECASE))
    for call in reversed(calls[:_MOST_CALLS]):  # inner calls come later in the text
        depths = accumulate((character == "(") - (character == ")") for character in text[call.end() :])
        length = next((index for index, depth in enumerate(depths) if depth < 0), None)
        if length is not None:
            argument = text[call.end() : call.end() + length]
            formula = _FORMULAS[call[1].lower()].replace("z", f"({argument})")
            text = f"{text[: call.start()]}({formula}){text[call.end() + length + 1 :]}"
    return text


def _evaluate(formula: Formula, z: Array, out: Array) -> None:
    found = formula.derivatives(z, 0.0, [(k, 0) for k in range(len(out))])
    for row, values in zip(out, found.values(), strict=True):
        row[:] = values


def _derivatives(formula: Formula, z: Array) -> Array:
    """(5, len(z)): σ and its first four derivatives, as the formula gives them."""
    result = np.empty((HIGHEST + 1, len(z)))
    _evaluate(formula, z, out=result)
    return result


def _on_axis(fraction: Array, half_length: float) -> tuple[Array, Array]:
    z = half_length * (2 * np.asarray(fraction) - 1)
    return z, np.zeros_like(z)


def _smoothness(formula: Formula) -> tuple[int, str]:
    """The highest order of equation that σ suits, and what keeps it from being higher."""
    places: list[float] = []
    for half_length in _SEARCHED:
        fractions = formula.breaks_along(lambda along, half=half_length: _on_axis(along, half))  # type: ignore[misc]
        places += _on_axis(np.array(fractions), half_length)[0].tolist()
    findings = [_smoothness_at(formula, place) for place in sorted(places, key=abs)]
    return min(findings, key=lambda finding: finding[0], default=(HIGHEST, ""))


def _smoothness_at(formula: Formula, place: float) -> tuple[int, str]:
    """Each derivative is read on both sides, at two distances: a jump stays as they shrink, and a pole grows."""
    where = f"at z = {round(place, 6) + 0.0:g}"
    steps = np.array([-1e-8, 1e-8, -1e-5, 1e-5]) * max(abs(place), 1.0)
    table = _derivatives(formula, place + steps)
    noise = 1e-7 * np.nanmax(abs(_derivatives(formula, place + np.array([-0.3, 0.3]))), initial=0.0)
    for k, (left, right, further_left, further_right) in enumerate(table):
        if not max(abs(left), abs(right)) <= 1.2 * max(abs(further_left), abs(further_right)) + noise:
            return k - 1, f"its {(*_ORDINALS, 'fourth derivative')[k]} is infinite {where}"
        if k < HIGHEST and abs(right - left) > 0.9 * abs(further_right - further_left) + noise:
            return k, f"its {_ORDINALS[k]} jumps {where}"
    return HIGHEST, ""


@np.errstate(all="ignore")
def _tail(formula: Formula, side: float) -> _Tail | None:
    """Where the formula stops being reliable on one side of z = 0, if it does.

    Its high derivatives go wrong well before anything is infinite, when a power such as (1 + eᶻ)⁻⁴ underflows. So each
    derivative is compared with a difference quotient of the one below it.
    """
    z = side * _FAR
    table = _derivatives(formula, z)
    is_finite = np.isfinite(table.sum(axis=0))
    if is_finite[_FAR > _NEAR].all():
        return None
    step = 1e-5
    quotients = (_derivatives(formula, z + step) - _derivatives(formula, z - step)) / (2 * step)
    sizes = abs(table).max(axis=0) + abs(_derivatives(formula, np.array([-0.7, 0.3]))).max()
    is_reliable = is_finite & (abs(quotients[:-1] - table[1:]).max(axis=0) <= 1e-4 * sizes)
    failure = _FAR[~is_reliable & (_FAR > _NEAR)][0]

    start = max(0.75 * failure, _NEAR)  # underflow takes digits gradually, before it takes them all
    last_stretch = (0.7 * start < _FAR) & (start >= _FAR)
    bends = abs(table[2:, last_stretch]).max(axis=0) > 1e-13 * sizes[last_stretch]
    return _Tail(math.copysign(start, side), is_straight=not bends.any())
