"""Planning the searches that suit a graph, and testing each against chance."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from chronomotif._derive.options import Derivation
from chronomotif._derive.registry import derive
from chronomotif._discover.narrowing import SearchedPart
from chronomotif._discover.options import EFFORTS, DiscoverOptions
from chronomotif._engine.copies import first_pilot
from chronomotif._engine.null_models import NullModels, null_models_for
from chronomotif._engine.quiet import quietly
from chronomotif._engine.run import Mined, run_miner
from chronomotif._engine.shuffling import ShuffleTest, shuffles_needed
from chronomotif._engine.simplified import SimplifiedSource
from chronomotif._engine.threads import Threads
from chronomotif._errors import InputError
from chronomotif._feedback import progress, without_notes
from chronomotif._miners.registry import MINERS
from chronomotif._mining.chance.evidence import ChanceModel
from chronomotif._mining.chance.screening import Screen
from chronomotif._mining.contract import Miner
from chronomotif._mining.options import RunOptions
from chronomotif._mining.proposals import Proposal, UnsuitableError
from chronomotif._mining.search import Search
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.source import GraphAccess, MemoryGraph, MemorySource, Provenance, Selection


@dataclass(frozen=True)
class Skipped:
    """A miner or one of its proposals that does not suit the graph."""

    miner: str
    question: str | None
    reason: str


@dataclass(frozen=True, eq=False)
class PlannedSearch:
    """A proposal with its thresholds chosen. `graph` is the user's, after the proposal's derivations."""

    proposal: Proposal
    miner: Miner[Any]
    graph: GraphAccess
    selection: Selection
    nulls: NullModels
    derived: Sequence[TemporalGraph]
    """The result of each derivation."""


def plan_searches(part: SearchedPart, options: DiscoverOptions) -> Iterator[PlannedSearch | Skipped]:
    graphs: dict[tuple[Derivation, ...], GraphAccess] = {(): part}
    for name, miner in MINERS.items():
        try:
            proposals = miner.proposals(part.graph)
        except UnsuitableError as reason:
            yield Skipped(name, None, reason.args[0])
            continue
        for proposal in proposals:
            if proposal.unsuitable:
                yield Skipped(name, proposal.question, proposal.unsuitable)
                continue
            try:
                with progress(f"Choosing thresholds for {proposal.title}"):
                    planned = _planned(miner(proposal.options), proposal, part, graphs, options)
                yield planned
            except (UnsuitableError, InputError) as reason:
                yield Skipped(name, proposal.question, reason.args[0].rstrip("."))


def _planned(
    miner: Miner[Any],
    proposal: Proposal,
    part: SearchedPart,
    graphs: dict[tuple[Derivation, ...], GraphAccess],
    options: DiscoverOptions,
) -> PlannedSearch:
    graph = _derived(part, proposal.derivations, graphs)
    selection = part.selection if graph is part else Selection(0, len(graph.axis) - 1)
    source = MemorySource(graph.select(miner.parts(), selection))
    nulls = null_models_for(graph, source.outline(), miner, selection, None, options.seed)
    # One worker, as the work that a trial counts must not depend on the machine.
    search = Search(
        SimplifiedSource(source, miner.honours_direction), Threads(1), RunOptions(keep_embeddings=0)
    )
    # Copies that keep habits have more patterns than simple ones, and the work must fit those.
    pilot = first_pilot(nulls.for_search(miner, search.whole())[0], search, miner)
    tuned = quietly(miner.tuned, pilot, EFFORTS[options.effort].work)
    derived = [graphs[proposal.derivations[: at + 1]].whole() for at in range(len(proposal.derivations))]
    return PlannedSearch(proposal, type(miner)(tuned), graph, selection, nulls, derived)


def _derived(
    part: SearchedPart, derivations: tuple[Derivation, ...], graphs: dict[tuple[Derivation, ...], GraphAccess]
) -> GraphAccess:
    if derivations not in graphs:
        if part.narrowed:
            raise UnsuitableError(f"it needs `derive {derivations[0]._name}`, and the graph is too large")
        source, last = _derived(part, derivations[:-1], graphs), derivations[-1]
        made = quietly(derive, source.whole(), last)
        graphs[derivations] = MemoryGraph(made, Provenance(last._name, dataclasses.asdict(last), source))
    return graphs[derivations]


def _shuffle_count(search_count: int, options: DiscoverOptions) -> int:
    """Return how many copies of each kind a search gets, so that it can reach its share of `alpha`."""
    fewest = shuffles_needed(options.alpha / search_count) + 1
    return math.ceil(EFFORTS[options.effort].min_shuffles / fewest) * fewest - 1


def run_search(planned: PlannedSearch, screen: Screen, search_count: int, options: DiscoverOptions) -> Mined:
    """Test one search. Its `p_adjusted` then holds across all the searches."""
    shuffles = _shuffle_count(search_count, options)
    run_options = RunOptions(
        keep_embeddings=ChanceModel.max_embeddings,
        max_patterns=planned.proposal.max_patterns,
        shuffles=shuffles,
        seed=options.seed,
        workers=options.workers,
        scheduler=options.scheduler,
    )
    test = ShuffleTest(planned.nulls, shuffles, options.alpha / search_count, screen=screen)
    with without_notes(warnings=False):
        mined = run_miner(planned.graph, None, planned.miner, run_options, planned.selection, test)
    table = mined.result.patterns
    if "p_adjusted" not in table.measures:
        return mined
    # Rounded, so that exactly the significance level is not missed by a last digit.
    across = (table.measures["p_adjusted"] * search_count).round(12).clip(max=1)
    return replace(mined, result=replace(mined.result, patterns=table.with_measure("p_adjusted", across)))
