"""A run, as Python callers get it."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from chronomotif._api.arguments import known_sort, similarities
from chronomotif._api.pattern import FoundPattern, found
from chronomotif._api.run_table import run_text
from chronomotif._errors import InputError
from chronomotif._feedback import count_of
from chronomotif._files import FilePath
from chronomotif._miners.registry import NotASearchError, OverviewMiner
from chronomotif._mining.view import RunView
from chronomotif._spelling import for_caller
from chronomotif._table_text import TABLE_ROWS
from chronomotif._text import printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Run:
    """What a miner found. It is also a sequence of `FoundPattern`, best first.

    `print(run)` shows the first patterns, or advice if there are none. A stored run reads from its database
    as needed, so use it while that is open.

    Examples
    --------
    >>> rows = pd.DataFrame({"source": "Ada", "target": "Ben", "time": [1, 2, 3]})
    >>> run = chronomotif.read(rows).mine(chronomotif.Periodic())
    >>> len(run), run.complete
    (1, True)
    >>> run.patterns[["support", "example", "when"]]
       support   example     when
    0        3  Ada, Ben  1, 2, 3
    """

    def __init__(self, view: RunView) -> None:
        self._view = view

    @property
    def id(self) -> str | None:
        """The run's id, such as "trend-3", or None if it was not stored."""
        return self._view.record.id

    @property
    def graph(self) -> str | None:
        """The name of the graph that was mined, or None for a graph in memory."""
        return self._view.record.graph

    @property
    def miner(self) -> str:
        """The miner's name, such as "trend"."""
        return self._view.record.miner

    @property
    def options(self) -> Mapping[str, Any]:
        """Every option's value, with defaults and those chosen from the data. Lengths are in steps."""
        return self._view.record.options

    @property
    def complete(self) -> bool:
        """Whether the search ran to its end. If a limit stopped it, patterns may be missing."""
        return self._view.record.stopped is None

    @property
    def summary(self) -> Mapping[str, Any]:
        """The numbers of patterns and embeddings found and kept, and the miner's own counts."""
        return self._view.record.summary

    @property
    def timings(self) -> Mapping[str, float]:
        """The wall seconds that it took to pull, mine and write."""
        return self._view.record.timings

    @property
    def notes(self) -> tuple[str, ...]:
        """What the miner chose or warned of, and, if it found nothing, what would find something."""
        record = self._view.record
        return tuple(map(for_caller, filter(None, (*record.notes, record.advice))))

    @cached_property
    def patterns(self) -> pd.DataFrame:
        """A table with a row for each pattern: its id, name and measures, an `example`, and `when` that was.

        The example is the keys of the first kept embedding, as text. `embeddings` has all keys and times.
        """
        return self.sorted()

    @cached_property
    def static_subgraphs(self) -> pd.DataFrame | None:
        """A table like `patterns` of a dynamic run's frequent static subgraphs, or None for another run."""
        from chronomotif._analysis.frames import frame_with_examples

        parents = self._view.parents
        return None if parents is None else frame_with_examples(parents, self._view.axis)

    @cached_property
    def embeddings(self) -> pd.DataFrame:
        """A table with a row for each kept embedding, and its keys and times as lists."""
        from chronomotif._analysis.frames import embedding_frame

        return embedding_frame(self._view.listed, self._view.axis)

    def __len__(self) -> int:
        return len(self._view.listed)

    def __getitem__(self, position: int) -> FoundPattern:
        count = len(self)
        if not -count <= operator.index(position) < count:
            last = f", and the last is run[{count - 1}]" if count else ""
            raise IndexError(f"There is no run[{position}]. This run has {count_of(count, 'pattern')}{last}.")
        return found(self._view, self._view.listed.take(np.array([operator.index(position) % count]))[0])

    def __iter__(self) -> Iterator[FoundPattern]:
        for start in range(0, len(self), 2000):
            for pattern in self._view.listed.take(np.arange(start, min(start + 2000, len(self)))):
                yield found(self._view, pattern)

    def __repr__(self) -> str:
        return (
            f"<Run {self.id or self.miner}: {len(self):,} patterns{'' if self.complete else ', incomplete'}>"
        )

    def __str__(self) -> str:
        text = run_text(self._view, self._view.order()[:TABLE_ROWS], command_line=False)
        advice = self._view.record.advice
        return f"{text}\n{printable(for_caller(advice))}" if advice else text

    def _repr_html_(self) -> str:
        from chronomotif._report.notebook import run_html

        record = self._view.record
        stopped, advice = (text and for_caller(text) for text in (record.stopped, record.advice))
        return run_html(replace(self._view, record=replace(record, stopped=stopped, advice=advice)))

    def sorted(self, sort: str = "rank", similarity: Any = None) -> pd.DataFrame:
        """List the patterns in another order.

        Parameters
        ----------
        sort : str, default "rank"
            The order: "rank", "support", "size", or one of the miner's own measures.
        similarity : file, DataFrame or list, optional
            Rows of a label, another label and their similarity. Patterns whose labels change most come first.

        Returns
        -------
        DataFrame
            The rows of `patterns`, in that order.
        """
        from chronomotif._analysis.frames import frame_with_examples

        order = self._view.order(known_sort(sort), similarities(similarity))
        return frame_with_examples(self._view.listed, self._view.axis, order)

    def to_dict(self) -> dict[str, Any]:
        """Convert the run and its patterns to plain values.

        Returns
        -------
        dict
            What `chronomotif patterns RUN --format json` prints, so its notes name flags.
        """
        return self._view.to_dict()

    def plot(self, file: FilePath | None = None) -> Figure:
        """Draw the run at a glance. For a periodic run, that is its period spectrum.

        Parameters
        ----------
        file : str or path, optional
            A PNG, SVG or PDF file to save the picture in.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from chronomotif._report.pictures import plot_run

        return plot_run(self._view, file)

    def report(self, file: FilePath, *, show: int = 100, sort: str = "rank") -> Path:
        """Write the run as one HTML page with pictures, which works offline.

        Parameters
        ----------
        file : str or path
            The page to write.
        show : int, default 100
            The number of patterns on the page.
        sort : str, default "rank"
            The order: "rank", "support", "size", or one of the miner's own measures.

        Returns
        -------
        Path
            The file that was written.
        """
        from chronomotif._report.page import write_report

        _require_positive("--show", show)
        return write_report(self._view, file, show, known_sort(sort))

    def export(self, file: FilePath, *, everything: bool = False) -> Path:
        """Write the patterns and their embeddings to a file for other tools.

        Parameters
        ----------
        file : str or path
            Its suffix picks the format: .csv, .json, .parquet or .graphml.
        everything : bool, default False
            Whether to add what the run found but did not keep, which mines it again.

        Returns
        -------
        Path
            The file that was written.
        """
        from chronomotif._analysis.export import export_run

        return export_run(self._view, file, everything=everything)

    def enrich(self, attribute: str, *, value: Any = None) -> pd.DataFrame:
        """Test whether the vertices in patterns have a yes/no attribute more often than others do.

        Parameters
        ----------
        attribute : str
            An attribute of the vertices.
        value : object, optional
            The value that means yes, where that is not plain.

        Returns
        -------
        DataFrame
            Rates and binomial p-values: a row for all vertices, and then one for each vertex label.
        """
        from chronomotif._analysis.enrich import enrich

        return enrich(self._view, attribute, value)

    def features(self, by: str, *, classes: str | None = None, top: int | None = None) -> pd.DataFrame:
        """Count each pattern's embeddings for each vertex, or in each group of vertices.

        Parameters
        ----------
        by : str
            The vertex attribute that names the groups, or "vertex".
        classes : str, optional
            A vertex attribute that gives each group a class.
        top : int, optional
            Count only this many of the best patterns.

        Returns
        -------
        DataFrame
            A row for each group and a column for each pattern. With `classes`, a row for each pattern, and
            its numbers of embeddings and groups in each class. By "vertex", a row for each vertex and a
            column for each position in each pattern, such as "trend-1/2:B=C" for two that are symmetric.
        """
        from chronomotif._analysis.features import features

        _require_positive("--top", top)
        return features(self._view, by, classes, top)

    def periods(self, *, min_purity: float = 0) -> pd.DataFrame:
        """Count a periodic run's patterns by period.

        Parameters
        ----------
        min_purity : float, default 0
            The minimum average purity of a pattern that is counted.

        Returns
        -------
        DataFrame
            A row for each period, in steps and in words, with its number of patterns. `significant` says
            whether its peak beats shuffled copies.
        """
        from chronomotif._analysis.periods import periods

        return periods(self._view, min_purity)

    def diff(self, later: Run) -> pd.DataFrame:
        """List the patterns and embeddings that are new, ended or continuing in a later run.

        Parameters
        ----------
        later : Run
            A run of the same miner.

        Returns
        -------
        DataFrame
            A row for each pattern and each embedding, as `kind` says, with its `status`. `before` and `after`
            are the pattern's ids in the two runs.
        """
        from chronomotif._analysis.diff import diff

        _require_patterns(self._view)
        return diff(self._view, later._view)

    def compare(self, other: Run) -> pd.DataFrame:
        """Compare this run's distribution of patterns, and its significance profile, with another's.

        Parameters
        ----------
        other : Run
            A run of the same miner.

        Returns
        -------
        DataFrame
            A row for each pattern of either run. The correlations between the runs are in `attrs`.
        """
        from chronomotif._analysis.compare import compare

        _require_patterns(self._view)
        return compare(self._view, other._view)


def _require_patterns(view: RunView) -> None:
    """Runs are matched by the shapes of their patterns, and the entries of an overview have none."""
    if isinstance(view.miner, OverviewMiner):
        raise NotASearchError


def _require_positive(flag: str, count: int | None) -> None:
    if count is not None and count < 1:
        raise InputError(f"{flag} must be at least 1, not {count}.")
