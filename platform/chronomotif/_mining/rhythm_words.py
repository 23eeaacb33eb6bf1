"""The words that findings share where a pattern is about its own vertices, and keeps a rhythm."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from chronomotif._feedback import count_of
from chronomotif._mining.words import letters_of, link, listed
from chronomotif._model.pattern import Pattern

MAX_NAMED = 3
ALMOST_NEVER = 0.001

HUB_SHARE = 0.75
"""Links are named by the vertex that has this share of them."""


def subject_text(pattern: Pattern, directed: bool) -> str:
    """Say who takes part, with a verb: 'Ada reaches the same 12 others (Ben, Cy, Di and 9 more)'."""
    names = pattern.embeddings[0].vertices if pattern.embeddings else letters_of(pattern)
    edges = pattern.edges
    if not edges:
        return f"{_some_of(names)} {'is' if len(names) == 1 else 'are'} active"
    if len(edges) == 1:
        source, target = names[edges[0].source], names[edges[0].target]
        return (
            f"The link from {source} to {target} recurs"
            if directed
            else f"{source} and {target} are in touch"
        )
    [(hub, _)] = Counter(end for edge in edges for end in (edge.source, edge.target)).most_common(1)
    at_hub = [edge for edge in edges if hub in (edge.source, edge.target)]
    if len(at_hub) >= HUB_SHARE * len(edges):
        partners = list(dict.fromkeys(names[edge.source + edge.target - hub] for edge in at_hub))
        who = listed(partners)
        if len(partners) > MAX_NAMED:
            who = f"the same {len(partners):,} others ({_some_of(partners)})"
        if len(at_hub) < len(edges):
            who += f", along with {count_of(len(edges) - len(at_hub), 'more link')},"
        sent = sum(edge.source == hub for edge in at_hub)
        if directed and sent in (0, len(at_hub)):
            return f"{names[hub]} {'sends to' if sent else 'receives from'} {who}"
        return f"{names[hub]} is in touch with {who}"
    links = [f"{names[edge.source]}{link(directed)}{names[edge.target]}" for edge in edges]
    return f"The same {len(edges):,} links among {len(names):,} members ({_some_of(links)}) recur"


def rarity_text(pattern: Pattern) -> str:
    """Say how often chance gives these very links this rhythm."""
    expected = pattern.measures["expected"]
    if expected < ALMOST_NEVER:
        return "which chance would almost never give"
    return f"which chance would give about 1 time in {1 / expected:,.0f}"


def _some_of(names: Sequence[str]) -> str:
    if len(names) <= MAX_NAMED + 1:
        return listed(names)
    return f"{', '.join(names[:MAX_NAMED])} and {len(names) - MAX_NAMED:,} more"
