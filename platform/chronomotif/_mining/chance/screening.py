"""Which tested patterns are worth telling. `discover` asks before it spends shuffled copies on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chronomotif._mining.contract import MinerOptions
from chronomotif._model.arrays import Bools
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import PatternTable

MIN_TIMES_CHANCE = 1.5
"""A finding occurs at least so many times as often as chance gives it."""

MIN_INDEPENDENT = 3
"""A shape needs so many embeddings that share nothing. With fewer, one hub could explain it."""


@dataclass(frozen=True, eq=False)
class EarlierFinding:
    """A pattern that passed an earlier search of the same miner. `table` has it alone."""

    options: MinerOptions
    table: PatternTable


class Screen:
    """The rules for shapes that recur in several places. A miner may offer rules of its own."""

    max_findings = 2
    """Further shapes of one miner only vary the same point."""

    folds_own_findings = False
    """Whether its findings are known to be distinct, and come in the order in which to tell them."""

    def promising(self, table: PatternTable) -> Bools:
        """Mark the patterns that are far enough above what the shuffles so far give. This must be quick."""
        measures = table.measures
        is_common = measures["embedding_count"] >= MIN_TIMES_CHANCE * measures["expected"]
        return np.asarray(is_common & (measures["independent"] >= MIN_INDEPENDENT))

    def worth_testing(self, table: PatternTable, graph: TemporalGraph) -> Bools:
        """Mark the patterns to test on copies, once all shuffles have said what they give."""
        return self.promising(table)

    def superseded(self, table: PatternTable, graph: TemporalGraph) -> Sequence[EarlierFinding]:
        """List the earlier findings that are no more than parts of these new ones."""
        return ()


class RhythmScreen(Screen):
    """The rules for patterns that are each about their own vertices, and so occur once."""

    max_findings = 3

    def promising(self, table: PatternTable) -> Bools:
        return table.measures["evidence"] > 0
