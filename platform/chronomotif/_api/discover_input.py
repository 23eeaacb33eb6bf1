"""The tables that `discover` is given, read into a graph with all that their columns imply."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chronomotif._api.graph import Graph
from chronomotif._api.inputs import Tables
from chronomotif._errors import InputError
from chronomotif._feedback import note
from chronomotif._model.source import MemoryGraph
from chronomotif._options import changed_options
from chronomotif_loaders._options import ReadOptions


@dataclass(frozen=True, eq=False)
class ReadInput:
    """A graph in memory, with the name and the record of its sources that it would be stored under."""

    graph: MemoryGraph
    name: str
    origin: dict[str, Any]


def read_input(tables: Tables, reading: ReadOptions) -> ReadInput:
    if isinstance(tables.edges, Graph):
        return ReadInput(tables.edges._access, "graph", tables.origin() | {"options": {}})
    if tables.edges is None and tables.series is None:
        raise InputError("Name a stored graph or a file of edges, or give --series.")
    # The loaders take a while to import, and a stored graph does without them.
    from chronomotif_loaders._read import HoldsSeriesError, as_sources, read_graph

    edges = as_sources(tables.edges)
    try:
        loaded = read_graph(edges, tables.vertices, tables.series, reading, with_implied=True)
    except HoldsSeriesError:
        if tables.series is not None or len(edges) > 1 or not _can_be_read_twice(edges[0]):
            raise
        note("The table has a vertex, a time and a value in each row, so it is read as if by --series.")
        return read_input(Tables(None, tables.vertices, edges[0]), reading)
    # With the implied options on record, `refresh` reads the files in the same way.
    origin = tables.origin() | {"options": changed_options(reading) | loaded.implied}
    return ReadInput(MemoryGraph(loaded.graph), _file_name(tables) or "graph", origin)


def is_file(source: object) -> bool:
    # Unlike pathlib's, this never raises for a name that no file could have.
    return isinstance(source, str | os.PathLike) and os.path.isfile(source)  # noqa: PTH113


def _can_be_read_twice(source: object) -> bool:
    return is_file(source) or type(source).__name__ == "DataFrame"


def _file_name(tables: Tables) -> str | None:
    """Return the name of the first file, without its folder and suffixes."""
    for source in (tables.edges, tables.series):
        if isinstance(source, str | os.PathLike) and source != "-":
            return Path(source).name.partition(".")[0]
    return None
