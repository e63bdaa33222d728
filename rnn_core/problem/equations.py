"""The equations. A new one is one entry of `EQUATIONS`."""

from dataclasses import dataclass

from rnn_core.problem.conditions import Clamped, Condition, Dirichlet, Neumann, Robin, SimplySupported
from rnn_core.problem.operators import LAPLACIAN, Operator, compose, order_of


@dataclass(frozen=True)
class Equation:
    """operator u = f. The first of the conditions is the paper's, which RNN-BP builds in."""

    label: str
    text: str
    operator: Operator
    conditions: tuple[type[Condition], ...]

    @property
    def order(self) -> int:
        return order_of(self.operator)


EQUATIONS = {
    "poisson": Equation("Poisson", "−Δu = f", {(2, 0): -1.0, (0, 2): -1.0}, (Dirichlet, Neumann, Robin)),
    "biharmonic": Equation("Biharmonic", "Δ²u = f", compose(LAPLACIAN, LAPLACIAN), (Clamped, SimplySupported)),
}
CONDITIONS = {kind.name: kind for equation in EQUATIONS.values() for kind in equation.conditions}
