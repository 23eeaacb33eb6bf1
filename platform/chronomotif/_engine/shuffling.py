"""The test against chance: one search on the real graph, and the same on shuffled copies of it.

With several shuffles, a pattern gets the largest p and the largest expected count that any of them gives.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chronomotif._engine.copies import EVIDENCE_DECIMALS, BestEvidence, CopySearch, SearchPilot, first_pilot
from chronomotif._engine.null_models import NullModels
from chronomotif._engine.quiet import quietly
from chronomotif._engine.searching import search_with
from chronomotif._errors import InputError
from chronomotif._feedback import count_of, note, progress, warn
from chronomotif._mining.chance.evidence import (
    ChanceModel,
    OnePatternModel,
    Scores,
    ShortfallModel,
    independent_counts,
)
from chronomotif._mining.chance.pilots import PilotCounts
from chronomotif._mining.chance.screening import Screen
from chronomotif._mining.chance.shuffles import NullModel
from chronomotif._mining.contract import Miner
from chronomotif._mining.options import SIGNIFICANCE
from chronomotif._mining.search import Search
from chronomotif._model.arrays import Bools, Floats
from chronomotif._model.table import PatternTable, SearchResult
from chronomotif._options import as_flags

_OUT_OF_TIME = "The time ran out before the patterns could be tested against chance."


@dataclass(frozen=True, eq=False)
class _Comparison:
    """What the pilots of one shuffle say of the real patterns. `tested` marks those that it bears on."""

    copies: CopySearch
    pilots: PilotCounts
    scores: Scores
    tested: Bools

    @property
    def evidence(self) -> Floats:
        return self.scores.evidence.round(EVIDENCE_DECIMALS)


@dataclass(frozen=True, eq=False)
class _Chances:
    """Each pattern's adjusted p, and for each shuffle that was run the best evidence in each of its copies."""

    p_adjusted: Floats
    best_by_shuffle: list[list[float]]


@dataclass(frozen=True)
class ShuffleTest:
    """A test with so many `shuffles` of each kind. A kind stops early once no pattern can reach `alpha`.

    With a `screen`, only the patterns that pass it are tested, and all others get a p of 1.
    """

    nulls: NullModels
    shuffles: int
    alpha: float = SIGNIFICANCE
    rare: bool = False
    screen: Screen | None = None

    def run(self, search: Search, miner: Miner[Any]) -> SearchResult:
        """Search the real graph, and return its patterns with their chances, the most striking first."""
        self._check(miner)
        with progress("Working out what chance gives"):
            miner, chosen = _settled(miner, search, self.nulls.simple)
            nulls = self.nulls.for_search(miner, search.whole())
            first = self._copy_search(search, miner, nulls[0])
        result = _search_for_scoring(search, miner, first.model)
        result = replace(result, chosen={**chosen, **result.chosen})
        if not len(result.patterns):
            return result
        if len(result.patterns) > search.max_patterns:
            search.give_up()
            result = result.take(np.arange(search.max_patterns))
        comparisons = self._comparisons(search, miner, result.patterns, first, nulls)
        table = _with_scores(result.patterns, comparisons) if comparisons else None
        chances = None if table is None else self._chances(search, table, comparisons)
        if table is None or chances is None:
            warn(_OUT_OF_TIME)
            return result
        if search.keep_embeddings > first.model.max_embeddings:
            independent = independent_counts(table, search.whole(), by_vertices=first.model.by_vertices)
            table = table.with_measure("independent", independent)
        measures = {**result.patterns.measures, "p_adjusted": chances.p_adjusted, **table.measures}
        summary = {**result.summary, **self._summary(search, comparisons, chances)}
        result = replace(result, patterns=replace(table, measures=measures), summary=summary)
        if first.null.derivations:
            note("Each copy shuffles the graph that this one was derived from, and is then derived again.")
        return result.take(np.argsort(-measures["evidence"], kind="stable"))

    def _check(self, miner: Miner[Any]) -> None:
        if miner.lists_parents:
            raise InputError(
                f"Shuffling leaves each {miner.parent_noun} as it is, so --shuffles cannot test them. "
                "Use --nulls 200."
            )
        if self.rare and not miner.stores_shape:
            raise InputError(f"Each {miner.name} pattern occurs once, so none can be rare. Leave out --rare.")
        if self.rare:
            note("Only patterns that reach the thresholds in the real graph are tested for being rare.")
        needed = shuffles_needed(self.alpha)
        if self.shuffles < needed:
            warn(
                f"With --shuffles {self.shuffles}, no pattern can reach p = {self.alpha:g}. That takes {needed}."
            )

    def _copy_search(self, search: Search, miner: Miner[Any], null: NullModel) -> CopySearch:
        model = quietly(miner.chance_model, first_pilot(null, search, miner), null.shuffle)
        model = model or ChanceModel(by_vertices=null.shuffle.moves_series)
        if search.wanted is not None and miner.stores_shape:
            model = OnePatternModel(by_vertices=model.by_vertices)
        if self.rare:
            model = ShortfallModel(model)
        return CopySearch(null, miner.for_copies(), model, search.max_patterns, search.wanted)

    def _comparisons(
        self,
        search: Search,
        miner: Miner[Any],
        table: PatternTable,
        first: CopySearch,
        nulls: Sequence[NullModel],
    ) -> list[_Comparison]:
        """Score the real patterns by the pilots of each shuffle. There are none if the time ran out."""
        comparisons: list[_Comparison] = []
        for null in nulls:
            tests = null.shuffle.tests
            tested = np.ones(len(table), bool) if tests is None else tests(table)
            if not tested.any():
                continue
            if search.expired():
                return []
            copies = first if null is first.null else self._copy_search(search, miner, null)
            numbers = range(copies.model.pilot_count)
            pilots = PilotCounts(list(search.map(SearchPilot(copies), numbers, "Searching pilots")))
            scored = table.with_embeddings(copies.model.max_embeddings)
            scores = copies.model.scores(scored, search.whole(), pilots)
            comparisons.append(_Comparison(copies, pilots, scores, tested))
            if self.screen and not self.screen.promising(_with_scores(table, comparisons)).any():
                break
        return comparisons

    def _chances(
        self, search: Search, table: PatternTable, comparisons: Sequence[_Comparison]
    ) -> _Chances | None:
        """Search the copies of each shuffle. Return None if the time ran out before one of them began."""
        p_adjusted, best_by_shuffle = np.zeros(len(table)), []
        if self.screen:
            p_adjusted[~quietly(self.screen.worth_testing, table, search.whole())] = 1
        for comparison in comparisons:
            contenders = comparison.tested & (p_adjusted <= self.alpha) if self.screen else comparison.tested
            if not contenders.any():
                continue
            best = self._best_of_copies(search, comparison, comparison.evidence[contenders].max())
            if not best:
                return None
            as_striking = len(best) - np.searchsorted(np.sort(best), comparison.evidence)
            p_adjusted = np.maximum(p_adjusted, comparison.tested * (1 + as_striking) / (1 + len(best)))
            best_by_shuffle.append(best)
        return _Chances(p_adjusted, best_by_shuffle)

    def _best_of_copies(self, search: Search, comparison: _Comparison, to_beat: float) -> list[float]:
        task = BestEvidence(comparison.copies, comparison.pilots)
        allowed = math.floor(self.alpha * (1 + self.shuffles) + 1e-9) - 1
        best: list[float] = []
        beaten = 0
        for evidence in search.map(task, range(self.shuffles), "Searching shuffled copies"):
            best.append(evidence)
            beaten += evidence >= to_beat
            if 0 <= allowed < beaten and len(best) < self.shuffles:
                copies = count_of(len(best), "copy", "copies")
                note(
                    f"Stopped the shuffle {comparison.copies.null.shuffle.name!r} after {copies}, as no "
                    f"pattern that it tests could reach p = {self.alpha:.2g} any more."
                )
                break
        return best

    def _summary(
        self, search: Search, comparisons: Sequence[_Comparison], chances: _Chances
    ) -> dict[str, Any]:
        model = comparisons[0].copies.model
        shuffles = [comparison.copies.null.shuffle for comparison in comparisons]
        return {
            "shuffle": self.nulls.name,
            "copies_keep": {shuffle.name: shuffle.keeps for shuffle in shuffles},
            "shuffles_searched": max(map(len, chances.best_by_shuffle), default=0),
            "significant": int((chances.p_adjusted <= self.alpha).sum()),
            "independent_by": "vertices" if model.by_vertices else "edges",
            "independent_among": max(search.keep_embeddings, model.max_embeddings),
            "best_copy_evidence": max(map(max, chances.best_by_shuffle), default=0),
        }


