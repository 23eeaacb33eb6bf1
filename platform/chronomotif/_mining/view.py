"""A run together with its graph: all that a table, a picture or an analysis needs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from chronomotif._mining.chance import verdicts
from chronomotif._mining.contract import Miner, Wording
from chronomotif._mining.ordering import Similarities, order_by, similarity_measures
from chronomotif._model.arrays import Ints
from chronomotif._model.axis import TimeAxis
from chronomotif._model.pattern import Pattern
from chronomotif._model.record import PatternList, RunRecord
from chronomotif._model.source import GraphAccess

COUNTED_EMBEDDINGS = 1000
"""A table counts the different vertices in at most so many embeddings of a pattern."""


@dataclass(frozen=True, eq=False)
class RunView:
    record: RunRecord
    miner: Miner[Any]
    graph: GraphAccess
    patterns: PatternList
    parents: PatternList | None

    @property
    def axis(self) -> TimeAxis:
        return self.graph.axis

    @property
    def directed(self) -> bool:
        """Whether the patterns' edges have a direction."""
        return self.graph.directed and self.miner.honours_direction

    @cached_property
    def wording(self) -> Wording:
        return self.miner.wording(self.axis, self.graph.directed)

    @property
    def listed(self) -> PatternList:
        """The patterns, or the parents of a run that stopped at those."""
        return self.parents if self.parents is not None and self.miner.lists_parents else self.patterns

    @property
    def parent_noun(self) -> str:
        return self.miner.parent_noun or "parent"

    def row(self, pattern: Pattern) -> dict[str, str]:
        """Give a pattern's cells in a table. Take it with `COUNTED_EMBEDDINGS` embeddings."""
        shared = verdicts.cells(pattern, self.record.summary, has_other_unit=self._support_has_other_unit)
        return self.wording.row(pattern) | shared

    @cached_property
    def _support_has_other_unit(self) -> bool:
        """Whether the patterns of a tested run have supports that are not their numbers of embeddings."""
        if "shuffles_searched" not in self.record.summary or not len(self.patterns):
            return False
        columns = self.patterns.columns()
        return not np.array_equal(columns["support"], columns["embedding_count"])

    def legend(self) -> str:
        return f"{self.wording.legend()} {verdicts.legend(self.record)}"

    def verdict(self) -> str | None:
        """Say whether the patterns were tested against chance. Parents have a test of their own."""
        return (
            verdicts.run_verdict(self.record) if self.listed is self.patterns and len(self.listed) else None
        )

    def explain(self, pattern: Pattern) -> list[str]:
        is_parent = self.parents is not None and pattern.id.startswith(self.parents.prefix)
        tested = [] if is_parent else [verdicts.pattern_verdict(pattern, self.record)]
        return [*self.wording.explain(pattern), *self.miner.details(self, pattern), *tested]

    def order(self, sort: str = "rank", similarity: Similarities | None = None) -> Ints:
        """Positions in `listed`, best first."""
        everything = np.arange(len(self.listed))
        if similarity is not None:
            scores = similarity_measures(self.listed.take(everything, 0), similarity)
            return order_by(
                {**self.listed.columns(), **scores},
                "similarity" if sort == "rank" else sort,
                self.miner,
            )
        return everything if sort == "rank" else order_by(self.listed.columns(), sort, self.miner)

    def best(self, count: int | None, sort: str = "rank", embeddings: int | None = None) -> list[Pattern]:
        return self.listed.take(self.order(sort)[:count], embeddings)

    def header(self) -> dict[str, Any]:
        """The JSON of a run, without its patterns."""
        record = self.record
        return {
            "run": record.id,
            "graph": record.graph,
            "miner": record.miner,
            "options": dict(record.options),
            "complete": record.stopped is None,
            "stopped": record.stopped,
            "summary": dict(record.summary),
            "timings": {name: round(seconds, 4) for name, seconds in record.timings.items()},
            "first_step": record.first_step,
            "last_step": record.last_step,
            "notes": list(record.notes),
            "advice": record.advice,
        }

    def to_dict(self, positions: Ints | None = None, max_parents: int | None = None) -> dict[str, Any]:
        """The JSON of a run, with these of its listed patterns."""
        result = self.header()
        for name, patterns in (("patterns", self.patterns), (f"{self.miner.parent_key}s", self.parents)):
            if patterns is not None:
                chosen = positions if patterns is self.listed else None
                chosen = np.arange(len(patterns))[:max_parents] if chosen is None else chosen
                result[name] = [pattern.to_dict() for pattern in patterns.take(chosen)]
        return result
