"""Mixing: rows stay within, or run between, the values of a vertex attribute."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from chronomotif._drawing.canvas import Canvas
from chronomotif._mining.words import listed, share_text
from chronomotif._model.arrays import NO_LABEL, Floats
from chronomotif._model.attributes import Classes
from chronomotif._model.graph import TemporalGraph
from chronomotif._overview.charts import Share, draw_shares
from chronomotif._overview.class_pairs import Mixing, tested_mixing
from chronomotif._overview.entry import Entry, first_of
from chronomotif._overview.log import row_noun
from chronomotif._overview.ranges import ranged_classes
from chronomotif._overview.wording import name_text, value_text

MAX_ATTRIBUTES_TESTED = 12
MAX_ATTRIBUTES_TOLD = 3

MIN_DIFFERENCE = 0.05
"""At least this share of rows must lie elsewhere than chance would put them."""

MIN_ASSORTATIVITY = 0.1
MIN_AVOIDANCE = 0.1
MIN_RATIO = 1.5
MIN_SCORE = 2.5
"""Once the whole table is beyond chance, a pair is named if it is so many standard deviations above it."""

MIN_SCORE_OF_WITHIN = 1.5
MIN_EXCESS_OF_PAIR = 0.01
PAIRS_NAMED = 2
PAIRS_DRAWN = 7
PREFERENCE_FOR_VALUES = 1.5
"""Numbers are told by ranges only if that shows so many times more than their exact values do."""


@dataclass(frozen=True)
class ClassPair:
    """The rows from one class to another, which may be the same."""

    source: str
    target: str
    observed: float
    expected: float
    is_within: bool


@dataclass(frozen=True, eq=False)
class _Finding:
    """`direction` is 1 if rows stay within classes, -1 if they avoid that, and 0 if only some pairs stand out."""

    mixing: Mixing
    direction: int
    pairs: list[ClassPair]
    size: float
    is_ranged: bool


def mixing_entries(
    graph: TemporalGraph,
    edge_rows: Floats,
    known: list[Classes],
    level: float,
    random: np.random.Generator,
    notes: list[str],
) -> list[Entry]:
    """Test each attribute, and tell of those that sort the rows most. Adds to `notes` what it skips."""
    ranged = ranged_classes(graph.vertices)
    candidates = [*known, *ranged]
    tested = candidates[:MAX_ATTRIBUTES_TESTED]
    skipped = {each.attribute for each in candidates} - {each.attribute for each in tested}
    if skipped:
        notes.append(f"There are too many attributes to test them all, so {len(skipped):,} are not tested.")
    best: dict[str, _Finding] = {}
    for classes in tested:
        mixing = tested_mixing(graph, edge_rows, classes, level / len(tested), random)
        finding = mixing and _judged(mixing, is_ranged=classes in ranged)
        rival = best.get(classes.attribute)
        if finding and (rival is None or finding.size > PREFERENCE_FOR_VALUES * rival.size):
            best[classes.attribute] = finding
    findings = sorted(best.values(), key=lambda finding: -finding.size)
    entries = [_entry(graph, finding, len(tested)) for finding in findings]
    return first_of(entries, MAX_ATTRIBUTES_TOLD, "weaker attribute")


def _judged(mixing: Mixing, *, is_ranged: bool) -> _Finding | None:
    """Say in what way the classes matter, or return None if they matter too little."""
    observed = mixing.observed.within
    expected = mixing.expected.within
    difference = observed - expected
    pairs = _pairs_that_stand_out(mixing)
    if (
        abs(difference) >= MIN_DIFFERENCE
        and mixing.scores.within * np.sign(difference) >= MIN_SCORE_OF_WITHIN
    ):
        if difference >= MIN_ASSORTATIVITY * (1 - expected) or observed >= MIN_RATIO * expected:
            return _Finding(mixing, 1, pairs, difference, is_ranged)
        if expected >= MIN_RATIO * observed and -difference >= MIN_AVOIDANCE:
            return _Finding(mixing, -1, pairs, -difference, is_ranged)
    excess = sum(pair.observed - pair.expected for pair in pairs)
    return _Finding(mixing, 0, pairs, excess, is_ranged) if excess >= MIN_DIFFERENCE else None


def _pairs_that_stand_out(mixing: Mixing) -> list[ClassPair]:
    """List the pairs of classes that have far more rows than chance gives, the largest excess first."""
    observed = mixing.observed.table[:-1, :-1]
    expected = mixing.expected.table[:-1, :-1]
    is_large = (observed >= MIN_RATIO * expected) & (observed - expected >= MIN_EXCESS_OF_PAIR)
    names = [value_text(mixing.classes.attribute, mixing.classes.names[code]) for code in mixing.listed]
    pairs = [
        ClassPair(names[row], names[column], observed[row, column], expected[row, column], row == column)
        for row, column in np.argwhere(is_large & (mixing.scores.table[:-1, :-1] >= MIN_SCORE)).tolist()
    ]
    return sorted(pairs, key=lambda pair: pair.expected - pair.observed)


def _entry(graph: TemporalGraph, finding: _Finding, tests: int) -> Entry:
    mixing = finding.mixing
    figures = {
        "attribute": mixing.classes.attribute,
        "observed": mixing.observed.within,
        "expected": mixing.expected.within,
        "by_ranges": finding.is_ranged,
        "p_value": min(mixing.p_value * tests, 1.0),
    }
    return Entry("mixing", _text(graph, finding), partial(_draw, graph, finding), figures)


def _text(graph: TemporalGraph, finding: _Finding) -> str:
    mixing = finding.mixing
    attribute = _attribute_text(finding)
    rows = f"{row_noun(graph)}s"
    has_class = mixing.classes.codes != NO_LABEL
    if not (has_class[graph.sources] & has_class[graph.targets]).all():
        rows += " with a value at both ends"
    observed = mixing.observed.within
    expected = mixing.expected.within
    if finding.direction > 0:
        lead = f"{share_text(observed)} of {rows} are between members with the same {attribute}"
        lead += f"; by chance it would be {share_text(expected)}."
    elif finding.direction < 0:
        lead = f"{share_text(1 - observed)} of {rows} are between members who differ in {attribute}"
        lead += f"; by chance it would be {share_text(1 - expected)}."
    else:
        pair = finding.pairs[0]
        lead = f"Who is linked to whom depends on {attribute}: {share_text(pair.observed)} of {rows} are "
        return (
            lead + f"{_pair_text(pair, graph.directed)}; by chance it would be {share_text(pair.expected)}."
        )
    named = finding.pairs[:PAIRS_NAMED]
    across = next((pair for pair in finding.pairs if not pair.is_within), None)
    if across is not None and across not in named:
        named = [*named, across]
    if not named:
        return lead
    examples = [
        f"{_pair_text(pair, graph.directed)} ({share_text(pair.observed)} against {share_text(pair.expected)})"
        for pair in named
    ]
    return f"{lead} Most above chance are those {listed(examples)}."


def _attribute_text(finding: _Finding) -> str:
    name = name_text(finding.mixing.classes.attribute)
    return f"range of {name}" if finding.is_ranged else name


def _pair_text(pair: ClassPair, directed: bool) -> str:
    if pair.is_within:
        return f"within {pair.source}"
    return f"from {pair.source} to {pair.target}" if directed else f"between {pair.source} and {pair.target}"


def _draw(graph: TemporalGraph, finding: _Finding) -> Canvas:
    mixing = finding.mixing
    attribute = _attribute_text(finding)
    canvas = Canvas()
    subtitle = f"The share of {row_noun(graph)}s, among those with a value at both ends"
    top = canvas.heading(f"Who is linked to whom, by {attribute}", subtitle)
    shares = [Share(f"the same {attribute}", mixing.observed.within, mixing.expected.within)]
    for pair in finding.pairs[:PAIRS_DRAWN]:
        shares.append(Share(_pair_text(pair, graph.directed), pair.observed, pair.expected))
    footnote = "The grey bars are chance: members as busy as they are, who choose each other at random."
    if len(finding.pairs) > PAIRS_DRAWN:
        footnote += f" These are the first {PAIRS_DRAWN} of {len(finding.pairs)} pairs that stand out."
    return canvas.finished(draw_shares(canvas, top, shares), footnote)