def shuffles_needed(alpha: float) -> int:
    return math.ceil(1 / alpha - 1e-9) - 1


def _settled(miner: Miner[Any], search: Search, null: NullModel) -> tuple[Miner[Any], dict[str, Any]]:
    """Choose the missing thresholds on a pilot. Chosen on the real graph, they would favour it."""
    if all(getattr(miner.options, name) is not None for name in miner.chosen_from_data):
        return miner, {}
    pilot = first_pilot(null, search, miner).again(keep_embeddings=0)
    chosen = dict(quietly(miner.for_copies().search, pilot).chosen)
    note(f"Chose {as_flags([], chosen)} on a shuffled copy, so that the choice cannot favour the real graph.")
    return type(miner)(dataclasses.replace(miner.options, **chosen)), chosen


def _search_for_scoring(search: Search, miner: Miner[Any], model: ChanceModel) -> SearchResult:
    """Search the real graph, with as many embeddings and measures as the model reads."""
    asked_for = search.keep_embeddings
    search.keep_embeddings = max(asked_for, model.max_embeddings)
    search.for_chance_model = model.reads_own_measures
    result = search_with(miner, search)
    search.keep_embeddings = asked_for
    return result


def _with_scores(table: PatternTable, comparisons: Sequence[_Comparison]) -> PatternTable:
    """Give each pattern its least favourable scores, over the shuffles that bear on it."""
    highest: dict[str, Floats] = {}
    evidence = np.full(len(table), np.inf)
    for comparison in comparisons:
        scores, tested = comparison.scores, comparison.tested
        for name, values in {"expected": scores.expected, **scores.other_expected}.items():
            highest[name] = np.maximum(highest.get(name, 0), np.where(tested, values, 0))
        evidence[tested] = np.minimum(evidence, comparison.evidence)[tested]
    evidence[np.isinf(evidence)] = 0
    independent = comparisons[0].scores.independent
    return replace(
        table, measures={**table.measures, **highest, "independent": independent, "evidence": evidence}
    )
