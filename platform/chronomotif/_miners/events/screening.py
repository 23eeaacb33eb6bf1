"""Which event motifs `discover` tells: reactions between members that are more than their parts.

One reaction lifts many motifs. If people reply, and write to several others in a sitting, then a row to one is
often followed by a row from another. So the rows of each finding are taken out, and the rest are measured again.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chronomotif._miners.events.options import EDGE_LABELS, SIGNS, Events
from chronomotif._miners.events.recounting import excess_of, measured, options_of, without_rows_of
from chronomotif._mining.chance.evidence import TINY, poisson_evidence
from chronomotif._mining.chance.pilots import shape_hashes
from chronomotif._mining.chance.row_shuffles import has_several_senders, has_vertex_labels
from chronomotif._mining.chance.screening import MIN_INDEPENDENT, EarlierFinding, Screen
from chronomotif._mining.chance.strata import crossed
from chronomotif._mining.window import window_size
from chronomotif._model.arrays import Bools, Floats, Ints
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.source import GraphAccess
from chronomotif._model.table import PatternTable

MIN_TIMES_CHANCE = {2: 1.3, 3: 1.5}
"""By the number of rows. The copies keep a reaction's rows near each other, so even a strong one is at about 3."""

STRONG_TRIANGLE = 4
"""A triangle at so many times chance may be the cause of its pairs' excess, and is not held against it."""

MIN_OCCASIONS = 3
MIN_ODDS_RATIO = 2

MIN_EVIDENCE, ALLOWANCE = 2, 1.15
"""The shuffles are approximate, so a motif needs this evidence even if chance gives so many times as much."""

MIN_EVIDENCE_BEYOND_PARTS = 4
"""No copies test a motif against its parts, so this asks for more."""

MIN_EXCESS_LEFT = 0.4
"""A motif is explained by others if it keeps less than this share of its excess without their rows."""

MAX_FINDINGS_OF_A_KIND = 2
"""The kinds are plain pairs of rows, those with one kind of label, and triangles."""


