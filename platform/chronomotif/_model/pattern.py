"""One pattern as plain objects, for showing and for Python callers. Runs hold theirs in a `PatternTable`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

EVENT_FIELDS = ("event_times", "event_ids", "event_weights")
"""What an embedding that is made of rows says of each."""

Labels = tuple[str | None, ...]


@dataclass(frozen=True)
class PatternVertex:
    """A vertex of a pattern.

    Attributes
    ----------
    label : str or None
        Its fixed label, in a static or dynamic subgraph.
    sequence : tuple of (str or None)
        Its labels or trends, in the order of time. It is empty where the miner has none.
    """

    label: str | None = None
    sequence: Labels = ()


@dataclass(frozen=True)
class PatternEdge:
    """An edge of a pattern.

    Attributes
    ----------
    source, target : int
        The positions of its ends among the pattern's vertices.
    sequence : tuple of (str or None)
        Its labels or trends, in the order of time. It is empty where the miner has none.
    """

    source: int
    target: int
    sequence: Labels = ()


@dataclass(frozen=True)
class Embedding:
    """One occurrence of a pattern in the graph.

    Attributes
    ----------
    vertices : tuple of str
        The keys of the graph's vertices, in the order of the pattern's.
    spans : tuple of (int, int)
        The first and last step of each span of time, counted from 0.
    counted : bool
        Whether it counts towards the pattern's support.
    event_times : tuple
        Where it is made of rows, the exact time of each: numbers, or datetimes in UTC.
    event_ids : tuple of str
        The ids of those rows, if the graph has any.
    event_weights : tuple of float or None
        The weights of those rows, if the graph has any.
    """

    vertices: tuple[str, ...]
    spans: tuple[tuple[int, int], ...]
    counted: bool = True
    event_times: tuple[Any, ...] = ()
    event_ids: tuple[str, ...] = ()
    event_weights: tuple[float | None, ...] = ()


@dataclass(frozen=True)
class Pattern:
    """A small graph with label sequences, its kept embeddings, and its measures.

    Attributes
    ----------
    vertices : tuple of PatternVertex
        Its positions, which tables and pictures letter A, B, C.
    edges : tuple of PatternEdge
        The edges between those positions.
    embeddings : tuple of Embedding
        Those that the run kept, which may be fewer than `embedding_count`.
    measures : mapping
        Its support and the miner's own measures. A dot in a name is a level of nesting in JSON, as in
        `significance.series.z`.
    id : str
        Its run and rank, such as "trend-3/1", or the rank alone if the run was not stored.
    """

    vertices: tuple[PatternVertex, ...]
    edges: tuple[PatternEdge, ...]
    embeddings: tuple[Embedding, ...]
    measures: Mapping[str, Any]
    id: str = ""

    @property
    def support(self) -> int:
        """How often the pattern occurs, as its miner counts that."""
        return int(self.measures["support"])

    @property
    def embedding_count(self) -> int:
        """The number of embeddings that were found, whether or not they were kept."""
        return int(self.measures["embedding_count"])

    def to_dict(self) -> dict[str, Any]:
        """Convert the pattern to plain values.

        Returns
        -------
        dict
            The pattern as it stands in the JSON of a run.
        """
        result: dict[str, Any] = {"id": self.id}
        for name, value in self.measures.items():
            *levels, leaf = name.split(".")
            holder = result
            for level in levels:
                holder = holder.setdefault(level, {})
            holder[leaf] = value
        result["vertices"] = [{"label": v.label, "sequence": list(v.sequence)} for v in self.vertices]
        result["edges"] = [
            {"source": e.source, "target": e.target, "sequence": list(e.sequence)}
            | ({"label": e.sequence[0]} if len(e.sequence) == 1 else {})
            for e in self.edges
        ]
        result["embeddings"] = [
            {"vertices": list(e.vertices), "spans": [list(span) for span in e.spans], "counted": e.counted}
            | {name: list(values) for name in EVENT_FIELDS if (values := getattr(e, name))}
            for e in self.embeddings
        ]
        return result


def position_name(position: int) -> str:
    """Name a pattern's vertex: A, B, ... Z, AA, AB."""
    before, letter = divmod(position, 26)
    return (position_name(before - 1) if before else "") + chr(ord("A") + letter)
