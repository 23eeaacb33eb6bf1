"""Static and dynamic subgraphs in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from chronomotif._feedback import count_of
from chronomotif._miners.dynamic.options import Dynamic
from chronomotif._miners.dynamic.sentences import finding_text
from chronomotif._mining.contract import Wording
from chronomotif._mining.words import (
    RARER_LEGEND,
    drawing,
    edges_of,
    figure,
    is_rare,
    letters_of,
    link,
    shape_name,
    shape_names,
)
from chronomotif._model.axis import TimeAxis
from chronomotif._model.graph import PRESENT
from chronomotif._model.pattern import Labels, Pattern
from chronomotif._model.table import PatternTable

MAX_RUNS_IN_A_CELL = 5
_TIMES = "\N{MULTIPLICATION SIGN}"


@dataclass(frozen=True)
class DynamicWording(Wording):
    options: Dynamic
    axis: TimeAxis
    directed: bool

    def legend(self) -> str:
        if self.options.static_only:
            tested = f" z and q compare that number with rewired networks.{RARER_LEGEND}" * bool(
                self.options.nulls
            )
            what = f"linked ({link(self.directed)}) vertices"
            return f"Each row is a shape of {what}, with the number of its copies.{tested}"
        return (
            "Each row is a shape, and a window of time in which many of its copies do the same. "
            f"'on{_TIMES}3 off' is present for three steps, then absent; a label stands in place of 'on'."
        )

    def captions(self, table: PatternTable) -> list[str]:
        labels = table.shapes.words(table.shapes.labels)
        names = [
            f"{name} ({', '.join(word or '-' for word in words)})" if any(words) else name
            for name, words in zip(shape_names(table, self.directed), labels, strict=True)
        ]
        if (lengths := table.measures.get("window_length")) is None:
            return names
        durations = {length: self.axis.duration_text(length) for length in set(lengths.tolist())}
        return [
            f"{name}, in step for {durations[n]}" for name, n in zip(names, lengths.tolist(), strict=True)
        ]

    def row(self, pattern: Pattern) -> dict[str, str]:
        measures, example = pattern.measures, pattern.embeddings[0] if pattern.embeddings else None
        cells = {"shape": "\n".join([_heading(pattern, self.directed), *_label_lines(pattern)])}
        if "window_length" in measures:
            cells["step by step"] = "\n".join(_sequence_lines(pattern, self.directed, MAX_RUNS_IN_A_CELL))
            length = self.axis.duration_text(measures["window_length"])
            cells["when"] = self.axis.span_text(*example.spans[0]) if example else length
            cells["copies"] = f"{pattern.support:,}"
            if "static_support" in measures:
                cells["copies"] += f" of {measures['static_support']:,}"
        else:
            cells["copies"] = f"{pattern.support:,}"
            if measures.get("p_value") is not None:
                cells |= {"by chance": figure(measures["mean"]), "z": figure(measures["z"])}
                rare = measures.get("q_value_rare")
                cells["q"] = f"{figure(rare)} rarer" if is_rare(rare) else figure(measures["q_value"])
        if example:
            cells["example"] = "\n".join(
                map(" ".join, zip(letters_of(pattern), example.vertices, strict=True))
            )
        return cells

    def explain(self, pattern: Pattern) -> list[str]:
        measures, lines = pattern.measures, [_heading(pattern, self.directed), *_label_lines(pattern)]
        lines[0] = lines[0][0].upper() + lines[0][1:]
        if "window_length" not in measures:
            lines.append(
                f"It has {count_of(pattern.support, 'copy', 'copies')} among the edges that are ever present."
            )
            if measures.get("p_value") is not None:
                mean, std, z, p, q = (
                    figure(measures[name]) for name in ("mean", "std", "z", "p_value", "q_value")
                )
                lines.append(f"Rewired networks have {mean} ± {std}: z {z}, p {p}, q {q}.")
                if is_rare(measures.get("q_value_rare")):
                    p, q = figure(measures["p_value_rare"]), figure(measures["q_value_rare"])
                    lines.append(f"It is rarer than chance: p {p}, q {q}.")
            return lines
        # A pattern that was given to `find` has no window of its own.
        who = f", {count_of(pattern.support, 'copy', 'copies')}, each from a start of its own,"
        if "static_support" in measures:
            when = f" ({self.axis.span_text(*pattern.embeddings[0].spans[0])})" if pattern.embeddings else ""
            who = f"{when}, {pattern.support:,} of its {measures['static_support']:,} copies"
        return [
            *lines,
            f"For {self.axis.duration_text(measures['window_length'])}{who} show this, step by step:",
            *_sequence_lines(pattern, self.directed, None),
        ]

    def finding(self, pattern: Pattern) -> str:
        return finding_text(pattern, self.axis, self.directed)


def _heading(pattern: Pattern, directed: bool) -> str:
    edges, size = edges_of(pattern), len(pattern.vertices)
    return f"{shape_name(size, edges, directed)}: {drawing(edges, letters_of(pattern), directed=directed)}"


def _lines_by_text(names: Sequence[str], texts: Sequence[str], everything: str) -> list[str]:
    """Write a line for each different text, after the names of all that have it."""
    names_by_text: dict[str, list[str]] = {}
    for name, text in zip(names, texts, strict=True):
        names_by_text.setdefault(text, []).append(name)
    return [
        f"{everything if len(some) == len(names) > 1 else ', '.join(some)}: {text}"
        for text, some in names_by_text.items()
        if text
    ]


def _label_lines(pattern: Pattern) -> list[str]:
    return _lines_by_text(letters_of(pattern), [vertex.label or "" for vertex in pattern.vertices], "all")


def _sequence_lines(pattern: Pattern, directed: bool, max_runs: int | None) -> list[str]:
    letters = letters_of(pattern)
    pairs = [f"{letters[edge.source]}{link(directed)}{letters[edge.target]}" for edge in pattern.edges]
    edges, vertices = (
        [_runs(part.sequence, max_runs) for part in parts] for parts in (pattern.edges, pattern.vertices)
    )
    return _lines_by_text(pairs, edges, "all edges") + _lines_by_text(letters, vertices, "all vertices")


def _runs(sequence: Labels, max_runs: int | None) -> str:
    unlabelled = set(sequence) <= {None, PRESENT}
    words = ["off" if label is None else "on" if unlabelled else label for label in sequence]
    runs = [(word, len(list(run))) for word, run in groupby(words)]
    texts = [f"{word}{_TIMES}{count}" if count > 1 else word for word, count in runs]
    return " ".join(texts if max_runs is None or len(texts) <= max_runs else [*texts[: max_runs - 1], "…"])
