"""The entries of a stored overview in words. Each was stored with its sentence."""

from __future__ import annotations

from chronomotif._feedback import count_of
from chronomotif._mining.contract import Wording
from chronomotif._model.pattern import Pattern
from chronomotif._model.table import PatternTable

MAX_MEMBERS_NAMED = 200


class OverviewWording(Wording):
    def legend(self) -> str:
        return "Each row is a plain fact of the graph. A group or a burst is stored with its members."

    def captions(self, table: PatternTable) -> list[str]:
        kinds = table.measures["kind"].tolist()
        return list(map(_caption, kinds, table.measures["label"].tolist(), table.shapes.labels.lengths))

    def row(self, pattern: Pattern) -> dict[str, str]:
        members = f"{len(pattern.vertices):,}" if pattern.vertices else ""
        return {"kind": pattern.measures["kind"], "members": members, "fact": pattern.measures["text"]}

    def explain(self, pattern: Pattern) -> list[str]:
        lines = [pattern.measures["text"]]
        for embedding in pattern.embeddings:
            keys = embedding.vertices
            rest = f", and {len(keys) - MAX_MEMBERS_NAMED:,} more" if len(keys) > MAX_MEMBERS_NAMED else ""
            lines.append(
                f"It has {count_of(len(keys), 'member')}: {', '.join(keys[:MAX_MEMBERS_NAMED])}{rest}."
            )
        return lines


def _caption(kind: str, label: object, size: int) -> str:
    if label and isinstance(label, str):
        return f"{kind}: {label}"
    return f"{kind} of {size:,}" if size else kind
