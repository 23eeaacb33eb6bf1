"""One plain fact about a graph."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from chronomotif._drawing.canvas import Canvas
from chronomotif._feedback import count_of

Kind = Literal["summary", "rhythm", "mixing", "group", "burst"]


@dataclass(frozen=True, eq=False)
class Entry:
    """A fact in words, with the figures behind it."""

    kind: Kind
    text: str

    draw: Callable[[], Canvas]
    """Makes its picture, which only a report needs."""

    figures: Mapping[str, Any] = field(default_factory=dict)
    """The keys that its kind has in JSON, other than `vertices`. Each is a number, text or None."""

    vertices: tuple[str, ...] | None = None
    """The keys of the members of a group or a burst."""

    steps: tuple[int, int] | None = None
    """The first and last step of a burst."""

    def to_dict(self) -> dict[str, Any]:
        members = {} if self.vertices is None else {"vertices": list(self.vertices)}
        return {"kind": self.kind, "text": self.text, **self.figures, **members}

    def with_left_out(self, count: int, noun: str) -> Entry:
        """Close the text by saying how many more facts of its kind are not told."""
        notice = f"({count_of(count, noun)} {'is' if count == 1 else 'are'} left out.)"
        return replace(self, text=f"{self.text} {notice}")


def first_of(entries: list[Entry], limit: int, noun: str) -> list[Entry]:
    """Keep the first few entries. The last of them says how many more there are."""
    more = len(entries) - limit
    if more <= 0:
        return entries
    return [*entries[: limit - 1], entries[limit - 1].with_left_out(more, noun)]
