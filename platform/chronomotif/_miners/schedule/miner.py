"""The schedule miner, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from chronomotif._miners.schedule.options import Schedule
from chronomotif._mining.contract import Miner, SortOrder, Wording

if TYPE_CHECKING:
    from chronomotif._drawing.canvas import Canvas
    from chronomotif._mining.chance.evidence import ChanceModel
    from chronomotif._mining.chance.shuffles import Shuffle
    from chronomotif._mining.proposals import Proposal
    from chronomotif._mining.search import Search
    from chronomotif._mining.view import RunView
    from chronomotif._model.axis import TimeAxis
    from chronomotif._model.graph import TemporalGraph
    from chronomotif._model.pattern import Pattern
    from chronomotif._model.source import Parts
    from chronomotif._model.table import SearchResult


class ScheduleMiner(Miner[Schedule]):
    example = Schedule(min_support=3)
    node_label = "CalendarSchedule"
    topic = "calendar rules"
    measure_names = (
        "rule",
        "missed",
        "purity",
        "usual_weight",
        "next",
        "days_to_next",
        "overdue",
        "overdue_share",
        "score",
    )
    honours_direction = True
    stores_shape = False
    tied_to_time = True
    sort_orders: ClassVar = {
        "next": SortOrder(("days_to_next",), descending=False),
        "overdue": SortOrder(("overdue_share", "score"), descending=True),
        "purity": SortOrder(("purity",), descending=True),
        "weight": SortOrder(("usual_weight",), True, "Load the graph with --weight."),
    }

    def parts(self) -> Parts:
        from chronomotif._model.source import Parts

        return Parts.EDGE_STEPS | Parts.EDGE_WEIGHTS

    def search(self, search: Search) -> SearchResult:
        from chronomotif._miners.schedule.search import find_schedules

        return find_schedules(self.options, search)

    def occurrences(self, search: Search, wanted: Pattern) -> SearchResult:
        from chronomotif._miners.schedule.search import find_rule
        from chronomotif._mining.occurrences import own_edges
        from chronomotif._model.table import SearchResult

        return SearchResult(find_rule(self.options, own_edges(search, wanted), wanted.measures["rule"]))

    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        from chronomotif._miners.schedule.wording import ScheduleWording

        return ScheduleWording(axis, directed)

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
        from chronomotif._miners.schedule.picture import draw_schedules

        return draw_schedules(view, patterns, self.options.holidays)

    def shuffle_names(self) -> Sequence[str]:
        return ("gaps", "snapshots")

    def habit_shuffles(self, graph: TemporalGraph) -> Sequence[Shuffle]:
        from chronomotif._mining.chance.shuffles import rhythm_shuffles

        return rhythm_shuffles(graph)

    def chance_model(self, pilot: Search, shuffle: Shuffle) -> ChanceModel:
        from chronomotif._miners.schedule.chance import ScheduleChance

        return ScheduleChance(self.options, keeps_spells=shuffle.name != "snapshots")

    @classmethod
    def proposals(cls, graph: TemporalGraph) -> Sequence[Proposal]:
        from chronomotif._miners.schedule.proposals import propose

        return propose(graph)
