"""Checks that every row has its keys, and a time and a number that can be read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from chronomotif._errors import InputError
from chronomotif._feedback import count_of
from chronomotif._model.arrays import Bools, Floats, Ints
from chronomotif_loaders import _limits
from chronomotif_loaders._columns.collecting import CollectedTable
from chronomotif_loaders._columns.names import TOTAL
from chronomotif_loaders._options import ReadOptions
from chronomotif_loaders._tables.cells import TextColumn, as_numpy
from chronomotif_loaders._tables.numbers import read_numbers
from chronomotif_loaders._tables.table import RawTable, listed, quoted
from chronomotif_loaders._time.parsing import EMPTY, UNREADABLE, ParsedTimes

KEY_ROLES = ("source", "target", "vertex", "group")
_MAX_COUNT = 2**31 - 1
_MAX_SKIPPED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class CleanTable:
    """Holds the valid rows of `collected`. The codes of `time` and `end` are positions in `parsed`.

    `rows` are their positions there, or None if all rows are good.
    """

    collected: CollectedTable
    cells: dict[str, TextColumn]
    attributes: dict[str, TextColumn]
    parsed: ParsedTimes | None
    values: Floats | None
    counts: Ints | None
    rows: Ints | None = None

    def __len__(self) -> int:
        return len(self.collected) if self.rows is None else len(self.rows)

    @property
    def raw(self) -> RawTable:
        return self.collected.raw

    def where(self, row: int) -> str:
        return self.collected.where(row if self.rows is None else int(self.rows[row]))

    def take(self, chosen: Ints) -> CleanTable:
        return replace(
            self,
            cells={role: cells.take(chosen) for role, cells in self.cells.items()},
            attributes={name: cells.take(chosen) for name, cells in self.attributes.items()},
            values=None if self.values is None else self.values[chosen],
            counts=None if self.counts is None else self.counts[chosen],
            rows=chosen if self.rows is None else self.rows[chosen],
        )


@dataclass(frozen=True, eq=False)
class RowProblem:
    """Marks the rows that are wrong in one way. In `text`, {} stands for the cell."""

    rows: Bools
    role: str | None
    text: str
    remedy: str = "Correct the file"

    @property
    def first(self) -> int:
        return int(np.argmax(self.rows))

    def describe(self, collected: CollectedTable) -> str:
        if self.role is None:
            return self.text
        cell = quoted(collected.cells[self.role][self.first])
        table, role = collected.raw, self.role
        if table.wide and role == "value":
            column = collected.cells["time" if table.wide == "rows" else "vertex"][self.first]
        else:
            column = collected.column(role)
        return f"{self.text.replace('{}', cell)} (column {column[:60]})"

    def lines(self, collected: CollectedTable) -> str:
        rows = np.flatnonzero(self.rows)
        lines = dict.fromkeys(collected.line(row) for row in rows[:5].tolist())
        return f"{collected.raw.unit}{'s' * (len(lines) > 1)} {listed(lines)}{', ...' * (len(rows) > 5)}"


def check_rows(
    collected: CollectedTable, parsed: ParsedTimes | None, options: ReadOptions
) -> tuple[CleanTable, list[RowProblem], Bools]:
    """Return all the rows, their problems, and a mask of the rows that repeat the header or are totals."""
    cells = dict(collected.cells)
    problems = [*_key_problems(collected), *(_time_problems(collected, parsed) if parsed else ())]
    numbers: dict[str, Floats] = {}
    for role in [role for role in ("weight", "value", "count") if role in cells]:
        numbers[role], problem = _numbers(collected, cells.pop(role), role, options)
        problems.append(problem)
    remedy = "Quote the cells that hold the delimiter"
    problems.append(
        RowProblem(collected.overfull, None, "it has more cells than the table has columns", remedy)
    )
    counts = numbers["count"].astype(np.int32) if "count" in numbers else None
    values = numbers.get("weight", numbers.get("value"))
    repeated = _repeated_headers(collected)
    if repeated.any():
        collected.raw.note(f"left out {count_of(int(repeated.sum()), 'copy', 'copies')} of the header.")
    if any(problem.rows.any() for problem in problems):
        repeated |= _summary_rows(collected, problems)
    problems = [replace(problem, rows=problem.rows & ~repeated) for problem in problems if problem.rows.any()]
    clean = CleanTable(collected, cells, collected.attributes, parsed, values, counts)
    return clean, [problem for problem in problems if problem.rows.any()], repeated


def _numbers(
    collected: CollectedTable, cells: TextColumn, role: str, options: ReadOptions
) -> tuple[Floats, RowProblem]:
    numbers, unreadable = read_numbers(
        cells.dictionary, collected.raw, collected.column(role), options.decimal
    )
    if role != "count":
        return numbers[cells.codes], _problem(cells, unreadable, role, "{} is not a number")
    numbers = np.where(np.isnan(numbers), 1, numbers)
    unreadable |= (numbers < 1) | (numbers > _MAX_COUNT) | (numbers != np.rint(numbers))
    return np.where(unreadable, 1, numbers)[cells.codes], _problem(
        cells, unreadable, role, "{} is not a count"
    )


def clean_table(collected: CollectedTable, parsed: ParsedTimes | None, options: ReadOptions) -> CleanTable:
    clean, problems, left_out = check_rows(collected, parsed, options)
    if problems and not options.skip_bad_rows:
        raise bad_rows_error(collected, problems)
    left_out |= skip_rows(collected, problems)
    if left_out.all():
        raise collected.raw.error("no row can be read. Leave out --skip-bad-rows to see the remedy.")
    return clean.take(np.flatnonzero(~left_out)) if left_out.any() else clean


def skip_rows(collected: CollectedTable, problems: list[RowProblem]) -> Bools:
    """Warn of the rows that have these problems, and return their mask."""
    skipped = np.zeros(len(collected), bool)
    for problem in problems:
        count = count_of(int(problem.rows.sum()), "cell" if collected.raw.wide else "row")
        collected.raw.warn(f"skipped {count} ({problem.lines(collected)}): {problem.describe(collected)}.")
        skipped |= problem.rows
    return skipped


def bad_rows_error(
    collected: CollectedTable, problems: list[RowProblem], *, is_stream: bool = False
) -> InputError:
    problem = min(problems, key=lambda problem: (problem.first, problem.role is not None))
    count = int(problem.rows.sum())
    things = "cells" if collected.raw.wide else "rows"
    others = f" {count:,} {things} are like this ({problem.lines(collected)})." if count > 1 else ""
    # Where many rows are bad, the table is probably misread, and skipping them would hide that.
    bad = int(np.any([each.rows for each in problems], axis=0).sum())
    is_few = bad == 1 or bad <= _MAX_SKIPPED_SHARE * len(collected) or (bad == 2 and len(collected) >= 8)
    skipping = (
        ", or leave such rows out with --skip-bad-rows"
        if is_few and (is_stream or bad < len(collected))
        else ""
    )
    if not is_few and problem.remedy == "Correct the file":
        problem = replace(problem, remedy="Check that the columns are read as you mean, or correct the file")
        if bad < len(collected) and _mostly_lack_targets(collected, problem, bad):
            skipping = ". If these rows are acts with no partner, leave them out with --skip-bad-rows"
    return InputError(
        f"{collected.where(problem.first)}: {problem.describe(collected)}.{others} {problem.remedy}{skipping}."
    )


def _mostly_lack_targets(collected: CollectedTable, problem: RowProblem, bad: int) -> bool:
    """A log of behaviour may list what its members do alone, beside what they do to each other."""
    # A plain list of edges has no such rows, so there they are a sign of damage.
    if collected.raw.is_standard or not collected.raw.has_header:
        return False
    if problem.role != "target" or collected.cells["target"][problem.first]:
        return False
    return bad - int(problem.rows.sum()) <= _MAX_SKIPPED_SHARE * len(collected)


def _summary_rows(collected: CollectedTable, problems: list[RowProblem]) -> Bools:
    """Find the rows that say "Total" in place of a key or a time, and so lack another key or a time."""
    is_named, is_incomplete = np.zeros(len(collected), bool), np.zeros(len(collected), bool)
    for role in collected.cells.keys() & {*KEY_ROLES, "time"}:
        is_named |= collected.cells[role].matching(TOTAL)[collected.cells[role].codes]
    for problem in problems:
        if problem.role in (*KEY_ROLES, "time") and problem.rows.any():
            is_incomplete |= problem.rows
    if (rows := is_named & is_incomplete).any():
        collected.raw.note(f"left out the totals ({RowProblem(rows, None, '').lines(collected)}).")
    return rows


def _repeated_headers(collected: CollectedTable) -> Bools:
    """Find the headers of files that were joined end to end. A header u,v could as well be an edge."""
    names = {role: collected.column(role) for role in collected.cells}
    repeated = np.zeros(len(collected), bool)
    table = collected.raw
    if table.has_header and table.delimiter and len(names) > 1 and max(map(len, names.values())) > 2:
        repeated[:] = True
        for role, cells in collected.cells.items():
            if not (same := as_numpy(pc.equal(cells.dictionary, names[role]))).any():
                return np.zeros(len(collected), bool)
            repeated &= same[cells.codes]
    return repeated


def _problem(
    cells: TextColumn, wrong_words: Bools, role: str, text: str, remedy: str = "Correct the file"
) -> RowProblem:
    return RowProblem(wrong_words[cells.codes] if wrong_words.any() else wrong_words[:0], role, text, remedy)


def _key_problems(collected: CollectedTable) -> Iterator[RowProblem]:
    for role, cells in collected.cells.items():
        if role in (*KEY_ROLES, "label"):
            lengths = cells.lengths
            too_long = f"the {role} {{}} is past the limit of {_limits.MAX_KEY_CHARACTERS:,} characters"
            yield _problem(cells, lengths > _limits.MAX_KEY_CHARACTERS, role, too_long)
            if role != "label":
                yield _problem(cells, lengths == 0, role, f"the {role} is missing")


def _time_problems(collected: CollectedTable, parsed: ParsedTimes) -> Iterator[RowProblem]:
    start, end = collected.cells["time"], collected.cells.get("end")
    remedy = "Correct the file or give --time-format"
    if not parsed.known.any():
        remedy = "Name the right column with --time, give --time-format, or take words in order with --step observed"
        remedy = (
            remedy if collected.raw.has_header else "Name the columns with --columns, or give --time-format"
        )
    yield _problem(start, parsed.states == UNREADABLE, "time", "{} is not a time", remedy)
    if collected.raw.kind != "vertices":
        yield _problem(start, parsed.states == EMPTY, "time", "the time is missing")
    if end is not None:
        yield _problem(end, parsed.states == UNREADABLE, "end", "{} is not a time", remedy)
        bounded = parsed.known[start.codes] & parsed.known[end.codes]
        backwards = bounded & (parsed.values[end.codes] < parsed.values[start.codes])
        yield RowProblem(backwards, "end", "the interval ends at {}, before it starts")
