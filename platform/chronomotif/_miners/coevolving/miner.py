"""The coevolving miner, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from chronomotif._miners.coevolving.options import Coevolving
from chronomotif._mining.contract import (
    DEMO_WEEKS,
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


class CoevolvingMiner(Miner[Coevolving]):
    example = Coevolving(min_support=5, max_edges=2, max_motifs=2)
    node_label = "CoevolvingMotif"
    topic = "recurring stages"
    measure_names = ("motifs", "overlap", "pair_overlap")
    chosen_from_data = ("min_support",)
    demo = DemoStep(
        "Coevolving motifs: which stages do linked students go through, each in their own weeks?",
        DEMO_WEEKS,
        Coevolving(min_support=60, max_edges=2, max_motifs=3),
    )

    @property
    def honours_direction(self) -> bool:
        return self.options.keep_direction

    def parts(self) -> Parts:
        from chronomotif._model.source import Parts

        return Parts.EDGE_STEPS | Parts.EDGE_LABELS | Parts.VERTEX_LABELS

    def search(self, search: Search) -> SearchResult:
        from chronomotif._miners.coevolving.search import find_motifs

        return find_motifs(self.options, search)

    def occurrences(self, search: Search, wanted: Pattern) -> SearchResult:
        from chronomotif._miners.coevolving.occurrences import find_stages
        from chronomotif._model.table import SearchResult

        return SearchResult(find_stages(self.options, search, wanted))

    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        from chronomotif._miners.coevolving.wording import CoevolvingWording

        return CoevolvingWording(axis, directed and self.options.keep_direction, self.options)

    def details(self, view: RunView, pattern: Pattern) -> list[str]:
        from chronomotif._miners.coevolving.durations import stage_durations
        from chronomotif._mining.words import listed

        durations = stage_durations(view, pattern, pattern.embeddings[:1])
        if pattern.embeddings and not durations:
            return ["How long its stages last is left out, as the graph cannot be read."]
        return [f"In that example, the stages last {listed([*map(str, each)])} steps." for each in durations]

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
        from chronomotif._miners.coevolving.picture import draw_coevolving

        return draw_coevolving(view, patterns)

    def chance_model(self, pilot: Search, shuffle: Shuffle) -> ChanceModel | None:
        from chronomotif._miners.coevolving.chance import CoevolvingChance, DerivedChance

        # Shuffled snapshots keep all agreement within a step, as a derivation does.
        keeps_agreement = shuffle.moves_series or shuffle.name == "snapshots"
        model = DerivedChance if keeps_agreement else CoevolvingChance
        return model(pilot.whole(), self.options, by_vertices=shuffle.moves_series)

    @classmethod
    def proposals(cls, graph: TemporalGraph) -> Sequence[Proposal]:
        from chronomotif._miners.coevolving.discovery import proposal_for

        return [proposal_for(graph)]

    def tuned(self, pilot: Search, work: float) -> Coevolving:
        from chronomotif._miners.coevolving.discovery import tuned

        return tuned(self.options, pilot, work)

    @classmethod
    def planted(cls, copies: int, step_count: int, random: Generator) -> PlantedDesign:
        from chronomotif._miners.coevolving.planted import design

        return design(copies, step_count, random)
