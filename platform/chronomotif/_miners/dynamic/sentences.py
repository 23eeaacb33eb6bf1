"""A dynamic pattern as a finding: what its copies do together, how many and when, and one example."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

from chronomotif._mining.contract import against_chance
from chronomotif._mining.time_words import stretch_text
from chronomotif._mining.words import copies_name, edges_of, link, listed
from chronomotif._model.axis import TimeAxis
from chronomotif._model.graph import PRESENT
from chronomotif._model.pattern import Labels, Pattern

MAX_EXAMPLE_LENGTH = 170


@dataclass(frozen=True)
class _Kind:
    """How to word one kind of edge label. The first of the `states` is the usual one."""

    point: str
    states: Mapping[str | None, str]

    def word(self, label: str | None) -> str:
        return self.states.get(label, repr(label))


_PRESENCE = _Kind("Links come and go in step", {None: "absent", PRESENT: "present"})
_CORRELATION = _Kind(
    "The same series move together in many groups at once",
    {None: "uncorrelated", "+": "correlated", "-": "negatively correlated"},
)
_COEXPRESSION = _Kind(
    "Linked members peak or dip together",
    {"M": "at usual levels", "H": "unusually high", "L": "unusually low", "N": "at different levels"},
)
_LABELS = _Kind("Links change in step", {None: "absent"})
_VERTEX_LABELS = _Kind("", {PRESENT: "unlabelled"})


def finding_text(pattern: Pattern, axis: TimeAxis, directed: bool) -> str:
    shown = {label for edge in pattern.edges for label in edge.sequence}
    kinds = (_PRESENCE, _CORRELATION, _COEXPRESSION)
    kind = next((each for each in kinds if shown <= each.states.keys()), _LABELS)
    first, last = pattern.embeddings[0].spans[0]
    copies = copies_name(pattern.embedding_count, len(pattern.vertices), edges_of(pattern))
    labels = [repr(vertex.label) for vertex in pattern.vertices if vertex.label]
    if labels:
        copies += f" of {listed(list(dict.fromkeys(labels)))}"
    if "static_support" in pattern.measures:
        copies += f" (of {pattern.measures['static_support']:,})"
    return (
        f"{kind.point}: {stretch_text(axis, first, last)}, {copies} did the same, {against_chance(pattern)}. "
        f"For example, {_example(pattern, kind, axis, directed)}."
    )


def _example(pattern: Pattern, kind: _Kind, axis: TimeAxis, directed: bool) -> str:
    keys = pattern.embeddings[0].vertices
    first = pattern.embeddings[0].spans[0][0]
    names_by_course: dict[str, list[str]] = {}
    for edge in pattern.edges:
        name = f"{keys[edge.source]}{link(directed)}{keys[edge.target]}"
        names_by_course.setdefault(_course(edge.sequence, kind, axis, first), []).append(name)
    if len(names_by_course) == 1 and kind is _COEXPRESSION:
        names_by_course = {course: list(keys) for course in names_by_course}
    for key, vertex in zip(keys, pattern.vertices, strict=True):
        if vertex.sequence:
            names_by_course.setdefault(_course(vertex.sequence, _VERTEX_LABELS, axis, first), []).append(key)
    clauses = [
        f"{listed(names)} {'was' if len(names) == 1 else 'were'} {course}"
        for course, names in names_by_course.items()
    ]
    whole = "; ".join(clauses)
    if len(whole) <= MAX_EXAMPLE_LENGTH or len(clauses) == 1:
        return whole
    # In coexpression, ends that are both high or low say more than ends that differ.
    telling = max(clauses, key=lambda clause: ("unusually" in clause, len(clause)))
    return f"among {listed(keys)}, {telling}"


def _course(sequence: Labels, kind: _Kind, axis: TimeAxis, first: int) -> str:
    """Tell what an edge or a vertex showed in turn from step `first`, such as "'X', absent, then 'Y'"."""
    runs = [label for label, _ in groupby(sequence)]
    words = [kind.word(label) for label in runs]
    if len(runs) == 1:
        return f"{words[0]} throughout" if len(sequence) > 1 else words[0]
    usual = next(iter(kind.states))
    unusual = [label for label in runs if label != usual]
    if len(unusual) == 1:
        start = first + sequence.index(unusual[0])
        end = start + sequence.count(unusual[0]) - 1
        return f"{kind.word(unusual[0])} only {stretch_text(axis, start, end)}"
    if len(runs) > 3 and len(set(runs)) == 2:
        return f"{words[0]} and {words[1]} by turns"
    return f"{', '.join(words[:-1])}, then {words[-1]}"
