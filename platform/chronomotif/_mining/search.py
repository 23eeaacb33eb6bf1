"""What a miner sees of the engine: the graph, the limits, and a way to run units of work anywhere."""

from __future__ import annotations

import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from chronomotif._feedback import progress
from chronomotif._mining.options import RunOptions
from chronomotif._model.arrays import StopFlag
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.pattern import Pattern
from chronomotif._model.source import GraphSource, MemorySource, Outline, Region

State = TypeVar("State")
Unit = TypeVar("Unit")
Result = TypeVar("Result")


class Task(ABC, Generic[State, Unit, Result]):
    """Work that splits into units. The task, its units and its results may be pickled; its state is not."""

    @abstractmethod
    def prepare(self, graph: TemporalGraph) -> State:
        """Build what the units share. Called once on one machine, and for each pulled piece on a cluster."""

    @abstractmethod
    def run(self, state: State, unit: Unit, stop: StopFlag) -> Result:
        """Do one unit, on any thread, perhaps twice. It returns within a second of `stop` being set."""

    def neighbourhood(self, unit: Unit) -> Region | None:
        """All that the unit reads, so that a worker can pull just that. None is the whole graph."""
        return None


class Executor(ABC):
    """Threads or a cluster."""

    workers: int
    address: str | None = None

    @property
    def stopped(self) -> bool:
        """Whether the search is itself a unit of work, and has been told to stop."""
        return False

    @abstractmethod
    def results(
        self,
        source: GraphSource,
        task: Task[Any, Unit, Result],
        units: Sequence[Unit],
        expired: Callable[[], bool],
    ) -> Generator[Result, None, None]:
        """Results in the order of `units`, a few ahead of the reader, until `expired()`.

        Units still running are stopped when the generator ends or is closed.
        """


class Search:
    """Its graphs start at step 0, and have no self-loop, nor direction unless the miner honours it."""

    def __init__(
        self,
        source: GraphSource,
        executor: Executor,
        options: RunOptions,
        *,
        advises: bool = True,
        wanted: Pattern | None = None,
    ) -> None:
        self._source = source
        self._executor = executor
        self._options = options
        self._deadline = time.monotonic() + (np.inf if options.time_limit is None else options.time_limit)
        self.max_patterns = options.max_patterns
        self.keep_embeddings = sys.maxsize if options.keep_embeddings == "all" else options.keep_embeddings
        self.advises = advises
        """Whether anyone will read the advice of a search that finds nothing. Nobody does for a shuffled copy."""
        self.wanted = wanted
        """The one pattern to find, if the search is not for all."""
        self.for_chance_model = False
        """Whether to add the costly measures that only the miner's own chance model reads."""
        self.incomplete: str | None = None
        """Why the search ended early."""

    @property
    def workers(self) -> int:
        """How many units run at once. Results must not depend on it."""
        return self._executor.workers

    @property
    def outline(self) -> Outline:
        return self._source.outline()

    def whole(self) -> TemporalGraph:
        """All of the graph, in this process. A search that can work on neighbourhoods does without it."""
        return self._source.whole()

    def expired(self) -> bool:
        """Whether the time limit has passed. If so, the run is marked incomplete."""
        if self._executor.stopped:
            self.give_up("it was stopped")
            return True
        if time.monotonic() < self._deadline:
            return False
        self.give_up(f"it reached --time-limit {self._options.time_limit:g}")
        return True

    def again(self, graph: TemporalGraph | None = None, **options: Any) -> Search:
        """Start a trial search with the same workers, on this graph or another, with other `RunOptions`."""
        source = self._source if graph is None else MemorySource(graph)
        trial = Search(source, self._executor, replace(self._options, **options), advises=False)
        trial._deadline = self._deadline
        return trial

    def give_up(self, reason: str | None = None) -> None:
        """Mark the run incomplete: by default, for having more than `max_patterns` patterns."""
        self.incomplete = self.incomplete or reason or f"it reached --max-patterns {self.max_patterns:,}"

    def map(
        self,
        task: Task[Any, Unit, Result],
        units: Sequence[Unit],
        title: str,
        costs: Sequence[float] | None = None,
    ) -> Iterator[Result]:
        """Each unit's result, in order, behind a progress bar. Leaving the loop stops the rest.

        At the time limit it ends early and sets `incomplete`. A unit that was cut short is never yielded.
        """
        costs = [1.0] * len(units) if costs is None else costs
        with (
            progress(title, sum(costs)) as advance,
            closing(self._executor.results(self._source, task, units, self.expired)) as results,
        ):
            for cost, result in zip(costs, results, strict=False):
                advance(cost)
                yield result


class Inline(Executor):
    """Runs the units one by one on the calling thread, for a search that is itself a unit of work."""

    workers = 1

    def __init__(self, stop: StopFlag) -> None:
        self._stop = stop

    @property
    def stopped(self) -> bool:
        return bool(self._stop[0])

    def results(
        self,
        source: GraphSource,
        task: Task[Any, Unit, Result],
        units: Sequence[Unit],
        expired: Callable[[], bool],
    ) -> Generator[Result, None, None]:
        if not len(units) or expired():
            return
        state = task.prepare(source.whole())
        for unit in units:
            result = task.run(state, unit, self._stop)
            if expired():
                return
            yield result
