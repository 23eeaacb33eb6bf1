"""The database: one method for each command."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

import neo4j

from chronomotif._api import loading
from chronomotif._api.arguments import options_of, repeated_keywords, run_options
from chronomotif._api.compiling import started_address
from chronomotif._api.finding import FindKeywords, FindOptions, find_again, is_pattern_id, split_keywords
from chronomotif._api.graph import Graph
from chronomotif._api.pattern import FoundPattern, found
from chronomotif._api.run import Run
from chronomotif._api.stored_overview import view_of
from chronomotif._derive.options import Derivation
from chronomotif._discover.options import DiscoverKeywords, DiscoverOptions
from chronomotif._engine.run import Mined, run_miner, selection_of
from chronomotif._errors import InputError, NotFoundError
from chronomotif._files import FilePath
from chronomotif._generate.options import Synthetic, SyntheticKeywords
from chronomotif._miners.registry import miner_for, stored_miner
from chronomotif._mining.contract import MinerOptions
from chronomotif._mining.options import RunKeywords, RunOptions
from chronomotif._mining.view import RunView
from chronomotif._model.record import pattern_at, split_pattern_id
from chronomotif._model.source import Parts
from chronomotif._options import takes_options
from chronomotif._server.address import Address
from chronomotif._store.connection.runner import Connection
from chronomotif._store.connection.schema import open_store
from chronomotif._store.graphs.access import StoredGraph
from chronomotif._store.graphs.metadata import all_graphs, find_graph, require_graph
from chronomotif._store.graphs.storing import drop_graph, require_free, store_graph
from chronomotif._store.runs import reading as run_reading
from chronomotif._store.runs.writing import drop_run, store_run
from chronomotif_loaders._options import ReadKeywords, ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from chronomotif._api.discovery import Discovery


class _DiscoverFileKeywords(DiscoverKeywords, ReadKeywords):
    pass


def connect(
    uri: str | None = None,
    *,
    username: str = "neo4j",
    password: str = "",
    database: str | None = None,
    driver: neo4j.Driver | None = None,
) -> Database:
    """Open a Neo4j database.

    With no `uri` or `driver`, the NEO4J_* variables name the server. Without those, the local one is started.

    Parameters
    ----------
    uri : str, optional
        The server's address, such as "bolt://localhost:7687".
    username, password : str
        The account on the server at `uri`.
    database : str, optional
        The database on that server. Default: NEO4J_DATABASE where that applies, else the server's own.
    driver : neo4j.Driver, optional
        An open driver to use, which stays the caller's to close.

    Returns
    -------
    Database
        Close it, or use it in a `with` block.

    Raises
    ------
    ServerError
        If the server cannot be started or reached.
    """
    if uri is None and driver is None:
        address = started_address()
        address = dataclasses.replace(address, database=database or address.database)
    else:
        address = Address(uri or "the given driver's address", username, password, database, None)
    connection = Connection(address, driver)
    try:
        open_store(connection)
    except BaseException:
        connection.close()
        raise
    return Database(connection)


class Database:
    """Graphs and runs in Neo4j, from `connect`. Each command is a method of the same name.

    Examples
    --------
    >>> rows = pd.DataFrame({"source": "Ada", "target": "Ben", "time": [1, 2, 3]})
    >>> with chronomotif.connect() as db:
    ...     facts = db.load("calls", rows)
    ...     run = db.mine("calls", chronomotif.Periodic())
    ...     print(facts["events"], db.show(run[0].id).support)
    ...     db.drop("calls")
    3 3
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        # The command line shows a run from here, as storing it may take far longer than the search.
        self._before_storing: Callable[[RunView], None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self._connection.address.uri}>"

    def close(self) -> None:
        """Close the connection. A driver that the caller gave stays open, and the server keeps running."""
        self._connection.close()

    @takes_options(ReadOptions)
    def load(
        self,
        graph: str,
        edges: Any = None,
        *,
        vertices: Any = None,
        series: Any = None,
        cypher: str | None = None,
        vertices_cypher: str | None = None,
        series_cypher: str | None = None,
        cypher_from: Database | None = None,
        replace: bool = False,
        append: bool = False,
        allow_repeats: bool = False,
        dry_run: bool = False,
        **options: Unpack[ReadKeywords],
    ) -> dict[str, Any]:
        """Read tables into a stored graph, whole or not at all.

        Parameters
        ----------
        graph : str
            The graph's name.
        edges : file, DataFrame, list or graph, optional
            Rows of a source, a target and perhaps a time, label and weight. It may also be several files, a
            NetworkX graph, a list of NetworkX snapshots, a py2neo Subgraph or a `Graph`.
        vertices : file or DataFrame, optional
            Rows of a vertex, its label and its attributes.
        series : file or DataFrame, optional
            Rows of a vertex, a time and a value, or a wide table of the same.
        cypher, vertices_cypher, series_cypher : str, optional
            Read-only queries whose rows take the place of `edges`, `vertices` and `series`.
        cypher_from : Database, optional
            The database that those queries read. Default: this one.
        replace : bool, default False
            Whether to replace a graph of that name, and delete its runs.
        append : bool, default False
            Whether to add the rows to the stored graph.
        allow_repeats : bool, default False
            With `append`, whether to add the rows even if they all seem to be stored already.
        dry_run : bool, default False
            Whether only to say how the tables would be read, and store nothing.

        Returns
        -------
        dict
            The graph's sizes and times, and under `tables` how each table was read.
        """
        if replace and append:
            raise InputError("Give either --replace or --append, not both.")
        if allow_repeats and not append:
            raise InputError("--allow-repeats has no effect without --append. Add that, or leave it out.")
        reading = options_of(ReadOptions, options)
        given, queries = (
            loading.Tables(edges, vertices, series),
            loading.Tables(cypher, vertices_cypher, series_cypher),
        )
        tables = given.with_queries(queries, self._connection, (cypher_from or self)._connection)
        if dry_run:
            return loading.preview(graph, tables, reading, self._stored(graph).metadata if append else None)
        if append:
            return loading.load_more(self._connection, graph, tables, reading, allow_repeats=allow_repeats)
        return loading.load_new(self._connection, graph, tables, reading, replace=replace)

    def refresh(
        self,
        graph: str,
        edges: Any = None,
        *,
        vertices: Any = None,
        series: Any = None,
        cypher_from: Database | None = None,
    ) -> dict[str, Any]:
        """Read a graph's files or queries again, and add the rows that are new by their id or time.

        Parameters
        ----------
        graph : str
            The graph's name.
        edges, vertices, series : file or DataFrame, optional
            Tables that take the place of those that the graph was loaded from, as `load` takes them.
        cypher_from : Database, optional
            The database that the graph's queries read. Default: the one that they read before.

        Returns
        -------
        dict
            The graph's sizes and times, and under `refreshed` how many rows are new, changed, gone and late.
        """
        from chronomotif._api.refreshing import refresh

        source = None if cypher_from is None else cypher_from._connection
        return refresh(self._connection, graph, loading.Tables(edges, vertices, series), source)

    def link(
        self,
        graph: str,
        *,
        label: str | None = None,
        key: str | None = None,
        prefix: str | None = None,
        remove: bool = False,
    ) -> dict[str, Any]:
        """Join each vertex to your own node for it, with STANDS_FOR. Nothing else touches your data.

        Parameters
        ----------
        graph : str
            The graph's name.
        label, key : str, optional
            The label of your nodes, and their property that holds the graph's keys.
        prefix : str, optional
            Link only the keys that start with this, such as "left/", by their rest.
        remove : bool, default False
            Whether to delete the graph's links instead, or those of `label`.

        Returns
        -------
        dict
            How many vertices are linked, unmatched and ambiguous, with a few keys; or how many links were removed.
        """
        from chronomotif._api.linking import link

        return link(self._connection, graph, label, key, prefix, remove=remove)

    def derive(
        self, source: str, new: str, derivation: Derivation, *, replace: bool = False
    ) -> dict[str, Any]:
        """Store a graph made from another. It records its source and options.

        Parameters
        ----------
        source, new : str
            The names of the graph to start from, and of the new one.
        derivation : Coexpression, Correlation, Filter, Labels, Resample, Share or Transform
            How to make the new graph.
        replace : bool, default False
            Whether to replace a graph named `new`, and delete its runs.

        Returns
        -------
        dict
            The new graph's sizes and times.
        """
        from chronomotif._derive.registry import derivation_in_steps, derive

        require_free(self._connection, new, replace=replace)
        graph = self.pull(source)._graph
        derivation = derivation_in_steps(graph, derivation)
        derived = derive(graph, derivation)
        origin = {"derived": derivation._name, "source": source, "options": dataclasses.asdict(derivation)}
        return store_graph(self._connection, new, derived, origin, replace=replace).facts()

    @takes_options(Synthetic)
    def generate(
        self, graph: str, *, replace: bool = False, **options: Unpack[SyntheticKeywords]
    ) -> dict[str, Any]:
        """Store a seeded random graph, with a pattern planted for each miner.

        Parameters
        ----------
        graph : str
            The graph's name.
        replace : bool, default False
            Whether to replace a graph of that name, and delete its runs.

        Returns
        -------
        dict
            The graph's sizes and times, and under `planted` each pattern with options that find it.
        """
        from chronomotif._generate.graph import generate

        chosen = options_of(Synthetic, options)
        require_free(self._connection, graph, replace=replace)
        made, planted = generate(chosen)
        metadata = store_graph(self._connection, graph, made, {"generated": vars(chosen)}, replace=replace)
        return metadata.facts() | {"planted": [pattern.to_dict() for pattern in planted]}

    def graphs(self) -> pd.DataFrame:
        """List the stored graphs.

        Returns
        -------
        DataFrame
            A row for each graph, with its sizes and times.
        """
        columns = ["graph", "vertices", "edges", "events", "steps", "directed", "first_time", "last_time"]
        return _frame([metadata.facts() for metadata in all_graphs(self._connection)], columns)

    def info(self, graph: str) -> dict[str, Any]:
        """Describe a stored graph.

        Parameters
        ----------
        graph : str
            The graph's name.

        Returns
        -------
        dict
            Its sizes, times, origin and runs.
        """
        metadata = self._stored(graph).metadata
        runs = [stored.record.id for stored in run_reading.all_runs(self._connection, metadata.id)]
        return metadata.facts() | {"id": metadata.id, "created": metadata.created, "runs": runs}

    def pull(
        self, graph: str, *, around: Any = (), hops: int = 2, start: Any = None, end: Any = None
    ) -> Graph:
        """Bring a stored graph, or a part of it, into memory.

        Parameters
        ----------
        graph : str
            The graph's name.
        around : str or sequence of str, optional
            Take only the neighbourhood of the vertices with these keys.
        hops : int, default 2
            The radius of that neighbourhood, in edges.
        start, end : str, number or date, optional
            Take only the steps between these times, both included.

        Returns
        -------
        Graph
        """
        stored = self._stored(graph)
        selection = selection_of(stored, RunOptions(around=around, hops=hops, start=start, end=end))
        is_whole = not selection.around and (selection.first, selection.last) == (0, len(stored.axis) - 1)
        return Graph(stored.select(Parts.ALL, selection), stored.provenance() if is_whole else None)

    @takes_options(ReadOptions)
    @takes_options(DiscoverOptions)
    def discover(
        self,
        graph: Any = None,
        *,
        vertices: Any = None,
        series: Any = None,
        name: str | None = None,
        write: bool = True,
        **options: Unpack[_DiscoverFileKeywords],
    ) -> Discovery:
        """State the plain facts, find the few patterns that those do not explain, and store both.

        The overview gives the graph's size, rhythms, mixing, groups and bursts. Then it runs every miner that
        suits the graph, chooses their thresholds, and tests each search against shuffled copies. The overview
        is stored as a run, and so are the findings of each search, with any graph that it derived.

        Parameters
        ----------
        graph : str, file, DataFrame or Graph, optional
            The name of a stored graph, or edges as `load` takes them, which are then stored. Unlike `load`, it
            also takes the direction, the kinds of row and the classes of vertices that their columns imply.
        vertices, series : file or DataFrame, optional
            The other tables, as `load` takes them.
        name : str, optional
            The name to store the tables under. Default: that of the file. If another graph has that name, a
            number is added.
        write : bool, default True
            Whether to store anything.

        Returns
        -------
        Discovery
        """
        from chronomotif._api.discovering import DiscoverRequest, discover

        own = {spec.name for spec in DiscoverOptions._specs}
        chosen = options_of(DiscoverOptions, {key: value for key, value in options.items() if key in own})
        reading = options_of(ReadOptions, {key: value for key, value in options.items() if key not in own})
        request = DiscoverRequest(loading.Tables(graph, vertices, series), reading, chosen, name, write)
        return discover(lambda: self._connection, request)

    @takes_options(RunOptions)
    def mine(
        self,
        graph: str | None = None,
        miner: MinerOptions | None = None,
        *,
        like: str | Run | None = None,
        write: bool = True,
        **options: Unpack[RunKeywords],
    ) -> Run:
        """Find patterns in a stored graph.

        Parameters
        ----------
        graph : str
            The graph's name.
        miner : Trend, Dynamic, Coevolving, Periodic, Schedule or Events
            The kind of pattern, with its thresholds.
        like : str or Run, optional
            A run whose graph, thresholds and options are used wherever none is given here.
        write : bool, default True
            Whether to store the run.

        Returns
        -------
        Run
        """
        keywords: dict[str, Any] = dict(options)
        wanted = None
        if like is not None:
            earlier = self.run(like)._view
            graph, miner = graph or earlier.record.graph, miner or earlier.miner.options
            wanted = earlier.record.wanted
            keywords = repeated_keywords(earlier.record.options) | keywords
        if graph is None:
            raise InputError("Name the graph to mine, or a run to repeat with --like.")
        chosen, stored = run_options(keywords), self._stored(graph)
        mined = run_miner(stored, graph, miner_for(miner), chosen, wanted=wanted)
        return self._finished(mined, stored, write=write)

    @takes_options(FindOptions)
    def find(
        self, graph: str, pattern: str | FoundPattern, *, write: bool = True, **options: Unpack[FindKeywords]
    ) -> Run:
        """Find every place where a given pattern occurs in a stored graph.

        Parameters
        ----------
        graph : str
            The graph's name.
        pattern : str or FoundPattern
            Cypher's arrows, such as "(a)-[:PAID]->(b)-->(a)", with one row for each arrow, in the order written.
            Or one of "cycle", "fan-in", "fan-out" and "scatter-gather". Or a mined pattern or its id, which
            is found by its miner's definition and with its run's options.
        write : bool, default True
            Whether to store the run.

        Returns
        -------
        Run

        Examples
        --------
        >>> rows = pd.DataFrame({"source": ["Ada", "Ben"], "target": ["Ben", "Ada"], "time": [1, 3]})
        >>> with chronomotif.connect() as db:
        ...     facts = db.load("replies", rows, directed=True)
        ...     print(db.find("replies", "(a)-->(b)-->(a)", within=5)[0].embeddings[0].event_times)
        ...     db.drop("replies")
        (1, 3)
        """
        if isinstance(pattern, FoundPattern) or is_pattern_id(pattern):
            stored = self._stored(graph)
            mined = pattern if isinstance(pattern, FoundPattern) else self.show(pattern.strip())
            return self._finished(find_again(stored, graph, mined, options), stored, write=write)
        wanted, shared = split_keywords(pattern, options)
        return self.mine(graph, wanted, write=write, **shared)

    @takes_options(ReadOptions)
    def watch(
        self,
        file: Any,
        miner: MinerOptions,
        *,
        graph: str | None = None,
        replace: bool = False,
        edges: Any = None,
        ongoing: int | str | None = None,
        **options: Unpack[ReadKeywords],
    ) -> Iterator[dict[str, Any]]:
        """Find patterns in a live stream of rows.

        Parameters
        ----------
        file : str, path or open file
            Rows of edges or of series in time order, or "-" for standard input.
        miner : Periodic or Trend
            The thresholds of a miner that can watch a stream.
        graph : str, optional
            Also store the rows under this name, and the run, as they come.
        replace : bool, default False
            Whether to replace a graph of that name, and delete its runs.
        edges : str, path or DataFrame, optional
            The network that a stream of series lies on.
        ongoing : int or str, optional
            Also yield what is still going on, every so many steps, or after each length of time such as "1w".

        Yields
        ------
        dict
            Each pattern as soon as it ends, as in `Pattern.to_dict`, with its `times`. A trend watch yields
            single embeddings, and then the motifs.
        """
        from chronomotif._api.watching import watch
        from chronomotif._mining.streams import WatchOptions
        from chronomotif._store.runs.live import LiveRun

        start_run = None
        if graph is not None:
            require_free(self._connection, graph, replace=replace)
            start_run = partial(LiveRun, self._connection, graph, replace=replace)
        watching = WatchOptions(edges=edges, ongoing=ongoing)
        return watch(file, miner, options_of(ReadOptions, options), watching, start_run)

    def runs(self, graph: str | None = None) -> pd.DataFrame:
        """List the stored runs, oldest first.

        Parameters
        ----------
        graph : str, optional
            List only the runs on this graph.

        Returns
        -------
        DataFrame
            A row for each run, with its counts and the times that it covers.
        """
        stored = run_reading.all_runs(
            self._connection, None if graph is None else self._stored(graph).metadata.id
        )
        axes = {metadata.id: metadata.axis for metadata in all_graphs(self._connection)}
        # A run whose graph is not there has just been dropped.
        rows = [run.row(axes[run.graph_id]) for run in stored if run.graph_id in axes]
        return _frame(rows, run_reading.LISTED)

    def run(self, run: str | Run = "last") -> Run:
        """Open a stored run.

        Parameters
        ----------
        run : str or Run
            A run, its id, or "last".

        Returns
        -------
        Run
        """
        if isinstance(run, Run):
            return run
        stored = run_reading.require_run(self._connection, run)
        if (metadata := find_graph(self._connection, None, id=stored.graph_id)) is None:
            raise NotFoundError(
                f"Another command has just dropped the run {stored.record.id} with its graph."
            )
        return Run(view_of(stored, StoredGraph(self._connection, metadata)))

    def patterns(self, run: str | Run, *, sort: str = "rank", similarity: Any = None) -> pd.DataFrame:
        """List a run's patterns.

        Parameters
        ----------
        run : str or Run
            A run, its id, or "last".
        sort, similarity
            The order, as in `Run.sorted`.

        Returns
        -------
        DataFrame
            The rows of `Run.patterns`, in that order.
        """
        return self.run(run).sorted(sort, similarity)

    def show(self, pattern: str) -> FoundPattern:
        """Fetch one stored pattern.

        Parameters
        ----------
        pattern : str
            Its id, such as "trend-3/1" or "last/1".

        Returns
        -------
        FoundPattern
        """
        run, rank = split_pattern_id(pattern)
        view = self.run(run)._view
        return found(view, pattern_at(view.record, view.listed, view.parents, rank))

    def drop(self, graph: str | None = None, *, run: str | Run | None = None) -> None:
        """Delete a graph with its runs, or one run.

        Parameters
        ----------
        graph : str, optional
            The name of the graph to delete.
        run : str or Run, optional
            The run to delete instead.
        """
        if (graph is None) == (run is None):
            raise InputError("Name either a graph, or a run with --run.")
        if graph is not None:
            drop_graph(self._connection, graph)
        elif run is not None:
            drop_run(self._connection, self._stored_id(run))

    def query(
        self, cypher: str | None = None, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> pd.DataFrame:
        """Run Cypher or a ready-made query.

        Parameters
        ----------
        cypher : str, optional
            A query, or the name of a ready-made one. Without it, the ready-made ones are listed.
        parameters : mapping, optional
            The value of each `$name` in the query.
        write : bool, default False
            Whether the query may change the database.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> with chronomotif.connect() as db:
        ...     print(db.query("RETURN $n + 1 AS next", {"n": 1}))
           next
        0     2
        """
        from chronomotif._store.queries.library import run_any_query

        columns, rows = run_any_query(self._connection, cypher, parameters or {}, write=write)
        return _frame(rows, columns)

    def export(self, name: str | Run, file: FilePath, *, everything: bool = False) -> list[Path]:
        """Write a run or a graph to a file, as `Run.export` and `Graph.export` do.

        Parameters
        ----------
        name : str or Run
            A run, its id, "last", or a graph's name.
        file : str or path
            Its suffix picks the format.
        everything : bool, default False
            Whether to add what a run found but did not keep.

        Returns
        -------
        list of Path
            The files that were written.
        """
        if isinstance(name, Run):
            return [name.export(file, everything=everything)]
        is_run = run_reading.find_run(self._connection, name) is not None
        if is_run or name == run_reading.LAST:
            return [self.run(name).export(file, everything=everything)]
        if find_graph(self._connection, name) is None:
            raise NotFoundError(
                f"There is no run or graph {name!r}. `chronomotif runs` and `graphs` list them."
            )
        return self.pull(name).export(file)

    def report(self, run: str | Run, file: FilePath, *, show: int = 100, sort: str = "rank") -> Path:
        """Write a run as one HTML page with pictures, which works offline.

        Parameters
        ----------
        run : str or Run
            A run, its id, or "last".
        file, show, sort
            As in `Run.report`.

        Returns
        -------
        Path
        """
        return self.run(run).report(file, show=show, sort=sort)

    def browser(self, target: str | Run | None = None, *, open: bool = True) -> str:
        """Open Neo4j Browser on a picture of a run, a pattern or all runs.

        Parameters
        ----------
        target : str or Run, optional
            The run or pattern to look at. Default: all runs.
        open : bool, default True
            Whether to open a web browser.

        Returns
        -------
        str
            The address, which holds no password. On the managed server it signs in once, within 10 minutes.
        """
        from chronomotif._api.browsing import browse

        if isinstance(target, str) and "/" in target:
            pattern = self.show(target)
            return browse(self._connection, pattern._view, pattern, open=open)
        view = None if target is None else self.run(self._stored_id(target))._view
        return browse(self._connection, view, None, open=open)

    def enrich(self, run: str | Run, attribute: str, *, value: Any = None) -> pd.DataFrame:
        """Test whether the vertices in a run's patterns have a yes/no attribute more often than others do.

        Parameters
        ----------
        run : str or Run
            A run, its id, or "last".
        attribute, value
            As in `Run.enrich`.

        Returns
        -------
        DataFrame
        """
        return self.run(run).enrich(attribute, value=value)

    def features(
        self, run: str | Run, by: str, *, classes: str | None = None, top: int | None = None
    ) -> pd.DataFrame:
        """Count each pattern's embeddings for each vertex, or in each group of vertices.

        Parameters
        ----------
        run : str or Run
            A run, its id, or "last".
        by, classes, top
            As in `Run.features`.

        Returns
        -------
        DataFrame
        """
        return self.run(run).features(by, classes=classes, top=top)

    def compare(self, first: str | Run, second: str | Run) -> pd.DataFrame:
        """Compare two runs' distributions and significance profiles, as `Run.compare` does.

        Parameters
        ----------
        first, second : str or Run
            Two runs of the same miner, or their ids.

        Returns
        -------
        DataFrame
        """
        return self.run(first).compare(self.run(second))

    def diff(self, first: str | Run, second: str | Run) -> pd.DataFrame:
        """List the patterns and embeddings that are new, ended or continuing, as `Run.diff` does.

        Parameters
        ----------
        first, second : str or Run
            An earlier and a later run of the same miner, or their ids.

        Returns
        -------
        DataFrame
        """
        return self.run(first).diff(self.run(second))

    def periods(self, run: str | Run, *, min_purity: float = 0) -> pd.DataFrame:
        """Count a periodic run's patterns by period.

        Parameters
        ----------
        run : str or Run
            A run, its id, or "last".
        min_purity
            As in `Run.periods`.

        Returns
        -------
        DataFrame
        """
        return self.run(run).periods(min_purity=min_purity)

    def check(self) -> list[str]:
        """Check that every graph and run is whole, and that the indexes are there.

        Returns
        -------
        list of str
            A sentence for each problem. The list is empty if all is well.
        """
        from chronomotif._store.checking import problems

        return problems(self._connection)

    def demo(self) -> list[Run]:
        """Load the CollegeMsg log of messages, and run each miner on it.

        Returns
        -------
        list of Run
        """
        from chronomotif._api.demo import demo_steps, load_demo

        load_demo(self)
        return [self.mine(step.graph, step.options, start=step.start, end=step.end) for step in demo_steps()]

    def _finished(self, mined: Mined, graph: StoredGraph, *, write: bool) -> Run:
        if write:
            miner = stored_miner(mined.record.miner, mined.record.options)
            preview = partial(self._preview_run, mined, graph)
            record = store_run(
                self._connection, graph.metadata, miner, mined.record, mined.result, mined.keys, preview
            )
            mined = dataclasses.replace(mined, record=record)
        return Run(mined.view(graph))

    def _preview_run(self, mined: Mined, graph: StoredGraph, run_id: str) -> None:
        if self._before_storing is not None:
            record = dataclasses.replace(mined.record, id=run_id)
            self._before_storing(dataclasses.replace(mined, record=record).view(graph))

    def _stored(self, graph: str) -> StoredGraph:
        return StoredGraph(self._connection, require_graph(self._connection, graph))

    def _stored_id(self, run: str | Run) -> str:
        if (id := self.run(run).id) is None:
            raise InputError("This run is not stored. Mine it again without write=False.")
        return id


def _frame(rows: Sequence[Any], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd  # Here, as a run that is only printed does without it.

    return pd.DataFrame(rows, columns=list(columns))
