"""Small seeded graphs for the overview, and ways to ask it about them."""

import json
import warnings

import numpy as np
import pandas as pd

import chronomotif
from chronomotif._overview.overview import overview_of

HOUR, DAY, WEEK = 3600, 86_400, 604_800
MONDAY = pd.Timestamp("2024-01-01")


def overview(edges=None, *, seed=0, **reading):
    """Return the overview of some tables. It must raise no warning, draw, and be strict JSON."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        graph = chronomotif.read(edges, **reading)._graph
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = overview_of(graph, alpha=0.05, seed=seed)
        for entry in result.entries:
            assert entry.draw().height > 0
            json.dumps(entry.to_dict(), allow_nan=False)
    return result


def of_kind(result, kind):
    return [entry.to_dict() for entry in result.entries if entry.kind == kind]


def kinds(result):
    return [entry.kind for entry in result.entries]


def log_at(times, random, members=80):
    """Rows at these times between random members, of whom a few are far busier than the rest."""
    busy = random.lognormal(0, 1, members)
    sources, targets = random.choice(members, (2, len(times)), p=busy / busy.sum())
    return pd.DataFrame({"source": sources, "target": targets, "time": times})


def dated(seconds):
    return MONDAY + pd.to_timedelta(np.asarray(seconds).astype(np.int64), unit="s")


def drawn(rates, count, random):
    """Draw steps in proportion to their rates."""
    return random.choice(len(rates), count, p=rates / np.sum(rates))


def series_table(values, times=None):
    count, points = values.shape
    times = np.arange(points) if times is None else times
    keys = np.repeat([f"s{number}" for number in range(count)], points)
    return pd.DataFrame({"vertex": keys, "time": np.tile(times, count), "value": values.ravel()})
