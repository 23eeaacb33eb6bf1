"""Searching shuffled copies, each as one unit of work."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeVar

from chronomotif._engine.quiet import quietly
from chronomotif._engine.searching import search_with
from chronomotif._engine.simplified import simplified
from chronomotif._mining.chance.evidence import ChanceModel
from chronomotif._mining.chance.pilots import Pilot, PilotCounts
from chronomotif._mining.chance.shuffles import NullModel
from chronomotif._mining.contract import Miner
from chronomotif._mining.options import RunOptions
from chronomotif._mining.search import Inline, Search, Task
from chronomotif._model.arrays import StopFlag
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.pattern import Pattern
from chronomotif._model.source import MemorySource
from chronomotif._model.table import PatternTable

Result = TypeVar("Result")

EVIDENCE_DECIMALS = 6
"""Evidence is rounded, so that a tie stays a tie whatever the order of a sum."""

NO_PATTERN = -1.0
"""The evidence of a copy with no pattern, which is less than any pattern has."""


def first_pilot(null: NullModel, search: Search, miner: Miner[Any]) -> Search:
    """Start a search of the copy from which thresholds and expectations are taken."""
    return search.again(_copy(null, miner, search.whole(), 0, pilot=True))


@dataclass(frozen=True, eq=False)
class CopySearch:
    """How to make the copies of one shuffle, search them and score their patterns."""

    null: NullModel
    miner: Miner[Any]
    model: ChanceModel
    max_patterns: int
    wanted: Pattern | None

    def patterns(self, copy: TemporalGraph, keep: int, stop: StopFlag) -> PatternTable:
        options = RunOptions(keep_embeddings=keep, max_patterns=self.max_patterns)
        search = Search(MemorySource(copy), Inline(stop), options, advises=False, wanted=self.wanted)
        search.for_chance_model = self.model.reads_own_measures
        table = quietly(search_with, self.miner, search).patterns
        return table.head(self.max_patterns).with_embeddings(keep)


@dataclass(frozen=True, eq=False)
class _OnCopies(Task[TemporalGraph, int, Result]):
    """Each unit is the number of a copy, and a whole search."""

    copies: CopySearch

    def prepare(self, graph: TemporalGraph) -> TemporalGraph:
        return graph


class SearchPilot(_OnCopies[Pilot]):
    def run(self, state: TemporalGraph, unit: int, stop: StopFlag) -> Pilot:
        copies = self.copies
        copy = _copy(copies.null, copies.miner, state, unit, pilot=True)
        return Pilot.of(copies.patterns(copy, copies.model.pilot_embeddings, stop), copies.model.hashes)


@dataclass(frozen=True, eq=False)
class BestEvidence(_OnCopies[float]):
    """Gives the evidence of each copy's most striking pattern."""

    pilots: PilotCounts

    def run(self, state: TemporalGraph, unit: int, stop: StopFlag) -> float:
        copies, model = self.copies, self.copies.model
        copy = _copy(copies.null, copies.miner, state, unit, pilot=False)
        table = copies.patterns(copy, 0 if model.reads_own_measures else model.max_embeddings, stop)
        if not len(table) or stop[0]:
            return NO_PATTERN
        return round(float(model.scores(table, copy, self.pilots).evidence.max()), EVIDENCE_DECIMALS)


def _copy(
    null: NullModel, miner: Miner[Any], graph: TemporalGraph, number: int, *, pilot: bool
) -> TemporalGraph:
    return simplified(quietly(null.copy, graph, number, pilot=pilot), miner.honours_direction)
