"""Event motifs by the definition: try every list of rows."""

from collections import defaultdict
from itertools import combinations, pairwise, product

import networkx as nx


def event_motifs(rows, vertex_labels, directed, within, events, max_vertices, with_labels):
    """{(code, vertex labels, row labels): the ids of each embedding}. A row is source, target, time, label, id."""
    found = defaultdict(list)
    for chosen in combinations(sorted((r for r in rows if r[0] != r[1]), key=lambda row: row[2]), events):
        times = [row[2] for row in chosen]
        if len(set(times)) < events or times[-1] - times[0] > within:
            continue
        shape = nx.Graph(row[:2] for row in chosen)
        if len(shape) > max_vertices or not nx.is_connected(shape):
            continue
        ways = []
        for turns in product([1] if directed else [1, -1], repeat=events):
            pairs = [row[:2][::turn] for row, turn in zip(chosen, turns, strict=True)]
            letters = dict(zip(dict.fromkeys(end for pair in pairs for end in pair), "abcde", strict=False))
            code = " ".join(letters[source] + letters[target] for source, target in pairs)
            own = tuple((vertex_labels.get(key) or "") * with_labels for key in letters)
            ways.append((code, own, tuple((row[3] or "") * with_labels for row in chosen)))
        found[min(ways)].append(tuple(row[4] for row in chosen))
    return {motif: sorted(embeddings) for motif, embeddings in found.items()}


def anchor_measures(rows, vertex_labels, directed, within, events, max_vertices, with_labels):
    """(code, share, occasions) of each motif, from the first rows of its embeddings."""
    ordered = list if directed else sorted

    def kind(row):
        return (ordered(vertex_labels.get(end) or "" for end in row[:2]), row[3]) if with_labels else None

    by_id = {row[4]: row for row in rows if row[0] != row[1]}
    motifs = event_motifs(rows, vertex_labels, directed, within, events, max_vertices, with_labels)
    for (code, *_), embeddings in motifs.items():
        anchors = [by_id[first] for first in {embedding[0] for embedding in embeddings}]
        alike = sum(kind(row) == kind(anchors[0]) for row in by_id.values())
        places = sorted((ordered(row[:2]), row[2]) for row in anchors)
        repeats = sum(one[0] == other[0] and other[1] - one[1] <= within for one, other in pairwise(places))
        yield code, round(len(anchors) / alike, 9), len(anchors) - repeats
