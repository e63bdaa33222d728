"""Differential operators applied to a user's torch function of the points, and the checks that it must pass.

The function gives Φ (P, M): M values at each of P points, where row p depends on point p alone. Reverse-mode
differentiation needs a scalar, so it is applied to s = Σₚⱼ vₚⱼ Φₚⱼ for a dummy v. The gradient of s in x holds
Σⱼ vₚⱼ ∂Φₚⱼ/∂x for each p, and so on for higher derivatives. These are combined into Σₚⱼ vₚⱼ (LΦ)ₚⱼ, whose gradient in v
is LΦ. That takes one backward pass for each derivative, whatever M is, and is several times faster than nested forward
mode, which also cannot run in two threads at once.
"""

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.overrides import TorchFunctionMode

from rnn_core.errors import InputError, shown
from rnn_core.geometry.edges import place_text
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import IDENTITY, Array, Operator, Order, along, order_of

_NORMS = (torch.norm, Tensor.norm, torch.linalg.norm, torch.linalg.vector_norm)
_SAMPLES = 7  # points at which a function is checked
_SAME = 1e-5  # relative to the largest value. Single precision rounds differently for another number of points


@dataclass(frozen=True)
class TorchFunction:
    """A user's function from (P, 2) points to (P, `columns`) values, or to (P,) values if `columns` is None.

    `role` names it in messages, as in "The features function of the method RBF". `width` is that of the domain.
    With one of the `dimensions`, as on a steady interval, the second coordinate that the function sees is always 0.
    """

    function: Callable[[Tensor], Any]
    role: str
    columns: int | None = None
    width: float = 1.0
    dimensions: int = 2

    def apply(self, x: Array, y: Array, operators: Sequence[Operator]) -> list[Tensor]:
        """Each operator applied to each column, as (P, columns). A coefficient is a number, or a value a point."""
        values, results = self._by_autograd(x, y, operators)
        self._check_finite(values, x, y, "a value")
        for operator, result in zip(operators, results, strict=True):
            if not torch.isfinite(result.sum()):
                self._fill_in_limits(result, x, y, operator)
                hint = (
                    " It may have none there, as a distance has none at 0, or acos at 1. "
                    "If that is on the boundary, points='gauss' keeps the equation's points inside."
                )
                self._check_finite(result, x, y, "a derivative", hint)
        return results

    def _by_autograd(self, x: Array, y: Array, operators: Sequence[Operator]) -> tuple[Tensor, list[Tensor]]:
        """The values, and each operator applied to them."""
        has_derivatives = any(order_of(operator) > 0 for operator in operators)
        with torch.inference_mode(False), torch.enable_grad():
            coordinates = [torch.tensor(values, requires_grad=has_derivatives) for values in (x, y)]
            values = self._values(torch.stack(coordinates, dim=1))
            with blaming(self.role, "cannot be differentiated:"):
                derivatives = _Derivatives(values, coordinates)
                return values.detach(), [derivatives.apply(operator) for operator in operators]

    def _fill_in_limits(self, result: Tensor, x: Array, y: Array, operator: Operator) -> None:
        """Put its limit in place of each entry that is not finite, if it has one.

        The chain rule gives 0 · ∞ where a smooth function is written through one that is not: exp(−r²) at r = 0, or xᵏ
        at x = 0 for a tensor k. The mean over two opposite points at a distance h is the limit plus a series in h², so
        it is extrapolated to h = 0. Rounding grows as 1/h² in a fourth derivative, which thus needs a longer h.
        """
        rows = np.flatnonzero(~torch.isfinite(result).all(dim=1).numpy())
        h = self.width * (1e-10 if order_of(operator) <= 2 else 1e-3)
        there = {order: c[rows] if np.ndim(c) else c for order, c in operator.items()}
        means = []
        for step in (h, 2 * h, 4 * h):
            (ahead,) = self._by_autograd(x[rows] + 0.8 * step, y[rows] + 0.6 * step, [there])[1]
            (behind,) = self._by_autograd(x[rows] - 0.8 * step, y[rows] - 0.6 * step, [there])[1]
            means.append((ahead + behind) / 2)
        limits = (64 * means[0] - 20 * means[1] + means[2]) / 45
        rougher = (4 * means[0] - means[1]) / 3
        has_limit = abs(limits - rougher) <= 1e-5 * limits.nan_to_num(0.0, 0.0, 0.0).abs().max()
        result[rows] = torch.where(torch.isfinite(result[rows]) | ~has_limit, result[rows], limits)

    def samples(self, domain: Domain) -> "Samples":
        """Its values at a few points, once they are seen to depend on nothing but the point."""
        inside = domain.gauss_points(4)[0]
        chosen = np.linspace(0, inside.size - 1, _SAMPLES).astype(int)
        x, y = inside.flat(inside.x)[chosen], inside.flat(inside.y)[chosen]
        samples = Samples(x, y, self._at(x, y))
        self.check_unchanged(samples)
        if not _agree(self._at(x[3:6], y[3:6]), samples.values[3:6]):
            raise InputError(
                f"{self.role} gives a point other values when it comes with other points. Each row must depend on its "
                "own point alone: use no mean, minimum or maximum over the points."
            )
        return samples

    def check_everywhere(self, domain: Domain) -> None:
        """Refuse it now if it has no value in some part of the domain, rather than when a figure is drawn."""
        points = domain.gauss_points(24)[0]
        self._at(points.flat(points.x), points.flat(points.y))

    def check_unchanged(self, samples: "Samples") -> None:
        if not _agree(self._at(samples.x, samples.y), samples.values, within=1e-10):
            raise InputError(
                f"{self.role} differs from call to call. Draw random numbers from "
                "torch.Generator().manual_seed(settings.seed), and change nothing that it reads."
            )

    def check_derivatives(self, samples: "Samples") -> None:
        """Refuse a function of which autograd misses a part."""
        width = self.width
        direction = (0.8, 0.6)
        (slopes,) = self.apply(samples.x, samples.y, [along(direction)])
        # The long step suits single precision, and the short one suits sharp features.
        for step in (1e-6 * width, 1e-3 * width, 1e-8 * width):
            ahead = self._at(samples.x + step * direction[0], samples.y + step * direction[1])
            behind = self._at(samples.x - step * direction[0], samples.y - step * direction[1])
            quotients = (ahead - behind) / (2 * step)
            size = abs(quotients).max() + 1e-3 * abs(samples.values).max() / width
            misses = abs(quotients - slopes.numpy()).max(axis=1)
            if np.median(misses) <= 1e-2 * size:  # a kink may pass through a few of the points
                return
        raise InputError(
            f"{self.role} cannot be differentiated: autograd's derivative is not its slope. Compute with torch "
            "operations only, without detach(), item(), torch.no_grad() or NumPy."
        )

    def _at(self, x: Array, y: Array) -> Array:
        return self.apply(x, y, [IDENTITY])[0].numpy()

    def _values(self, points: Tensor) -> Tensor:
        """(P, columns), in double precision."""
        count = len(points)
        if self.dimensions == 1:
            points = points * points.new_tensor([1.0, 0.0])
        with blaming(self.role), _SmoothDistances():
            values = self.function(points)
        if isinstance(values, np.ndarray) and values.dtype.kind == "f":
            values = torch.from_numpy(values.copy())
        if not isinstance(values, Tensor):
            raise InputError(f"{self.role} must return a torch tensor, not {shown(values)}.")
        if values.is_complex():
            raise InputError(f"{self.role} returns complex numbers. Return real ones, such as the real parts.")

        if self.columns is None:
            allowed = [(count,), (count, 1)]
            meaning = "a value for each point"
        else:
            allowed = [(count, self.columns)]
            meaning = "a row for each point, and settings.m columns"
        if tuple(values.shape) not in allowed:
            raise InputError(
                f"{self.role} returns the shape {tuple(values.shape)} for {count} points. "
                f"It must be {allowed[0]}: {meaning}."
            )
        return values.to("cpu", torch.float64).reshape(count, -1)

    def _check_finite(self, values: Tensor, x: Array, y: Array, what: str, hint: str = "") -> None:
        if torch.isfinite(values.sum()):
            return
        faults = ~torch.isfinite(values)
        if faults.any():
            row, column = faults.nonzero()[0].tolist()
            kind = "NaN" if values[row, column].isnan() else "infinite"
            place = place_text((float(x[row]), float(y[row])))
            raise InputError(f"{self.role} gives {what} that is {kind} at {place}.{hint}")


