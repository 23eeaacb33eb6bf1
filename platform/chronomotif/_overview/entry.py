"""One plain fact about a graph."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from chronomotif._drawing.canvas import Canvas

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
