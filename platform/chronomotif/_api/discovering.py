"""`discover`, from its arguments to the stored overview and findings.

The overview is due within seconds. So for a file it comes before the connection, and before the searches are
imported with their compiler.
"""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from chronomotif._api.discover_input import is_file, read_input
from chronomotif._api.discovery import Discovery, search_in_memory, state_overview
from chronomotif._api.inputs import Tables
from chronomotif._api.stored_overview import store_overview
from chronomotif._discover.options import DiscoverOptions
from chronomotif._errors import InputError, NotFoundError
from chronomotif._feedback import note
from chronomotif._mining.view import RunView
from chronomotif._model.arrays import words_of
from chronomotif._model.graph import TemporalGraph, Vertices
from chronomotif._model.source import GraphAccess, MemoryGraph
from chronomotif._overview.overview import Overview
from chronomotif._store.connection.runner import Connection
from chronomotif._store.graphs.access import StoredGraph
from chronomotif._store.graphs.metadata import find_graph, require_valid_name
from chronomotif._store.graphs.storing import store_graph
from chronomotif._store.runs.writing import store_run
from chronomotif_loaders._options import ReadOptions

if TYPE_CHECKING:
    from chronomotif._discover.findings import Discovered, TestedSearch


@dataclass(frozen=True, eq=False)
class DiscoverRequest:
    """The arguments of `Database.discover`. The `edges` of its tables may be the name of a stored graph."""

    tables: Tables
    reading: ReadOptions
    options: DiscoverOptions
    name: str | None = None
    write: bool = True

    on_overview: Callable[[Overview], None] = lambda overview: None
    """It is given the overview as soon as there is one."""

    @property
    def describes_files(self) -> bool:
        """Whether it has arguments that apply only to tables."""
        tables = self.tables
        return tables.vertices is not None or tables.series is not None or self.reading != ReadOptions()


def discover(connect: Callable[[], Connection], request: DiscoverRequest) -> Discovery:
    """Discover in a stored graph or in tables. `connect` is called only when the database is needed."""
    if request.name is not None and request.write:
        require_valid_name(request.name)
    source = request.tables.edges
    if isinstance(source, str) and source != "-" and not _is_plainly_a_file(source, request):
        stored = _named_graph(connect(), source, request)
        if stored is not None:
            return _discover_stored(stored, request)
    return _discover_tables(connect, request)


def _is_plainly_a_file(source: str, request: DiscoverRequest) -> bool:
    """A bare word may be meant as a graph's name, even if a file has that name too."""
    is_bare_word = PurePath(source).stem == source
    return is_file(source) and (request.describes_files or not is_bare_word)


def _named_graph(connection: Connection, source: str, request: DiscoverRequest) -> StoredGraph | None:
    """Return the stored graph that `source` names, or None if it is a table to read."""
    metadata = find_graph(connection, source)
    if metadata is None:
        if not os.path.exists(source):  # noqa: PTH110 (pathlib's may raise)
            raise NotFoundError(
                f"There is no graph or file {source!r}. `chronomotif graphs` lists the graphs."
            )
        return None
    if request.describes_files:
        raise InputError(
            f"{source!r} is a stored graph, so the options for reading files do not apply to it."
        )
    return StoredGraph(connection, metadata)


def _discover_stored(graph: StoredGraph, request: DiscoverRequest) -> Discovery:
    overview = state_overview(graph.whole(), request.options)
    request.on_overview(overview)
    if not request.write:
        return search_in_memory(graph, graph.metadata.name, overview, request.options)
    return _store_results(graph, overview, _search(graph, request.options))


def _discover_tables(connect: Callable[[], Connection], request: DiscoverRequest) -> Discovery:
    read = read_input(request.tables, request.reading)
    overview = state_overview(read.graph.graph, request.options)
    request.on_overview(overview)
    if not request.write:
        return search_in_memory(read.graph, None, overview, request.options)
    # A server that cannot be reached should say so before the long search, and not after it.
    connection = connect()
    namesake = _graph_named_as_the_file(connection, request)
    if namesake is not None:
        note(f"A stored graph is named {namesake.metadata.name!r} too, so it takes the place of the file.")
        return _discover_stored(namesake, request)
    discovered = _search(read.graph, request.options)
    stored = _stored_once(connection, request.name or read.name, read.graph.graph, read.origin)
    return _store_results(stored, overview, discovered)


def _graph_named_as_the_file(connection: Connection, request: DiscoverRequest) -> StoredGraph | None:
    """A graph may have any name, even calls.csv. With no options for files, that name means the graph."""
    source = request.tables.edges
    if not isinstance(source, str) or source == "-" or request.describes_files:
        return None
    return _named_graph(connection, source, request)


def _search(graph: GraphAccess, options: DiscoverOptions) -> Discovered:
    from chronomotif._discover import findings

    return findings.discover(graph, options)


def _store_results(graph: StoredGraph, overview: Overview, discovered: Discovered) -> Discovery:
    """Store the overview first, so that the newest run has a finding if there is any."""
    from chronomotif._discover.outcome import Outcome

    name = graph.metadata.name
    overview_run = store_overview(graph, overview, discovered.options)
    views = []
    for search in discovered.searches:
        if len(search.mined.result.patterns):
            views.append(_stored_run(graph, search))
        else:
            views.append(search.view(None if search.planned.proposal.derivations else name))
    return Discovery(overview, Outcome(name, discovered, views), overview_run)


def _stored_run(graph: StoredGraph, search: TestedSearch) -> RunView:
    """Store a search's findings, and before them each graph that it derived."""
    from chronomotif._discover.outcome import derived_name

    connection = graph.connection
    for derivation, derived in zip(search.planned.proposal.derivations, search.planned.derived, strict=True):
        source = graph.metadata.name
        origin = {"derived": derivation._name, "source": source, "options": dataclasses.asdict(derivation)}
        graph = _stored_once(connection, derived_name(source, derivation), derived, origin)
    mined = search.mined
    record = dataclasses.replace(mined.record, graph=graph.metadata.name)
    record = store_run(connection, graph.metadata, search.planned.miner, record, mined.result, mined.keys)
    return dataclasses.replace(mined, record=record).view(graph)


def _stored_once(
    connection: Connection, name: str, graph: TemporalGraph, origin: Mapping[str, Any]
) -> StoredGraph:
    """Find the graph under this name or a numbered one, or else store it under the first that is free."""
    facts = MemoryGraph(graph).facts()
    candidate = name
    number = 1
    while (metadata := find_graph(connection, candidate)) is not None:
        stored = StoredGraph(connection, metadata)
        if facts.items() <= stored.facts().items() and _are_equal(stored.whole(), graph):
            return stored
        number += 1
        candidate = f"{name}-{number}"
    note(f"Storing a graph as {candidate!r}.")
    return StoredGraph(connection, store_graph(connection, candidate, graph, origin, replace=False))


def _are_equal(stored: TemporalGraph, graph: TemporalGraph) -> bool:
    """The overview speaks of the vertices' classes, so those must agree as well as the rows."""
    return stored.same_as(graph) and _classes(stored.vertices) == _classes(graph.vertices)


def _classes(vertices: Vertices) -> tuple[list[Any], dict[str, list[Any]]]:
    labels = words_of(vertices.labels, vertices.vocabulary).tolist()
    return labels, {name: values.tolist() for name, values in vertices.attributes.items()}
