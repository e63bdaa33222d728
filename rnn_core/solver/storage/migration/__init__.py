"""Opening the pickles of releases 43bb81f and a2d5f5f with plain `pickle.loads`. No other code knows of them.

Such a pickle names each class by its *address*, a module and a name, and holds its fields as they were then.

- An object that a user may hold is *rebuilt* from those fields through today's constructors. `_REBUILT` lists these.
- Any other is only a *shell*: a holder of the released fields, which the rebuilding reads and then drops.

Where an address has fallen vacant, a stand-in is put there, so private classes and modules are free to move, change
or go. A class that still stands at the address of a shell serves as the shell, and none of its methods is called.
"""

import copyreg
import importlib
import sys
from collections.abc import Callable
from functools import partial, wraps
from types import ModuleType
from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import Formula, UnknownNameError
from rnn_core.formula.formula import OpenFormula
from rnn_core.geometry.shapes import Disk, Polygon, Rectangle
from rnn_core.geometry.shapes.combined import Combined
from rnn_core.problem.conditions import Clamped, Dirichlet, Free, Neumann, Robin, SimplySupported
from rnn_core.problem.constraints import Derived
from rnn_core.problem.equations import Elliptic, Plate, read_equation
from rnn_core.problem.keyed import Keyed
from rnn_core.problem.problem import Problem
from rnn_core.problem.spelling.statement import read_statement
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.patches.fit import PatchFit
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution
from rnn_core.solver.space import Assessment, Stage
from rnn_core.solver.storage.migration import rebuilding
from rnn_core.solver.storage.migration.first_fits import first_release_fit
from rnn_core.solver.storage.pickles import by_fields

_SETTINGS = "method n m init rm hidden activation points solver seed corners tolerance max_patches"
_ASSESSMENT = "estimate gap interior boundary missed_load"

# Today's class, the released addresses (under rnn_core), and how to rebuild it: by a function of the released fields,
# or by calling the class with those of these names. The first release also pickled cached values, which are dropped.
_REBUILT: list[tuple[type, str, str | Callable[[dict[str, Any]], Any]]] = [
    (Rectangle, "problem.domains.Rectangle problem.domains.rectangle.Rectangle", "x y"),
    (Disk, "problem.domains.Disk problem.domains.disk.Disk", "center radius"),
    (Polygon, "problem.domains.Polygon problem.domains.polygon.Polygon", "vertices"),
    (Combined, "problem.domains.combined.Combined", "operator left right"),
    (Dirichlet, "problem.conditions.Dirichlet", "value"),
    (Neumann, "problem.conditions.Neumann", "flux"),
    (Robin, "problem.conditions.Robin", "alpha value"),
    (Clamped, "problem.conditions.Clamped", "value slope"),
    (SimplySupported, "problem.conditions.SimplySupported", "value laplacian"),
    (Free, "problem.conditions.Free", ""),
    (Elliptic, "problem.equations.Elliptic", "diffusion convection reaction"),
    (Plate, "problem.equations.Plate", "rigidity poisson_ratio foundation"),
    (Derived, "problem.conditions.Derived problem.constraints.Derived", "formula smooth"),
    (Keyed, "problem.keyed.Keyed", "entries"),
    (Problem, "problem.problem.Problem", rebuilding.problem),
    (Settings, "solver.settings.Settings", _SETTINGS),
    (Stage, "solver.space.Stage", "patches unknowns residual seconds"),
    (Assessment, "solver.estimate.Assessment solver.space.Assessment", _ASSESSMENT),
    (NetworkFit, "solver.network.fit.NetworkFit", rebuilding.network_fit),
    (PatchFit, "solver.patches.fit.PatchFit", rebuilding.patch_fit),
]

# What a released pickle calls with arguments, and today's function or class that takes the same.
_CALLED = {
    "problem.errors.InputError": InputError,
    "problem.formula.formula.Formula": Formula,
    "problem.formula.formula.OpenFormula": OpenFormula,
    "problem.formula.names.UnknownNameError": UnknownNameError,
    "problem.equations.read_equation": read_equation,
    "problem.spelling.statement.read_statement": read_statement,
    "solver.solution.Solution": Solution,
}

_SHELLS = {
    "problem.geometry": "Arc Circle Corner Points Segment",
    "problem.layout": "Border",
    "solver.network.known": "KnownTerms",
    "solver.network.trial": "TrialFunction",
    "solver.patches.basis": "Basis Neurons",
    "solver.patches.cells": "Cell",
    "solver.patches.curves": "Curve Round Straight",
    "solver.patches.cutting": "Piece",
    "solver.patches.families": "Enrichment Family",
    "solver.patches.fit": "Local",
    "solver.singular.charts": "Chart",
    "solver.singular.forced": "Singularity",
    "solver.singular.loads": "LoadSolution",
    "solver.singular.modes": "Mode",
    "solver.singular.terms": "Term",
}
_TUPLES = ("Curve", "Term")  # these were named tuples


class _TupleShell(tuple[Any, ...]):
    def __new__(cls, *items: Any) -> "_TupleShell":
        return super().__new__(cls, items)


def register_released_names() -> None:
    """Put something at every address that a released pickle may name."""
    for kind, addresses, rebuild in _REBUILT:
        _intercept(kind, partial(_call_with, kind, rebuild.split()) if isinstance(rebuild, str) else rebuild)
        for address in addresses.split():
            _fill(address, kind)
    for address, function in _CALLED.items():
        _fill(address, function)
    for module, names in _SHELLS.items():
        for name in names.split():
            stand_in = type(name, (_TupleShell if name in _TUPLES else object,), {})
            shell = _fill(f"{module}.{name}", stand_in)
            if name not in _TUPLES:
                _intercept(shell, None)
    _accept_first_release_solutions()


def _call_with(kind: type, names: list[str], state: dict[str, Any]) -> Any:
    return kind(**{name: state[name] for name in names if name in state})


def _intercept(kind: Any, rebuild: Callable[[dict[str, Any]], Any] | None) -> None:
    """Have `pickle` hand over the released fields. New pickles and copies call the class, and do not come this way."""

    def set_state(self: Any, state: Any) -> None:
        vars(self).update(vars(rebuild(state)) if rebuild else {"released": state})

    kind.__setstate__ = set_state
    if hasattr(kind, "__dataclass_fields__") and kind not in copyreg.dispatch_table:
        kind.__reduce__ = by_fields  # which its subclasses inherit, as they do `__setstate__`


def _fill(address: str, stand_in: Any) -> Any:
    """What stands at an address, after putting `stand_in` there if it was vacant."""
    module, _, name = f"rnn_core.{address}".rpartition(".")
    return vars(_module(module)).setdefault(name, stand_in)


def _module(name: str) -> ModuleType:
    """The module, or an empty one in the place of one that is gone."""
    if name not in sys.modules:
        _module(name.rpartition(".")[0])
        try:
            importlib.import_module(name)
        except ModuleNotFoundError as error:
            if error.name != name:
                raise
            sys.modules[name] = ModuleType(name)
    return sys.modules[name]


def _accept_first_release_solutions() -> None:
    """The first release's pickles call Solution(problem, settings, coefficients, residual, seconds), without a fit."""
    initialise = Solution.__init__

    @wraps(initialise)
    def with_fit(self: Solution, *arguments: Any, **named: Any) -> None:
        if len(arguments) == 5 and isinstance(arguments[2], np.ndarray):
            arguments = (*arguments[:2], first_release_fit(*arguments[:3]), *arguments[3:])
        initialise(self, *arguments, **named)

    Solution.__init__ = with_fit  # type: ignore[method-assign]
