"""The resolvent T = (L + s · mass)⁻¹ mass on fixed patches, for zero edge data and for many functions at once.

A mode of L u = λ · mass · u has T u = u / (λ + s). T takes functions as their values at the `places` that it names,
and gives back values at the same places, so it can be applied again and again with one factorisation.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from rnn_core.geometry.locating import Locator
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import ShiftedProblem
from rnn_core.solver.patches.contrast import stiffness_units
from rnn_core.solver.patches.coupling.assembly import Assembler
from rnn_core.solver.patches.factored import FactoredProblem
from rnn_core.solver.patches.fit import LocalFit, PatchFit
from rnn_core.solver.patches.local.basis import Basis, weight_bound
from rnn_core.solver.patches.local.patch import Patch, PatchBuilder, scaled
from rnn_core.solver.patches.mesh.cells import Cell, children
from rnn_core.solver.patches.mesh.first_cells import first_cells
from rnn_core.solver.patches.mesh.prepared import PreparedProblem
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings


@dataclass(frozen=True, eq=False)
class Functions:
    """Some functions on one set of patches. `coefficients` has an array (basis functions, functions) for each patch."""

    cells: Sequence[Cell]
    bases: Sequence[Basis]
    coefficients: Sequence[Array]

    def combined(self, mixture: Array) -> "Functions":
        """A function for each column of `mixture`, which holds the factors of the present ones."""
        return replace(self, coefficients=[own @ mixture for own in self.coefficients])

    def at(self, places: Any, materials: Any) -> Array:
        """(places, functions): their values."""
        owners = Locator([cell.piece for cell in self.cells]).find(places, materials)
        values = np.empty((len(places), self.coefficients[0].shape[1]))
        for owner in np.unique(owners):
            own = owners == owner
            values[own] = self.on_patch(owner, places[own])
        return values

    def on_patch(self, number: int, places: Any) -> Array:
        """The same, for places that all lie in one patch."""
        pause()
        (rows,) = self.bases[number].rows(places - self.cells[number].center, [IDENTITY])
        return rows @ self.coefficients[number]

    def locals_of(self, column: int) -> tuple[LocalFit, ...]:
        """One of the functions, in the parts that a fit holds."""
        parts = zip(self.cells, self.bases, self.coefficients, strict=True)
        return tuple(LocalFit(cell, basis, own[:, column].copy(), 0.0) for cell, basis, own in parts)


class Response(NamedTuple):
    """T applied to some functions: the results, their `values` (places, functions), and what is left of the rows.

    residuals: (patches, functions), each about the root mean square error that it causes.
    """

    functions: Functions
    values: Array
    residuals: Array


class Resolvent(Protocol):
    """T on one set of cells, in the plane or on an interval.

    places, materials: where functions are given, as x + iy from `origin`, and the index of the material at each.
    weights: a quadrature for ∫ mass · u on those places.
    """

    cells: Sequence[Cell]
    origin: complex
    places: Any
    materials: Any
    weights: Array

    def respond(self, values: Array, accuracy: float = 0.0) -> Response:
        """T applied to each column of `values`. The global solve may leave a relative error of `accuracy`."""


class PlaneResolvents:
    """Makes the resolvent of one shifted problem on any cells. It keeps the patches that refinement leaves alone.

    frequency: the highest wavenumber that a patch resolves, for a half side of 1.
    """

    def __init__(
        self,
        problem: ShiftedProblem,
        settings: Settings,
        prepared: PreparedProblem | None = None,
        units: Mapping[int, float] | None = None,
    ) -> None:
        self.problem = problem
        self.settings = settings
        self.frequency = 1.2 * weight_bound(settings)
        # The shift holds every rigid motion, and so no patch is anchored.
        self.prepared = replace(prepared or PreparedProblem.of(problem), problem=problem, loose_motions=[])
        self.origin = self.prepared.origin
        self._units = units
        self._builder = PatchBuilder(self.prepared, settings, units)
        self._assembler = Assembler(self._builder)
        self._patches: dict[Cell, Patch] = {}

    def changed(self, problem: ShiftedProblem, settings: Settings) -> "PlaneResolvents":
        """For another shift or other neurons. Cells carry over."""
        return PlaneResolvents(problem, settings, self.prepared, self._units)

    def reweighted(self, typical: Functions, size: float) -> "PlaneResolvents | None":
        """With lighter rows for each stiff material that this function, of this size, deforms. Else None."""
        if self._units is not None:
            return None
        fit = PatchFit(self.problem, self.origin, typical.locals_of(0), 0.0, size, self._builder.count, 0.0)
        self._units = stiffness_units(self.prepared, fit)
        return self.changed(self.problem, self.settings) if self._units else None

    def first_cells(self) -> list[Cell]:
        return first_cells(self.prepared, self.frequency, self.settings.max_patches)[0]

    def children(self, cell: Cell) -> list[Cell]:
        """The cell alone, if it is too small to split."""
        return [cell] if cell.is_smallest(self.prepared) else children(self.prepared, cell)

    def on(self, cells: Sequence[Cell]) -> "PlaneResolvent":
        new = [cell for cell in cells if cell not in self._patches]
        known = self._patches | dict(zip(new, self._builder.patches(new), strict=True))
        self._patches = {cell: known[cell] for cell in cells}
        return PlaneResolvent(FactoredProblem(self._builder, list(self._patches.values()), self._assembler))


class PlaneResolvent:
    """A `Resolvent` in the plane. Its `factored` problem also serves for other edge data. `mass` is at its places."""

    def __init__(self, factored: FactoredProblem) -> None:
        self.factored = factored
        patches = factored.patches
        problem = factored.prepared.problem
        self.cells: Sequence[Cell] = [patch.cell for patch in patches]
        self.origin = factored.prepared.origin
        self.places = factored.places
        self.materials = factored.materials
        self.mass = mass_at(problem, self.origin + self.places, self.materials)
        areas = np.concatenate([patch.cell.piece.area * patch.template.row_weights**2 for patch in patches])
        # The places after those of the patches are read by the rows that balance forces, and carry no weight.
        self.weights = self.mass * measure(problem, self.origin + self.places)
        self.weights *= np.pad(areas, (0, len(self.places) - len(areas)))

        by_template: dict[Any, Array] = {}
        self._rows = []  # each patch's basis at its own places
        for patch in patches:
            key = patch.template, patch.basis.size
            if key not in by_template:
                pause()
                (by_template[key],) = patch.basis.rows(scaled(patch.template.places, patch.cell.half), [IDENTITY])
            self._rows.append(by_template[key])
        self._further = []  # the indices of some of the further places, the patch that holds them, and its basis there
        if len(further := np.arange(len(areas), len(self.places))):
            owners = Locator([cell.piece for cell in self.cells]).find(self.places[further], self.materials[further])
            for owner in np.unique(owners):
                own = further[owners == owner]
                (rows,) = patches[owner].basis.rows(self.places[own] - patches[owner].cell.center, [IDENTITY])
                self._further.append((own, owner, rows))
        factored.solve(self.mass)

    def respond(self, values: Array, accuracy: float = 0.0) -> Response:
        pause()
        coefficients, residuals = self.factored.solve_many(self.mass[:, None] * values, accuracy)
        bases = [patch.basis for patch in self.factored.patches]
        return Response(Functions(self.cells, bases, coefficients), self.values_of(coefficients), residuals)

    def values_of(self, coefficients: Sequence[Array]) -> Array:
        """(places, functions), from each patch's coefficients (basis functions, functions)."""
        results = np.empty((len(self.places), coefficients[0].shape[1]))
        start = 0
        for rows, own in zip(self._rows, coefficients, strict=True):
            np.matmul(rows, own, out=results[start : start + len(rows)])
            start += len(rows)
        for indices, owner, rows in self._further:
            results[indices] = rows @ coefficients[owner]
        return results


def mass_at(problem: Problem, places: Any, materials: Any) -> Array:
    """At places x + iy, each in the material of this index."""
    mass = np.empty(len(places))
    for index in np.unique(materials):
        own = materials == index
        mass[own] = problem.layout.materials[index].equation.mass(places[own].real, places[own].imag)
    return mass


def measure(problem: Problem, places: Any) -> Any:
    """The volume of the body over a unit of area at each place x + iy."""
    return problem.girth(places.real)
