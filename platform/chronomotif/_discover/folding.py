"""Choosing the findings: the shortest of the patterns that rest mostly on the same rows or series."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chronomotif._discover.footprints import Candidates, Footprints
from chronomotif._model.arrays import Ints
from chronomotif._model.table import PatternTable

RIVAL_SHARE_OF_EVIDENCE = 0.8


class Choice(NamedTuple):
    """The number of a search, and a position among its patterns."""

    search: int
    position: int


def fold(searches: Sequence[Candidates], top: int) -> list[Choice]:
    """Choose the findings in order. The miners take turns, so that none crowds out another."""
    footprints = [Footprints(search) for search in searches]
    _prefer_calendar_rules(footprints)
    chosen: list[Choice] = []
    told: Counter[str] = Counter()
    while len(chosen) < top:
        number = _next_search(footprints, told)
        if number is None:
            break
        own = footprints[number]
        position = _leading_pattern(own)
        chosen.append(Choice(number, position))
        told[own.search.miner] += 1
        own.distinct[position] = False
        cover = own.cover_of(position)
        if own.search.is_rhythm:
            own.distinct &= ~own.containing(cover)
        for other in footprints:
            if _can_explain(own.search, other.search):
                other.fold_into(cover)
    return chosen


def _prefer_calendar_rules(footprints: Sequence[Footprints]) -> None:
    """A calendar rule says more than a period, and does not glue unrelated pairs together."""
    for ruled in footprints:
        if "rule" not in ruled.search.table.measures:
            continue
        cover = ruled.cover_of(np.arange(len(ruled.search.table)))
        for other in footprints:
            if other.search.is_rhythm and other.search.miner != ruled.search.miner:
                other.fold_into(cover)


def _next_search(footprints: Sequence[Footprints], told: Counter[str]) -> int | None:
    """Return the search with the most striking pattern left, among the miners that have told least."""
    rhythms_told = sum(
        told[miner] for miner in {each.search.miner for each in footprints if each.search.is_rhythm}
    )
    ranks: dict[int, tuple[int, float]] = {}
    for number, each in enumerate(footprints):
        search = each.search
        # All rhythms make one point, whichever miner finds them, so they share their limit.
        told_of_kind = rhythms_told if search.is_rhythm else told[search.miner]
        if not each.distinct.any() or told_of_kind >= search.screen.max_findings:
            continue
        is_waiting = any(footprints[earlier].search.miner == search.miner for earlier in ranks)
        if not (search.screen.folds_own_findings and is_waiting):
            ranks[number] = (told[search.miner], -search.table.measures["evidence"][each.distinct].max())
    return min(ranks, key=ranks.__getitem__, default=None)


def _leading_pattern(own: Footprints) -> int:
    """Return the most striking pattern left, or the shortest one of which that is only a special case."""
    search = own.search
    best = int(own.distinct.argmax())
    if search.screen.folds_own_findings:
        return best
    sizes = _sizes(search.table)
    if search.is_rhythm:
        # A mailing says more than the one link of it that lasts a little longer.
        evidence = search.table.measures["evidence"]
        is_rival = own.distinct & (evidence >= RIVAL_SHARE_OF_EVIDENCE * evidence[best])
        return int(np.argmax(sizes * (is_rival & own.containing(own.cover_of(best)))))
    # A shorter pattern that occurs mostly within the best one is just a part of it.
    is_broader = own.distinct & (sizes < sizes[best]) & ~own.explained_by(own.cover_of(best))
    for size in np.unique(sizes[is_broader]):
        shorter = int((is_broader & (sizes == size)).argmax())
        if own.explained_by(own.cover_of(shorter))[best]:
            return shorter
    return best


def _sizes(table: PatternTable) -> Ints:
    return np.asarray(table.shapes.labels.lengths + table.shapes.sources.lengths)


def _can_explain(finding: Candidates, other: Candidates) -> bool:
    """A miner that folds its own findings tells what members do at large, which explains no pair's rhythm."""
    if finding.screen.folds_own_findings:
        return other.miner != finding.miner and not other.is_rhythm
    return True
