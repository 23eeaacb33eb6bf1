"""An arc is an edge seen from one end. Its state at a step is (this end's label, edge label, far end's label)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chronomotif._model.arrays import Ints
from chronomotif._model.graph import PRESENT


@dataclass(frozen=True, eq=False)
class States:
    """The states that occur in a graph. A state's number is its position in `keys`, which are sorted."""

    vertex_words: tuple[str, ...]
    edge_words: tuple[str, ...]
    keys: Ints

    @classmethod
    def naming(cls, vertex_vocabulary: tuple[str, ...], edge_vocabulary: tuple[str, ...]) -> States:
        """With the words, and no state yet."""
        vertex_words, edge_words = (
            tuple(sorted({*own, PRESENT})) for own in (vertex_vocabulary, edge_vocabulary)
        )
        return cls(vertex_words, edge_words, np.zeros(0, np.int64))

    def key(self, near: Ints, edge: Ints, far: Ints) -> Ints:
        return (near.astype(np.int64) * len(self.edge_words) + edge) * len(self.vertex_words) + far

    def labels(self, keys: Ints) -> tuple[Ints, Ints, Ints]:
        rest, far = np.divmod(keys, len(self.vertex_words))
        near, edge = np.divmod(rest, len(self.edge_words))
        return near, edge, far

    def turned(self, keys: Ints) -> Ints:
        """The same states, seen from the other end."""
        near, edge, far = self.labels(keys)
        return self.key(far, edge, near)

    def numbers(self, keys: Ints) -> Ints:
        return np.searchsorted(self.keys, keys)
