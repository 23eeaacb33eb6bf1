"""Members that deal mostly with each other, beyond what a random network with the same degrees shows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from chronomotif._model.arrays import Floats, Ints
from chronomotif._model.graph import TemporalGraph
from chronomotif._overview.network import Network, Split, members_of
from chronomotif._overview.tails import beyond_copies, odd_copies

MIN_MEMBERS = 4
MAX_LINKS = 200_000
"""A larger network is cut down to its busiest members."""

MAX_WORK = 150_000
"""The links times the copies, though there are always three copies."""

MAX_COPIES = 19
MIN_GAIN = 0.15
"""The modularity must be so far above that of the copies. Triangles alone, with no groups, give about 0.12."""

MIN_GAIN_NEAR_ONE = 0.04
"""Where the copies are already near the limit of 1, it must close half of the gap, and at least this much."""

WEIGHT_POWERS = (0.5, 0.0)
"""A link counts by the root of its rows. Where busy pairs hide the groups, it helps to count all links alike."""

MIN_SHARE_INSIDE = 0.5


@dataclass(frozen=True, eq=False)
class Community:
    """`vertices` start with the busiest. `inside` is the share of their rows that go to one another."""

    vertices: Ints
    inside: float
    expected: float
    activity: float


@dataclass(frozen=True, eq=False)
class Communities:
    """The groups, largest first, and the share of their rows that the groups of a random network keep inside."""

    groups: list[Community]
    inside_of_copies: float
    p_value: float


@dataclass(frozen=True, eq=False)
class _TestedSplit:
    split: Split
    inside_of_copies: float
    p_value: float


def communities_of(
    graph: TemporalGraph, edge_rows: Floats, level: float, random: np.random.Generator, notes: list[str]
) -> Communities | None:
    """Split the members, and test the split. Adds to `notes` what it skips."""
    whole = Network.of(len(graph.vertices), graph.sources, graph.targets, edge_rows)
    activity = whole.at_vertices(whole.weights)
    vertices, rows = _core(whole, activity, random)
    if len(rows) < len(whole):
        notes.append(
            f"The network is large, so groups are sought among its {rows.size:,} busiest members only."
        )
    if rows.size < 2 * MIN_MEMBERS:
        return None
    powers = WEIGHT_POWERS if np.ptp(rows.weights) else WEIGHT_POWERS[:1]
    for power in powers:
        tested = _tested_split(rows, power, random)
        if tested is not None and tested.p_value <= level / len(powers):
            break
    else:
        return None
    split = tested.split

    # Members outside the core are in no community, but rows with them count as rows that leave one.
    communities = np.full(whole.size, -1)
    communities[vertices] = split.communities
    kept_inside = whole.at_vertices(whole.weights * (communities[whole.lows] == communities[whole.highs]))
    groups = []
    for numbers in members_of(split.communities, MIN_MEMBERS):
        members = vertices[numbers]
        total = float(activity[members].sum())
        busiest_first = members[np.argsort(-activity[members], kind="stable")]
        group = Community(busiest_first, kept_inside[members].sum() / total, total / activity.sum(), total)
        if group.inside >= MIN_SHARE_INSIDE and group.inside > group.expected:
            groups.append(group)
    groups.sort(key=lambda group: -len(group.vertices))
    return Communities(groups, tested.inside_of_copies, tested.p_value) if groups else None


def _core(whole: Network, activity: Floats, random: np.random.Generator) -> tuple[Ints, Network]:
    """Keep as many of the busiest members as have `MAX_LINKS` among them, and number them anew."""
    is_kept = np.ones(len(whole), bool)
    if len(whole) > MAX_LINKS:
        ranks = np.argsort(np.lexsort((random.random(whole.size), -activity)))
        quieter_ends = np.maximum(ranks[whole.lows], ranks[whole.highs])
        is_kept = quieter_ends < np.partition(quieter_ends, MAX_LINKS)[MAX_LINKS]
    vertices, ends = np.unique([whole.lows[is_kept], whole.highs[is_kept]], return_inverse=True)
    lows, highs = ends.reshape(2, -1)
    return vertices, Network(len(vertices), lows, highs, whole.weights[is_kept])


def _tested_split(rows: Network, power: float, random: np.random.Generator) -> _TestedSplit | None:
    """Split a network whose links count by a power of their rows. Returns None if it is too near chance."""
    split = replace(rows, weights=rows.weights**power).split(random)
    modularities = []
    insides = []
    for _ in range(odd_copies(MAX_WORK / len(rows), MAX_COPIES)):
        copy = _rewired(rows, random, by_weight=power > 0)
        copy_split = replace(copy, weights=copy.weights**power).split(random)
        modularities.append(copy_split.modularity)
        insides.append(_share_inside(copy, copy_split.communities))
        # Most networks with no groups show it in the first copy, and nearly all in the first three.
        leeway = MIN_GAIN / 3 if len(modularities) < 3 else 0
        if not _is_well_above(split.modularity + leeway, float(np.mean(modularities))):
            return None
    return _TestedSplit(split, float(np.mean(insides)), beyond_copies(split.modularity, modularities))


def _rewired(rows: Network, random: np.random.Generator, *, by_weight: bool) -> Network:
    """Deal out the busier ends of the links. Each member keeps its degree, and `by_weight` about its rows."""
    degrees = rows.at_vertices(np.ones(len(rows))) + random.random(rows.size)
    is_low_busier = degrees[rows.lows] > degrees[rows.highs]
    busier = np.where(is_low_busier, rows.lows, rows.highs)
    quieter = np.where(is_low_busier, rows.highs, rows.lows)
    bands = np.floor(np.log2(rows.weights) / 2) if by_weight else np.zeros(len(rows))
    in_order = np.argsort(bands, kind="stable")
    shuffled = np.argsort(bands + random.random(len(rows)))
    return Network.of(rows.size, quieter[in_order], busier[shuffled], rows.weights[in_order])


def _share_inside(rows: Network, communities: Ints) -> float:
    is_inside = communities[rows.lows] == communities[rows.highs]
    return float(rows.weights[is_inside].sum() / max(rows.weights.sum(), 1))


def _is_well_above(modularity: float, chance: float) -> bool:
    return modularity - chance >= min(MIN_GAIN, max((1 - chance) / 2, MIN_GAIN_NEAR_ONE))
