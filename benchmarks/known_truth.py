"""Seeded graphs in which the truth is known: kinds of noise, and noise with one pattern planted in it."""

import networkx as nx
import numpy as np
import pandas as pd

import chronomotif

VERTICES, STEPS, DAYS, DAY = 120, 36, 90, 86400


def network(random, shapes=0):
    """A network with hubs and triangles, and so many more triangles that share no vertex."""
    graph = nx.dual_barabasi_albert_graph(VERTICES, 1, 3, 0.5, seed=int(random.integers(2**31)))
    for centre in random.choice(VERTICES, VERTICES // 2):
        if graph.degree(centre) > 1:
            graph.add_edge(*map(int, random.choice(list(graph[centre]), 2, replace=False)))
    triples = np.sort(random.permutation(VERTICES)[: 3 * shapes].reshape(-1, 3)).tolist()
    triangles = [[(a, b), (b, c), (a, c)] for a, b, c in triples]
    graph.add_edges_from(pair for triangle in triangles for pair in triangle)
    return sorted(tuple(sorted(pair)) for pair in graph.edges), triangles


def label_matrix(random, count, presence=0.45, keep=0.7):
    """For each edge and step, one of three labels or "". A state lasts with the chance `keep`."""
    drawn = np.where(random.random((count, STEPS)) < presence, random.choice(list("pqr"), (count, STEPS)), "")
    last_change = np.maximum.accumulate(np.arange(STEPS) * (random.random((count, STEPS)) > keep), axis=1)
    return np.take_along_axis(drawn, last_change, axis=1)


def labelled(pairs, labels):
    rows = [(*pairs[edge], step, labels[edge, step]) for edge, step in np.argwhere(labels != "")]
    return chronomotif.read(pd.DataFrame(rows, columns=["source", "target", "time", "label"]))


def with_series(pairs, values):
    vertex, time = np.indices(values.shape).reshape(2, -1)
    series = pd.DataFrame({"vertex": vertex, "time": time, "value": values.ravel()})
    return chronomotif.read(
        pd.DataFrame(pairs, columns=["source", "target"]) if pairs else None, series=series
    )


def messages(random, pairs, gaps):
    """Each direction of each pair starts at a time of its own, and goes on after the given gaps."""
    rows = []
    for pair in [*pairs, *(pair[::-1] for pair in pairs)]:
        times = random.uniform(-DAYS / 2, DAYS) * DAY + gaps(random.geometric(0.15)).cumsum()
        rows += [(*pair, time) for time in times[(times >= 0) & (times < DAYS * DAY)]]
    return rows


def log(rows):
    table = pd.DataFrame(rows, columns=["source", "target", "time"])
    table["time"] = pd.Timestamp("2025-01-06") + pd.to_timedelta(table["time"].astype(int), unit="s")
    return chronomotif.read(table, directed=True, step="1d")


def bursty(random):
    return lambda count: random.lognormal(10, 2.5, count)


def brief_labels(random):
    pairs, _ = network(random)
    return labelled(pairs, label_matrix(random, len(pairs), 0.2, keep=0))


def lasting_labels(random):
    pairs, _ = network(random)
    return labelled(pairs, label_matrix(random, len(pairs)))


def growing_network(random):
    pairs, _ = network(random)
    return labelled(pairs, label_matrix(random, len(pairs), np.linspace(0.05, 0.7, STEPS)))


def drifting_series(random):
    """Every series follows one boom and bust, but none follows its neighbours."""
    common = np.sin(np.arange(STEPS) / 5)
    return with_series(network(random)[0], (random.normal(size=(VERTICES, STEPS)) + common).cumsum(axis=1))


def coexpression_of_noise(random):
    values = random.laplace(size=(VERTICES, 18))
    return with_series(network(random)[0], values).derive(chronomotif.Coexpression())


def unlinked_random_walks(random):
    return with_series([], random.normal(size=(30, 2 * STEPS)).cumsum(axis=1))


def bursty_messages(random):
    return log(messages(random, network(random)[0], bursty(random)))


def office_hours(random):
    """Random messages, of which those at night and at the weekend are never sent."""
    rows = messages(random, network(random)[0], lambda count: random.exponential(DAY, 4 * count))
    return log([row for row in rows if row[2] // DAY % 7 < 5 and 8 * 3600 < row[2] % DAY < 18 * 3600])


NOISE = (
    brief_labels,
    lasting_labels,
    growing_network,
    drifting_series,
    coexpression_of_noise,
    unlinked_random_walks,
    bursty_messages,
    office_hours,
)


def members(triangles):
    return {str(vertex) for triangle in triangles for pair in triangle for vertex in pair}


def rising_triangles(random, copies):
    pairs, triangles = network(random, copies)
    changes = random.normal(size=(VERTICES, STEPS))
    for triangle in triangles:
        first = random.integers(STEPS - 12)
        changes[np.unique(triangle), first : first + 12] = random.normal(1.3, 0.3, (3, 12))
    return with_series(pairs, changes.cumsum(axis=1)), members(triangles)


def triangles_in_step(random, copies):
    pairs, triangles = network(random, copies)
    labels, first = label_matrix(random, len(pairs)), random.integers(STEPS - 6)
    script = random.choice(["p", "q", "r", ""], (3, 3)).repeat(2, axis=1)
    script[:, 0] = "p"
    for triangle in triangles:
        labels[[pairs.index(pair) for pair in triangle], first : first + 6] = script
    return labelled(pairs, labels), members(triangles)


def triangles_at_their_own_pace(random, copies):
    pairs, triangles = network(random, copies)
    labels, script = label_matrix(random, len(pairs)), random.permuted(np.tile(list("pqr"), (3, 1)), axis=1)
    for triangle in triangles:
        steps = np.sort(random.choice(STEPS, 3, replace=False))
        labels[np.ix_([pairs.index(pair) for pair in triangle], steps)] = script
    return labelled(pairs, labels), members(triangles)


def weekly_meetings(random, copies):
    pairs, triangles = network(random, 1)
    days = random.integers(DAYS - 7 * (copies - 1)) + 7 * np.arange(copies)
    rows = [(*pair, (day + random.random()) * DAY) for day in days for pair in triangles[0]]
    return log(messages(random, pairs, bursty(random)) + rows), members(triangles)


def rings(random, copies):
    pairs, triangles = network(random, copies)
    rows = messages(random, pairs, bursty(random))
    for first, second, closing in triangles:
        times = random.uniform(0, (DAYS - 1) * DAY) + random.uniform(60, 600, 3).cumsum()
        rows += [(*pair, time) for pair, time in zip((first, second, closing[::-1]), times, strict=True)]
    return log(rows), members(triangles)


PLANTED = {
    rising_triangles: (8, 4, 3, 2),
    triangles_in_step: (8, 5, 3, 2),
    triangles_at_their_own_pace: (12, 8, 5, 3),
    weekly_meetings: (8, 5, 4, 3),
    rings: (10, 5, 3, 2),
}
"""Each maker, with the numbers of copies that it is tried with."""
