"""The entries of an overview as patterns, which is the form in which they are stored."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from chronomotif._model.pattern import Embedding, Pattern, PatternVertex
from chronomotif._overview.entry import Entry


def entry_patterns(entries: Sequence[Entry], keys: Sequence[str], last_step: int) -> list[Pattern]:
    """Make each entry a pattern with no edges, whose measures are these keys of its JSON."""
    described = [entry.to_dict() for entry in entries]
    blanks = {key: _blank(key, described) for key in keys}
    patterns = []
    for entry, values in zip(entries, described, strict=True):
        members = entry.vertices or ()
        # The members of a group are in it at every step.
        span = entry.steps or (0, last_step)
        embeddings = (Embedding(members, (span,)),) if members else ()
        measures = {"support": len(members), "embedding_count": len(embeddings)}
        measures |= {key: blanks[key] if values.get(key) is None else values[key] for key in keys}
        patterns.append(Pattern((PatternVertex(),) * len(members), (), embeddings, measures))
    return patterns


def _blank(key: str, described: Sequence[dict[str, Any]]) -> Any:
    """Return what stands for a missing value. A measure has one type, and only numbers can be null."""
    return "" if any(isinstance(values.get(key), str) for values in described) else None
