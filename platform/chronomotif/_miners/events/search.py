"""Search a graph, and rank its event motifs."""

from __future__ import annotations

from dataclasses import asdict, replace
from functools import cache, partial

import numpy as np

from chronomotif._errors import InputError
from chronomotif._feedback import count_of, note, warn, without_notes
from chronomotif._miners.events.anchors import measures_from_counts, measures_from_turns
from chronomotif._miners.events.codes import code_text, rows_of, size_of
from chronomotif._miners.events.counting import RowKinds, count_motifs
from chronomotif._miners.events.embeddings import first_embeddings, match_rows
from chronomotif._miners.events.kernels.keys import MAX_VERTICES, ROW_LABELS, VERTEX_LABELS
from chronomotif._miners.events.labels import labelled_for
from chronomotif._miners.events.listing import estimate, list_all
from chronomotif._miners.events.log import Log
from chronomotif._miners.events.options import Events
from chronomotif._miners.events.tally import Question, Tally
from chronomotif._miners.events.windows import round_windows, usual_windows, width_of
from chronomotif._mining.chance.pilots import shape_hashes
from chronomotif._mining.rows import require_times, settled_window
from chronomotif._mining.search import Search
from chronomotif._mining.window import Within, window_text
from chronomotif._model.arrays import NO_LABEL, Ints, Ragged, objects, offsets_of, recode
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import PatternTable, SearchResult, Shapes
from chronomotif._options import as_flags

MANY_VISITS = 1e9
"""A listing of so many sets of rows takes minutes, and is warned of."""

CHOSEN_VISITS = 1e8
"""A window that is chosen for the user is short enough to list no more."""

MAX_KEPT = 20_000_000
"""So many embeddings take a few gigabytes."""

EMBEDDINGS_FOR_AN_ANCHOR = 2

VISITS_PER_ROW, ROWS_PER_PASS = 2, 5000
"""A pass of the sliding counters costs about so many visits for each row, and so many rows to set up."""


def find_events(miner: Events, search: Search) -> SearchResult:
    require_times(search.whole())
    if miner.label_by is None:
        return _find_motifs(miner, search)
    labelled = search.again(labelled_for(miner, search.whole()))
    labelled.keep_embeddings = search.keep_embeddings
    labelled.for_chance_model = search.for_chance_model
    labelled.advises = search.advises
    result = _find_motifs(miner, labelled)
    if labelled.incomplete:
        search.give_up(labelled.incomplete)
    return result


def rows_of_motif(miner: Events, search: Search, motif: PatternTable) -> Ints:
    """Return the exact rows of one motif: all its anchors, and the later rows of an embedding or two of each.

    The search is of a graph that has the miner's labels already.
    """
    graph = search.whole()
    log = Log.of(graph)
    question = question_of(miner, miner.within or 0, graph)
    tally = tally_motifs(search, question, len(log))
    found = replace(motif, shapes=_shapes(graph, tally.keys, question.events))
    position = np.flatnonzero(shape_hashes(found) == shape_hashes(motif)[0])
    turns = tally.turns().take(position)
    keep = EMBEDDINGS_FOR_AN_ANCHOR * len(turns.values)
    matched = match_rows(search, question, tally.keys[position], tally.counts[position], turns, keep)
    return np.asarray(log.order[matched.rows.ravel()])


