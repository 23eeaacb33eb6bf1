"""The events miner, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from chronomotif._miners.events.options import SIGNS, Events
from chronomotif._mining.contract import DEMO_DAYS, DemoStep, Miner, Wording

if TYPE_CHECKING:
    from numpy.random import Generator

    from chronomotif._drawing.canvas import Canvas
    from chronomotif._mining.chance.evidence import ChanceModel
    from chronomotif._mining.chance.screening import EarlierFinding, Screen
    from chronomotif._mining.chance.shuffles import Shuffle
    from chronomotif._mining.planted import PlantedDesign
    from chronomotif._mining.proposals import Proposal
    from chronomotif._mining.search import Search
    from chronomotif._mining.view import RunView
    from chronomotif._model.axis import TimeAxis
    from chronomotif._model.graph import TemporalGraph
    from chronomotif._model.pattern import Pattern
    from chronomotif._model.source import GraphAccess, Parts
    from chronomotif._model.table import SearchResult


class EventsMiner(Miner[Events]):
    example = Events()
    node_label = "EventMotif"
    topic = "reactions"
    measure_names = ("code", "share", "occasions", "expected_share")
    orders_edges = True
    chosen_from_data = ("within",)
    demo = DemoStep(
        "Event motifs: what follows a message within ten minutes?", DEMO_DAYS, Events(within=600, events=2)
    )

    @property
    def honours_direction(self) -> bool:
        return True

    def parts(self) -> Parts:
        from chronomotif._model.source import Parts

        rows = Parts.EDGE_STEPS | Parts.EXACT_ROWS
        if self.options.label_by == SIGNS:
            return rows | Parts.EDGE_WEIGHTS
        labels = Parts.EDGE_LABELS | Parts.VERTEX_LABELS
        if self.options.label_by is not None:
            return rows | labels | Parts.ATTRIBUTES
        return rows | labels if self.options.with_labels else rows

    def search(self, search: Search) -> SearchResult:
        from chronomotif._miners.events.search import find_events

        return find_events(self.options, search)

    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        from chronomotif._miners.events.wording import EventsWording

        return EventsWording(axis, directed, self.options.within)

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
        from chronomotif._miners.events.picture import draw_motif

        return [draw_motif(view, pattern) for pattern in patterns]

    def overview(self, view: RunView) -> Canvas | None:
        from chronomotif._miners.events.picture import draw_grid

        options = self.options
        is_usual = (options.events, options.max_vertices, options._has_labels) == (3, 3, False)
        return draw_grid(view) if is_usual and view.directed and len(view.patterns) else None

    def shuffle_names(self) -> Sequence[str]:
        # The other shuffles move whole steps, and would lose the rows' exact times.
        return ("histories",)

    def habit_shuffles(self, graph: TemporalGraph) -> Sequence[Shuffle]:
        from chronomotif._miners.events.labels import labelled_for
        from chronomotif._mining.chance.row_shuffles import label_shuffles, time_shuffles

        labelled = labelled_for(self.options, graph)
        return [*time_shuffles(graph, self.options.within or 0), *label_shuffles(labelled)]

    def chance_model(self, pilot: Search, shuffle: Shuffle) -> ChanceModel | None:
        from chronomotif._miners.events.chance import chance_model
        from chronomotif._miners.events.reactions import ReactionChance

        return chance_model(self.options, pilot) if shuffle.name == "histories" else ReactionChance()

    def screen(self, graph: GraphAccess, earlier: Sequence[EarlierFinding]) -> Screen:
        from chronomotif._miners.events.screening import ReactionScreen

        return ReactionScreen(self.options, graph, earlier)

    @classmethod
    def proposals(cls, graph: TemporalGraph) -> Sequence[Proposal]:
        from chronomotif._miners.events.proposals import propose

        return propose(graph)

    @classmethod
    def planted(cls, copies: int, step_count: int, random: Generator) -> PlantedDesign:
        from chronomotif._miners.events.planted import design

        return design(copies, step_count, random)
