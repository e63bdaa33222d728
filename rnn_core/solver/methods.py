"""The one table of methods: the paper's three, RNN-Patches, the baselines, and those that a user brings.

A `Method` says what it is called, which settings it reads, and which family of solvers does its work. `spaces.py`
holds the `Space` of each family, which refuses, prices and solves. So a new built-in method is an entry here and, if
it starts a new family, one there. Other code asks a method for what it needs to know, and never tests its name.
"""

import pickle
import re
import uuid
from collections.abc import Callable, Iterable
from typing import Any

import cloudpickle

from rnn_core.errors import InputError, shown, unknown

ROWS = ("rnn", "scaling", "bp")
_NAME = re.compile(r"[^\W_][\w +\-./()²³]{0,39}")  # no comma or semicolon: links and files list methods with them

# Settings, by what they decide
_OF_FEATURES = ("m", "init", "rm", "hidden", "activation", "seed")
_OF_ROWS = ("n", "points", "solver", "ridge")
_OF_BOUNDARY_ROWS = ("corners", "boundary_weight")
_OF_TRAINING = ("n", "m", "rm", "hidden", "activation", "points", "seed", "boundary_weight", "steps")
NETWORK_SETTINGS = (*_OF_FEATURES, *_OF_ROWS, *_OF_BOUNDARY_ROWS)


class Method(str):
    """A way to solve. Give it to `Settings(method=…)` or `sweep(method=…)`.

    Like a member of a `StrEnum` it is a string, its name, so it stands wherever "bp" does. Give one of:

    features: a torch function `(points, settings)`, from (P, 2) points in the problem's coordinates to the (P, M)
        values of M = `settings.m` features. The library differentiates it, and fits the M coefficients.
        `rows` says whose least-squares system to build: that of "rnn", "scaling" (the default) or "bp".
    solve: a whole solver `(problem, settings)`, which returns û as a torch function from (P, 2) points to (P,) values.

    >>> import torch
    >>> from rnn_core import Method, Settings, example, solve
    >>> def waves(points, settings):
    ...     generator = torch.Generator().manual_seed(settings.seed)
    ...     drawn = 8 * torch.randn(3, settings.m, generator=generator, dtype=torch.float64)
    ...     return torch.sin(points @ drawn[:2] + drawn[2])
    >>> solution = solve(example("1.1"), Settings(Method("Waves", features=waves, rows="bp"), n=24, m=200))
    >>> solution.error < 1e-6
    True
    """

    label: str  # the name that people see
    family: str  # the key of its space in `spaces.SPACES`
    reads: tuple[str, ...]  # the settings that can change its result
    rows: str | None  # the paper's method whose least-squares system it builds, if any
    refines: bool  # whether it adds patches until it meets a tolerance, so that N and M are those of one patch
    features: Callable[..., Any] | None
    solve: Callable[..., Any] | None
    _token: str  # tells it from another method of its name, also after a trip to a worker

    def __new__(
        cls,
        name: str,
        features: Callable[..., Any] | None = None,
        rows: str | None = None,
        solve: Callable[..., Any] | None = None,
    ) -> "Method":
        _check_name(name)
        if (features is None) == (solve is None):
            raise InputError(f"The method {name} needs either features=… or solve=…, and not both.")
        function = solve if features is None else features
        if not callable(function):
            argument = "solve" if features is None else "features"
            raise InputError(f"{argument} of the method {name} must be a function, not {shown(function)}.")

        if features is None:
            if rows is not None:
                raise InputError(f"The method {name} brings its own solver, so it takes no rows. Leave them out.")
            method = _entry(name, name, "solver", reads=(*NETWORK_SETTINGS, "degree", "steps"))
        else:
            rows = "scaling" if rows is None else rows
            if not isinstance(rows, str) or rows not in ROWS:
                raise unknown("rows", rows, ROWS)
            method = _entry(name, name, "features", reads=_TABLE[rows].reads, rows=str(rows))
        method.features = features
        method.solve = solve
        method._token = uuid.uuid4().hex
        return method

    @property
    def name(self) -> str:
        return str(self)

    @property
    def is_own(self) -> bool:
        """Whether a user brought it."""
        return self.family in ("features", "solver", "absent")

    @property
    def is_one_network(self) -> bool:
        """Whether it is one of the paper's. These share their features, and one solve gives every smaller M."""
        return self.family == "network"

    def __eq__(self, other: object) -> bool:
        """It equals its name. But a method that is defined anew with other functions is another method."""
        if isinstance(other, Method) and self._token != other._token:
            parts = ("name", "family", "rows", "features", "solve")
            return all(getattr(self, part) == getattr(other, part) for part in parts)
        return str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __repr__(self) -> str:
        return f"Method({self.name!r})"

    def __deepcopy__(self, memo: object) -> "Method":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Functions go by value if they must, so that one from a notebook or a script reaches a worker."""
        try:
            return _unpickled, (self.name, cloudpickle.dumps(vars(self)))
        except (pickle.PicklingError, TypeError, RuntimeError) as error:
            raise InputError(
                f"The method {self.name} cannot be pickled, as workers need it to be: {error}. "
                "Make that object inside its function."
            ) from error


def _unpickled(name: str, attributes: bytes) -> Method:
    method = str.__new__(Method, name)
    vars(method).update(pickle.loads(attributes))
    return method


def _entry(
    name: str, label: str, family: str, reads: tuple[str, ...], rows: str | None = None, refines: bool = False
) -> Method:
    method = str.__new__(Method, name)
    method.label = label
    method.family = family
    method.reads = reads
    method.rows = rows
    method.refines = refines
    method.features = None
    method.solve = None
    method._token = family
    return method


_BUILT_IN = (
    _entry("rnn", "RNN", "network", NETWORK_SETTINGS, rows="rnn"),
    _entry("scaling", "RNN-Scaling", "network", NETWORK_SETTINGS, rows="scaling"),
    _entry("bp", "RNN-BP", "network", (*_OF_FEATURES, *_OF_ROWS), rows="bp"),
    _entry("patches", "RNN-Patches", "patches", ("n", "m", "rm", "seed", "tolerance", "max_patches"), refines=True),
    _entry("fem", "Finite elements", "fem", ("m", "degree")),
    _entry("chebyshev", "Chebyshev", "chebyshev", ("m",)),
    _entry("pinn", "PINN", "pinn", _OF_TRAINING),
)
_TABLE = {method.name: method for method in _BUILT_IN}


class _Labels(dict[str, str]):
    def __missing__(self, name: str) -> str:
        """A user's method is shown by its name, whether or not it is registered."""
        return str(name)


