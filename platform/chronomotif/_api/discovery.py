"""What `discover` found, as Python callers get it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chronomotif._api.discovery_text import findings_text, overview_text
from chronomotif._api.pattern import FoundPattern, found
from chronomotif._discover.options import DiscoverOptions
from chronomotif._feedback import progress
from chronomotif._files import FilePath
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.record import id_prefix
from chronomotif._model.source import GraphAccess
from chronomotif._overview.overview import Overview, overview_of

if TYPE_CHECKING:
    from chronomotif._discover.outcome import Outcome, StatedFinding


@dataclass(frozen=True)
class Finding:
    """One pattern that chance does not explain.

    Attributes
    ----------
    miner : str
        The name of the miner that found it.
    text : str
        One sentence on what it is, and how often it occurs against how often chance gives it.
    p_adjusted : float
        The chance that any of the searches finds something as striking in data with nothing to find.
    pattern : FoundPattern
        The pattern with its embeddings. `pattern.plot()` draws it.
    command : str
        The command line that repeats its search.
    """

    miner: str
    text: str
    p_adjusted: float
    pattern: FoundPattern
    command: str


class Discovery:
    """The plain facts of a graph and its few distinct findings, from `Graph.discover` or `Database.discover`.

    It is a sequence of `Finding`. Printing it gives the overview, the findings and what was searched.
    """

    def __init__(self, overview: Overview, outcome: Outcome, overview_run: str | None = None) -> None:
        self._overview = overview
        self._outcome = outcome
        self._overview_run = overview_run

    @property
    def overview(self) -> list[dict[str, Any]]:
        """The plain facts, each with its `kind`, its `text`, its figures, and its `id` if it was stored.

        The kinds are "summary", "rhythm", "mixing", "group" and "burst". The last two list their `vertices`.
        """
        run = self._overview_run
        return [
            {"id": None if run is None else f"{id_prefix(run)}{rank}", **entry.to_dict()}
            for rank, entry in enumerate(self._overview.entries, 1)
        ]

    @property
    def findings(self) -> list[Finding]:
        """The findings, the most striking first."""
        return [_finding(each) for each in self._outcome.findings]

    def __len__(self) -> int:
        return len(self._outcome.findings)

    def __getitem__(self, position: int) -> Finding:
        if not -len(self) <= position < len(self):
            raise IndexError(f"There is no finding {position}: there are {len(self)}, counted from 0.")
        return _finding(self._outcome.findings[position])

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __repr__(self) -> str:
        return f"<Discovery: {self._outcome.headline}>"

    def __str__(self) -> str:
        return f"{overview_text(self._overview)}\n\n{findings_text(self._outcome, commands=False)}"

    def _repr_html_(self) -> str:
        from chronomotif._report.discovery import discovery_html

        return discovery_html(self._overview, self._outcome)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain values.

        Returns
        -------
        dict
            What `--format json` prints: `overview`, `findings`, and under `searched` each search that was run
            or skipped.
        """
        return {"overview": self.overview, **self._outcome.to_dict()}

    def report(self, file: FilePath) -> Path:
        """Write the overview and the findings, with their pictures, as one HTML page that works offline.

        Parameters
        ----------
        file : str or path
            It must end in .html.

        Returns
        -------
        Path
        """
        from chronomotif._report.discovery import write_discovery

        return write_discovery(self._overview, self._outcome, file)


def _finding(stated: StatedFinding) -> Finding:
    pattern = found(stated.view, stated.pattern)
    return Finding(
        stated.view.miner.name, stated.text, pattern.measures["p_adjusted"], pattern, stated.command
    )


def state_overview(graph: TemporalGraph, options: DiscoverOptions) -> Overview:
    with progress("Working out the overview"):
        return overview_of(graph, alpha=options.alpha, seed=options.seed)


def search_in_memory(
    graph: GraphAccess, name: str | None, overview: Overview, options: DiscoverOptions
) -> Discovery:
    """Add the findings to an overview, and store neither. `name` is the graph's, if that is stored."""
    # These import the compiler, which the overview should not wait for.
    from chronomotif._discover.findings import discover
    from chronomotif._discover.outcome import Outcome

    discovered = discover(graph, options)
    views = [
        search.view(None if search.planned.proposal.derivations else name) for search in discovered.searches
    ]
    return Discovery(overview, Outcome(name, discovered, views))
