"""Reads a graph: sources give raw tables of text, those become clean tables, and these a graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from chronomotif._errors import InputError
from chronomotif._feedback import note, progress
from chronomotif._model.axis import TimeAxis
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.steps import OBSERVED
from chronomotif_loaders._build.graph import GraphBuilder
from chronomotif_loaders._build.order import warn_of_lost_direction
from chronomotif_loaders._build.placement import axis_of
from chronomotif_loaders._build.report import TableReport, note_columns, table_report
from chronomotif_loaders._build.totals import without_totals
from chronomotif_loaders._build.validation import KEY_ROLES, CleanTable, clean_table
from chronomotif_loaders._columns.collecting import CollectedTable, collect_columns
from chronomotif_loaders._columns.header import ReadRequest
from chronomotif_loaders._columns.implied import take_implied
from chronomotif_loaders._columns.indicators import separate_indicators
from chronomotif_loaders._columns.keys import separate_id_spaces, separate_sides, split_targets
from chronomotif_loaders._columns.roles import assign_roles
from chronomotif_loaders._formats.detection import as_sources, open_tables
from chronomotif_loaders._options import ReadOptions
from chronomotif_loaders._tables.table import HoldsSeriesError, RawTable, TableKind, no_rows_error
from chronomotif_loaders._time.alignment import as_unix_dates, read_all_times
from chronomotif_loaders._time.snapshots import add_snapshot_times

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["HoldsSeriesError", "Loaded", "TableReport", "as_sources", "read_graph", "read_table"]

_TIME_SETTINGS = ("step", "origin", "timezone", "time_format")


@dataclass(frozen=True)
class Loaded:
    """`implied` has the options that were taken from the tables, where that was asked for."""

    graph: TemporalGraph
    tables: tuple[TableReport, ...]
    implied: dict[str, Any]


@dataclass(frozen=True)
class CleanTables:
    """`options` are the caller's, completed by what the files state. `names` are times that are words."""

    tables: list[CleanTable]
    options: ReadOptions
    names: dict[int, str]
    implied: dict[str, Any]


def read_graph(
    edges: Sequence[object],
    vertices: object | None,
    series: object | None,
    options: ReadOptions,
    *,
    onto: TimeAxis | None = None,
    rereading: bool = False,
    with_implied: bool = False,
) -> Loaded:
    """Read the sources into one graph. With `onto`, its axis continues that one.

    `rereading` says that `onto` began with these sources, so their names give times only as in a first load.
    `with_implied` also takes what the tables only imply: a direction, labels, classes of vertices and dates.
    """
    read = read_clean_tables(edges, vertices, series, options, onto, rereading, with_implied)
    with progress("Building the graph"):
        axis = axis_of(read.tables, read.options, onto)
        if read.names:
            axis = replace(axis, names=tuple(read.names[place] for place in axis.starts.tolist()))
        builder = GraphBuilder(read.tables, axis, read.options)
        graph = builder.graph()
    last = {table.raw.kind: table for table in read.tables}
    merged = {table: builder.merged[kind] for kind, table in last.items()}
    reports = tuple(table_report(table, axis, merged.get(table, 0)) for table in read.tables)
    return Loaded(graph, reports, read.implied)


def read_clean_tables(
    edges: Sequence[object],
    vertices: object | None,
    series: object | None,
    options: ReadOptions,
    onto: TimeAxis | None = None,
    rereading: bool = False,
    with_implied: bool = False,
) -> CleanTables:
    # Vertices come last: the keys of the others help to tell whether their first row is a header.
    sources: list[tuple[TableKind, object]] = [("edges", source) for source in edges]
    sources += [("series", series)] if series is not None else []
    sources += [("vertices", vertices)] if vertices is not None else []
    if not sources:
        raise InputError("There is nothing to load. Give --edges, --vertices or --series.")
    if sum(isinstance(source, str) and source == "-" for _, source in sources) > 1:
        raise InputError("Standard input can give only one table. Put the others in files.")
    collected: list[CollectedTable] = []
    empty: list[RawTable] = []
    for kind, source in sources:
        request = ReadRequest(kind, options, is_key=partial(_has_key, collected))
        collected += _collect_tables(source, request, empty, with_implied)
    add_snapshot_times(collected, empty, options, None if rereading else onto)
    separate_id_spaces(collected, options)
    pa.default_memory_pool().release_unused()
    collected = _without_overridden(collected)
    options = resolve_options(options, [table.raw for table in collected], onto)
    implied = {name: value for table in collected for name, value in table.raw.implied.items()}
    if "directed" in implied:
        options = replace(options, directed=True)
    times, names = read_all_times(collected, options, onto)
    if with_implied and options.step is None and options.time_format is None:
        times = as_unix_dates(times, options) or times
    if names:
        if options.step not in (None, OBSERVED):
            raise InputError(f"The times are words, so each is one step. Leave out --step {options.step}.")
        options = replace(options, step=OBSERVED)
    clean = [clean_table(table, times.get(table), options) for table in collected]
    if with_implied and options.directed is None:
        for table in clean:
            warn_of_lost_direction(table)
    return CleanTables([without_totals(table) for table in clean], options, names, implied)


