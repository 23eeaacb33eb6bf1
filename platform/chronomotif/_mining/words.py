"""Small connected graphs in words. It imports no kernel."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat

from chronomotif._feedback import count_of
from chronomotif._mining.options import SIGNIFICANCE
from chronomotif._model.pattern import Pattern, position_name
from chronomotif._model.table import PatternTable

Edges = tuple[tuple[int, int], ...]

MAX_LISTED = 40
RARER_LEGEND = " A q with 'rarer' is for having so few."

_BY_DEGREES = {
    (0,): "one vertex",
    (1, 1): "pair",
    (2, 2, 2): "triangle",
    (2, 2, 2, 2): "square",
    (1, 2, 2, 3): "triangle with a tail",
    (2, 2, 3, 3): "two triangles",
}
_COPY_NAMES = {(2, 1): ("linked pair", ""), (3, 2): ("chain", " of three"), (3, 3): ("triangle", "")}
_BY_OUT_AND_IN_DEGREES = {
    ((0, 1), (1, 0)): "one-way pair",
    ((0, 2), (1, 1), (2, 0)): "feed-forward loop",
    ((0, 1), (1, 1), (2, 1)): "two-way pair, 1 out",
    ((1, 0), (1, 1), (1, 2)): "two-way pair, 1 in",
    ((0, 2), (2, 1), (2, 1)): "two-way pair, 2 out",
    ((1, 2), (1, 2), (2, 0)): "two-way pair, 2 in",
    ((0, 2), (0, 2), (2, 0), (2, 0)): "bi-fan",
    ((0, 2), (1, 1), (1, 1), (2, 0)): "bi-parallel",
}


@lru_cache(maxsize=4096)
def shape_name(size: int, edges: Edges, directed: bool = False) -> str:
    """'triangle', 'star of 5', 'web of 6 with 8 edges', or with direction 'feed-forward loop'."""
    if directed and edges:
        return _directed_name(size, edges)
    counts = Counter(end for edge in edges for end in edge)
    degrees = tuple(sorted(counts[vertex] for vertex in range(size)))
    if degrees in _BY_DEGREES:
        return _BY_DEGREES[degrees]
    if len(edges) == size - 1:
        return f"{'chain' if degrees[-1] == 2 else 'star' if degrees[-1] == size - 1 else 'tree'} of {size}"
    if degrees[-1] == 2:
        return f"ring of {size}"
    return f"clique of {size}" if degrees[0] == size - 1 else f"web of {size} with {len(edges)} edges"


def _directed_name(size: int, edges: Edges) -> str:
    pairs = tuple(sorted({(min(edge), max(edge)) for edge in edges}))
    plain, two_way = shape_name(size, pairs), len(set(edges)) - len(pairs)
    outs, ins = (Counter(ends) for ends in zip(*set(edges), strict=True))
    degrees = tuple(sorted((outs[vertex], ins[vertex]) for vertex in range(size)))
    name = _BY_OUT_AND_IN_DEGREES.get(degrees)
    # A square with a short cut from its source to its sink has the degrees of a bi-parallel.
    if name and not (name == "bi-parallel" and any(outs[a] == ins[b] == 2 for a, b in edges)):
        return name
    if two_way:
        return f"two-way {plain}" if two_way == len(pairs) else f"{plain}, {two_way} two-way"
    if set(degrees) == {(1, 1)}:
        return f"cycle of {size}"
    if len(outs) == 1 or len(ins) == 1:
        return f"fan-{'out' if len(outs) == 1 else 'in'} of {size}"
    return f"cascade of {size}" if len(outs) == len(ins) == len(pairs) else plain


def copies_name(count: int, size: int, edges: Edges) -> str:
    """Count the copies of a shape in a sentence: '12 linked pairs', '1 triangle', '9 linked groups of 5'."""
    pair_count = len(set(map(frozenset, edges)))
    noun, rest = _COPY_NAMES.get((size, pair_count), ("linked group", f" of {size}"))
    return count_of(count, noun) + rest


def link(directed: bool) -> str:
    return "→" if directed else "—"


def edges_of(pattern: Pattern) -> Edges:
    return tuple((edge.source, edge.target) for edge in pattern.edges)


def letters_of(pattern: Pattern) -> list[str]:
    return [position_name(position) for position in range(len(pattern.vertices))]


def shape_names(table: PatternTable, directed: bool = False) -> list[str]:
    shapes = table.shapes
    edges = map(tuple, map(zip, shapes.sources.to_lists(), shapes.targets.to_lists()))
    return list(map(shape_name, shapes.labels.lengths.tolist(), edges, repeat(directed)))


def drawing(
    edges: Edges,
    names: Sequence[str],
    marks: Sequence[str] = (),
    edge_marks: Sequence[str] = (),
    *,
    directed: bool = False,
) -> str:
    """The graph in a few strokes, such as 'B—A—C, A—D' or 'B→A⇄C'. A vertex has its mark where it first stands."""
    two_way = {edge for edge in edges if directed and not edge_marks and edge[::-1] in edges}
    left = {number: edge for number, edge in enumerate(edges) if edge not in two_way or edge[0] < edge[1]}
    unmarked = list(marks) or [""] * len(names)

    def named(vertex: int) -> str:
        mark, unmarked[vertex] = unmarked[vertex], ""
        return names[vertex] + mark

    def joint(number: int, start: int) -> str:
        forwards = edges[number][0] == start
        line = "—" if not directed else "⇄" if edges[number] in two_way else "→" if forwards else "←"
        if not edge_marks:
            return line
        return f"—{edge_marks[number]}{line}" if forwards else f"{line}{edge_marks[number]}—"

    strokes = []
    while left:
        degrees = Counter(end for edge in left.values() for end in edge)
        # A stroke that starts at an odd vertex leaves the fewest others to draw.
        ins = Counter(edge[1] for edge in left.values() if directed and edge not in two_way)
        at = min(degrees, key=lambda vertex: (degrees[vertex] % 2 == 0, degrees[vertex], ins[vertex], vertex))
        stroke = named(at)
        while touching := [number for number, ends in left.items() if at in ends]:
            number = next((each for each in touching if directed and edges[each][0] == at), touching[0])
            stroke += joint(number, at)
            at = sum(left.pop(number)) - at
            stroke += named(at)
        strokes.append(stroke)
    return ", ".join(strokes) or named(0)


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def first_few(words: Sequence[str], limit: int = MAX_LISTED) -> str:
    return ", ".join(words[:limit]) + (f" +{len(words) - limit:,} more" if len(words) > limit else "")


def cut_notice(pattern: Pattern, longest: int) -> list[str]:
    """Say where the whole lists are, if `first_few` cuts a list of that length."""
    if longest <= MAX_LISTED:
        return []
    return [
        f"Lists are cut at {MAX_LISTED}. `chronomotif show {pattern.id or 'PATTERN'} --format json` "
        "gives them whole, as does the pattern's to_dict() in Python."
    ]


def is_rare(q_value_rare: float | None) -> bool:
    """Say whether a pattern is significantly rarer than in random networks. Some runs lack the measure."""
    return q_value_rare is not None and q_value_rare <= SIGNIFICANCE


def figure(value: float | None, digits: int = 2) -> str:
    """A measure to a few digits, or a dash where it has no value."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"


def share_text(share: float) -> str:
    """Word a share as a percentage, without rounding a small one to nothing or a large one to all."""
    percent = 100 * share
    if 0 < percent < 0.1:
        return "under 0.1%"
    if 99.9 < percent < 100:
        return "over 99.9%"
    if 0 < percent < 5 or 99 < percent < 100:
        return f"{percent:.1f}%"
    return f"{percent:.0f}%"
