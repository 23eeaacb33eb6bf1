"""Trend motifs in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from chronomotif._feedback import count_of
from chronomotif._miners.trend.options import Trend
from chronomotif._mining.contract import Wording, against_chance
from chronomotif._mining.time_words import stretch_text
from chronomotif._mining.words import (
    RARER_LEGEND,
    copies_name,
    drawing,
    edges_of,
    figure,
    is_rare,
    letters_of,
    link,
    listed,
    shape_name,
    shape_names,
)
from chronomotif._model.axis import TimeAxis
from chronomotif._model.pattern import Embedding, Pattern
from chronomotif._model.table import PatternTable

_ARROWS = {"+": "↑", "-": "↓"}
_VERBS = {"+": "rise", "-": "fall"}
_PAST_VERBS = {"+": "rose", "-": "fell"}
_MODELS = {
    "series": "each series shuffled in time",
    "network": "the edges rewired and the series dealt out anew",
    "both": "both the series and the network shuffled",
}


@dataclass(frozen=True)
class TrendWording(Wording):
    options: Trend
    axis: TimeAxis
    directed: bool

    def legend(self) -> str:
        what = "edges whose weights" if self._on_edges else "vertices whose series"
        text = (
            f"Each row is a shape of linked ({link(self.directed)}) {what} rise (↑) or fall (↓) at the same time. "
            f"Support counts {self._counted}."
        )
        if self.options.nulls:
            text += " z and q compare it with random networks, under the null model that favours it least."
            text += RARER_LEGEND
        return text

    def captions(self, table: PatternTable) -> list[str]:
        shapes = table.shapes
        parts = shapes.sources if self._on_edges else shapes.labels
        sequences = shapes.edge_sequences if self._on_edges else shapes.vertex_sequences
        signs = shapes.words(parts.with_values(sequences.values))
        return [
            f"{name}: {_signs_text(row)}"
            for name, row in zip(shape_names(table, self.directed), signs, strict=True)
        ]

    def row(self, pattern: Pattern) -> dict[str, str]:
        example = pattern.embeddings[0] if pattern.embeddings else None
        cells = {
            "shape": self._shape(pattern),
            "trends": _signs_text(self._signs(pattern)),
            "support": f"{pattern.support:,}",
        }
        if models := _models(pattern):
            scores = [pattern.measures[f"significance.{model}.z"] for model in models]
            q_values = [pattern.measures[f"significance.{model}.q_value"] for model in models]
            cells["z"] = figure(min((z for z in scores if z is not None), default=None))
            cells["q"] = figure(max((q for q in q_values if q is not None), default=None))
            rare = [pattern.measures.get(f"significance.{model}.q_value_rare") for model in models]
            if all(map(is_rare, rare)):
                cells["z"] = figure(max((z for z in scores if z is not None), default=None))
                cells["q"] = f"{figure(max(filter(None, rare)))} rarer"
        cells["example"] = self._drawn(pattern, example.vertices if example else letters_of(pattern))
        if example:
            cells["when"] = self.axis.span_text(*_longest_span(example))
        return cells

    def explain(self, pattern: Pattern) -> list[str]:
        letters, shape = letters_of(pattern), self._shape(pattern)
        clauses = [
            f"{listed(names)} {_VERBS[sign]}{'s' * (len(names) == 1)}"
            for sign, names in self._names_by_sign(pattern, letters).items()
        ]
        return [
            f"{shape.capitalize()}: {self._drawn(pattern, letters)}",
            f"{' while '.join(clauses)}, for at least {self.axis.duration_text(self.options.min_overlap)}.",
            f"It has {count_of(pattern.embedding_count, 'embedding')}. Its support, {pattern.support:,}, "
            f"counts {self._counted}.",
            *(_significance_text(pattern, model) for model in _models(pattern)),
        ]

    def finding(self, pattern: Pattern) -> str:
        signs = self._signs(pattern)
        what = "The weights of adjoining links" if self._on_edges else "Linked members"
        how = "move in opposite ways" if len(set(signs)) > 1 else f"{_VERBS[signs[0]]} together"
        copies = copies_name(pattern.embedding_count, len(pattern.vertices), edges_of(pattern))
        length = self.axis.duration_text(self.options.min_overlap)
        how_often = f"in {copies} they do so at the same time for at least {length}"
        text = f"{what} {how}: {how_often}, {against_chance(pattern)}."
        # The first embeddings share no vertex, and the longest of them is the clearest example.
        independent = pattern.embeddings[: int(pattern.measures.get("independent") or 1)]
        example = max(independent, key=_longest_length, default=None)
        return text if example is None else f"{text} For example, {self._example(pattern, example)}."

    def _example(self, pattern: Pattern, embedding: Embedding) -> str:
        sides = self._names_by_sign(pattern, embedding.vertices)
        moves = " while ".join(f"{listed(names)} {_PAST_VERBS[sign]}" for sign, names in sides.items())
        return f"{moves} {stretch_text(self.axis, *_longest_span(embedding))}"

    def _names_by_sign(self, pattern: Pattern, vertices: Sequence[str]) -> dict[str, list[str]]:
        edges = [f"{vertices[a]}{link(self.directed)}{vertices[b]}" for a, b in edges_of(pattern)]
        names = edges if self._on_edges else vertices
        signed = list(zip(names, self._signs(pattern), strict=True))
        return {sign: some for sign in _ARROWS if (some := [name for name, its in signed if its == sign])}

    @property
    def _on_edges(self) -> bool:
        return self.options.on == "edges"

    @property
    def _counted(self) -> str:
        if self.options.count == "sets":
            return f"the different sets of {self.options.on} that show it"
        return f"copies of which no two share {'an edge' if self._on_edges else 'more than one vertex'}"

    def _shape(self, pattern: Pattern) -> str:
        return shape_name(len(pattern.vertices), edges_of(pattern), self.directed)

    def _signs(self, pattern: Pattern) -> list[str]:
        return [str(part.sequence[0]) for part in (pattern.edges if self._on_edges else pattern.vertices)]

    def _drawn(self, pattern: Pattern, names: Sequence[str]) -> str:
        arrows = [_ARROWS[sign] for sign in self._signs(pattern)]
        if self._on_edges:
            return drawing(edges_of(pattern), names, edge_marks=arrows, directed=self.directed)
        return drawing(edges_of(pattern), names, arrows, directed=self.directed)


def _longest_span(embedding: Embedding) -> tuple[int, int]:
    return max(embedding.spans, key=lambda span: span[1] - span[0])


def _longest_length(embedding: Embedding) -> int:
    first, last = _longest_span(embedding)
    return last - first


def _signs_text(signs: Sequence[str]) -> str:
    rising, falling = signs.count("+"), signs.count("-")
    if rising and falling:
        return f"{rising} up, {falling} down"
    return ("", "both ", "all ")[min(len(signs), 3) - 1] + ("up" if rising else "down")


def _models(pattern: Pattern) -> list[str]:
    return [model for model in _MODELS if f"significance.{model}.mean" in pattern.measures]


def _significance_text(pattern: Pattern, model: str) -> str:
    names = ("mean", "std", "z", "p_value", "q_value")
    mean, std, z, p, q = (figure(pattern.measures[f"significance.{model}.{name}"]) for name in names)
    text = f"With {_MODELS[model]}, its support is {mean} ± {std}: z {z}, p {p}, q {q}."
    p_rare, q_rare = (pattern.measures.get(f"significance.{model}.{name}_value_rare") for name in "pq")
    return (
        f"{text} It is rarer than that: p {figure(p_rare)}, q {figure(q_rare)}." if is_rare(q_rare) else text
    )
