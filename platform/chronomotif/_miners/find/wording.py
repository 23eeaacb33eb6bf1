"""The embeddings of a given pattern in plain words, with their times, ids and weights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from chronomotif._feedback import count_of
from chronomotif._miners.find.forms import CYCLE, FAN_IN, FAN_OUT, SCATTER_GATHER
from chronomotif._miners.find.motif import Motif
from chronomotif._miners.find.options import Find
from chronomotif._mining.contract import Wording
from chronomotif._mining.window import elapsed_text, window_text
from chronomotif._mining.words import letters_of, listed
from chronomotif._model.axis import TimeAxis
from chronomotif._model.pattern import Embedding, Pattern, position_name
from chronomotif._model.table import PatternTable

MAX_ROWS, MAX_NAMED = 20, 3


def weight_text(weight: float | None) -> str:
    return "-" if weight is None else f"{weight:,.15g}"


@dataclass(frozen=True)
class FindWording(Wording):
    options: Find
    axis: TimeAxis
    directed: bool

    def legend(self) -> str:
        if isinstance(form := self.options._form, Motif):
            what = "the places where the arrows occur"
        else:
            what = "the rings of one length" if form is CYCLE else "the bursts of one size"
        return f"A line counts {what}, {self.conditions()}. The example is the first that was found."

    def captions(self, table: PatternTable) -> list[str]:
        return [self.name(size) for size in table.shapes.labels.lengths.tolist()]

    def row(self, pattern: Pattern) -> dict[str, str]:
        cells = {"pattern": self.name(len(pattern.vertices)), "found": f"{pattern.embedding_count:,}"}
        if not pattern.embeddings:
            return cells
        first = pattern.embeddings[0]
        when = self.axis.exact_text(min(first.event_times))
        return cells | {"example": self._who(first.vertices), "from": when}

    def explain(self, pattern: Pattern) -> list[str]:
        count = count_of(pattern.embedding_count, "embedding")
        lines = [f"{self.headline(pattern)}, {self.conditions()}: {count}.", *self._meaning(pattern)]
        if not pattern.embeddings:
            return lines
        first = pattern.embeddings[0]
        lines.append(f"The first {self.duration(first)}:")
        lines += [
            f"  {self._event(pattern, first, number)}" for number in range(len(pattern.edges))[:MAX_ROWS]
        ]
        if len(pattern.edges) > MAX_ROWS:
            lines.append(f"  and {len(pattern.edges) - MAX_ROWS:,} more, which --format json lists.")
        return lines

    def name(self, vertex_count: int) -> str:
        """Name a pattern in a few words: 'ring of 3', 'fan-in of 12', or its arrows."""
        if isinstance(form := self.options._form, Motif):
            return self._strokes(form, [position_name(at) for at in range(vertex_count)], with_labels=True)
        if form is CYCLE:
            return f"ring of {vertex_count}"
        return f"{form.name} of {vertex_count - 1 - (form is SCATTER_GATHER):,}"

    def headline(self, pattern: Pattern) -> str:
        size, form = len(pattern.vertices), self.options._form
        if isinstance(form, Motif):
            return self.name(size)
        if form is CYCLE:
            return f"A ring of {size} vertices"
        if form is SCATTER_GATHER:
            return f"One vertex reaches another through {size - 2:,} go-betweens"
        return f"One vertex has {size - 1:,} different {form.partners if self.directed else 'partners'}"

    def conditions(self) -> str:
        options, form = self.options, self.options._form
        parts = [self._window]
        if form not in (FAN_IN, FAN_OUT) and options.any_order:
            parts.append("in any order")
        if options.min_weight is not None:
            parts.append(f"with weights of at least {weight_text(options.min_weight)}")
        if options.max_weight is not None:
            parts.append(f"with weights of at most {weight_text(options.max_weight)}")
        if options.pass_on:
            low, high = (f"{100 * share:.6g}%" for share in options.pass_on)
            parts.append(f"passing on {low} to {high} at each vertex")
        return ", ".join(parts)

    def duration(self, found: Embedding) -> str:
        times = found.event_times
        if min(times) == max(times):
            return "is all at one time"
        return f"takes {elapsed_text(min(times), max(times), self.axis, self.options.within)}"

    def is_directed(self, number: int) -> bool:
        """Say whether the row of this arrow goes from its source to its target, and not either way."""
        form = self.options._form
        return self.directed and not (isinstance(form, Motif) and form.arrows[number].either_way)

    @property
    def is_ordered(self) -> bool:
        """Whether the rows come in the order of the pattern's edges."""
        form = self.options._form
        return not self.options.any_order and (isinstance(form, Motif) or form is CYCLE)

    @property
    def _window(self) -> str:
        """Word the window. A burst has only the least size within it, as it may span several."""
        window = f"within {window_text(self.options.within or 0, self.axis)}"
        if isinstance(form := self.options._form, Motif) or form is CYCLE:
            return window
        return f"at least {self.options._sizes[0]:,} {form.partners} {window}"

    def _meaning(self, pattern: Pattern) -> list[str]:
        form, letters = self.options._form, letters_of(pattern)
        if not isinstance(form, Motif):
            if form is CYCLE:
                return [f"It goes {self._who(letters)}."]
            ends = f"A is the source and {letters[-1]} the end" if form is SCATTER_GATHER else "A is the hub"
            listing = "first two rows" if form is SCATTER_GATHER else "first row"
            return [
                f"{ends}. Overlapping windows are one embedding, so it may last longer than the window. "
                f"It lists the {listing} of each of its {form.partners}."
            ]
        roles = [
            f"{letter} is the vertex {vertex.key!r}"
            if vertex.key is not None
            else f"{letter} stands for {vertex.name!r}"
            for letter, vertex in zip(letters, form.vertices, strict=True)
            if vertex.key is not None or vertex.name not in ("", letter.lower())
        ]
        return [f"{listed(roles)}."] if roles else []

    def _who(self, names: Sequence[str]) -> str:
        form, link = self.options._form, "→" if self.directed else "—"
        if isinstance(form, Motif) or form is CYCLE:
            return self._strokes(form if isinstance(form, Motif) else Motif.ring(len(names)), names)
        partners = names[1:-1] if form is SCATTER_GATHER else names[1:]
        more = f" +{len(partners) - MAX_NAMED:,}" * (len(partners) > MAX_NAMED)
        group = f"({', '.join(partners[:MAX_NAMED])}{more})"
        if form is FAN_IN:
            return f"{group}{link}{names[0]}"
        return link.join([names[0], group, *names[len(partners) + 1 :]])

    def _strokes(self, motif: Motif, names: Sequence[str], *, with_labels: bool = False) -> str:
        """Write the arrows in order, and go on from a vertex where the next arrow leaves it: 'a→b→c, a→c'."""
        marks = [f":{vertex.label}" if vertex.label and with_labels else "" for vertex in motif.vertices]

        def named(position: int) -> str:
            mark, marks[position] = marks[position], ""
            return names[position] + mark

        text, at = "", None
        for number, arrow in enumerate(motif.arrows):
            if arrow.source != at:
                text += ", " * bool(text) + named(arrow.source)
            text += f"—[{arrow.label}]" if arrow.label and with_labels else ""
            text += ("→" if self.is_directed(number) else "—") + named(at := arrow.target)
        return text

    def _event(self, pattern: Pattern, found: Embedding, number: int) -> str:
        edge, link = pattern.edges[number], "→" if self.is_directed(number) else "—"
        parts = [
            self.axis.exact_text(found.event_times[number]),
            f"{found.vertices[edge.source]} {link} {found.vertices[edge.target]}",
        ]
        if found.event_weights:
            parts.append(f"weight {weight_text(found.event_weights[number])}")
        if found.event_ids and found.event_ids[number]:
            parts.append(f"id {found.event_ids[number]}")
        return "  ".join(parts)
