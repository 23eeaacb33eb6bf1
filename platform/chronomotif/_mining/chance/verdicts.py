"""What tables and pages say of a run's test against chance, whichever miner made the run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from chronomotif._feedback import count_of
from chronomotif._mining.contract import chance_count
from chronomotif._mining.options import SIGNIFICANCE
from chronomotif._model.pattern import Pattern
from chronomotif._model.record import RunRecord

SUMMARY_KEYS = ("shuffles_searched", "significant", "independent_among")
"""The counts in a run's summary that `run_verdict` puts into words."""

UNTESTED = "Not tested against chance, so these may be noise: add --shuffles 99 to test them."


def cells(pattern: Pattern, summary: Mapping[str, Any], *, has_other_unit: bool) -> dict[str, str]:
    """Give the cells that every miner's table has.

    Chance is a number of embeddings. Where the supports have another unit, the embeddings are shown too.
    """
    found = {"vertices": _vertex_count(pattern)} if pattern.embeddings else {}
    if "p_adjusted" not in pattern.measures:
        return found
    if pattern.embedding_count > 1:
        found["indep."] = _independent(pattern, summary)
    expected = pattern.measures["expected"]
    if has_other_unit:
        found["embeddings"] = f"{pattern.embedding_count:,}"
    found["chance"] = "<0.01" if expected < 0.01 else chance_count(expected).removeprefix("about ")
    return found | {"p": f"{pattern.measures['p_adjusted']:.2g}"}


def legend(record: RunRecord) -> str:
    text = "'vertices' counts the different ones in a pattern's kept embeddings (+: the rest may add more)."
    if "shuffles_searched" not in record.summary:
        return text
    return (
        f"{text} 'indep.' counts its embeddings that share no {_shared_part(record.summary)}. 'chance' counts "
        "all embeddings in a shuffled copy. p is the share of copies with any pattern as striking."
    )


def run_verdict(record: RunRecord) -> str:
    """Say in one line whether the run was tested, and with what outcome."""
    summary = record.summary
    if "shuffles_searched" not in summary:
        return UNTESTED
    copies = count_of(summary["shuffles_searched"], "shuffled copy", "shuffled copies")
    # A run of an earlier release does not record what its copies keep.
    if keeps := list(summary.get("copies_keep", {}).values()):
        if len(keeps) > 1:
            # A kind stops early only where none of its patterns can pass.
            copies = f"{'' if summary['significant'] else 'up to '}{copies} of each kind"
        copies += f", which keep {'; '.join(keeps)}"
    if "ranks" in record.options:
        return f"These are findings of `discover`, whose p holds across all its searches. Tested on {copies}."
    count = summary["significant"]
    which = {0: "No pattern is", 1: "1 pattern is"}.get(count, f"{count:,} patterns are")
    how = "rarer than" if record.options.get("rare") else "beyond"
    return f"Tested on {copies}. {which} {how} what they gave (p ≤ {SIGNIFICANCE})."


def pattern_verdict(pattern: Pattern, record: RunRecord) -> str:
    """Say what the test says of one pattern."""
    measures, summary = pattern.measures, record.summary
    if "p_adjusted" not in measures:
        return "It was not tested against chance: mine with --shuffles 99 to test it."
    counts = f"A shuffled copy would have {chance_count(measures['expected'])} like it."
    if pattern.embedding_count > 1:
        counts = (
            f"Of its {pattern.embedding_count:,} embeddings, {_independent(pattern, summary)} share no "
            f"{_shared_part(summary)}. A shuffled copy would have {chance_count(measures['expected'])} in all."
        )
    copies = count_of(summary["shuffles_searched"], "copy", "copies")
    verdict = f"against {copies} p = {measures['p_adjusted']:.2g}"
    return f"{counts} Its evidence is {measures['evidence']:.1f}, and {verdict}."


def _vertex_count(pattern: Pattern) -> str:
    count = len({key for embedding in pattern.embeddings for key in embedding.vertices})
    return f"{count:,}{'+' * (len(pattern.embeddings) < pattern.embedding_count)}"


def _independent(pattern: Pattern, summary: Mapping[str, Any]) -> str:
    return (
        f"{pattern.measures['independent']:,}{'+' * (pattern.embedding_count > summary['independent_among'])}"
    )


def _shared_part(summary: Mapping[str, Any]) -> str:
    return "vertex" if summary["independent_by"] == "vertices" else "edge"
