"""A stored overview, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from chronomotif._errors import InputError
from chronomotif._miners.overview.options import OverviewOptions
from chronomotif._mining.contract import Miner, Wording

if TYPE_CHECKING:
    from chronomotif._drawing.canvas import Canvas
    from chronomotif._mining.search import Search
    from chronomotif._mining.view import RunView
    from chronomotif._model.axis import TimeAxis
    from chronomotif._model.pattern import Pattern
    from chronomotif._model.source import Parts
    from chronomotif._model.table import SearchResult


class NotASearchError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "An overview states facts of one graph, so it cannot be mined again, found elsewhere or compared. "
            "`chronomotif discover GRAPH` gives the overview of a graph."
        )


class OverviewMiner(Miner[OverviewOptions]):
    example: ClassVar[OverviewOptions] = OverviewOptions()
    node_label = "OverviewEntry"
    measure_names = ("kind", "text", "period", "attribute", "observed", "expected", "label", "start", "end")
    listed = False
    stores_shape = False

    def parts(self) -> Parts:
        raise NotASearchError

    def search(self, search: Search) -> SearchResult:
        raise NotASearchError

    def for_pattern(self, wanted: Pattern, *, directed: bool) -> Miner[OverviewOptions]:
        raise NotASearchError

    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        from chronomotif._miners.overview.wording import OverviewWording

        return OverviewWording()

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
        from chronomotif._miners.overview.picture import draw_entries

        return draw_entries(view, self.options, patterns)

    def overview(self, view: RunView) -> Canvas | None:
        # The first entry is the summary.
        return self.pictures(view, view.best(1))[0]
