"""Builds a graph from clean tables."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chronomotif._feedback import count_of, warn
from chronomotif._model.arrays import NO_LABEL, Bools, Ints, Objects
from chronomotif._model.axis import TimeAxis
from chronomotif._model.graph import TemporalGraph, Vertices
from chronomotif._model.timelines import ALWAYS, Rows, Timelines
from chronomotif_loaders._build.exact import graph_of_rows, own_times
from chronomotif_loaders._build.placement import place_rows
from chronomotif_loaders._build.validation import CleanTable
from chronomotif_loaders._build.vertices import (
    attributes_of,
    for_each_group,
    members_of,
    most_common,
    with_group_keys,
)
from chronomotif_loaders._columns.implied import CLASS_ROLES
from chronomotif_loaders._columns.names import is_total
from chronomotif_loaders._options import ReadOptions
from chronomotif_loaders._tables.cells import TextColumn, Texts, as_numpy, sorted_dictionary
from chronomotif_loaders._tables.table import TableKind, quoted

_ENDS = {"edges": ("source", "target"), "vertices": ("vertex",), "series": ("vertex",)}


class GraphBuilder:
    """Merges clean tables into a graph. `merged` counts, by kind of table, the rows that joined another."""

    def __init__(self, tables: Sequence[CleanTable], axis: TimeAxis, options: ReadOptions) -> None:
        self._axis, self._options = axis, options
        self._tables = [with_group_keys(table) for table in tables]
        self._members = next((members_of(table) for table in self._tables if "member" in table.cells), None)
        if members := self._members:
            self._tables = [
                for_each_group(t, members) if t.raw.kind == "vertices" else t for t in self._tables
            ]
        slots = [(table, role) for table in self._tables for role in _ENDS[table.raw.kind]]
        columns = [table.cells[role] for table, role in slots] + ([members["vertex"]] if members else [])
        words, numbers = sorted_dictionary(columns)
        self._numbers = dict(zip(slots, numbers, strict=False))
        self._member_numbers = numbers[-1]
        self._keys: Objects = as_numpy(words)
        self.merged: dict[TableKind, int] = {"edges": 0, "vertices": 0, "series": 0}
        _warn_of_odd_keys(words)
        self._warn_of_low_overlap()
        self._warn_of_totals()

    def graph(self) -> TemporalGraph:
        vertices, directed = self._vertices(), bool(self._options.directed)
        if not (tables := self._of("edges")):
            return TemporalGraph.without_edges(self._axis, vertices, directed=directed)
        vocabulary, labels = _labels([table.cells.get("label") for table in tables])
        axis, has_ids = self._axis, any("id" in table.cells for table in tables)
        parts, targets, times, ids = [], [], [], []
        for table, codes in zip(tables, labels, strict=True):
            rows, chosen = self._rows(table, "source", codes)
            parts.append(rows)
            targets.append(self._numbers.pop((table, "target"))[chosen])
            times.append(own_times(table, chosen, rows.steps, axis))
            if (own := table.cells.get("id")) is not None:
                ids.append(as_numpy(own.dictionary)[own.codes[chosen]])
            elif has_ids:
                ids.append(np.full(len(rows), "", object))
        all_times = None
        if any(own is not None for own in times):
            filled = (
                axis.starts[part.steps] if own is None else own
                for part, own in zip(parts, times, strict=True)
            )
            all_times = np.concatenate(list(filled))
        rows = Rows.join(parts)
        graph = graph_of_rows(
            axis,
            vertices,
            rows,
            np.concatenate(targets),
            vocabulary,
            directed=directed,
            times=all_times,
            ids=np.concatenate(ids) if has_ids else None,
            keeps_weights=not all("end" in table.cells for table in tables),
        )
        self.merged["edges"] = max(0, len(rows) - len(graph.edges))
        return graph

    def _of(self, kind: TableKind) -> list[CleanTable]:
        return [table for table in self._tables if table.raw.kind == kind]

    def _rows(self, table: CleanTable, role: str, labels: Ints | None = None) -> tuple[Rows, Ints | slice]:
        chosen, steps = place_rows(table, self._axis, self._options)
        columns = (
            None if column is None else column[chosen] for column in (labels, table.values, table.counts)
        )
        return Rows.of(self._numbers[table, role][chosen], steps, *columns), chosen  # type: ignore[arg-type]

    def _vertices(self) -> Vertices:
        keys, tables, members = self._keys, self._of("vertices"), self._members
        columns = [table.cells.get("label") for table in tables]
        vocabulary, codes = _labels([*columns, members["member"] if members else None])
        rows = Rows.join([self._rows(t, "vertex", c)[0] for t, c in zip(tables, codes, strict=False)])
        fixed = rows.take(rows.steps == ALWAYS)
        labels = most_common(fixed.owners, fixed.labels, vocabulary, keys, "label")
        timed_labels = rows.take((rows.steps != ALWAYS) & (rows.labels != NO_LABEL))
        history = Timelines.merge(timed_labels, len(keys), len(self._axis), vocabulary)
        distinct = int(np.count_nonzero(np.bincount(fixed.owners)))
        self.merged["vertices"] = len(timed_labels) - len(history) + len(fixed) - distinct
        described = [(self._numbers[table, "vertex"], table.attributes) for table in tables]
        if members and (own := codes[-1]) is not None:
            numbers = self._member_numbers
            labels[numbers] = np.where(labels[numbers] == NO_LABEL, own, labels[numbers])
            described = [
                (owners, {n: c for n, c in named.items() if n != "group"}) for owners, named in described
            ]
            described.append((numbers, {"group": members["group"]}))
        described += self._classes_of_ends()
        delimiters = {table.raw.delimiter for table in tables} - {None}
        attributes = attributes_of(described, keys, self._options.decimal, delimiters)
        vertices = Vertices(keys, labels, history, self._series(), attributes)
        return _without_unused_labels(vertices, timed_labels)

    def _classes_of_ends(self) -> list[tuple[Ints, dict[str, TextColumn]]]:
        """Return the vertices and the attribute of each column of edges that describes one end."""
        return [
            (self._numbers[table, end], {table.raw.class_attribute: table.cells[role]})
            for table in self._of("edges")
            if table.raw.class_attribute is not None
            for end, role in CLASS_ROLES.items()
        ]

    def _series(self) -> Timelines:
        rows = Rows.join([self._rows(table, "vertex")[0] for table in self._of("series")])
        if (missing := np.isnan(rows.values)).any():
            rows = rows.take(~missing)
        if self._of("series") and not len(rows):
            self._of("series")[0].raw.warn("it has no value at all. Check its columns, with --dry-run.")
        series = Timelines.merge(
            replace(rows, values=rows.values * rows.counts), len(self._keys), len(self._axis)
        )
        self.merged["series"] = max(0, len(rows) - len(series))
        return series

    def _warn_of_low_overlap(self) -> None:
        named: dict[str, Bools] = {}
        # What a graph file holds beside its edges needs no check against them.
        kinds = {table: "edges" if table.raw.embedded else table.raw.kind for table in self._tables}
        for (table, _), numbers in self._numbers.items() if len(set(kinds.values())) > 1 else ():
            named.setdefault(kinds[table], np.zeros(len(self._keys), bool))[numbers] = True
        for (one, these), (other, those) in combinations(named.items(), 2):
            shared, fewer = int((these & those).sum()), int(min(these.sum(), those.sum()))
            if shared < 0.25 * fewer:
                warn(
                    f"The {one} and the {other} share only {shared:,} of {count_of(fewer, 'key')}: the {one} have "
                    f"{quoted(self._keys[np.argmax(these & ~those)])}, and the {other} have "
                    f"{quoted(self._keys[np.argmax(those & ~these)])}. Check that both spell keys the same way."
                )

    def _warn_of_totals(self) -> None:
        for table in self._tables:
            last = table.cells[_ENDS[table.raw.kind][0]][len(table) - 1]
            if is_total(last.rpartition("/")[2]):
                table.raw.warn(
                    f"{quoted(last)}, at its end, is read as a vertex. If it is a summary, remove it."
                )


def _labels(columns: Sequence[TextColumn | None]) -> tuple[list[str], list[Ints | None]]:
    words, codes = sorted_dictionary([cells for cells in columns if cells is not None])
    found = iter(codes)
    return words.to_pylist(), [None if cells is None else next(found) for cells in columns]


def _without_unused_labels(vertices: Vertices, timed_labels: Rows) -> Vertices:
    used = np.zeros(len(vertices.vocabulary) + 1, bool)
    used[vertices.labels] = used[timed_labels.labels] = True
    if used[:-1].all():
        return vertices
    codes = np.append(np.cumsum(used[:-1]) - 1, NO_LABEL).astype(np.int32)
    vocabulary = tuple(word for word, is_used in zip(vertices.vocabulary, used, strict=False) if is_used)
    history = vertices.history
    contested = replace(history.contested, labels=codes[history.contested.labels])
    history = replace(history, labels=codes[history.labels], vocabulary=vocabulary, contested=contested)
    return replace(vertices, labels=codes[vertices.labels], history=history)


def _warn_of_odd_keys(keys: Texts) -> None:
    if len(broken := keys.filter(pc.match_substring(keys, "\n"))):
        warn(
            f"The key {quoted(broken[0].as_py())} has a line break. If it should not, look for a stray quote."
        )
    foreign = keys.filter(pc.invert(pc.string_is_ascii(keys))).to_pylist()
    forms = [unicodedata.normalize("NFKC", key) for key in foreign]
    # A no-break space or a full-width letter may make a key look like an ASCII one.
    plain = [form for form in forms if form.isascii()]
    twins = keys.filter(pc.is_in(keys, pa.array(plain, keys.type))).to_pylist() if plain else []
    spelled = {key: key for key in twins}
    for key, form in zip(foreign, forms, strict=True):
        if (other := spelled.setdefault(form, key)) != key:
            warn(
                f"The keys {other[:60]!a} and {key[:60]!a} look alike, and are two vertices. Spell them one way."
            )
            return