@dataclass(frozen=True, eq=False)
class Samples:
    """A function's (P, columns) values at P points, by which it is recognised later."""

    x: Array
    y: Array
    values: Array


class _Derivatives:
    """The derivatives of Σⱼ vₚⱼ Φₚⱼ, each a (P,) tensor, or None where it is plainly zero."""

    def __init__(self, values: Tensor, coordinates: Sequence[Tensor]) -> None:
        self._values = values
        self._coordinates = coordinates
        self._dummy = torch.zeros((), dtype=torch.float64).expand(values.shape).requires_grad_()
        self._known: dict[Order, Tensor | None] = {}

    def apply(self, operator: Operator) -> Tensor:
        """LΦ, as (P, M)."""
        result = self._values.detach() * torch.tensor(operator.get((0, 0), 0.0), dtype=torch.float64).reshape(-1, 1)
        terms = []
        for order, coefficient in operator.items():
            derivative = None if order == (0, 0) else self._derivative(order)
            if derivative is not None and derivative.requires_grad:
                terms.append((derivative * torch.tensor(coefficient, dtype=torch.float64)).sum())
        if terms:
            total = torch.stack(terms).sum()
            (of_derivatives,) = torch.autograd.grad(total, self._dummy, retain_graph=True, materialize_grads=True)
            result += of_derivatives.detach()
        return result

    def _derivative(self, order: Order) -> Tensor | None:
        """One backward pass gives the derivatives in both x and y of the one below."""
        if order not in self._known:
            i, j = order
            i, j = (i - 1, j) if i else (i, j - 1)
            if (i, j) == (0, 0):
                below, weights = self._values, self._dummy
            else:
                below, weights = self._derivative((i, j)), torch.ones_like(self._coordinates[0])  # type: ignore[assignment]
            found: Sequence[Tensor | None] = (None, None)
            if below is not None and below.requires_grad:
                found = torch.autograd.grad(below, self._coordinates, weights, create_graph=True, allow_unused=True)
            self._known.setdefault((i + 1, j), found[0])
            self._known.setdefault((i, j + 1), found[1])
        return self._known[order]


