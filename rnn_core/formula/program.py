"""A list of NumPy calls that computes a formula's derivatives: recorded once, and then run on many arrays.

Walking the tree at each evaluation would repeat common subexpressions and spend most of its time in Python. A program
instead has numbered *slots* for arrays: x and y, then constants and intermediate results. Each step fills one slot.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from rnn_core.operators import Array

Step = tuple[Callable[..., Any], tuple[int, ...]]


class Scaled(NamedTuple):
    """The number `scale` times the array in `slot`, or the number alone if there is no slot.

    Constant factors are multiplied while recording, so they cost nothing when the program runs.
    """

    scale: float
    slot: int | None = None


ZERO = Scaled(0.0)
ONE = Scaled(1.0)
INPUT_X = Scaled(1.0, 0)
INPUT_Y = Scaled(1.0, 1)


class Program(NamedTuple):
    """Calling it with x and y gives the arrays in the slots `outputs`.

    A step is a NumPy function, the slots of its one or two arguments and of its result, and the slots to free after it.
    """

    memory: tuple[Array | None, ...]  # the constants, in their slots
    steps: tuple[tuple[Callable[..., Any], int, int | None, int, tuple[int, ...]], ...]
    outputs: tuple[int, ...]

    @np.errstate(all="ignore")
    def __call__(self, x: Array, y: Array) -> list[Array]:
        memory: list[Any] = [x, y, *self.memory]
        for function, a, b, result, spent in self.steps:
            memory[result] = function(memory[a]) if b is None else function(memory[a], memory[b])
            for slot in spent:
                memory[slot] = None
        return [np.asarray(memory[slot]) for slot in self.outputs]


class Recorder:
    """Arithmetic on `Scaled` arrays that records each NumPy call instead of making it, and a repeated one once."""

    def __init__(self) -> None:
        self._slots: dict[Step | str, int] = {"x": 0, "y": 1}
        self._constants: dict[int, Array] = {}

    def apply(self, function: Callable[..., Any], *terms: Scaled) -> Scaled:
        return Scaled(1.0, self._record(function, *map(self._stored, terms)))

    def times(self, a: Scaled, b: Scaled, weight: float = 1.0) -> Scaled:
        """a b weight. An exact zero stays zero even where the other factor is infinite."""
        if not (a.scale and b.scale):
            return ZERO
        scale = a.scale * b.scale * weight
        if a.slot is None or b.slot is None:
            return Scaled(scale, b.slot if a.slot is None else a.slot)
        return Scaled(scale, self._record(np.multiply, *sorted((a.slot, b.slot))))

    def total(self, terms: Iterable[Scaled]) -> Scaled:
        """The sum of the terms. Multiples of one array are combined first."""
        scales: dict[int | None, float] = {}
        for scale, slot in terms:
            scales[slot] = scales.get(slot, 0.0) + scale
        result, *rest = [Scaled(scale, slot) for slot, scale in scales.items() if scale] or [ZERO]
        for term in rest:
            result = self.apply(np.add, result, term)
        return result

    def finish(self, terms: list[Scaled]) -> Program:
        """The program for `terms`, without the calls that they do not need."""
        steps: list[tuple[int, Step]] = []
        outputs = []
        # Each result gets a call of its own, so that none shares memory with another, an input or a constant.
        for index, (scale, slot) in enumerate(terms):
            factors = self._constant(scale), self._constant(1.0) if slot is None else slot
            outputs.append(-1 - index)
            steps.append((outputs[-1], (np.multiply, factors)))
        steps[:0] = [(slot, step) for step, slot in self._slots.items() if not isinstance(step, str)]
        needed = set(outputs)
        kept = []
        for result, (function, args) in reversed(steps):
            if result in needed:
                # Dropping each array after its last use keeps a long formula on a fine grid small.
                spent = tuple(set(args) - needed)
                needed.update(args)
                kept.append((function, args[0], args[1] if len(args) > 1 else None, result, spent))
        memory = tuple(self._constants.get(slot) for slot in range(2, len(self._slots) + len(terms)))
        return Program(memory, tuple(reversed(kept)), tuple(outputs))

    def _stored(self, term: Scaled) -> int:
        """The slot that holds the term's whole value, scale included."""
        if term.slot is None:
            return self._constant(term.scale)
        return term.slot if term.scale == 1 else self._record(np.multiply, self._constant(term.scale), term.slot)

    def _constant(self, value: float) -> int:
        slot = self._slots.setdefault(value.hex(), len(self._slots))
        if slot not in self._constants:
            self._constants[slot] = np.array(value)  # NumPy takes a 0-d array faster than a float
        return slot

    def _record(self, function: Callable[..., Any], *slots: int) -> int:
        return self._slots.setdefault((function, slots), len(self._slots))
