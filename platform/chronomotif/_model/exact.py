"""Each row of an edge table at its own time, where merging rows into steps would lose something."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chronomotif._model.arrays import (
    Bools,
    Floats,
    Ints,
    Objects,
    objects,
    offsets_of,
    owners_of,
    recode,
)


@dataclass(frozen=True, eq=False)
class ExactRows:
    """Row i belongs to edge `owners[i]`, and lies in step `steps[i]`. Rows that have no time are not here.

    `times` are numbers, or `datetime64[us]` in UTC. `labels` are positions in the edges' vocabulary, or `NO_LABEL`.
    `weights` are NaN where missing. `ids` is None if no row has an id, and otherwise text, or "" for none.
    In a graph, the rows are `in_order`, and there is one for each timed row that the edges count.
    """

    owners: Ints
    steps: Ints
    times: NDArray[Any]
    labels: Ints
    weights: Floats
    ids: Objects | None = None

    @classmethod
    def join(cls, parts: Sequence[ExactRows]) -> ExactRows:
        # The times of an empty part may have another type, as those of a graph with no times do.
        parts = [part for part in parts if len(part)] or parts[-1:]
        owners, steps, times, labels, weights = (
            np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)[:-1]
        )
        if all(part.ids is None for part in parts):
            return cls(owners, steps, times, labels, weights)
        ids = np.concatenate([objects([""] * len(part)) if part.ids is None else part.ids for part in parts])
        return cls(owners, steps, times, labels, weights, ids)

    def __len__(self) -> int:
        return len(self.owners)

    def take(self, chosen: Ints | Bools) -> ExactRows:
        return ExactRows(*taken_columns(self, chosen))

    def in_order(self) -> ExactRows:
        """Sort by edge and time, and break ties by all else, so that the order of the file does not matter."""
        rows = self.take(np.argsort(self._sort_keys()))
        with_last = rows._tied_with_last()
        if not with_last.any():
            return rows
        tied = np.flatnonzero(with_last | np.append(with_last[1:], False))
        keys = [rows.weights[tied], rows.labels[tied], np.cumsum(~with_last)[tied]]
        order = np.arange(len(rows))
        order[tied] = tied[np.lexsort(keys if rows.ids is None else [rows.ids[tied].astype(str), *keys])]
        return rows.take(order)

    def by_edge_and_time(self) -> ExactRows:
        """Sort as `in_order` does, but leave ties as they are. This is quick for rows that are nearly in order."""
        return self.take(np.argsort(self._sort_keys(), kind="stable"))

    def beyond_steps(self, starts: NDArray[Any]) -> Bools:
        """Flag the rows that their steps do not give back: by their time, their id or a merged weight."""
        flags: Bools = self.times != starts[self.steps]
        if self.ids is not None:
            flags |= self.ids != ""
        if not np.isnan(self.weights).all():
            at = np.flatnonzero(self._tied_with_last())
            own, last = self.weights[at], self.weights[at - 1]
            # Only equal whole numbers surely come back from their sum and count.
            alike = ((own == last) & (own == np.rint(own))) | (np.isnan(own) & np.isnan(last))
            flags[at] |= ~alike & (self.labels[at] == self.labels[at - 1])
        return flags

    def same_as(self, other: ExactRows) -> bool:
        """Compare rows whose labels have one vocabulary."""
        ids = [[""] * len(rows) if rows.ids is None else rows.ids.tolist() for rows in (self, other)]
        return (
            np.array_equal(self.owners, other.owners)
            and self.times.tolist() == other.times.tolist()
            and np.array_equal(self.labels, other.labels)
            and np.allclose(self.weights, other.weights, equal_nan=True)
            and ids[0] == ids[1]
        )

    def of_owners(self, chosen: Ints) -> ExactRows:
        """Return the rows of the chosen edges, which are numbered anew in that order."""
        offsets, at = positions_of(self.owners, chosen)
        return replace(self.take(at), owners=owners_of(offsets))

    def between(self, first: int, last: int) -> ExactRows:
        rows = self.take((self.steps >= first) & (self.steps <= last))
        return replace(rows, steps=rows.steps - first)

    def recoded(self, old: Sequence[str], new: Sequence[str]) -> ExactRows:
        return replace(self, labels=recode(self.labels, old, new))

    def _sort_keys(self) -> Ints:
        """Make one number of a row's edge and time, which sorts several times as fast as the two in turn."""
        ticks = self.times.view(np.int64) if self.times.dtype.kind == "M" else self.times
        if not len(ticks):
            return self.owners
        if (
            ticks.dtype.kind == "f"
            or (int(ticks.max()) - int(ticks.min()) + 1) * (int(self.owners.max()) + 1) >= 2**63
        ):
            ticks = np.unique(ticks, return_inverse=True)[1]
        ticks = ticks - ticks.min()
        return np.asarray(self.owners.astype(np.int64) * (int(ticks.max()) + 1) + ticks)

    def _tied_with_last(self) -> Bools:
        tied = np.zeros(len(self), bool)
        tied[1:] = (self.owners[1:] == self.owners[:-1]) & (self.times[1:] == self.times[:-1])
        return tied


def positions_of(owners: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """Return the offsets of the chosen owners' rows laid end to end, and where they stand in sorted `owners`."""
    first, end = (np.searchsorted(owners, chosen.astype(owners.dtype), side) for side in ("left", "right"))
    offsets = offsets_of(end - first)
    return offsets, np.repeat(first - offsets[:-1], end - first) + np.arange(offsets[-1])


def taken_columns(rows: Any, chosen: Ints | Bools) -> list[Any]:
    """Return the chosen rows of each field of a dataclass of columns. A missing column stays None."""
    columns = (getattr(rows, field.name) for field in fields(rows))
    return [None if column is None else column[chosen] for column in columns]
