"""Defines what every format gives: named columns of text, in batches."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chronomotif._errors import InputError
from chronomotif._feedback import note, warn
from chronomotif._model.arrays import Bools, Ints
from chronomotif._spelling import for_caller
from chronomotif_loaders._tables.cells import Texts, as_numpy, trim

TableKind = Literal["edges", "vertices", "series"]
Row = Sequence[str]

BATCH_ROWS = 250_000
_SAMPLE_CELLS = 50_000
_STANDARD_NAMES = {
    "source",
    "target",
    "time",
    "start",
    "end",
    "label",
    "weight",
    "row_count",
    "id",
    "vertex",
    "value",
    "group",
}


class HoldsSeriesError(InputError):
    """A table that was given as edges has the columns of series."""


@dataclass(frozen=True)
class RowBatch:
    """Holds some rows, and the line of each. `overfull` marks those with more cells than the table."""

    columns: list[Texts]
    lines: range | Ints
    overfull: Bools | None = None

    @classmethod
    def of_rows(cls, rows: Sequence[Row], lines: Sequence[int], width: int) -> RowBatch:
        overfull = None
        if set(map(len, rows)) != {width}:
            overfull = np.array([any(map(str.strip, row[width:])) for row in rows], bool)
            rows = [[*row[:width], *[""] * (width - len(row))] for row in rows]
        columns = zip(*rows, strict=True) if rows else [()] * width
        return cls([pa.array(cells, pa.string()) for cells in columns], np.array(lines, np.int64), overfull)

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each row's line and its trimmed cells."""
        columns = (map(trim, cells.to_pylist()) for cells in self.columns)
        return zip(map(int, self.lines), map(list, zip(*columns, strict=True)), strict=True)

    def take(self, chosen: Ints) -> RowBatch:
        overfull = None if self.overfull is None else self.overfull[chosen]
        return RowBatch(
            [cells.take(chosen) for cells in self.columns], np.asarray(self.lines)[chosen], overfull
        )

    def without_empty_rows(self) -> RowBatch:
        empty = np.ones(len(self), bool) if self.overfull is None else ~self.overfull
        for cells in self.columns:
            empty &= (as_numpy(pc.binary_length(cells)) == 0) | as_numpy(pc.utf8_is_space(cells))
            if not empty.any():
                return self
        return self.take(np.flatnonzero(~empty))


@dataclass
class RawTable:
    """An empty cell is "". `unit` is what `RowBatch.lines` counts, for messages.

    `roles` has the columns whose meaning the format fixes, and `settings` the reading options that the
    file itself states. A table that is `embedded` came along with another, as a graph file's vertices do.
    """

    name: str
    kind: TableKind
    format: str
    names: list[str]
    batches: Iterator[RowBatch]
    unit: str = "row"
    has_header: bool = True
    embedded: bool = False
    encoding: str | None = None
    delimiter: str | None = None
    wide: str | None = None
    roles: dict[str, int] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    quiet: bool = False
    file_name: str = ""
    end_exclusive: bool = False
    target_separators: str = ""
    footer_line: int | None = None
    """The line from which the rows read so far are remarks under the table."""
    id_spaces: dict[str, str] = field(default_factory=dict)
    """The kind of vertex in each column of keys, where the header states it."""
    stated_times: list[str] = field(default_factory=list)
    """Times from headings or file names. Each is a step, even if no row has it."""
    other_times: list[int] = field(default_factory=list)
    """Unused columns that look like times."""
    factors: list[int] = field(default_factory=list)
    """Unused columns of a table of series that may tell several series of one vertex apart."""
    implied: dict[str, Any] = field(default_factory=dict)
    """The reading options that were taken from the names of its columns."""
    class_attribute: str | None = None
    """The vertex attribute that a table of edges gives for both ends of each row."""

    @property
    def is_standard(self) -> bool:
        """Whether it has only the documented names, as an export does. Its rows are then taken as they are."""
        return self.has_header and _STANDARD_NAMES.issuperset(self.names)

    @property
    def free(self) -> list[int]:
        """The columns that have no role."""
        taken = set(self.roles.values())
        return [at for at in range(len(self.names)) if at not in taken]

    def rewrite(self, batches: Iterable[RowBatch]) -> None:
        """Replace the rows that are still to be read."""
        self.batches = iter(batches)
        vars(self).pop("sample", None)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Consume the table row by row, for the small ones that are not read as columns."""
        for batch in map(RowBatch.without_empty_rows, self.batches):
            if batch.overfull is not None and batch.overfull.any():
                line = batch.lines[int(batch.overfull.argmax())]
                raise self.error(f"{self.unit} {line} has more cells than the header. Correct it.")
            yield from batch.rows()

    def flags(self, **columns: int) -> str:
        """Spell the options that name these columns. A column with no name of its own goes by its number."""
        words = []
        for option, at in columns.items():
            name = self.names[at]
            is_usable = (
                self.has_header and self.names.count(name) == 1 and re.fullmatch(r"\w[\w .:/()]{0,59}", name)
            )
            words.append(as_flag(option, name) if is_usable else f"--{option} {at + 1}")
        return " ".join(words)

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first cells of each column, trimmed. It is empty if the table has no row."""
        first = next(filter(len, map(RowBatch.without_empty_rows, self.batches)), None)
        if first is None:
            return []
        self.batches = chain([first], self.batches)
        count = min(1000, max(20, _SAMPLE_CELLS // len(first.columns)))
        return [[cell.strip() for cell in cells[:count].to_pylist()] for cells in first.columns]

    def check_unique(self, candidates: Sequence[int], option: str) -> None:
        """Refuse to choose between the two best columns for a role if they have the same name."""
        if len(candidates) > 1 and len({self.names[at].lower() for at in candidates[:2]}) == 1:
            choices = " or ".join(f"--{option} {at + 1}" for at in candidates[:2])
            remedy = f"Pick one by its number, with {choices}" if option else "Rename one of them"
            raise self.error(f"two columns are named {quoted(self.names[candidates[0]])}. {remedy}.")

    def note(self, text: str) -> None:
        if not self.quiet:
            note(f"{self.name}: {text}")

    def warn(self, text: str) -> None:
        if not self.quiet:
            warn(f"{self.name}: {text}")

    def error(self, text: str) -> InputError:
        return InputError(f"{self.name}: {text}")


def quoted(cell: str) -> str:
    """Quote a cell, and cut it to fit a message."""
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")


def listed(words: Iterable[Any], maximum: int = 12) -> str:
    texts = [text if len(text) <= 60 else text[:57] + "..." for text in map(str, words)]
    rest = f" and {len(texts) - maximum:,} more" if len(texts) > maximum else ""
    return ", ".join(texts[:maximum]) + rest


def no_rows_error(name: str) -> InputError:
    return InputError(f"{name} has no rows of data. Check that it is the right one.")


def as_flag(option: str, value: str) -> str:
    """Spell an option so that it can be pasted. For a Python caller, only quotes tell a value from the sentence."""
    flag = f"--{option}"
    return f"{flag} {shlex.quote(value) if for_caller(flag) == flag else repr(value)}"