class ReactionScreen(Screen):
    max_findings = 4
    folds_own_findings = True

    def __init__(self, options: Events, graph: GraphAccess, earlier: Sequence[EarlierFinding]) -> None:
        self._options = options
        self._directed = graph.directed
        # Among a handful of members, all embeddings share an edge.
        self._min_independent = MIN_INDEPENDENT if graph.facts()["vertices"] > 2 * MIN_INDEPENDENT else 1
        self._earlier = earlier
        kinds = [(options_of(each).events, options_of(each).label_by) for each in earlier]
        self._room = MAX_FINDINGS_OF_A_KIND - kinds.count((options.events, options.label_by))

    def promising(self, table: PatternTable) -> Bools:
        measures = table.measures
        is_strong = (
            (measures["share"] >= MIN_TIMES_CHANCE[self._options.events] * measures["expected_share"])
            & (measures["embedding_count"] > measures["expected"])
            & (measures["occasions"] >= MIN_OCCASIONS)
            & (measures["independent"] >= self._min_independent)
            & (_evidence_with_allowance(table) >= MIN_EVIDENCE)
        )
        told = [shape_hashes(each.table)[0] for each in self._earlier]
        is_new = ~np.isin(shape_hashes(table), np.array(told, np.uint64))
        return np.asarray(is_strong & is_new & self._is_reaction(table) & (self._room > 0))

    def worth_testing(self, table: PatternTable, graph: TemporalGraph) -> Bools:
        left = self.promising(table)
        if left.any() and self._options.label_by in (EDGE_LABELS, SIGNS):
            left &= _labels_go_together(table)
        if left.any() and self._options.events == 3:
            left &= self._beats_pairs(table, graph)
        if left.any() and has_vertex_labels(table).any():
            left &= self._beats_unlabelled(table, graph)
        # Labels that beat their own shuffle say more than the motif without them.
        causes = [each for each in self._earlier if self._options.label_by is None]
        chosen = np.zeros(len(table), bool)
        while left.any() and chosen.sum() < self._room:
            if causes:
                left &= self._outlasts(causes, table, graph) | self._completes_earlier(table, left, graph)
            if left.any():
                # A reply is told before the motifs with a third member.
                sizes = table.shapes.labels.lengths
                best = _most_striking(table, left & (sizes == sizes[left].min()))
                chosen[best] = True
                left[best] = False
                causes.append(EarlierFinding(self._options, table.take(np.array([best]))))
        return chosen

    def superseded(self, table: PatternTable, graph: TemporalGraph) -> Sequence[EarlierFinding]:
        """A triangle or a labelled motif takes the place of a plain pair of rows that occurs mostly within it."""
        if self._options.events == 2 and self._options.label_by is None:
            return ()
        wholes = [EarlierFinding(self._options, table.take(np.array([at]))) for at in range(len(table))]
        found = []
        for part in self._earlier:
            options = options_of(part)
            if options.events == 2 and options.label_by is None:
                before = excess_of(options, part.table, graph)
                after = excess_of(options, part.table, without_rows_of(wholes, graph))
                found += [part] if after.surplus[0] < MIN_EXCESS_LEFT * before.surplus[0] else []
        return found

    def _is_reaction(self, table: PatternTable) -> Bools:
        """One sender's sittings are a habit, and three rows that are no triangle are a chain of two reactions."""
        sources = table.shapes.sources.values.reshape(len(table), -1)
        targets = table.shapes.targets.values.reshape(len(table), -1)
        pairs = np.sort(1 << sources | 1 << targets, axis=1)
        has_distinct_pairs = (np.diff(pairs, axis=1) != 0).all(axis=1)
        if sources.shape[1] == 2 and self._directed:
            return has_several_senders(table)
        return np.asarray(has_distinct_pairs)

    def _outlasts(self, causes: Sequence[EarlierFinding], table: PatternTable, graph: TemporalGraph) -> Bools:
        """Mark the motifs that are still well above chance without the rows of the causes."""
        window = window_size(self._options.within or 0)
        # A reply that takes longer than its own window lifts the motifs of this one too.
        widened = [
            replace(each, options=replace(options_of(each), within=self._options.within))
            if window_size(options_of(each).within or 0) < window
            else each
            for each in causes
        ]
        after = excess_of(self._options, table, without_rows_of(widened, graph))
        measures = table.measures
        surplus = measures["occasions"] * (1 - measures["expected_share"] / measures["share"])
        return np.asarray(
            (after.counts >= MIN_TIMES_CHANCE[self._options.events] * after.expected)
            & (after.evidence >= MIN_EVIDENCE_BEYOND_PARTS)
            & (after.surplus >= MIN_EXCESS_LEFT * surplus)
        )

    def _completes_earlier(self, table: PatternTable, among: Bools, graph: TemporalGraph) -> Bools:
        """Mark the most striking triangle, if an earlier finding occurs mostly within it."""
        completes = np.zeros(len(table), bool)
        if self._options.events == 3:
            best = _most_striking(table, among)
            completes[best] = bool(self.superseded(table.take(np.array([best])), graph))
        return completes

    def _beats_pairs(self, table: PatternTable, graph: TemporalGraph) -> Bools:
        """Mark the triangles that are more than a slight excess of pairs of rows, multiplied up.

        Each sender after the first multiplies that excess once. Without direction, each pair does.
        """
        options = replace(self._options, events=2)
        pairs = measured(options, graph)
        has_third_member = pairs.shapes.labels.lengths == 3
        is_reaction = self._is_reaction(pairs)
        pairs = pairs.take(np.flatnonzero(has_third_member & is_reaction))
        excess = excess_of(options, pairs, graph, "embedding_count")
        pair_ratio = max(excess.counts.sum() / excess.expected.sum(), 1)
        senders = np.array(
            [len(set(own)) if self._directed else 3 for own in table.shapes.sources.to_lists()]
        )
        needed = np.minimum(MIN_TIMES_CHANCE[2] * pair_ratio ** (senders - 1), STRONG_TRIANGLE)
        return np.asarray(table.measures["share"] >= needed * table.measures["expected_share"])

    def _beats_unlabelled(self, table: PatternTable, graph: TemporalGraph) -> Bools:
        """Mark the motifs whose kinds of member react more than members do at large.

        That these kinds deal with each other at all is for the overview to say.
        """
        plain_options = replace(self._options, label_by=None)
        plain = measured(plain_options, graph)
        at_large = excess_of(plain_options, plain, graph)
        ratios = dict(zip(plain.measures["code"], at_large.counts / at_large.expected, strict=True))
        own = excess_of(self._options, table, graph)
        expected = own.expected * np.array([max(ratios[code], 1) for code in table.measures["code"]])
        is_common = own.counts >= MIN_TIMES_CHANCE[self._options.events] * expected
        return np.asarray(is_common & (poisson_evidence(own.counts, expected) >= MIN_EVIDENCE_BEYOND_PARTS))


def _evidence_with_allowance(table: PatternTable) -> Floats:
    measures = table.measures
    occasions = measures["occasions"]
    expected = np.maximum(occasions * measures["expected_share"] / measures["share"], TINY)
    with_allowance = poisson_evidence(occasions, ALLOWANCE * expected)
    return np.asarray(
        measures["evidence"] * with_allowance / np.maximum(poisson_evidence(occasions, expected), TINY)
    )


def _labels_go_together(table: PatternTable) -> Bools:
    """Mark the pairs of labelled rows that are more than each label's part in the same motif.

    If replies are often objections, whatever they answer, then "reports get objections" says nothing of reports.
    """
    sequences = table.shapes.edge_sequences
    labels = np.zeros(len(sequences), np.int64)
    labels[sequences.lengths > 0] = sequences.values + 1
    codes = np.unique(table.measures["code"], return_inverse=True)[1]
    occasions = table.measures["occasions"]

    def total_of_like(kinds: Ints) -> Floats:
        return np.asarray(np.bincount(kinds, occasions)[kinds])

    only_first = total_of_like(crossed(codes, labels[0::2])) - occasions
    only_second = total_of_like(crossed(codes, labels[1::2])) - occasions
    neither = total_of_like(codes) - only_first - only_second - occasions
    # Half a case in each cell keeps the odds ratio finite.
    odds_ratio = (occasions + 0.5) * (neither + 0.5) / ((only_first + 0.5) * (only_second + 0.5))
    return np.asarray(odds_ratio >= MIN_ODDS_RATIO)


def _most_striking(table: PatternTable, among: Bools) -> int:
    return int(np.argmax(np.where(among, table.measures["evidence"], -1)))
