"""Notices that a log which is read as undirected may have a direction."""

from __future__ import annotations

import numpy as np

from chronomotif._model.arrays import Ints
from chronomotif_loaders._build.validation import CleanTable
from chronomotif_loaders._tables.cells import sorted_dictionary

MIN_TWO_WAY_PAIRS = 5
MIN_TWO_WAY_SHARE = 0.1
MIN_MIRRORED_SHARE = 0.95
"""A list that repeats so many of its rows with their ends swapped is symmetric, and so has no direction."""


def warn_of_lost_direction(table: CleanTable) -> None:
    """Warn if many pairs occur in both orders, at different times.

    That proves no direction, as contacts may list their ends in any order. So the choice stays with the user.
    """
    if table.raw.kind != "edges" or "time" not in table.cells:
        return
    keys, (sources, targets) = sorted_dictionary([table.cells["source"], table.cells["target"]])
    between_two = sources != targets
    forward = (sources.astype(np.int64) * len(keys) + targets)[between_two]
    backward = (targets.astype(np.int64) * len(keys) + sources)[between_two]
    pair_count = len(np.unique(np.minimum(forward, backward)))
    two_way = len(np.unique(forward)) - pair_count
    if two_way < max(MIN_TWO_WAY_PAIRS, MIN_TWO_WAY_SHARE * pair_count):
        return
    if _mirrored_share(forward, backward, table.cells["time"].codes[between_two]) < MIN_MIRRORED_SHARE:
        table.raw.warn(
            f"it is read as undirected, but {two_way / pair_count:.0%} of its pairs occur in both orders. If "
            "each row goes from its source to its target, add --directed to find replies and relays. If not, "
            "--undirected says so."
        )


def _mirrored_share(forward: Ints, backward: Ints, times: Ints) -> float:
    """Return the share of rows that have a row in the other order at the same time."""
    # Numbering the pairs leaves room for the time in one integer.
    pairs = np.unique(np.concatenate([forward, backward]), return_inverse=True)[1].reshape(2, -1)
    rows, mirrors = pairs * (int(times.max()) + 1) + times
    return float(np.isin(mirrors, rows).mean())