def _find_motifs(miner: Events, search: Search) -> SearchResult:
    graph = search.whole()
    log = Log.of(graph)
    if not len(log):
        return SearchResult(PatternTable.empty(), advice="There are no rows here, other than self-loops.")
    if miner._has_labels and (log.exact.labels == NO_LABEL).all() and (log.vertex_labels == NO_LABEL).all():
        flag = "--with-labels" if miner.with_labels else "--label-by"
        note(f"{flag} has no effect, as no row has a label, and no vertex a fixed one.")
    within = miner.within
    if within is None:
        within = _chosen_window(graph, miner)
        note(
            f"Chose --within {within} from the usual time between two rows of one edge. "
            "Give another to look at quicker or slower events."
        )
    else:
        within = settled_window(within, graph, log.take(np.array([0, -1])))
    question = question_of(miner, within, graph)
    keep = min(search.keep_embeddings, MAX_KEPT + 1)
    tally = tally_motifs(search, question, keep)
    if search.incomplete and len(tally):
        warn("The search stopped before it had seen all rows, so each count is only a lower bound.")
    advises = search.advises and not len(tally) and not search.incomplete
    return SearchResult(
        _table(search, question, tally),
        {"rows": len(log)},
        {"within": within} if miner.within is None else {},
        _advice(search, miner, within) if advises else None,
    )


def question_of(miner: Events, within: Within, graph: TemporalGraph) -> Question:
    return Question(width_of(within, graph.axis), miner.events, miner.max_vertices, miner._has_labels)


