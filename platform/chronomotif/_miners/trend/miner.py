"""The trend miner, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from chronomotif._miners.trend.options import Trend
from chronomotif._mining.contract import (
    DEMO_WEEKS,
    NULL_MODEL_MEASURES,
    NULL_MODEL_ORDERS,
    DemoStep,
    Miner,
    Stream,
    StreamRows,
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


class TrendMiner(Miner[Trend]):
    example = Trend(delta=0.5, min_length=3, min_overlap=2, max_size=3)
    node_label = "TrendMotif"
    topic = "shared rises and falls"
    measure_names = tuple(
        f"significance.{model}.{name}"
        for model in ("series", "network", "both")
        for name in NULL_MODEL_MEASURES
    )
    sort_orders = NULL_MODEL_ORDERS
    chosen_from_data = ("delta",)
    stream_help = "Print each embedding as a line of JSON once it is certain, and at the end the motifs."
    streams_embeddings = True
    demo = DemoStep(
        "Trend motifs: which linked students grow busier or quieter together?",
        DEMO_WEEKS,
        Trend(delta=3, min_length=5, min_overlap=4, min_size=3, max_size=3),
    )

    @property
    def honours_direction(self) -> bool:
        return self.options.keep_direction

    def parts(self) -> Parts:
        from chronomotif._model.source import Parts

        return Parts.SERIES if self.options.on == "vertices" else Parts.EDGE_STEPS | Parts.EDGE_WEIGHTS

    def search(self, search: Search) -> SearchResult:
        from chronomotif._miners.trend.search import find_motifs

        return find_motifs(self.options, search)

    def occurrences(self, search: Search, wanted: Pattern) -> SearchResult:
        from chronomotif._mining.occurrences import positions_of, search_loosely

        size = len(wanted.edges if self.options.on == "edges" else wanted.vertices)
        result = search_loosely(self, search, min_size=size, max_size=size, min_support=1)
        return result.take(positions_of(wanted, result.patterns, self, search))

    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        from chronomotif._miners.trend.wording import TrendWording

        return TrendWording(self.options, axis, directed and self.honours_direction)

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
        from chronomotif._miners.trend.picture import draw_trends

        return draw_trends(view, patterns)

    def shuffle_names(self) -> Sequence[str]:
        if self.options.on == "edges":
            return super().shuffle_names()
        return ("series", "shift-series", "snapshots")

    def habit_shuffles(self, graph: TemporalGraph) -> Sequence[Shuffle]:
        from chronomotif._mining.chance.shuffles import HISTORY_SHUFFLES, SERIES_SHUFFLES

        return HISTORY_SHUFFLES if self.options.on == "edges" else SERIES_SHUFFLES

    def chance_model(self, pilot: Search, shuffle: Shuffle) -> ChanceModel:
        from chronomotif._miners.trend.chance import TrendChance

        return TrendChance(self.options, pilot, keeps_times=shuffle.keeps_times)

    def for_copies(self) -> TrendMiner:
        return TrendMiner(replace(self.options, nulls=0, null_model="all"))

    @classmethod
    def proposals(cls, graph: TemporalGraph) -> Sequence[Proposal]:
        from chronomotif._miners.trend.tuning import propose

        return propose(graph)

    def tuned(self, pilot: Search, work: float) -> Trend:
        from chronomotif._miners.trend.tuning import tune

        return tune(self.options, pilot, work)

    @property
    def stream_rows(self) -> StreamRows:
        return "series" if self.options.on == "vertices" else "weights"

    def stream(self, directed: bool) -> Stream:
        return self.series_stream((), directed)

    def series_stream(self, network: Sequence[tuple[str, str]], directed: bool) -> Stream:
        from chronomotif._miners.trend.stream import TrendStream

        return TrendStream(self.options, network, directed)

    @classmethod
    def planted(cls, copies: int, step_count: int, random: Generator) -> PlantedDesign:
        from chronomotif._miners.trend.planted import design

        return design(copies, step_count, random)
