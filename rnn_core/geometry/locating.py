"""Finding the piece that holds each of many places x + iy, by a binary tree of the pieces' bounding boxes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.geometry.cutting import Piece

_ON_OUTLINE = 1e-13  # of the whole size


@dataclass(frozen=True, slots=True)
class _Node:
    """A box around some pieces: around one, `index`, or around those of two `halves`."""

    low: complex
    high: complex
    index: int = -1
    halves: tuple["_Node", ...] = ()


class Locator:
    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._pieces = pieces
        self._root = _tree([_Node(piece.low, piece.high, index) for index, piece in enumerate(pieces)])
        self._size = abs(self._root.high - self._root.low)

    def find(self, places: Any, materials: Any = None) -> Any:
        """(places,): the index of the nearest piece. On a border between materials, `materials` says which side."""
        owners = np.zeros(len(places), dtype=np.intp)
        distances = np.full(len(places), np.inf)
        lost = np.flatnonzero(np.isfinite(places))
        margin = _ON_OUTLINE * self._size
        while len(lost):  # those outside the domain are sought ever further
            for index, near in self._candidates(self._root, places, lost, margin):
                piece = self._pieces[index]
                found = piece.box_distance(places[near]) if piece.is_rectangle else piece.distance(places[near])
                if materials is not None:
                    found = found + _ON_OUTLINE * self._size / 2 * (materials[near] != piece.material)
                nearer = found < distances[near]
                owners[near[nearer]] = index
                distances[near[nearer]] = found[nearer]
            lost = lost[distances[lost] > margin]
            margin = max(100 * margin, 1e-5 * self._size)
        return owners

    def _candidates(self, node: _Node, places: Any, chosen: Any, margin: float) -> list[tuple[int, Any]]:
        """Each piece under the node, with those of the chosen places that lie within the margin of its box."""
        here = places[chosen]
        near = (here.real >= node.low.real - margin) & (here.real <= node.high.real + margin)
        near &= (here.imag >= node.low.imag - margin) & (here.imag <= node.high.imag + margin)
        chosen = chosen[near]
        if not len(chosen):
            return []
        if not node.halves:
            return [(node.index, chosen)]
        return [found for half in node.halves for found in self._candidates(half, places, chosen, margin)]


def _tree(leaves: list[_Node]) -> _Node:
    if len(leaves) == 1:
        return leaves[0]
    low = complex(min(leaf.low.real for leaf in leaves), min(leaf.low.imag for leaf in leaves))
    high = complex(max(leaf.high.real for leaf in leaves), max(leaf.high.imag for leaf in leaves))
    if (high - low).real > (high - low).imag:
        leaves.sort(key=lambda leaf: (leaf.low + leaf.high).real)
    else:
        leaves.sort(key=lambda leaf: (leaf.low + leaf.high).imag)
    middle = len(leaves) // 2
    return _Node(low, high, halves=(_tree(leaves[:middle]), _tree(leaves[middle:])))
