"""The search for a given pattern, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from chronomotif._miners.find.forms import NamedForm
from chronomotif._miners.find.options import Find
from chronomotif._mining.contract import Miner, Wording

if TYPE_CHECKING:
    from chronomotif._drawing.canvas import Canvas
    from chronomotif._mining.chance.evidence import ChanceModel
    from chronomotif._mining.chance.shuffles import Shuffle
    from chronomotif._mining.search import Search
    from chronomotif._mining.view import RunView
    from chronomotif._model.axis import TimeAxis
    from chronomotif._model.graph import TemporalGraph
    from chronomotif._model.pattern import Pattern
    from chronomotif._model.source import Parts
    from chronomotif._model.table import SearchResult


class FindMiner(Miner[Find]):
    example = Find(pattern="cycle", within=3600)
    node_label = "GivenPattern"
    listed = False
    honours_direction = True
    chosen_from_data = ("within",)

    def __init__(self, options: Find) -> None:
        # A run records the sizes that it used, and their defaults depend on the form.
        if isinstance(options._form, NamedForm):
            least, most = options._sizes
            options = replace(options, min_size=least, max_size=most)
        super().__init__(options)

    def parts(self) -> Parts:
        from chronomotif._model.source import Parts

        rows = Parts.EDGE_STEPS | Parts.EDGE_LABELS | Parts.EDGE_WEIGHTS | Parts.EXACT_ROWS
        form = self.options._form
        has_labels = not isinstance(form, NamedForm) and any(vertex.label for vertex in form.vertices)
        return rows | Parts.VERTEX_LABELS if has_labels else rows

    def search(self, search: Search) -> SearchResult:
        from chronomotif._miners.find.search import find_pattern

        return find_pattern(self.options, search)

    @property
    def orders_edges(self) -> bool:
        return not self.options.any_order

    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        from chronomotif._miners.find.wording import FindWording

        return FindWording(self.options, axis, directed)

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
        from chronomotif._miners.find.picture import draw_found

        return [draw_found(view, self.options, pattern) for pattern in patterns]

    def overview(self, view: RunView) -> Canvas | None:
        from chronomotif._miners.find.picture import draw_nothing

        # Patterns with a count of 0 have no bars to compare.
        return None if view.record.summary["embeddings"] else draw_nothing(view)

    def shuffle_names(self) -> Sequence[str]:
        # The others move whole steps, and would lose the times within a step.
        return ("histories",)

    def habit_shuffles(self, graph: TemporalGraph) -> Sequence[Shuffle]:
        from chronomotif._mining.chance.row_shuffles import label_shuffles, time_shuffles

        return [*time_shuffles(graph, self.options.within or 0), *label_shuffles(graph)]

    def chance_model(self, pilot: Search, shuffle: Shuffle) -> ChanceModel:
        from chronomotif._miners.find.chance import chance_model

        return chance_model(self.options, pilot, shuffle)