def read_table(source: object) -> pd.DataFrame:
    """Read a small lookup table with a header, as trimmed text with "" in the empty cells."""
    import pandas as pd

    with ExitStack() as stack:
        table = open_tables(source, ReadRequest("vertices", is_lookup=True), stack)[0]
        rows = [row for _, row in table.rows()]
    return pd.DataFrame(rows, columns=table.names, dtype=object)


def _collect_tables(
    source: object, request: ReadRequest, empty: list[RawTable], with_implied: bool
) -> Iterator[CollectedTable]:
    """Yield the source's tables. One of edges with no row goes to `empty`, as it may be an empty snapshot."""
    with ExitStack() as stack, progress(f"Reading the {request.kind}"):
        tables = open_tables(source, request, stack)
        filled = [table for table in tables if table.sample]
        if not filled and request.kind != "edges":
            raise no_rows_error(tables[0].name)
        empty += tables[: not filled]
        for table in filled:
            assign_roles(table, request)
            if with_implied and table.kind == "edges":
                take_implied(table, request.options)
            if not table.factors:
                note_columns(table)
            collected = collect_columns(table, table.batches)
            if table.factors:
                separate_indicators(collected)
                note_columns(table)
            if table.kind == "edges":
                collected = split_targets(collected, request.options)
                separate_sides(collected, request.options)
            yield collected


def _without_overridden(tables: list[CollectedTable]) -> list[CollectedTable]:
    """Series and labels that are given apart take the place of those inside a graph file."""
    apart = [table for table in tables if not table.raw.embedded]
    has_series = any(table.raw.kind == "series" for table in apart)
    has_labels = any(table.raw.kind == "vertices" and "label" in table.cells for table in apart)
    kept = []
    for table in tables:
        if table.raw.embedded and table.raw.kind == "series" and has_series:
            table.raw.note("its own series give way to those of --series.")
            continue
        if table.raw.embedded and has_labels and "label" in table.cells:
            del table.cells["label"]
            table.raw.note("its own vertex labels give way to those of --vertices.")
        kept.append(table)
    return kept


def _has_key(tables: Sequence[CollectedTable], key: str) -> bool:
    columns = (cells for table in tables for role, cells in table.cells.items() if role in KEY_ROLES)
    return any(pc.index(cells.dictionary, key).as_py() >= 0 for cells in columns)


def resolve_options(options: ReadOptions, tables: Sequence[RawTable], onto: TimeAxis | None) -> ReadOptions:
    """Fill in the options that were left open, from the files and from the graph that is appended to."""
    stated: dict[str, Any] = {}
    is_continued = onto is not None and onto.step is not None
    for table in tables:
        usable = ("timezone", "time_format") if options.step or is_continued else _TIME_SETTINGS
        for name in (*usable, "directed"):
            value = table.settings.get(name)
            if (
                value is not None
                and getattr(options, name) is None
                and stated.setdefault(name, value) != value
            ):
                flag = "--directed or --undirected" if name == "directed" else "--" + name.replace("_", "-")
                raise table.error(f"it disagrees with another file on {name}. Settle it with {flag}.")
    if "step" in stated:
        note(f"The input says that its step is {stated['step']}. --step overrides that.")
    if stated.get("directed"):
        note("The input says that its edges are directed. --undirected overrides that.")
    if onto is not None and is_continued and onto.is_dated:
        if options.timezone not in (None, onto.timezone):
            raise InputError(
                f"--timezone {options.timezone} contradicts the graph's zone, {onto.timezone}. Leave it out, and "
                "give times of another zone their offset."
            )
        if onto.timezone != "UTC":
            stated["timezone"] = onto.timezone
        elif "timezone" in stated:
            stated["timezone"] = "UTC"
    return replace(options, **stated)
