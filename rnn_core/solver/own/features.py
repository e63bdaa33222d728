"""`Method(name, features=…)`: the user's features take the place of the network in the paper's least-squares rows."""

from collections.abc import Iterator, Sequence

from torch import Tensor

from rnn_core.geometry.edges import Points
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Operator
from rnn_core.solver.features import Features, operator_chunks
from rnn_core.solver.methods import method_of
from rnn_core.solver.own.torch_functions import TorchFunction
from rnn_core.solver.settings import Settings

_ENTRIES = 2**16  # points times features in one call. The graph of the derivatives holds many tensors of this size
_FEWEST_POINTS = 64


class OwnFeatures(Features):
    """The features of the method in `settings`, checked when they are made and again whenever they are used."""

    def __init__(self, settings: Settings, domain: Domain) -> None:
        self._settings = settings
        self._method = method_of(settings.method)
        role = f"The features function of the method {self._method}"
        self._function = TorchFunction(self._at, role, settings.m, domain.width, len(domain.axes))
        self._samples = self._function.samples(domain)
        self._function.check_derivatives(self._samples)

    def apply(self, points: Points, operators: Sequence[Operator]) -> Iterator[tuple[slice, list[Tensor]]]:
        self._function.check_unchanged(self._samples)
        x, y = points.flat(points.x), points.flat(points.y)
        size = max(_ENTRIES // self._settings.m, _FEWEST_POINTS)
        for chunk, within in operator_chunks(points, operators, size):
            yield chunk, [values.T for values in self._function.apply(x[chunk], y[chunk], within)]

    def _at(self, points: Tensor) -> object:
        assert self._method.features is not None
        return self._method.features(points, self._settings)
