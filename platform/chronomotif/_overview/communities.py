"""Members that deal mostly with each other, beyond what a random network with the same degrees shows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from chronomotif._model.arrays import Floats, Ints
from chronomotif._model.graph import TemporalGraph
from chronomotif._overview.network import Network, members_of
from chronomotif._overview.tails import beyond_copies, odd_copies

MIN_MEMBERS = 4
MAX_LINKS = 200_000
"""A larger network is cut down to its busiest members."""

MAX_WORK = 150_000
"""The links times the copies, though there are always three copies."""

MAX_COPIES = 19
MIN_GAIN = 0.08
MIN_RELATIVE_GAIN = 0.2
"""The modularity must close this share of the gap between that of the copies and 1."""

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
    split = _damped(rows).split(random)
    modularities = []
    insides = []
    for _ in range(odd_copies(MAX_WORK / len(rows), MAX_COPIES)):
        copy = _rewired(rows, random)
        copy_split = _damped(copy).split(random)
        modularities.append(copy_split.modularity)
        insides.append(_share_inside(copy, copy_split.communities))
        # Most networks with no groups show it in the first few copies.
        if len(modularities) >= 3 and not _is_well_above(split.modularity, float(np.mean(modularities))):
            return None
    p_value = beyond_copies(split.modularity, modularities)
    if p_value > level:
        return None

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
    return Communities(groups, float(np.mean(insides)), p_value) if groups else None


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


def _damped(rows: Network) -> Network:
    """Weigh each link by the root of its rows, so that a few busy pairs do not decide the split."""
    return replace(rows, weights=np.sqrt(rows.weights))


def _rewired(rows: Network, random: np.random.Generator) -> Network:
    """Deal out the busier ends among links of like weight. Each member keeps its degree, and about its rows."""
    degrees = rows.at_vertices(np.ones(len(rows))) + random.random(rows.size)
    is_low_busier = degrees[rows.lows] > degrees[rows.highs]
    busier = np.where(is_low_busier, rows.lows, rows.highs)
    quieter = np.where(is_low_busier, rows.highs, rows.lows)
    bands = np.floor(np.log2(rows.weights) / 2)
    in_order = np.argsort(bands, kind="stable")
    shuffled = np.argsort(bands + random.random(len(rows)))
    return Network.of(rows.size, quieter[in_order], busier[shuffled], rows.weights[in_order])


def _share_inside(rows: Network, communities: Ints) -> float:
    is_inside = communities[rows.lows] == communities[rows.highs]
    return float(rows.weights[is_inside].sum() / max(rows.weights.sum(), 1))


def _is_well_above(modularity: float, chance: float) -> bool:
    return modularity - chance >= max(MIN_GAIN, MIN_RELATIVE_GAIN * (1 - chance))
