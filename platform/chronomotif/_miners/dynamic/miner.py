"""The dynamic miner, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from chronomotif._miners.dynamic.options import Dynamic
from chronomotif._mining.contract import (
    DEMO_WEEKS,
    NULL_MODEL_MEASURES,
    NULL_MODEL_ORDERS,
    DemoStep,
    Miner,
    Wording,
)

if TYPE_CHECKING:
    from numpy.random import Generator

    from chronomotif._drawing.canvas import Canvas
    from chronomotif._mining.chance.evidence import ChanceModel
    from chronomotif._mining.chance.shuffles import Shuffle
    from chronomotif._mining.planted import PlantedDesign
    from chronomotif._mining.proposals import Proposal
    from chronomotif._mining.search import Search
    from chronomotif._mining.view import RunView
    from chronomotif._model.axis import TimeAxis
    from chronomotif._model.graph import TemporalGraph
    from chronomotif._model.pattern import Pattern
    from chronomotif._model.source import Parts
    from chronomotif._model.table import SearchResult


class DynamicMiner(Miner[Dynamic]):
    example = Dynamic(min_embeddings=2, min_share=0.05, alpha=1)
    node_label = "DynamicSubgraph"
    topic = "changes in step"
    measure_names = ("static_support", "log10_p", "window_length", *NULL_MODEL_MEASURES)
    parent_noun = "static subgraph"
    tied_to_time = True
    sort_orders = NULL_MODEL_ORDERS | {
        "rare": replace(
            NULL_MODEL_ORDERS["rare"], remedy="Mine it again with --static-only --nulls 200 --alpha 1."
        )
    }
    demo = DemoStep(
        "Dynamic subgraphs: which trios write to each other in step, in the busy weeks of May?",
        DEMO_WEEKS,
        Dynamic(min_share=0.02, min_length=4),
        start="2004-05-03",
        end="2004-05-30",
    )

    @property
    def lists_parents(self) -> bool:
        return self.options.static_only

    @property
    def honours_direction(self) -> bool:
        return self.options.keep_direction

    def parts(self) -> Parts:
        from chronomotif._model.source import Parts

        edges = Parts.NONE if self.options.static_only else Parts.EDGE_STEPS | Parts.EDGE_LABELS
        return edges if self.options.ignore_labels else edges | Parts.VERTEX_LABELS

    def search(self, search: Search) -> SearchResult:
        from chronomotif._miners.dynamic.search import find_subgraphs

        return find_subgraphs(self.options, search)

    def for_pattern(self, wanted: Pattern, *, directed: bool) -> Miner[Dynamic]:
        is_static = "window_length" not in wanted.measures
        return DynamicMiner(replace(self.options, static_only=is_static, nulls=0, keep_direction=directed))

    def occurrences(self, search: Search, wanted: Pattern) -> SearchResult:
        from chronomotif._miners.dynamic.occurrences import find_windows
        from chronomotif._mining.occurrences import positions_of, search_loosely
        from chronomotif._model.table import SearchResult

        if not self.options.static_only:
            return SearchResult(find_windows(self.options, search, wanted))
        result = search_loosely(self, search, min_embeddings=1)
        assert result.parents is not None
        return replace(
            result, parents=result.parents.take(positions_of(wanted, result.parents, self, search))
        )

    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        from chronomotif._miners.dynamic.wording import DynamicWording

        return DynamicWording(self.options, axis, directed and self.honours_direction)

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
        from chronomotif._miners.dynamic.picture import draw_dynamic

        return draw_dynamic(view, patterns)

    def chance_model(self, pilot: Search, shuffle: Shuffle) -> ChanceModel | None:
        from chronomotif._miners.dynamic.chance import CheckedByPilots, DealtHistories, DerivedFromSeries

        # Steps in a random order put a pattern at any time, so no share of one window says what to expect.
        if shuffle.name == "snapshots":
            return None
        model = (DerivedFromSeries if shuffle.moves_series else DealtHistories)(self.options, pilot)
        return CheckedByPilots(model) if shuffle.name in ("like-histories", "like-series", "spans") else model

    @classmethod
    def proposals(cls, graph: TemporalGraph) -> Sequence[Proposal]:
        from chronomotif._miners.dynamic.tuning import proposals

        return proposals(graph)

    def tuned(self, pilot: Search, work: float) -> Dynamic:
        from chronomotif._miners.dynamic.tuning import tuned

        return tuned(self.options, pilot, work)

    @classmethod
    def planted(cls, copies: int, step_count: int, random: Generator) -> PlantedDesign:
        from chronomotif._miners.dynamic.planted import design

        return design(copies, step_count, random)
