"""The few kinds of chart that the overview's pictures are made of."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chronomotif._drawing.canvas import FAINT, INK, MARGIN, MUTED, WASH, Canvas, text_width
from chronomotif._drawing.colours import BLUE, SILVER, SKY
from chronomotif._drawing.scales import TICK_SIZE, number_text
from chronomotif._mining.words import share_text
from chronomotif._model.arrays import Floats
from chronomotif._overview.clock import Clock

LEFT = MARGIN + 44
HEIGHT = 120
MAX_LEVELS = 4
TIME_TICKS = 5
NAME_WIDTH = 250
ROW_HEIGHT = 24


@dataclass(frozen=True)
class Frame:
    """A chart's area, with `cells` equal cells from left to right and values from `low` up to `high`."""

    canvas: Canvas
    top: float
    height: float
    cells: int
    low: float
    high: float

    @classmethod
    def around(cls, canvas: Canvas, top: float, values: Floats, title: str, height: float = HEIGHT) -> Frame:
        """Draw grid lines at round numbers that take in zero and all values. Cells are on the last axis."""
        known = values[np.isfinite(values)]
        low = float(known.min(initial=0))
        high = float(known.max(initial=0))
        stride = _round_stride((high - low) / MAX_LEVELS)
        first = math.floor(low / stride)
        last = max(math.ceil(high / stride), first + 1)
        canvas.text(MARGIN, top, title, 11, MUTED, within=canvas.width - 2 * MARGIN)
        frame = cls(canvas, top + 18, height, values.shape[-1], first * stride, last * stride)
        for level in range(first, last + 1):
            y = frame.y(level * stride)
            canvas.line([(LEFT, y), (frame.x(frame.cells), y)], WASH if level else FAINT)
            canvas.text(LEFT - 6, y, number_text(level * stride), TICK_SIZE, MUTED, "end")
        return frame

    def x(self, cell: float) -> float:
        return LEFT + (self.canvas.width - MARGIN - LEFT) * cell / self.cells

    def y(self, value: float) -> float:
        return self.top + self.height * (self.high - value) / (self.high - self.low)

    def bars(self, values: Floats, marked: Sequence[int] = (), colour: str = BLUE) -> None:
        """Draw a bar for each cell, with the marked ones in their own colour."""
        base = self.y(0)
        for fill, cells in ((SKY, range(self.cells)), (colour, marked)):
            outlines = []
            for cell in cells:
                left = self.x(cell + 0.08)
                right = self.x(cell + 0.92)
                tip = self.y(float(values[cell]))
                if values[cell]:
                    outlines.append([(left, base), (left, tip), (right, tip), (right, base)])
            self.canvas.polygons(outlines, fill)

    def curve(self, values: Floats, colour: str, width: float = 1.5) -> None:
        """Join the values that are known."""
        known = np.flatnonzero(np.isfinite(values)).tolist()
        points = [(self.x(cell + 0.5), self.y(float(values[cell]))) for cell in known]
        if len(points) == 1:
            self.canvas.disc(points[0], width + 1, colour)
        elif points:
            self.canvas.line(points, colour, width)

    def level(self, value: float) -> None:
        """Draw a dotted line across, at what is usual or what chance gives."""
        self.canvas.line([(LEFT, self.y(value)), (self.x(self.cells), self.y(value))], INK, 1.2, dashed=True)

    def ticks(self, texts: Sequence[str]) -> float:
        """Name as many cells as there is room for. Returns the chart's bottom."""
        widest = min(max(text_width(text, TICK_SIZE) for text in texts), 110)
        stride = math.ceil((widest + 10) / (self.x(1) - self.x(0)))
        for cell in range(0, self.cells, stride):
            self._tick(cell, texts[cell])
        return self.top + self.height + 22

    def time_ticks(self, clock: Clock, starts: Floats) -> float:
        """Name a few cells by the readings at which they start. Returns the chart's bottom."""
        span = float(starts[-1] - starts[0])
        for cell in range(0, self.cells, math.ceil(self.cells / (TIME_TICKS + 1))):
            self._tick(cell, clock.tick_text(float(starts[cell]), span))
        return self.top + self.height + 22

    def _tick(self, cell: int, text: str) -> None:
        x = self.x(cell + 0.5)
        base = self.top + self.height
        self.canvas.line([(x, base), (x, base + 4)], FAINT)
        self.canvas.text(x, base + 13, text, TICK_SIZE, MUTED, "middle", within=110)


@dataclass(frozen=True)
class Share:
    """A named share, and what chance would give if that is known."""

    name: str
    observed: float
    expected: float | None = None


def draw_shares(canvas: Canvas, top: float, shares: Sequence[Share]) -> float:
    """Draw a bar for each share, over a thin grey one for chance. Returns the bottom."""
    left = MARGIN + NAME_WIDTH
    largest = max(max(share.observed, share.expected or 0) for share in shares) or 1
    scale = (canvas.width - left - MARGIN - 150) / largest
    for number, share in enumerate(shares):
        y = top + number * ROW_HEIGHT
        canvas.text(left - 10, y + 7, share.name, 11.5, INK, "end", within=NAME_WIDTH - 10)
        canvas.box(left, y, max(share.observed * scale, 1), 11, BLUE)
        text = share_text(share.observed)
        if share.expected is not None:
            canvas.box(left, y + 12, max(share.expected * scale, 1), 5, SILVER)
            text += f", by chance {share_text(share.expected)}"
        canvas.text(left + max(share.observed, share.expected or 0) * scale + 8, y + 7, text, 11, MUTED)
    return top + len(shares) * ROW_HEIGHT - 4


def _round_stride(least: float) -> float:
    if not 1e-300 < least < math.inf:
        return 1.0
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10, 20) if digit * power >= least)
