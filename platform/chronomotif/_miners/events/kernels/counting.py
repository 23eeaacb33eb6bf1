"""Counting motifs of up to three rows on three vertices, slice by slice, without listing them."""

from __future__ import annotations

from chronomotif._miners.events.kernels.rows import RowWindows
from chronomotif._miners.events.kernels.slices import Found, Slice, fill_slice
from chronomotif._miners.events.kernels.stars import count_stars
from chronomotif._miners.events.kernels.triangles import Pairs, count_triangles
from chronomotif._mining.kernels.buffers import index
from chronomotif._mining.kernels.jit import borrowing_kernel, stopped
from chronomotif._model.arrays import Ints, StopFlag

SLOTS = 40

SLICE_WINDOWS = 3
"""A slice also reads the window after it. A longer one wastes less on that, but has more idle triangles."""


@borrowing_kernel
def count_slots(
    rows: RowWindows,
    labels: tuple[Ints, Ints],
    shape: tuple[int, bool, int],
    space: tuple[Slice, Pairs, Ints, Ints, Ints],
    found: Found,
    stop: StopFlag,
) -> None:
    """Count the embeddings that are anchored at the rows of `found`.

    Parameters
    ----------
    labels : each row's kind (rows,), and the kinds that the first, second and third row must have (3,).
    shape : the number of rows in a motif, whether to count triangles, and the fewest anchors in a slice.
    space : a slice, its pairs, the counters and totals of stars, and the counters of triangles.
    """
    events, with_triangles, fewest = shape
    part, pairs, counters, totals, triangle_counters = space
    start, last = found.first_row, found.first_row + len(found.marks)
    while start < last and not stopped(stop):
        end = start + 1
        for _ in range(SLICE_WINDOWS):
            end = rows.limit[end - 1]
        end = min(max(end, start + fewest), last)
        size = fill_slice(rows, labels[0], labels[1], start, end, part)
        count_stars(rows, part.entries, part.offsets[: size + 1], events, counters, totals, found)
        if with_triangles:
            count_triangles(
                rows, part.entries, part.offsets[: size + 1], pairs, triangle_counters, found, stop
            )
        for number in range(size):
            part.numbers[part.vertices[number]] = -1
        start = end


@borrowing_kernel
def first_anchors(marks: Ints, stride: int, room: Ints, anchors: Ints) -> int:
    """Write the slot and turn of each slot's first `room[slot]` anchors to `anchors` (n, 2), and return n."""
    wanted = count = row = 0
    for slot in range(SLOTS):
        wanted |= int(room[slot] > 0) << slot
    for turn in range(len(marks)):
        hits, slot = marks[index(row)] & wanted, 0
        while hits:
            if hits & 1:
                anchors[count, 0], anchors[count, 1] = slot, turn
                count += 1
                room[slot] -= 1
                wanted ^= int(room[slot] == 0) << slot
            hits, slot = hits >> 1, slot + 1
        row += stride - len(marks) * (row + stride >= len(marks))
    return count


@borrowing_kernel
def count_anchors(
    marks: Ints, edges: Ints, rows: Ints, limit: Ints, motif_of_slot: Ints, latest: Ints, counts: Ints
) -> None:
    """Add each motif's anchors and occasions to `counts` (motifs, 2).

    Position p, in the order of edge and time, has the row `rows[p]` and the edge `edges[p]`. `latest` (motifs,)
    is working space, for the position of each motif's latest anchor.
    """
    latest[:] = -1
    for position in range(len(rows)):
        row = rows[position]
        hits, slot = marks[index(row)], 0
        while hits:
            motif = motif_of_slot[slot]
            if hits & 1 and motif >= 0 and latest[motif] != position:
                before = latest[motif]
                counts[motif, 0] += 1
                counts[motif, 1] += (
                    before < 0 or edges[before] != edges[position] or row >= limit[rows[before]]
                )
                latest[motif] = position
            hits, slot = hits >> 1, slot + 1
