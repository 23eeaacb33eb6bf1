"""The periodic miner, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from chronomotif._miners.periodic.options import Periodic
from chronomotif._mining.contract import (
    DEMO_DAYS,
    DemoStep,
    Miner,
    SortOrder,
    Stream,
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


class PeriodicMiner(Miner[Periodic]):
    example = Periodic(min_support=3)
    node_label = "PeriodicSubgraph"
    topic = "regular intervals"
    measure_names = ("period", "purity", "average_purity", "surprise", "score")
    honours_direction = True
    stores_shape = False
    has_periods = True
    tied_to_time = True
    sort_orders: ClassVar = {"purity": SortOrder(("purity", "average_purity"), descending=True)}
    stream_help = "Print each periodic subgraph as a line of JSON, as soon as it ends."
    demo = DemoStep(
        "Periodic subgraphs: who writes to whom every week? (Low scores: in this log, chance can explain it.)",
        DEMO_DAYS,
        Periodic(min_period=7, max_period=7),
    )

    def parts(self) -> Parts:
        from chronomotif._model.source import Parts

        return Parts.EDGE_STEPS

    def search(self, search: Search) -> SearchResult:
        from chronomotif._miners.periodic.search import find_periodic

        return find_periodic(self.options, search)

    def occurrences(self, search: Search, wanted: Pattern) -> SearchResult:
        from chronomotif._mining.occurrences import own_edges, search_loosely

        period = dict.fromkeys(("min_period", "max_period"), wanted.measures["period"])
        result = search_loosely(
            self, search, own_edges(search, wanted), **period, min_purity=0, with_vertices=False
        )
        return result.take((result.patterns.shapes.sources.lengths == len(wanted.edges)).nonzero()[0])

    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        from chronomotif._miners.periodic.wording import PeriodicWording

        return PeriodicWording(axis, directed)

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
        from chronomotif._miners.periodic.picture import draw_periodic

        return draw_periodic(view, patterns)

    def shuffle_names(self) -> Sequence[str]:
        return ("gaps", "snapshots")

    def habit_shuffles(self, graph: TemporalGraph) -> Sequence[Shuffle]:
        from chronomotif._mining.chance.shuffles import rhythm_shuffles

        return rhythm_shuffles(graph)

    def chance_model(self, pilot: Search, shuffle: Shuffle) -> ChanceModel:
        from chronomotif._miners.periodic.chance import RhythmChance

        return RhythmChance(jitter=self.options.jitter, keeps_spells=shuffle.name != "snapshots")

    @classmethod
    def proposals(cls, graph: TemporalGraph) -> Sequence[Proposal]:
        from chronomotif._miners.periodic.proposals import propose

        return propose(graph)

    def tuned(self, pilot: Search, work: float) -> Periodic:
        from chronomotif._miners.periodic.proposals import tune

        return tune(self.options, pilot, work)

    def stream(self, directed: bool) -> Stream:
        from chronomotif._miners.periodic.stream import PeriodicStream

        return PeriodicStream(self.options, directed)

    @classmethod
    def planted(cls, copies: int, step_count: int, random: Generator) -> PlantedDesign:
        from chronomotif._miners.periodic.planted import design

        return design(copies, step_count, random)