class _SmoothDistances(TorchFunctionMode):
    """Mends two usual ways to write radial features.

    torch.cdist has no second derivative, so its plain formula stands in. At 0, a norm's derivative is silently taken to
    be 0, which makes the second derivative of its square wrong. As the root of its square it gives NaN there instead,
    and the limit is then taken.
    """

    def __torch_function__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        result = (_distances if func is torch.cdist else func)(*args, **(kwargs or {}))
        return result.square().sqrt() if func in _NORMS and result.requires_grad else result


def _distances(x1: Tensor, x2: Tensor, p: float = 2.0, compute_mode: object = None) -> Tensor:
    differences = x1[..., :, None, :] - x2[..., None, :, :]
    if p == 2:
        return differences.square().sum(-1).sqrt()
    return torch.linalg.vector_norm(differences, ord=p, dim=-1)


@contextmanager
def blaming(role: str, verb: str = "raised") -> Iterator[None]:
    """Turn whatever a user's code raises into an InputError that names the code, the exception and its line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[2:]  # past this function and its caller
        own = [frame for frame in frames if not any(part in frame.filename for part in ("torch", "rnn_core", "numpy"))]
        where = f" (in {own[-1].name}, line {own[-1].lineno})" if own else ""
        cause = " ".join(str(error).split())[:300]
        raise InputError(f"{role} {verb} {type(error).__name__}: {cause}{where}") from error


def _agree(values: Array, expected: Array, within: float = _SAME) -> bool:
    return bool(abs(values - expected).max() <= within * abs(expected).max())
