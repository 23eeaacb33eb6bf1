"""A run at a glance, and its patterns as pictures and thumbnails."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from chronomotif._drawing.canvas import (
    FAINT,
    INK,
    MARGIN,
    MUTED,
    PAPER,
    WASH,
    Canvas,
    Point,
    one_line,
    text_width,
    wrapped,
)
from chronomotif._drawing.colours import SKY, SLATE, LabelColours
from chronomotif._drawing.grid import draw_plain
from chronomotif._drawing.network import components_of
from chronomotif._drawing.scales import TimeScale
from chronomotif._drawing.shapes import Shape
from chronomotif._drawing.titles import run_name, what_is_listed
from chronomotif._feedback import count_of
from chronomotif._mining.view import RunView
from chronomotif._model.pattern import Pattern
from chronomotif._model.table import PatternTable
from chronomotif._report.spectrum import draw_spectrum

ROWS = 8
ROW = 46
THUMBNAIL = 46
LARGEST_SHAPE = 11
MAX_EMBEDDINGS = 1000


def draw_patterns(view: RunView, patterns: Sequence[Pattern]) -> list[Canvas]:
    """Draw many patterns at once, so that what they need of the graph is pulled only once."""
    return (patterns and view.miner.pictures(view, patterns)) or [draw_plain(view, each) for each in patterns]


def draw_overview(view: RunView) -> Canvas:
    if (own := view.miner.overview(view)) is not None:
        return own
    if view.miner.has_periods:
        periods = view.patterns.columns().get("period", np.zeros(0, np.int64))
        return draw_spectrum(view, *np.unique(periods, return_counts=True))
    canvas, best = Canvas(), view.best(ROWS, embeddings=MAX_EMBEDDINGS)
    total, noun = what_is_listed(view)
    title = f"The best {len(best)} of {total:,} {noun}s" if len(best) < total else count_of(total, noun)
    top = canvas.heading(title, run_name(view))
    if not best:
        return canvas.finished(top - 16, view.record.advice or "")
    is_timed = (
        view.axis.step is not None and noun == "pattern" and any(pattern.embeddings for pattern in best)
    )
    bottom = _draw_rows(canvas, view, best, top, is_timed)
    if not is_timed:
        return canvas.finished(bottom)
    how = "The curves count the active embeddings, each on its own scale."
    if any(len(pattern.embeddings) < pattern.embedding_count for pattern in best):
        how += f" They cover the first {max(len(pattern.embeddings) for pattern in best):,} of each pattern."
    return canvas.finished(bottom, how)


def _draw_rows(canvas: Canvas, view: RunView, best: list[Pattern], top: float, is_timed: bool) -> float:
    captions = view.wording.captions(PatternTable.with_keys(best)[0])
    bars = (
        MARGIN
        + 104
        + min(max(170, *(text_width(one_line(text), 11.5) for text in captions)), 290 if is_timed else 480)
    )
    left = bars + 132
    scale = TimeScale(
        view.axis, view.record.first_step, view.record.last_step, left, canvas.width - MARGIN - left
    )
    canvas.text(bars, top + 4, "Support", 11, MUTED, bold=True)
    highest = max(1, *(pattern.support for pattern in best))
    for row, (pattern, caption) in enumerate(zip(best, captions, strict=True)):
        y = top + 16 + (row + 0.5) * ROW
        canvas.line([(MARGIN, y - ROW / 2), (canvas.width - MARGIN, y - ROW / 2)], WASH)
        canvas.text(MARGIN + 16, y, pattern.id.rpartition("/")[2], 11.5, MUTED, "end")
        _draw_small(canvas, pattern, (MARGIN + 48, y), 40, view.directed)
        _draw_caption(canvas, pattern, caption, (MARGIN + 80, y), bars - MARGIN - 92)
        length = max(1, 80 * pattern.support / highest)
        canvas.box(bars, y - 6, length, 12, SLATE, 2)
        canvas.text(bars + length + 5, y, f"{pattern.support:,}", 11, INK)
        if is_timed:
            _draw_activity(canvas, scale, pattern, y + ROW / 2 - 4, ROW - 12)
    bottom = top + 16 + len(best) * ROW
    if not is_timed:
        return bottom
    canvas.text(scale.left, top + 4, "When", 11, MUTED, bold=True)
    return scale.draw(canvas, bottom)


def _draw_caption(canvas: Canvas, pattern: Pattern, caption: str, start: Point, width: float) -> None:
    """Two lines: all for the caption if it needs them, or else the second for an example."""
    (x, y), (first, *rest) = start, wrapped(caption, width, 11.5)
    example = "".join(f"e.g. {', '.join(found.vertices)}" for found in pattern.embeddings[:1])
    canvas.text(x, y - 7 * bool(rest or example), first, 11.5, INK, within=width)
    canvas.text(
        x, y + 8, " ".join(rest) or example, 11.5 if rest else 10.5, INK if rest else MUTED, within=width
    )


def _draw_activity(canvas: Canvas, scale: TimeScale, pattern: Pattern, base: float, height: float) -> None:
    active = np.zeros(scale.last - scale.first + 1)
    for embedding in pattern.embeddings:
        own = np.zeros(len(active), bool)
        for start, end in embedding.spans:
            own[start - scale.first : end - scale.first + 1] = True
        active += own
    # Each pixel shows the busiest of its steps.
    starts = np.unique(np.linspace(0, len(active), int(scale.width), endpoint=False).astype(int))
    levels = base - height * np.maximum.reduceat(active, starts) / max(active.max(), 1)
    edges = np.repeat(scale.left + scale.cell * np.append(starts, len(active)), 2).tolist()
    outline = list(zip(edges, [base, *np.repeat(levels, 2).tolist(), base], strict=True))
    canvas.box(scale.left, base - height, scale.width, height, WASH)
    canvas.polygons([outline], SKY)


def draw_thumbnail(pattern: Pattern, directed: bool) -> Canvas:
    canvas = Canvas(THUMBNAIL, THUMBNAIL)
    # Some entries of an overview, such as a rhythm, have no vertex to draw.
    if pattern.vertices:
        _draw_small(canvas, pattern, (THUMBNAIL / 2, THUMBNAIL / 2), THUMBNAIL - 2, directed)
    return canvas


def _draw_small(canvas: Canvas, pattern: Pattern, centre: Point, side: float, directed: bool) -> None:
    """The shape alone. Signs and vertex labels show as colours, and signs as marks too."""
    if len(pattern.vertices) > LARGEST_SHAPE:
        _draw_largest_component(canvas, pattern, centre, side)
        return
    shape = Shape.at(pattern, centre, side, 5.5)
    labels = [v.label or next(filter(None, v.sequence), None) for v in pattern.vertices]
    signs = [edge.sequence[0] if len(edge.sequence) == 1 else None for edge in pattern.edges]
    edge_key = LabelColours(label for edge in pattern.edges for label in edge.sequence)
    key = LabelColours(labels, avoiding=edge_key)
    for edge, sign in zip(pattern.edges, signs, strict=True):
        colour, width = (edge_key.colours[sign], 1.8) if sign else (MUTED, 1.2)
        if directed:
            shape.draw_arrow(canvas, edge, colour, width)
        else:
            canvas.line(shape.ends(edge), colour, width, dashed=sign == "-")
    for place, label in zip(shape.places, labels, strict=True):
        canvas.disc(place, shape.radius * (1 if label else 0.65), key.colours[label] if label else SLATE)
        if label in ("+", "-"):
            (x, y), arm = place, shape.radius / 2
            strokes = [[(x - arm, y), (x + arm, y)], [(x, y - arm), (x, y + arm)]]
            canvas.lines(strokes[: 1 + (label == "+")], PAPER, 1.2)


def _draw_largest_component(canvas: Canvas, pattern: Pattern, centre: Point, side: float) -> None:
    [component, *_], pairs = components_of(pattern)
    scaled = component.places * (side / 2 - 2) / max(np.abs(component.places).max(), 1) + centre
    places = {
        vertex: (x, y) for vertex, (x, y) in zip(component.members.tolist(), scaled.tolist(), strict=True)
    }
    canvas.lines(
        [[places[source], places[target]] for source, target in pairs if source in places], FAINT, 0.6
    )
    canvas.lines([[(x - 0.1, y), (x + 0.1, y)] for x, y in places.values()], SLATE, 3)
