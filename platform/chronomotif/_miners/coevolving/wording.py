"""Coevolving motifs in plain words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from chronomotif._feedback import count_of
from chronomotif._miners.coevolving.options import OFF, Coevolving
from chronomotif._mining.contract import Wording, against_chance
from chronomotif._mining.time_words import stretch_text
from chronomotif._mining.words import Edges, copies_name, edges_of, letters_of, listed, shape_name
from chronomotif._model.axis import TimeAxis
from chronomotif._model.graph import PRESENT
from chronomotif._model.pattern import Pattern, position_name
from chronomotif._model.table import PatternTable

_PRESENCE = {PRESENT: "on", OFF: OFF}
_MOVES = {"+": "together", "-": "oppositely"}
"""What the labels of `derive correlation` mean."""


@dataclass(frozen=True)
class CoevolvingWording(Wording):
    axis: TimeAxis
    directed: bool
    options: Coevolving

    def legend(self) -> str:
        when = "at the same times as the others" if self.options.synchronized else "at its own times"
        return (
            f"In each row, the stages say in order which links ({self._link}) have which label. An embedding is a "
            f"set of vertices that goes through them, {when}. Support is the number of different vertices "
            "seen as A, as B and so on, whichever is lowest."
        ) + f" A link is '{OFF}' while it is absent." * self.options.with_absence

    def captions(self, table: PatternTable) -> list[str]:
        shapes = table.shapes
        anchors = shapes.words(shapes.edge_sequences.take(shapes.sources.offsets[:-1]), "any")
        edges = map(tuple, map(zip, shapes.sources.to_lists(), shapes.targets.to_lists()))
        return [
            f"{name}: {' → '.join(labels)}" if len(set(labels)) > 1 else f"{name} in {len(labels)} stages"
            for name, labels in zip(map(_shape_name, edges), anchors, strict=True)
        ]

    def row(self, pattern: Pattern) -> dict[str, str]:
        return {
            "stages": _numbered(_stages(pattern, self._link)),
            "support": f"{pattern.support:,}",
            "embeddings": f"{pattern.embedding_count:,}",
            "example": "\n".join(_example_lines(pattern)),
            "when": _numbered(self._times(pattern)),
        }

    def explain(self, pattern: Pattern) -> list[str]:
        stages, shape = _stages(pattern, self._link), _shape_name(edges_of(pattern))
        lines = [f"{shape.capitalize()}, in {len(stages)} stages:"]
        lines += [f"  {line}" for line in _numbered(stages).split("\n")]
        if fixed := _fixed_labels(pattern):
            lines.append(f"Throughout, {listed([f'{name} is {label}' for name, label in fixed.items()])}.")
        if any(None in edge.sequence for edge in pattern.edges):
            lines.append("A link that a stage does not name may be there or not.")
        if pattern.embeddings:
            images = [f"{position_name(at)} = {key}" for at, key in enumerate(pattern.embeddings[0].vertices)]
            lines.append(f"For example, {listed(images)}, at {', then '.join(self._times(pattern))}.")
        lines.append(
            f"It has {count_of(pattern.embedding_count, 'embedding')}, and each letter stands for at least "
            f"{count_of(pattern.support, 'vertex', 'different vertices')}."
        )
        return lines

    def finding(self, pattern: Pattern) -> str:
        copies = copies_name(pattern.embedding_count, len(pattern.vertices), edges_of(pattern))
        when = "at the same times" if self.options.synchronized else "each set at its own times"
        text = (
            f"Linked members go through the same {len(pattern.edges[0].sequence)} stages, {when}: "
            f"{copies} do so, {against_chance(pattern)}."
        )
        for example in pattern.embeddings[:1]:
            stages = " and then ".join(stretch_text(self.axis, *span) for span in example.spans)
            text += f" For example, {stages}, {_story(pattern, _names(pattern), self._link)}."
        return text

    @property
    def _link(self) -> str:
        return "→" if self.directed else "—"

    def _times(self, pattern: Pattern) -> list[str]:
        return [self.axis.span_text(*span) for example in pattern.embeddings[:1] for span in example.spans]


@lru_cache(maxsize=4096)
def _shape_name(edges: Edges) -> str:
    """Name a shape by its linked pairs, of which one may have an edge of each direction."""
    pairs = tuple({(min(ends), max(ends)) for ends in edges})
    return shape_name(max(map(max, pairs)) + 1, pairs)


def _numbered(lines: list[str]) -> str:
    return "\n".join(f"{number}. {line}" for number, line in enumerate(lines, 1))


def _fixed_labels(pattern: Pattern) -> dict[str, str]:
    """Return the label of each vertex that keeps one, unless no vertex has any."""
    seen = [{label for label in vertex.sequence if label is not None} for vertex in pattern.vertices]
    if all(labels == {PRESENT} for labels in seen):
        return {}
    return {position_name(at): min(labels) for at, labels in enumerate(seen) if len(labels) == 1}


def _example_lines(pattern: Pattern) -> list[str]:
    """Return a line for each vertex that has a key in the first embedding, or a fixed label."""
    fixed, lines = _fixed_labels(pattern), []
    for at in range(len(pattern.vertices)):
        name = position_name(at)
        key = f" = {pattern.embeddings[0].vertices[at]}" if pattern.embeddings else ""
        if key or name in fixed:
            lines.append(name + key + (f" ({fixed[name]})" if name in fixed else ""))
    return lines


def _stages(pattern: Pattern, link: str) -> list[str]:
    """Word each stage as 'A—B, A—C: ACL; B—C: EMNLP', and then the labels of the vertices that change theirs."""
    changing = {
        position_name(at): v for at, v in enumerate(pattern.vertices) if len({*v.sequence} - {None}) > 1
    }
    seen = {label for edge in pattern.edges for label in edge.sequence} - {None}
    meanings = _PRESENCE if seen == {PRESENT, OFF} else {}
    lines = []
    for stage in range(len(pattern.edges[0].sequence)):
        links: dict[str, list[str]] = {}
        for edge in pattern.edges:
            if (label := edge.sequence[stage]) is not None:
                links.setdefault(label, []).append(
                    f"{position_name(edge.source)}{link}{position_name(edge.target)}"
                )
        clauses = [
            ", ".join(pairs) + ("" if seen == {PRESENT} else f": {meanings.get(label, label)}")
            for label, pairs in links.items()
        ]
        clauses += [
            f"{name} is {v.sequence[stage]}" for name, v in changing.items() if v.sequence[stage] is not None
        ]
        lines.append("; ".join(clauses))
    return lines


def _names(pattern: Pattern) -> list[str]:
    """Name the vertices by the keys of the first embedding, each with its fixed label."""
    fixed = _fixed_labels(pattern)
    labels = (fixed.get(letter, PRESENT) for letter in letters_of(pattern))
    keys = pattern.embeddings[0].vertices
    return [key if label == PRESENT else f"{key} ({label})" for key, label in zip(keys, labels, strict=True)]


def _story(pattern: Pattern, names: Sequence[str], link: str) -> str:
    """Say what each edge goes through, and each vertex that changes its label."""
    is_correlation = all({*edge.sequence} <= {*_MOVES, None} for edge in pattern.edges)
    is_unlabelled = all({*edge.sequence} <= {*_PRESENCE, None} for edge in pattern.edges)
    clauses = []
    for edge in pattern.edges:
        one, other, labels = names[edge.source], names[edge.target], edge.sequence
        if is_correlation:
            moves = [_MOVES.get(label or "", "in any way") for label in labels]
            how = f"{moves[0]} each time" if len(set(moves)) == 1 else ", then ".join(moves)
            clauses.append(f"{one} and {other} moved {how}")
        else:
            clauses.append(f"{one}{link}{other} {_course(labels, _PRESENCE if is_unlabelled else {})}")
    clauses += [
        f"{name} {_course(vertex.sequence, {})}"
        for name, vertex in zip(names, pattern.vertices, strict=True)
        if len({*vertex.sequence} - {None}) > 1
    ]
    return "; ".join(clauses)


def _course(labels: Sequence[str | None], meanings: Mapping[str, str]) -> str:
    words = ["anything" if label is None else meanings.get(label, repr(label)) for label in labels]
    if len(set(words)) == 1:
        return f"was {words[0]} each time"
    return "was " + ", then ".join(words)
