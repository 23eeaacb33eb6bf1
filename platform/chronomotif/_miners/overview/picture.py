"""Pictures of the entries of a stored overview."""

from __future__ import annotations

from collections.abc import Sequence

from chronomotif._drawing.canvas import Canvas
from chronomotif._miners.overview.options import OverviewOptions
from chronomotif._mining.view import RunView
from chronomotif._model.pattern import Pattern
from chronomotif._model.source import Parts
from chronomotif._overview.overview import overview_of


def draw_entries(view: RunView, options: OverviewOptions, patterns: Sequence[Pattern]) -> list[Canvas]:
    """A picture needs more than is stored, so the overview is worked out again, which is quick."""
    graph = view.graph.select(Parts.ALL, view.record.selection)
    entries = overview_of(graph, alpha=options.alpha, seed=options.seed).entries
    by_text = {entry.text: entry for entry in entries}
    pictures = []
    for pattern in patterns:
        entry = by_text.get(pattern.measures["text"])
        pictures.append(_draw_words(pattern) if entry is None else entry.draw())
    return pictures


def _draw_words(pattern: Pattern) -> Canvas:
    canvas = Canvas()
    bottom = canvas.heading(pattern.measures["kind"].capitalize(), pattern.measures["text"])
    return canvas.finished(bottom, "There is no picture, because the graph's overview has changed since.")
