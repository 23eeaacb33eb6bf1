"""All of `discover`, from a graph to runs that hold only the findings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chronomotif._discover.folding import Choice, fold
from chronomotif._discover.footprints import Candidates
from chronomotif._discover.narrowing import narrow
from chronomotif._discover.options import EFFORTS, DiscoverOptions
from chronomotif._discover.searches import PlannedSearch, Skipped, plan_searches, run_search
from chronomotif._engine.quiet import quietly
from chronomotif._engine.run import Mined
from chronomotif._engine.selecting import with_ranks
from chronomotif._engine.simplified import simplified
from chronomotif._feedback import progress
from chronomotif._mining.chance.evidence import independent_flags
from chronomotif._mining.chance.screening import EarlierFinding, RhythmScreen, Screen
from chronomotif._mining.view import RunView
from chronomotif._model.arrays import Ints
from chronomotif._model.axis import TimeAxis
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.source import GraphAccess


@dataclass(frozen=True, eq=False)
class TestedSearch:
    """A search that was run. `mined` holds only its findings, and `significant` counts them before folding."""

    planned: PlannedSearch
    mined: Mined
    significant: int

    def view(self, graph_name: str | None = None) -> RunView:
        """Return the findings as a run that is not stored."""
        record = replace(self.mined.record, graph=graph_name)
        return replace(self.mined, record=record).view(self.planned.graph)


@dataclass(frozen=True, eq=False)
class Discovered:
    """`order` has, for each finding, its search and its position in that search's run."""

    options: DiscoverOptions
    searches: list[TestedSearch]
    skipped: list[Skipped]
    order: list[Choice]
    narrowed: str | None


@dataclass(eq=False)
class _Significant:
    """The patterns of one search that beat chance, with the `ranks` that they have among all its patterns."""

    planned: PlannedSearch
    screen: Screen
    mined: Mined
    ranks: Ints

    def keep(self, positions: Ints) -> None:
        self.mined = replace(self.mined, result=self.mined.result.take(positions))
        self.ranks = self.ranks[positions]


def discover(graph: GraphAccess, options: DiscoverOptions) -> Discovered:
    part = narrow(graph, EFFORTS[options.effort].max_rows)
    plan = list(plan_searches(part, options))
    planned = [each for each in plan if isinstance(each, PlannedSearch)]
    skipped = [each for each in plan if isinstance(each, Skipped)]
    results: list[_Significant] = []
    for number, search in enumerate(planned, 1):
        with progress(f"Search {number} of {len(planned)}: {search.proposal.title}"):
            results.append(_significant(search, results, len(planned), options))
    candidates = [_candidates(each, graph.axis) for each in results]
    chosen = fold(candidates, options.top)
    tested, order = [], list(chosen)
    for number, (result, own) in enumerate(zip(results, candidates, strict=True)):
        positions = sorted(each.position for each in chosen if each.search == number)
        mined = with_ranks(result.mined, positions, own.independent, result.ranks)
        tested.append(TestedSearch(result.planned, mined, len(own.table)))
        for new_position, position in enumerate(positions):
            order[chosen.index(Choice(number, position))] = Choice(number, new_position)
    return Discovered(options, tested, skipped, order, part.narrowed)


def _significant(
    search: PlannedSearch,
    earlier_results: Sequence[_Significant],
    search_count: int,
    options: DiscoverOptions,
) -> _Significant:
    """Test one search, and drop from the earlier results what its findings take the place of."""
    earlier = {
        result: _as_earlier_findings(result)
        for result in earlier_results
        if result.planned.miner.name == search.miner.name and result.screen.folds_own_findings
    }
    screen = search.miner.screen(search.graph, [each for own in earlier.values() for each in own])
    screen = screen or (Screen() if search.miner.stores_shape else RhythmScreen())
    mined = run_search(search, screen, search_count, options)
    table = mined.result.patterns
    result = _Significant(search, screen, mined, np.arange(len(table)) + 1)
    result.keep(np.flatnonzero(table.measures.get("p_adjusted", np.ones(0)) <= options.alpha))
    if earlier and len(result.ranks):
        superseded = quietly(screen.superseded, result.mined.result.patterns, _searched_graph(search))
        for other, findings in earlier.items():
            other.keep(np.flatnonzero([each not in superseded for each in findings]))
    return result


def _as_earlier_findings(result: _Significant) -> list[EarlierFinding]:
    table, options = result.mined.result.patterns, result.planned.miner.options
    return [EarlierFinding(options, table.take(np.array([position]))) for position in range(len(table))]


def _searched_graph(search: PlannedSearch) -> TemporalGraph:
    miner = search.miner
    return simplified(search.graph.select(miner.parts(), search.selection), miner.honours_direction)


def _candidates(result: _Significant, whole: TimeAxis) -> Candidates:
    search, table = result.planned, result.mined.result.patterns
    by_vertices = result.mined.record.summary.get("independent_by") == "vertices"
    independent = np.zeros(0, bool)
    if len(table):
        independent = independent_flags(table, _searched_graph(search), by_vertices=by_vertices)
    steps = np.clip(whole.locate(search.graph.axis.starts), 0, len(whole) - 1)
    return Candidates(
        miner=search.miner.name,
        screen=result.screen,
        table=table,
        independent=independent,
        by_vertices=by_vertices,
        is_rhythm=not search.miner.stores_shape,
        elapsed=np.append(steps / len(whole), 1),
    )
