"""A graph in memory, which needs no database."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from chronomotif._api.arguments import options_of, run_options
from chronomotif._api.finding import FindKeywords, FindOptions, find_again, is_pattern_id, split_keywords
from chronomotif._api.pattern import FoundPattern
from chronomotif._api.run import Run
from chronomotif._derive.options import Derivation
from chronomotif._discover.options import DiscoverKeywords, DiscoverOptions
from chronomotif._engine.run import run_miner
from chronomotif._errors import InputError
from chronomotif._feedback import count_of
from chronomotif._files import FilePath
from chronomotif._miners.registry import miner_for
from chronomotif._mining.contract import MinerOptions
from chronomotif._mining.options import RunKeywords, RunOptions
from chronomotif._model.axis import TimeAxis
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.source import MemoryGraph, Provenance
from chronomotif._options import takes_options
from chronomotif_loaders._options import ReadKeywords, ReadOptions

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    import py2neo

    from chronomotif._api.discovery import Discovery
    from chronomotif_loaders._read import Loaded


@takes_options(ReadOptions)
def read(
    edges: Any = None, *, vertices: Any = None, series: Any = None, **options: Unpack[ReadKeywords]
) -> Graph:
    """Read files, DataFrames or other libraries' graphs into memory. No database is needed.

    Parameters
    ----------
    edges : file, DataFrame, list or graph, optional
        Rows of a source, a target and perhaps a time, label and weight. It may also be several files, a
        NetworkX graph, a list of NetworkX snapshots or a py2neo Subgraph.
    vertices : file or DataFrame, optional
        Rows of a vertex, its label and its attributes.
    series : file or DataFrame, optional
        Rows of a vertex, a time and a value, or a wide table of the same.

    Returns
    -------
    Graph

    Raises
    ------
    InputError
        If a table cannot be read. The message names the place and the remedy.

    Examples
    --------
    >>> rows = pd.DataFrame({"from": "Ada", "to": ["Ben", "Cy"], "date": ["2024-01-01", "2024-01-15"]})
    >>> chronomotif.read(rows, step="1w")
    <Graph: 3 vertices, 2 edges, 3 steps>
    """
    return Graph(read_sources(edges, vertices, series, options_of(ReadOptions, options)).graph)


def read_sources(
    edges: Any, vertices: Any, series: Any, options: ReadOptions, onto: TimeAxis | None = None
) -> Loaded:
    from chronomotif_loaders._read import as_sources, read_graph

    return read_graph(as_sources(edges), vertices, series, options, onto=onto)


class Graph:
    """A temporal graph in memory, from `chronomotif.read` or `Database.pull`.

    Examples
    --------
    >>> rows = pd.DataFrame({"source": "Ada", "target": "Ben", "time": [1, 2, 3]})
    >>> graph = chronomotif.read(rows)
    >>> graph.times
    [1, 2, 3]
    >>> graph.derive(chronomotif.Resample(factor=3)).times
    [1]
    """

    def __init__(self, graph: TemporalGraph, provenance: Provenance | None = None) -> None:
        self._graph = graph
        self._access = MemoryGraph(graph, provenance)

    def __repr__(self) -> str:
        facts = self.info()
        vertices, edges = count_of(facts["vertices"], "vertex", "vertices"), count_of(facts["edges"], "edge")
        return f"<Graph: {vertices}, {edges}, {count_of(facts['steps'], 'step')}>"

    def info(self) -> dict[str, Any]:
        """Describe the graph's sizes and times.

        Returns
        -------
        dict
            Among others `vertices`, `edges` (pairs), `events` (pairs at steps), `steps` and `directed`.
        """
        return self._access.facts()

    @property
    def times(self) -> list[Any]:
        """The time at which each step starts."""
        return list(self._graph.axis.values.tolist())

    @property
    def edges(self) -> pd.DataFrame:
        """A table with a row for each edge at each step, which `read` accepts."""
        from chronomotif_loaders._frames import edge_frame

        return edge_frame(self._graph)

    @property
    def vertices(self) -> pd.DataFrame:
        """A table of the vertices' keys, labels and attributes, which `read` accepts."""
        from chronomotif_loaders._frames import vertex_frame

        return vertex_frame(self._graph)

    @property
    def series(self) -> pd.DataFrame:
        """A table with a row for each value of each vertex's series, which `read` accepts."""
        from chronomotif_loaders._frames import series_frame

        return series_frame(self._graph)

    def derive(self, derivation: Derivation) -> Graph:
        """Make another graph from this one, which stays as it is.

        Parameters
        ----------
        derivation : Coexpression, Correlation, Filter, Labels, Resample, Share or Transform
            How to make the new graph.

        Returns
        -------
        Graph
        """
        from chronomotif._derive.registry import derivation_in_steps, derive

        derivation = derivation_in_steps(self._graph, derivation)
        provenance = Provenance(derivation._name, asdict(derivation), self._access)
        return Graph(derive(self._graph, derivation), provenance)

    @takes_options(RunOptions)
    def mine(self, miner: MinerOptions, **options: Unpack[RunKeywords]) -> Run:
        """Find patterns. Nothing is stored.

        Parameters
        ----------
        miner : Trend, Dynamic, Coevolving, Periodic, Schedule or Events
            The kind of pattern, with its thresholds.

        Returns
        -------
        Run
        """
        graph = self._access
        return Run(run_miner(graph, None, miner_for(miner), run_options(options)).view(graph))

    @takes_options(FindOptions)
    def find(self, pattern: str | FoundPattern, **options: Unpack[FindKeywords]) -> Run:
        """Find every place where a given pattern occurs. Nothing is stored.

        Parameters
        ----------
        pattern : str or FoundPattern
            Cypher's arrows, such as "(a)-[:PAID]->(b)-->(a)", with one row for each arrow, in the order written.
            Or one of "cycle", "fan-in", "fan-out" and "scatter-gather". Or a mined pattern, which is found by
            its miner's definition and with its run's options.

        Returns
        -------
        Run

        Examples
        --------
        >>> rows = pd.DataFrame({"source": ["a", "b", "c"], "target": ["b", "c", "a"], "time": [10, 25, 31]})
        >>> run = chronomotif.read(rows, directed=True).find("cycle", within=30, max_size=4)
        >>> [pattern.embedding_count for pattern in run]
        [1, 0]
        """
        if isinstance(pattern, FoundPattern):
            return Run(find_again(self._access, None, pattern, options).view(self._access))
        if is_pattern_id(pattern):
            raise InputError(
                f"A graph in memory knows no ids. Give the pattern itself: db.show({pattern!r})."
            )
        wanted, shared = split_keywords(pattern, options)
        return self.mine(wanted, **shared)

    @takes_options(DiscoverOptions)
    def discover(self, **options: Unpack[DiscoverKeywords]) -> Discovery:
        """State the plain facts, and find the few patterns that those do not explain. Nothing is stored.

        The overview gives the graph's size, rhythms, mixing, groups and bursts. Then it runs every miner that
        suits the graph, chooses their thresholds, and tests each search against shuffled copies.

        Returns
        -------
        Discovery

        Examples
        --------
        >>> rows = pd.DataFrame({"source": "Ada", "target": "Ben", "time": range(0, 100, 7)})
        >>> [finding] = chronomotif.read(rows, step=1).discover()
        >>> finding.miner, finding.pattern.measures["period"]
        ('periodic', 7)
        """
        from chronomotif._api.discovery import search_in_memory, state_overview

        chosen = options_of(DiscoverOptions, options)
        return search_in_memory(self._access, None, state_overview(self._graph, chosen), chosen)

    def export(self, file: FilePath) -> list[Path]:
        """Write the graph to files that load to the same graph.

        Parameters
        ----------
        file : str or path
            Its suffix picks the format: .csv, .tsv, .parquet, .gexf or .graphml.

        Returns
        -------
        list of Path
            The files that were written. Tables of vertices and series get files of their own.
        """
        from chronomotif_loaders._export import export_graph

        return export_graph(self._graph, file)

    def to_networkx(self) -> nx.Graph:
        """Convert the graph for NetworkX, with times and labels as attributes.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
        """
        from chronomotif_loaders._export import to_networkx

        return to_networkx(self._graph)

    def to_subgraph(self) -> py2neo.Subgraph:
        """Convert the graph to py2neo nodes and relationships.

        Returns
        -------
        py2neo.Subgraph
        """
        from chronomotif_loaders._export import to_subgraph

        return to_subgraph(self._graph)