LABELS = _Labels({name: method.label for name, method in _TABLE.items()})  # of every method on offer, in order


def method_of(name: str) -> Method:
    """The method that a setting, or a cell of a table, names. A name that the table lacks gives an absent method.

    An absent method has a name and nothing else: stored runs can be read and drawn, but solving is refused.
    """
    if isinstance(name, Method):
        return name
    if name in _TABLE:
        return _TABLE[name]
    _check_name(name)
    return _entry(name, name, "absent", reads=(*NETWORK_SETTINGS, "degree", "steps"))


def checked_method(value: object) -> str:
    """What `Settings.method` holds: the plain name of a built-in method, or a user's `Method` itself."""
    if not isinstance(value, Method) and not (isinstance(value, str) and value in _TABLE):
        if callable(value):
            raise InputError("A function is not yet a method. Write Method(name, features=…) or Method(name, solve=…).")
        raise unknown("method", value, _TABLE)
    method = method_of(value)
    return method if method.is_own else method.name


def settings_read_by(names: Iterable[str]) -> set[str]:
    """The settings that at least one of these methods reads."""
    return {setting for name in names for setting in method_of(name).reads}


def register(method: Method) -> None:
    """Offer a user's method by its name, on the pages, in flags and in files. It replaces an earlier one so named."""
    for name in _TABLE:
        if name != method.name and name.lower() == method.lower():
            raise InputError(f"The methods {name} and {method.name} differ in letter case only. Rename one.")
    _TABLE[method.name] = method
    LABELS[method.name] = method.label


def unregister(name: str) -> None:
    if method_of(name).is_own:
        _TABLE.pop(str(name), None)
        LABELS.pop(str(name), None)


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name) or name != " ".join(name.split()):
        raise InputError(
            "A method's name has up to 40 letters, digits, single spaces and signs among + - . / ( ) _, "
            f"and starts with a letter or a digit. {shown(name)} does not."
        )
    for method in _BUILT_IN:
        if name.lower() in (method.lower(), method.label.lower()):
            raise InputError(f"The name {name} is taken by the built-in method {method.label}. Choose another.")