def tally_motifs(search: Search, question: Question, keep: int) -> Tally:
    """Count the motifs in the quicker of the two ways, which give the same tally."""
    log = Log.of(search.whole())
    # The chance model needs all anchors. One pass of the sliding counters can count them without a list.
    tally = Tally(question, max(keep, len(log)) if search.for_chance_model else keep)
    estimated = cache(partial(estimate, log, question))
    if question.can_slide:
        may_overflow = len(log) * log.windows(question.width).widest ** (question.events - 1) > 2**63
        if may_overflow and estimated().counts.sum() > 2**62:
            raise InputError("There are too many embeddings to count in 64 bits. Shorten --within.")
        kinds = RowKinds.of(log, question.with_labels)
        visits = len(kinds.labels) ** question.events * (len(log) + ROWS_PER_PASS) * VISITS_PER_ROW
        if len(kinds.labels) == 1:
            tally = Tally(question, keep, counts_anchors=search.for_chance_model)
        if len(kinds.labels) == 1 or visits < estimated().visits:
            count_motifs(search, question, kinds, tally)
            return tally
    expected = estimated()
    if expected.visits > MANY_VISITS:
        warn(
            f"This window has about {float(f'{expected.visits:.2g}') / 1e9:,.15g} billion embeddings and parts of "
            "them to list, at a minute or two of one core for each billion. Shorten --within, or set "
            "--time-limit. Three rows on three vertices, without labels, are counted quickly in any window."
        )
    if expected.counts.sum() > 10 * MAX_KEPT:
        if search.for_chance_model:
            raise InputError(
                "There are too many embeddings to list again in each shuffled copy. Shorten --within."
            )
        # Noting every anchor of every motif would fill the memory before it is known how many can be kept.
        tally.keep = min(keep, MAX_KEPT // 1000)
    list_all(search, question, expected.visits, tally)
    return tally


def _chosen_window(graph: TemporalGraph, miner: Events) -> Within:
    log = Log.of(graph)
    for within in reversed(usual_windows(log, graph.axis, miner.events)):
        if _is_quick(log, question_of(miner, within, graph)):
            break
    return within


def _is_quick(log: Log, question: Question) -> bool:
    if question.can_slide and not question.with_labels:
        return True
    return estimate(log, question).visits <= CHOSEN_VISITS


def _advice(search: Search, miner: Events, within: Within) -> str:
    """Try longer windows, then more vertices, then fewer rows, until something is found."""
    graph = search.whole()
    log, axis = Log.of(graph), graph.axis
    longer = [each for each in round_windows(log, axis, 2) if width_of(each, axis) > width_of(within, axis)]
    miner = replace(miner, within=within, with_labels=False, label_by=None)
    wider = replace(miner, max_vertices=max(miner.max_vertices, miner.events + 1))
    fewer = replace(miner, events=2)
    for options in dict.fromkeys([miner, wider, fewer, replace(fewer, max_vertices=3)]):
        for window in [within, *longer][options == miner :]:
            if not _is_quick(log, question := question_of(options, window, graph)):
                break
            with without_notes():
                count = len(tally_motifs(search.again(), question, 0))
            if count:
                tried = asdict(replace(options, within=window)).items()
                flags = as_flags([], {name: value for name, value in tried if value != getattr(miner, name)})
                return (
                    f"No {miner.events} linked rows on at most {miner.max_vertices} vertices follow each other "
                    f"within {window_text(within, axis)}. {flags} finds {count_of(count, 'motif')}."
                )
    return "No two rows at different times share a vertex, so no --within finds a motif."


def _table(search: Search, question: Question, tally: Tally) -> PatternTable:
    """Rank the motifs by count, and then by key."""
    if len(tally) > search.max_patterns:
        search.give_up()
    order = np.lexsort((*tally.keys.T[::-1], -tally.counts))[: search.max_patterns]
    keys, counts, keep = tally.keys[order], tally.counts[order], min(tally.keep, search.keep_embeddings)
    while np.minimum(counts, keep).sum() > MAX_KEPT:
        keep //= 2
    if keep < min(search.keep_embeddings, counts.max(initial=0)):
        warn(
            f"There are {counts.sum():,} embeddings, too many to keep, so each motif keeps at most {keep:,}. "
            "The counts cover all. Shorten --within, or lower --keep-embeddings."
        )
        search.give_up("it has more embeddings than can be kept")
    codes, which = np.unique(keys[:, 0], return_inverse=True)
    texts = [code_text(rows_of(code, question.events)) for code in codes.tolist()]
    measures = {"support": counts, "embedding_count": counts, "code": objects(texts)[which]}
    turns = tally.turns().take(order)
    if search.for_chance_model:
        log = Log.of(search.whole())
        if tally.anchor_counts is None:
            measures |= measures_from_turns(log, question, turns)
        else:
            measures |= measures_from_counts(log, tally.anchor_counts[order])
    shapes = _shapes(search.whole(), keys, question.events)
    embeddings = first_embeddings(
        search, question, keys, counts, _first(turns, keep), shapes.labels.lengths, keep
    )
    return PatternTable(shapes, embeddings, measures)


def _first(lists: Ragged, count: int) -> Ragged:
    offsets = offsets_of(np.minimum(lists.lengths, count))
    shifts = np.repeat(lists.offsets[:-1] - offsets[:-1], np.diff(offsets))
    return Ragged(offsets, lists.values[shifts + np.arange(offsets[-1])])


def _shapes(graph: TemporalGraph, keys: Ints, events: int) -> Shapes:
    """Return the motifs' own graphs. A row's label is its edge's sequence."""
    codes, which = np.unique(keys[:, 0], return_inverse=True)
    motifs = [rows_of(code, events) for code in codes.tolist()]
    sizes = np.array([size_of(rows) for rows in motifs], np.int64)[which]
    ends = np.array(motifs, np.int32).reshape(-1, events, 2)[which]
    vertex_labels, row_labels = (
        np.full((len(keys), MAX_VERTICES), NO_LABEL),
        np.full(ends.shape[:2], NO_LABEL),
    )
    words: tuple[str, ...] = ()
    if keys.shape[1] > 1:
        words = tuple(sorted({*graph.vertices.vocabulary, *graph.edges.vocabulary}))
        vertex_labels = recode(keys[:, VERTEX_LABELS:ROW_LABELS], graph.vertices.vocabulary, words)
        row_labels = recode(keys[:, ROW_LABELS:][:, : ends.shape[1]], graph.edges.vocabulary, words)
    is_labelled = row_labels != NO_LABEL
    return Shapes(
        words,
        Ragged(offsets_of(sizes), vertex_labels[np.arange(MAX_VERTICES) < sizes[:, None]].astype(np.int32)),
        Ragged.blank(int(sizes.sum())),
        Ragged.of_rows(ends[:, :, 0]),
        Ragged.of_rows(ends[:, :, 1]),
        Ragged(offsets_of(is_labelled.ravel()), row_labels[is_labelled].astype(np.int32)),
    )
