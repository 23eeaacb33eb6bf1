"""A whole run: select the graph, search it here or on a cluster, and record what was done."""

from __future__ import annotations

import dataclasses
import threading
import time
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from chronomotif._engine.limits import search_graph
from chronomotif._engine.threads import Threads
from chronomotif._errors import InputError
from chronomotif._feedback import recording, warn
from chronomotif._miners.registry import stored_miner
from chronomotif._mining.contract import Miner
from chronomotif._mining.options import RunOptions
from chronomotif._mining.search import Executor
from chronomotif._mining.view import RunView
from chronomotif._model.arrays import Objects
from chronomotif._model.pattern import Pattern
from chronomotif._model.record import PatternsInMemory, RunRecord, id_prefix
from chronomotif._model.source import GraphAccess, MemorySource, Outline, Selection
from chronomotif._model.table import SearchResult
from chronomotif._options import in_steps

if TYPE_CHECKING:
    from chronomotif._engine.shuffling import ShuffleTest


@dataclass(frozen=True, eq=False)
class Mined:
    """Spans are steps of the whole graph's axis. `keys` has the key of each vertex number."""

    record: RunRecord
    result: SearchResult
    keys: Objects

    def view(self, graph: GraphAccess) -> RunView:
        record, miner = self.record, stored_miner(self.record.miner, self.record.options)
        prefix, parent_prefix = id_prefix(record.id), id_prefix(record.id, parent=True)
        result = self.result.with_parent_ids(miner.parent_key, parent_prefix)
        captions = miner.wording(graph.axis, graph.directed).captions
        patterns = PatternsInMemory(result.patterns, self.keys, prefix, captions)
        if result.parents is None:
            return RunView(record, miner, graph, patterns, None)
        parents = PatternsInMemory(result.parents, self.keys, parent_prefix, captions)
        return RunView(record, miner, graph, patterns, parents)


def selection_of(graph: GraphAccess, options: RunOptions) -> Selection:
    return Selection(
        *graph.axis.window(options.start, options.end), tuple(map(str, options.around)), options.hops
    )


def run_miner(
    graph: GraphAccess,
    name: str | None,
    miner: Miner[Any],
    options: RunOptions,
    selection: Selection | None = None,
    test: ShuffleTest | None = None,
    *,
    wanted: Pattern | None = None,
) -> Mined:
    selection = selection or selection_of(graph, options)
    miner, options = _with_one_seed(miner, options)
    with recording() as notes, _executor(options) as executor:
        miner = type(miner)(in_steps(miner.options, graph.axis.step))
        started = time.perf_counter()
        # A pull mostly waits for the server, which leaves time for this.
        loading = threading.Thread(target=_load_numba, name="chronomotif-numba", daemon=True)
        loading.start()
        if options.scheduler is None:
            source: Any = MemorySource(graph.select(miner.parts(), selection))
        else:
            source = graph.for_workers(miner.parts(), selection, whole=options.shuffles > 0)
        if options.shuffles and test is None:
            test = _shuffle_test(graph, source.outline(), miner, selection, options)
        pulled = time.perf_counter()
        loading.join()
        result, stopped = search_graph(source, miner, options, executor, test, wanted)
        timings = {"pull": pulled - started, "mine": time.perf_counter() - pulled, "write": 0.0}
    if stopped:
        warn(f"The search is incomplete: {stopped}.")
    result = result.changed(lambda table: table.shifted(selection.first))
    record = RunRecord(
        id=None,
        graph=name,
        miner=miner.name,
        options={
            **dataclasses.asdict(miner.options),
            **result.chosen,
            **_shared_options(options, selection, executor),
            "shuffle": test and test.nulls.name,
            **({} if wanted is None else {"wanted": wanted.to_dict()}),
        },
        summary={
            **result.summary,
            "patterns_stored": len(result.patterns),
            "embeddings_stored": len(result.patterns.embeddings),
        },
        first_step=selection.first,
        last_step=selection.last,
        timings=timings,
        stopped=stopped,
        advice=result.advice,
        notes=tuple(notes),
    )
    return Mined(record, result, source.outline().vertices.keys)


def _with_one_seed(miner: Miner[Any], options: RunOptions) -> tuple[Miner[Any], RunOptions]:
    """Some miners have a seed of their own. It and that of the shuffles are one option."""
    if options.seed is None:
        return miner, replace(options, seed=getattr(miner.options, "seed", 0))
    if hasattr(miner.options, "seed"):
        miner = type(miner)(replace(miner.options, seed=options.seed))
    return miner, options


def _shuffle_test(
    graph: GraphAccess, outline: Outline, miner: Miner[Any], selection: Selection, options: RunOptions
) -> ShuffleTest:
    # These need SciPy and Numba, which an untested run need not wait for.
    from chronomotif._engine.null_models import null_models_for
    from chronomotif._engine.shuffling import ShuffleTest

    nulls = null_models_for(graph, outline, miner, selection, options.shuffle, options.seed or 0)
    return ShuffleTest(nulls, options.shuffles, rare=options.rare)


def _load_numba() -> None:
    from chronomotif._mining.kernels.loading import prepare_to_load

    prepare_to_load()


def _executor(options: RunOptions) -> AbstractContextManager[Executor]:
    if options.scheduler is None:
        return nullcontext(Threads(options.workers))
    try:
        from chronomotif._engine.cluster import cluster
    except ModuleNotFoundError as error:
        raise InputError(
            "--scheduler needs Dask. Install chronomotif with its extra: pip install '.[cluster]' in its folder."
        ) from error
    return cluster(options.scheduler)


def _shared_options(options: RunOptions, selection: Selection, executor: Executor) -> dict[str, Any]:
    values = {field.name: getattr(options, field.name) for field in dataclasses.fields(options)}
    times = {"from": values.pop("start"), "to": values.pop("end")}
    return values | {
        **{name: None if time is None else str(time) for name, time in times.items()},
        "around": list(selection.around),
        "workers": executor.workers,
        "scheduler": executor.address,
    }
