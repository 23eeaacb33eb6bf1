"""Parses the times of all tables so that they can share one axis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from chronomotif._errors import InputError
from chronomotif._model.axis import TimeAxis
from chronomotif._model.steps import OBSERVED
from chronomotif_loaders._columns.collecting import CollectedTable
from chronomotif_loaders._options import NUMBER_FORMATS, ReadOptions
from chronomotif_loaders._tables.cells import TextColumn
from chronomotif_loaders._tables.table import listed, quoted
from chronomotif_loaders._time.axis import asked_step
from chronomotif_loaders._time.local_days import are_local_days, in_local_time
from chronomotif_loaders._time.parsing import (
    KNOWN,
    UNREADABLE,
    AmbiguousDatesError,
    ParsedTimes,
    as_dates,
    date_form,
    read_times,
)

_WORD_ORDER = ("vertices", "edges", "series")
_UNIX_1990 = 6.3e8
_UNIX_2040 = 2.2e9
_SECONDS_PER_DAY = 86_400


def with_order(options: ReadOptions, order: str | None) -> ReadOptions:
    return (
        replace(options, day_first=order == "day_first", month_first=order == "month_first")
        if order
        else options
    )


def read_column(collected: CollectedTable, options: ReadOptions) -> ParsedTimes:
    """Parse a table's times. Starts and ends get one dictionary, so that one reading holds for both."""
    cells = collected.cells
    if "end" in cells and cells["end"].dictionary is not cells["time"].dictionary:
        both = TextColumn.join([cells["time"], cells["end"]])
        cells["time"], cells["end"] = (
            TextColumn(both.dictionary, codes) for codes in np.split(both.codes, 2)
        )
    return read_times(cells["time"].dictionary, collected.raw, collected.column("time"), options)


def form_of(
    collected: CollectedTable, parsed: ParsedTimes, options: ReadOptions, *, beside_dates: bool
) -> str | None:
    """Tell how the column's numbers stand for dates, if they do."""
    if parsed.is_dated or not parsed.known.any():
        return None
    if options.time_format in NUMBER_FORMATS:
        return None if options.time_format == "number" else options.time_format
    numbers = parsed.values[parsed.known]
    return date_form(numbers, collected.column("time"), asked_step(options), beside_dates=beside_dates)


def read_all_times(
    tables: Sequence[CollectedTable], options: ReadOptions, onto: TimeAxis | None
) -> tuple[dict[CollectedTable, ParsedTimes], dict[int, str]]:
    """Return the times of each table that has any, and the word for each number if times are words."""
    read = _read_columns([table for table in tables if "time" in table.cells], options)
    if names := _number_words(read, options, onto):
        return read, names
    continued = onto is not None and onto.step is not None
    if not continued or (onto is not None and onto.is_dated):
        for beside_dates in (continued, True):
            for table, parsed in read.items():
                if form := form_of(table, parsed, options, beside_dates=beside_dates):
                    read[table] = as_dates(parsed, form, table.raw, options)
            if not any(parsed.is_dated for parsed in read.values()):
                break
    kinds = {parsed.is_dated: table for table, parsed in read.items() if parsed.known.any()}
    if len(kinds) > 1:
        raise InputError(
            f"{kinds[True].raw.name} has dates, and {kinds[False].raw.name} has plain numbers for times, so "
            "they cannot share steps. Write them the same way, or say what the numbers are with --time-format."
        )
    if are_local_days(list(read.values()), options, onto):
        read = {table: in_local_time(parsed, table.raw) for table, parsed in read.items()}
    return read, {}


def as_unix_dates(
    read: dict[CollectedTable, ParsedTimes], options: ReadOptions
) -> dict[CollectedTable, ParsedTimes] | None:
    """Return the times as dates, if all would be seconds between 1990 and 2040, and span more than a day."""
    if any(parsed.is_dated for parsed in read.values()):
        return None
    known = [parsed.values[parsed.known] for parsed in read.values() if parsed.known.any()]
    if not known:
        return None
    first = min(numbers.min() for numbers in known)
    last = max(numbers.max() for numbers in known)
    if not _UNIX_1990 < first < last - _SECONDS_PER_DAY < _UNIX_2040:
        return None
    return {table: as_dates(parsed, "unix", table.raw, options) for table, parsed in read.items()}


def _read_columns(
    tables: Sequence[CollectedTable], options: ReadOptions
) -> dict[CollectedTable, ParsedTimes]:
    read, ambiguous = {}, {}
    for table in tables:
        try:
            read[table] = read_column(table, options)
        except AmbiguousDatesError as error:
            ambiguous[table] = error
    orders = {parsed.order for parsed in read.values() if parsed.order}
    for table, ambiguity in ambiguous.items():
        if len(orders) != 1:
            raise ambiguity
        (order,) = orders
        table.raw.note(f"dates are read with the {order.replace('_', ' ')}, as in the other tables.")
        read[table] = read_column(table, with_order(options, order))
    return {table: read[table] for table in tables}


def _number_words(
    read: dict[CollectedTable, ParsedTimes], options: ReadOptions, onto: TimeAxis | None
) -> dict[int, str]:
    """Words have an order where they head columns, or on request. Each becomes its place in that order."""
    observed = (step := asked_step(options)) is not None and step.unit == OBSERVED
    leading = [
        table
        for table, parsed in read.items()
        if (table.raw.wide == "rows" or observed) and (parsed.states == UNREADABLE).sum() > parsed.known.sum()
    ]
    leading.sort(key=lambda table: (not table.raw.wide, _WORD_ORDER.index(table.raw.kind)))
    places = (
        dict(zip(onto.names, onto.starts.tolist(), strict=True)) if onto is not None and onto.names else {}
    )
    if options.time_format or not (leading or places):
        return {}
    unused = count(max(places.values(), default=-1) + 1)
    for table in leading:
        words = (
            table.cells["time"]
            .dictionary.filter(np.isin(read[table].states, (KNOWN, UNREADABLE)))
            .to_pylist()
        )
        if new := [word for word in dict.fromkeys(words) if word not in places]:
            places.update(zip(new, unused, strict=False))
            order = "column order" if table.raw.wide == "rows" else "the order in which they first appear"
            table.raw.note(f"its times are words, taken in {order}: {listed(map(quoted, new), 3)}.")
    for table, parsed in read.items():
        values = np.array(
            [places.get(word, -1) for word in table.cells["time"].dictionary.to_pylist()], np.int64
        )
        states = np.where(values >= 0, KNOWN, np.where(parsed.known, UNREADABLE, parsed.states))
        read[table] = ParsedTimes(values, states.astype(np.int8))
    return {place: word for word, place in places.items()}
