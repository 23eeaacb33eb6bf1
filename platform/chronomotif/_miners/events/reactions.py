"""How far a motif is above what copies that keep members' habits give, by the measures of `anchors`."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from chronomotif._mining.chance.evidence import ChanceModel, Scores, independent_counts, poisson_evidence
from chronomotif._mining.chance.pilots import PilotCounts
from chronomotif._model.arrays import Floats, Ints
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import PatternTable

UNSEEN = 0.5
"""This is added to the occasions of all pilots together, as a motif that they lack may still occur."""


class ReactionChance(ChanceModel):
    """Compares each motif's occasions with those in the pilots."""

    pilot_count: ClassVar[int] = 10
    reads_own_measures: ClassVar[bool] = True

    def __init__(self) -> None:
        super().__init__(by_vertices=False)

    def scores(self, table: PatternTable, graph: TemporalGraph, pilots: PilotCounts) -> Scores:
        hashes = self.hashes(table)
        evidence = excess_evidence(table.measures["occasions"], pilots.values(hashes, "occasions"))
        return Scores(
            evidence,
            pilots.mean(hashes, "embedding_count"),
            independent_counts(table, graph, by_vertices=False),
            {"expected_share": pilots.mean(hashes, "share")},
        )


def excess_evidence(counts: Ints, in_pilots: Floats) -> Floats:
    """Return how far counts exceed the pilots' (pilots, patterns), in powers of ten.

    This is Poisson's likelihood ratio, scaled down where the pilots vary more than Poisson's counts would.
    """
    pilot_count = len(in_pilots)
    if pilot_count < 2:
        return np.zeros(len(counts))
    means = (in_pilots.sum(axis=0) + UNSEEN) / pilot_count
    dispersion = np.maximum(in_pilots.var(axis=0, ddof=1) / means, 1) * (1 + 1 / pilot_count)
    return np.asarray(poisson_evidence(counts, means) / dispersion)
